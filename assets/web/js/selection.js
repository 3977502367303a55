// The photos that have been ticked, in any view, and the list of their paths.

import { copy, save } from "./clipboard.js";
import { button, explain, notify } from "./controls.js";
import { byId, fill, html } from "./dom.js";
import { counted, number } from "./format.js";

/** @import {Photo} from "./api.js" */
/** @import {Place, Sequence} from "./pages.js" */

/** The most that one step selects. Each page of them is a request. */
const MOST_AT_ONCE = 10_000;

/** @type {Map<string, Photo>} by id, in the order in which they were ticked */
const selected = new Map();
/** @type {Place | undefined} where the last was ticked */
let last;

/** @param {Photo} photo */
export function isSelected(photo) {
  return selected.has(photo.id);
}

/**
 * Whether a line of text names this file and no other.
 * @param {Photo} photo
 */
export function fitsALine({ path, path_bytes }) {
  return path_bytes === undefined && !/\p{Cc}/u.test(path);
}

/**
 * @param {Photo} photo
 * @param {Place} place
 * @param {boolean} [extend] whether to take all from the last one to this
 */
export function toggle(photo, place, extend) {
  const from = extend && last?.sequence === place.sequence ? last.at : undefined;
  last = place;
  if (from !== undefined) return take(place.sequence, Math.min(from, place.at), Math.abs(from - place.at) + 1);
  if (!selected.delete(photo.id)) selected.set(photo.id, photo);
  draw();
}

/** A list that has left the page is no longer the one that "Select all" means. */
export function forgetPlace() {
  last = undefined;
  draw();
}

/**
 * @param {Sequence} sequence
 * @param {number} start
 * @param {number} count
 */
async function take(sequence, start, count) {
  if (count > MOST_AT_ONCE) return notify("selection", `At most ${number(MOST_AT_ONCE)} can be selected in one step.`);
  try {
    for (const photo of await sequence.slice(start, count)) selected.set(photo.id, photo);
  } catch (error) {
    notify("selection", explain(error));
  }
  draw();
}

function copyPaths() {
  const paths = [...selected.values()].filter(fitsALine).map(({ path }) => path);
  const left = selected.size - paths.length;
  if (left > 0) notify("selection", `Left out ${counted(left, "name")} that a line of text cannot hold. "Save the list" has all.`);
  if (paths.length > 0) copy(paths.join("\n"), counted(paths.length, "path"));
}

/** Each path is exact. A name never adds a line: if one could, NULs end the paths instead. */
function saveList() {
  const photos = [...selected.values()];
  const needsNuls = photos.some(({ path }) => /\p{Cc}/u.test(path));
  const exact = (/** @type {Photo} */ { path, path_bytes }) =>
    path_bytes === undefined ? path : Uint8Array.from(atob(path_bytes), (byte) => byte.charCodeAt(0));
  save(photos.flatMap((photo) => [exact(photo), needsNuls ? "\0" : "\n"]), needsNuls ? "photos.nul.txt" : "photos.txt");
  if (needsNuls) notify("selection", "A name holds a control character, so NULs end the paths in this list, as for xargs -0.");
}

/** A list has no end that Tab would reach, so from a photo it goes to the bar. Returns whether there is one. */
export function enterSelection() {
  byId("selection").querySelector("button")?.focus();
  return selected.size > 0;
}

export function clearSelection() {
  selected.clear();
  notify("selection");
  draw();
}

function draw() {
  for (const box of document.querySelectorAll("input[data-selects]")) {
    if (box instanceof HTMLInputElement) box.checked = selected.has(box.dataset.selects ?? "");
  }
  const [bar, sequence] = [byId("selection"), last?.sequence];
  bar.hidden = selected.size === 0;
  const all = sequence && sequence.length <= MOST_AT_ONCE && button(`Select all ${number(sequence.length)}`, () => take(sequence, 0, sequence.length));
  const count = html("b", { role: "status" }, `${number(selected.size)} selected`);
  fill(bar, count, all, button("Copy paths", copyPaths), button("Save the list", saveList), button("Deselect", clearSelection));
}

/**
 * A box that shows and sets whether a photo is selected.
 * @param {Photo} photo
 * @param {Place} place
 * @param {Record<string, string | number>} attributes
 */
export function tickBox(photo, place, attributes) {
  const box = html("input", { type: "checkbox", checked: isSelected(photo), "data-selects": photo.id, ...attributes });
  box.addEventListener("click", (event) => toggle(photo, place, event.shiftKey));
  return box;
}
