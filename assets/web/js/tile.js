// What every photo of a list offers: the large view, a search for its like, and a tick.

import { go, searchLink } from "./address.js";
import { reference } from "./api.js";
import { html, svg } from "./dom.js";
import { name } from "./format.js";
import { tickBox, toggle } from "./selection.js";
import { offerPlace, view } from "./viewer.js";

/** @import {Photo} from "./api.js" */
/** @import {Place} from "./pages.js" */

/**
 * The two controls are no stops for the Tab key, which would then take three presses a photo. Keys on the link stand for them.
 * @param {HTMLElement} anchor
 * @param {Photo} photo
 * @param {Place} place
 */
export function tile(anchor, photo, place) {
  const findSimilar = () => go(searchLink(reference(photo)));
  offerPlace(photo, place);
  anchor.setAttribute("aria-keyshortcuts", "S X");
  anchor.addEventListener("click", (event) => {
    if (event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
    event.preventDefault();
    view(photo, place);
  });
  anchor.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key === " ") view(photo, place);
    else if (event.key.toLowerCase() === "s") findSimilar();
    else if (event.key.toLowerCase() === "x") toggle(photo, place, event.shiftKey);
    else return;
    event.preventDefault();
  });
  const lens = svg("svg", { viewBox: "0 0 16 16", "aria-hidden": "true" }, svg("circle", { cx: 7, cy: 7, r: 4.2 }), svg("path", { d: "m10.2 10.2 3.3 3.3" }));
  const similar = { class: "similar", type: "button", tabindex: -1, "aria-label": `Find photos like ${name(photo)}`, title: "Find similar (S)" };
  const tick = tickBox(photo, place, { tabindex: -1, "aria-label": `Select ${name(photo)}` });
  return html(
    "div",
    { class: "tile" },
    anchor,
    html("label", { class: "tick", title: "Select (X). Shift takes a range" }, tick),
    html("button", { ...similar, click: findSimilar }, lens),
  );
}
