// Scrolls through any number of equal rows, of which only those in sight exist.

import { pause } from "./api.js";
import { button, explain } from "./controls.js";
import { fill, html } from "./dom.js";
import { clamp } from "./format.js";

/**
 * Browsers cap an element's height (Firefox at 17.9 million pixels) and place things coarsely well before.
 * A taller list is shifted against its track: short scrolls move it pixel for pixel, and jumps in proportion.
 */
const TALLEST = 4_000_000;
/** At either end the list and its track move alike for this far, so the first and last rows can be reached. */
const MARGIN = 50_000;
/** How long the scrolling must rest before the rows that it jumped to are fetched, in milliseconds. */
const SETTLE = 90;

/**
 * @typedef {object} Layout
 * @property {number} items
 * @property {number} columns items in a row
 * @property {number} height of a row, in whole pixels
 * @property {(first: number) => Promise<HTMLElement[]>} draw the content of the row that starts with this item
 */

/**
 * Whether a row has these very photos already. Drawing them again would lose a click that is under way.
 * @param {HTMLElement} row
 * @param {HTMLElement[]} content
 */
function shows(row, content) {
  const sources = (/** @type {Element[]} */ tiles) =>
    tiles.map((tile) => (tile.matches(".tile:not(:has(.unreadable))") ? tile.querySelector("img")?.src : tile.matches(".month") && tile.textContent));
  const [old, fresh] = [sources([...row.children]), sources(content)];
  return old.length === fresh.length && fresh.every((source, at) => source && source === old[at]);
}

export class Rows {
  #window = html("div", { class: "window" });
  #track = html("div", { class: "track" }, this.#window);
  element = html("div", { class: "rows", tabindex: -1 }, this.#track);
  /** @type {Map<number, HTMLElement>} */
  #shown = new Map();
  /** @type {Layout | undefined} */
  #layout;
  #layoutFor;
  #moved;
  #position;
  #width = 0;
  /** The list's offset less the track's. */
  #shift = 0;
  #lastTop = 0;
  #resting = 0;

  /**
   * @param {(width: number) => Layout | undefined} layoutFor if it has none yet, `redraw` asks again
   * @param {number} position
   * @param {AbortSignal} signal
   * @param {(first: number, columns: number) => void} [moved] is told the first item in sight
   */
  constructor(layoutFor, position, signal, moved) {
    this.#layoutFor = layoutFor;
    this.#position = position;
    this.#moved = moved;
    const observer = new ResizeObserver(() => {
      if (this.#track.clientWidth === this.#width) this.#show(false);
      else this.redraw();
    });
    observer.observe(this.element);
    signal.addEventListener("abort", () => {
      observer.disconnect();
      this.#shown.forEach((row) => this.#drop(row));
    });
    this.element.addEventListener("scroll", () => this.#scrolled(), { passive: true });
  }

  /** In items, so that it holds at any width. */
  position() {
    return this.#position;
  }

  /** Lays the rows out again and redraws them, keeping the place. */
  redraw() {
    this.#width = this.#track.clientWidth;
    const [last, layout] = [this.#layout, this.#width > 0 && this.#layoutFor(this.#width)];
    if (!layout) return;
    const { columns, height } = (this.#layout = layout);
    this.element.style.setProperty("--columns", String(columns));
    this.element.style.setProperty("--row", `${height}px`);
    this.#track.style.height = `${Math.min(this.#height(), TALLEST)}px`;
    if (last?.columns !== columns) {
      this.#shown.forEach((row) => this.#drop(row));
      this.#shown.clear();
    }
    this.#shown.forEach((row, number) => this.#draw(row, number));
    this.#align((this.#position / columns) * height);
  }

  /**
   * Scrolls to the row of an item.
   * @param {number} item
   */
  goTo(item) {
    if (!this.#layout) return;
    const { columns, height } = this.#layout;
    this.#align(Math.floor(item / columns) * height, true);
  }

  #height() {
    return this.#layout ? Math.ceil(this.#layout.items / this.#layout.columns) * this.#layout.height : 0;
  }

  /**
   * The shift at an offset into something of this height, be it the list or the track.
   * @param {number} offset
   * @param {number} height
   */
  #shiftAt(offset, height) {
    const excess = this.#height() - TALLEST;
    return excess > 0 ? Math.round(excess * clamp((offset - MARGIN) / (height - 2 * MARGIN), 0, 1)) : 0;
  }

  /**
   * Puts the scroll bar where this offset into the list belongs.
   * @param {number} offset
   */
  #align(offset, jumped = false) {
    this.#shift = this.#shiftAt(offset, this.#height());
    this.element.scrollTop = offset - this.#shift;
    this.#lastTop = this.element.scrollTop;
    this.#show(jumped);
  }

  #scrolled() {
    if (!this.#layout || !this.element.isConnected) return;
    const { scrollTop, clientHeight, scrollHeight } = this.element;
    const jumped = Math.abs(scrollTop - this.#lastTop) > 2 * clientHeight;
    if (jumped || scrollTop <= 0 || scrollTop + clientHeight >= scrollHeight) {
      this.#shift = this.#shiftAt(scrollTop, TALLEST);
    }
    this.#lastTop = scrollTop;
    const offset = scrollTop + this.#shift;
    this.#position = (offset / this.#layout.height) * this.#layout.columns;
    this.#show(jumped);
    clearTimeout(this.#resting);
    if (Math.abs(this.#shift - this.#shiftAt(offset, this.#height())) > 1) {
      this.#resting = setTimeout(() => this.#align(offset), 4 * SETTLE);
    }
  }

  /** @param {boolean} jumped */
  #show(jumped) {
    if (!this.#layout || !this.element.isConnected) return;
    const { items, columns, height } = this.#layout;
    const [offset, sight] = [this.element.scrollTop + this.#shift, this.element.clientHeight];
    const spare = Math.max(sight / 2, height);
    const first = Math.max(0, Math.floor((offset - spare) / height));
    const end = Math.min(Math.ceil(items / columns), Math.ceil((offset + sight + spare) / height));
    for (const [number, row] of this.#shown) {
      if (number >= first && number < end) continue;
      this.#drop(row);
      this.#shown.delete(number);
    }
    /** @type {HTMLElement | undefined} */
    let above;
    for (let number = first; number < end; number++) {
      const row = this.#shown.get(number) ?? html("div", { class: "row" });
      if (!this.#shown.has(number)) {
        this.#shown.set(number, row);
        if (above) above.after(row);
        else this.#window.prepend(row);
        (jumped ? pause(SETTLE) : Promise.resolve()).then(() => this.#draw(row, number));
      }
      above = row;
    }
    this.#window.style.top = `${first * height - this.#shift}px`;
    if (!jumped) this.#moved?.(Math.round(offset / height) * columns, columns);
    else pause(SETTLE).then(() => this.#shown.has(first) && this.#show(false));
  }

  /**
   * @param {HTMLElement} row
   * @param {number} number
   */
  async #draw(row, number) {
    const layout = this.#layout;
    if (!layout || !row.isConnected) return;
    const content = await layout.draw(number * layout.columns).catch((error) => {
      const retry = button("Try again", () => this.redraw());
      return [html("p", { class: "trouble" }, explain(error), retry)];
    });
    if (layout === this.#layout && !shows(row, content)) fill(row, ...content);
    if (!row.isConnected) this.#drop(row);
  }

  /** @param {HTMLElement} row */
  #drop(row) {
    if (row.contains(document.activeElement)) this.element.focus({ preventScroll: true });
    // This cancels a download, which would keep those in sight waiting.
    row.querySelectorAll("img").forEach((image) => image.complete || image.removeAttribute("src"));
    row.remove();
  }
}
