// What every photo of a list offers besides its link: the large view, and a tick.

import { html, svg } from "./dom.js";
import { name } from "./format.js";
import { tickBox, toggle } from "./selection.js";
import { view } from "./viewer.js";

/** @import {Photo} from "./api.js" */
/** @import {Place} from "./pages.js" */

/**
 * The two controls are no stops for the Tab key, which would then take three presses a photo. Keys on the link stand for them.
 * @param {HTMLElement} anchor
 * @param {Photo} photo
 * @param {Place} place
 */
export function tile(anchor, photo, place) {
  anchor.setAttribute("aria-keyshortcuts", "Space X");
  anchor.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key === " ") view(photo, place);
    else if (event.key.toLowerCase() === "x") toggle(photo, place, event.shiftKey);
    else return;
    event.preventDefault();
  });
  const arrows = svg("svg", { viewBox: "0 0 16 16", "aria-hidden": "true" }, svg("path", { d: "M9.5 3H13v3.5M13 3 9 7M6.5 13H3V9.5M3 13l4-4" }));
  const enlarge = { class: "enlarge", type: "button", tabindex: -1, "aria-label": `View ${name(photo)}`, title: "View large (Space)" };
  const tick = tickBox(photo, place, { tabindex: -1, "aria-label": `Select ${name(photo)}` });
  return html(
    "div",
    { class: "tile" },
    anchor,
    html("label", { class: "tick", title: "Select (X). Shift takes a range" }, tick),
    html("button", { ...enlarge, click: () => view(photo, place) }, arrows),
  );
}
