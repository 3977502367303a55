// What is known of the photo in the large view, and what can be done with it.

import { filters, link, searchLink } from "./address.js";
import { reference } from "./api.js";
import { copy } from "./clipboard.js";
import { button } from "./controls.js";
import { html } from "./dom.js";
import { clock, facts, folder, percent } from "./format.js";
import { metadataRows } from "./metadata.js";
import { brightness } from "./palette.js";
import { fitsALine, tickBox } from "./selection.js";

/** @import {Details, Photo, Swatch} from "./api.js" */
/** @import {Child} from "./dom.js" */
/** @import {Place} from "./pages.js" */

/** @param {Swatch[]} colors */
function swatches(colors) {
  const swatch = (/** @type {Swatch} */ { color, share }, /** @type {number} */ at) => {
    const look = { "--tone": color, "--over": brightness(color) > 140 ? "#000" : "#fff" };
    const attributes = { type: "button", "aria-label": `Copy ${color}`, "data-key": `color ${at}`, click: () => copy(color, color) };
    return html("button", { ...attributes, ...look }, color, html("span", {}, percent(share)));
  };
  return html("div", { class: "main-colors" }, ...colors.map(swatch));
}

/**
 * @param {Photo | Details} photo its colours come a moment later
 * @param {Place} place
 * @param {boolean} hasOriginals
 * @returns {Child[]}
 */
export function details(photo, place, hasOriginals) {
  const [colors, isMissing] = "colors" in photo ? [photo.colors, photo.missing] : [[], false];
  const row = (/** @type {string} */ term, /** @type {Child[]} */ ...value) => [html("dt", {}, term), html("dd", {}, ...value)];
  const to = (/** @type {string} */ href, /** @type {string} */ text, more = {}) =>
    html("a", { class: "button", href, "data-key": text, ...more }, text);
  const inFolder = link({ folder: `${folder(photo)}/` }, new URLSearchParams());
  const palette = colors.map(({ color, share }) => `${color.slice(1)}:${Math.max(1, Math.round(100 * share))}`);
  const unfit = { class: "button", type: "button", disabled: true, title: "Text cannot hold this name. Select it, and save the list" };
  return [
    isMissing && html("p", { class: "gone" }, "The file is missing: it was moved or removed, or its drive is unplugged."),
    html(
      "dl",
      {},
      ...metadataRows(photo).flatMap(([term, value]) => row(term, ...value)),
      ...(photo.time === undefined ? [] : row("Moment", clock(photo.time))),
      ...row("Folder", html("a", { href: inFolder, title: "Show this folder", "data-key": "folder" }, folder(photo))),
      ...row("File", [facts(photo), photo.format?.toUpperCase()].filter(Boolean).join(" · ")),
    ),
    swatches(colors),
    html(
      "div",
      { class: "actions" },
      to(searchLink(reference(photo)), "Find similar", { class: "button primary", title: "Find similar (S)" }),
      to(link({ color: palette, ...filters() }, new URLSearchParams()), "Search these colours"),
      fitsALine(photo) ? button("Copy the path", () => copy(photo.path, "the path")) : html("button", unfit, "Copy the path"),
      button("Copy the colours", () => copy(colors.map(({ color }) => color).join(", "), "the colours")),
      hasOriginals && !isMissing && to(`/api/images/${photo.id}/original`, "Download the original", { download: true }),
      html("label", { class: "button" }, tickBox(photo, place, { "data-key": "select" }), "Select"),
    ),
  ];
}
