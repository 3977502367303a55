// Photos in a grid of any length, and the view of the whole collection.

import { filters } from "./address.js";
import { get } from "./api.js";
import { heading } from "./controls.js";
import { html } from "./dom.js";
import { counted, number, parts } from "./format.js";
import { Pages } from "./pages.js";
import { CELL_SHAPE, cell } from "./photo.js";
import { Rows } from "./rows.js";

/** @import {Context, View} from "./address.js" */
/** @import {PhotoPage} from "./api.js" */
/** @import {Sequence} from "./pages.js" */
/** @import {Layout} from "./rows.js" */

export const PAGE_LENGTH = 120;
/** Between cells, in pixels, as in collection.css. */
const GAP = 4;

/**
 * How many cells of about the wanted width fill a row, and their size with the gap.
 * @param {number} width
 * @param {number} wanted
 */
export function cells(width, wanted) {
  const columns = Math.max(3, Math.round(width / wanted));
  const side = (width - GAP * (columns - 1)) / columns;
  return { columns, side, height: Math.round(side / CELL_SHAPE) + GAP };
}

/**
 * @param {Sequence} sequence
 * @param {number} width
 * @returns {Layout}
 */
export function gridLayout(sequence, width) {
  const { columns, side, height } = cells(width, 200);
  const draw = async (/** @type {number} */ first) =>
    (await sequence.slice(first, columns)).map((photo, step) => cell(photo, { sequence, at: first + step }, side));
  return { items: sequence.length, columns, height, draw };
}

/**
 * @param {Context} context
 * @returns {View}
 */
export function photosView({ about, position, signal }) {
  const filter = filters();
  const fetchAfresh = () =>
    new Pages(PAGE_LENGTH, async (range) => /** @type {PhotoPage} */ (await get("images", { ...range, ...filter }, signal)).images);
  let pages = fetchAfresh();
  /** @type {Sequence} It follows the index, since a row that has not changed is not drawn again. */
  const sequence = {
    get length() {
      return about.matching;
    },
    slice: (start, count) => pages.slice(start, count),
  };
  let top = 0;
  const [bar, place] = [html("header", { class: "bar" }), html("span", { class: "place" })];
  const entitle = () => {
    const hint = "Click one to find its neighbours, or drop or paste your own.";
    const some = about.matching < about.images ? `${number(about.matching)} of ` : "";
    bar.replaceChildren(...heading(some + counted(about.images, "photo"), hint, place));
  };
  const tellPlace = async (/** @type {number} */ first) => {
    top = first;
    const [photo] = await pages.slice(first, 1).catch(() => []);
    if (!photo || top !== first) return;
    const folder = parts(photo.path).slice(-3, -1).join(" / ");
    place.textContent = first > 0 ? `${folder} · from ${number(first + 1)}` : folder;
  };
  const rows = new Rows((width) => gridLayout(sequence, width), position, signal, tellPlace);
  entitle();
  return {
    element: html("div", { class: "collection" }, bar, rows.element),
    position: () => rows.position(),
    refresh(latest) {
      [about, pages] = [latest, fetchAfresh()];
      entitle();
      rows.redraw();
    },
  };
}
