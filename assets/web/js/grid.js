// Photos in a grid of any length.

import { CELL_SHAPE, cell } from "./photo.js";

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
