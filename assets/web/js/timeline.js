// The whole collection, newest first, with a card at the start of each month.

import { narrowing } from "./address.js";
import { get } from "./api.js";
import { failure, heading } from "./controls.js";
import { fill, html } from "./dom.js";
import { folderTree } from "./folders.js";
import { counted, monthName, number } from "./format.js";
import { PAGE_LENGTH, cells } from "./grid.js";
import { Pages } from "./pages.js";
import { cell } from "./photo.js";
import { Rows } from "./rows.js";
import { Scrubber } from "./scrubber.js";

/** @import {Context, View} from "./address.js" */
/** @import {Month, PhotoPage} from "./api.js" */
/** @import {Sequence} from "./pages.js" */
/** @import {Layout} from "./rows.js" */

/**
 * A slot is a place in the grid, and holds a photo or a month's card. So the rows stay equal, and a slot's number holds at any width.
 * @typedef {Month & {slot: number, first: number}} Stretch with the slot of its card, and the number of its first photo
 */

/**
 * Photos that all lack a date get no card.
 * @param {Month[]} months
 * @returns {Stretch[]}
 */
function laidOut(months) {
  let first = 0;
  const stretches = months.map((month, cards) => ({ ...month, slot: first + cards, first: (first += month.images) - month.images }));
  return months.some(({ month }) => month !== null) ? stretches : [];
}

/**
 * @param {Stretch[]} stretches
 * @param {Sequence} sequence
 * @param {number} width
 * @returns {Layout}
 */
function layout(stretches, sequence, width) {
  const { columns, side, height } = cells(width, 200);
  const items = sequence.length + stretches.length;
  const drawSlot = async (/** @type {number} */ slot) => {
    const latest = stretches.findLastIndex((stretch) => stretch.slot <= slot);
    const stretch = stretches[latest];
    if (stretch?.slot === slot) return [html("div", { class: "month" }, html("h2", {}, monthName(stretch.month)), html("span", {}, counted(stretch.images, "photo")))];
    const at = slot - latest - 1;
    return (await sequence.slice(at, 1)).map((photo) => cell(photo, { sequence, at }, side));
  };
  const draw = async (/** @type {number} */ first) =>
    (await Promise.all(Array.from({ length: Math.min(columns, items - first) }, (_, step) => drawSlot(first + step)))).flat();
  return { items, columns, height, draw };
}

/**
 * @param {Context} context
 * @returns {View}
 */
export function photosView({ about, position, signal }) {
  const filter = narrowing();
  const fetchAfresh = () =>
    new Pages(PAGE_LENGTH, async (range) => /** @type {PhotoPage} */ (await get("images", { sort: "newest", ...range, ...filter }, signal)).images);
  let pages = fetchAfresh();
  /** @type {Sequence} It follows the index, since a row that has not changed is not drawn again. */
  const sequence = {
    get length() {
      return about.matching;
    },
    slice: (start, count) => pages.slice(start, count),
  };
  /** @type {Stretch[] | undefined} */
  let stretches;
  const [bar, place, tree] = [html("header", { class: "bar" }), html("span", { class: "place" }), folderTree(about)];
  const scrubber = new Scrubber((slot) => rows.goTo(slot));
  const tellPlace = (/** @type {number} */ first, /** @type {number} */ columns) => {
    const stretch = scrubber.follow(first, columns);
    place.textContent = stretch ? monthName(stretch.month) : "";
  };
  const rows = new Rows((width) => stretches && layout(stretches, sequence, width), position, signal, tellPlace);
  const body = html("div", { class: "timeline" }, tree.element, rows.element, scrubber.element);

  async function load() {
    const [asked, some] = [about, about.matching < about.images ? `${number(about.matching)} of ` : ""];
    fill(bar, ...heading(some + counted(about.images, "photo"), "Click one to see it, or drop or paste your own to find its like.", place, tree.toggle));
    // The first rows need this page, and need not wait for the months to ask for it.
    if (rows.position() === 0) pages.slice(0, 1).catch(() => {});
    try {
      const { months } = /** @type {{months: Month[]}} */ (await get("months", filter, signal));
      if (asked !== about) return;
      stretches = laidOut(months);
    } catch (error) {
      if (!signal.aborted && !stretches) fill(body, failure(error, load));
      return;
    }
    if (!body.contains(rows.element)) fill(body, tree.element, rows.element, scrubber.element);
    scrubber.show(stretches, sequence.length + stretches.length);
    rows.redraw();
  }

  load();
  return {
    element: html("div", { class: "collection" }, bar, body),
    position: () => rows.position(),
    refresh(latest) {
      [about, pages] = [latest, fetchAfresh()];
      folderTree(about);
      load();
    },
  };
}
