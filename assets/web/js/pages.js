// A long list, fetched a page at a time.

/** @import {Photo} from "./api.js" */

/** @typedef {{readonly length: number, slice: (start: number, count: number) => Promise<Photo[]>}} Sequence */
/** @typedef {{sequence: Sequence, at: number}} Place where a photo stands among those that it is shown with */

/**
 * @param {Photo[]} photos
 * @returns {Sequence}
 */
export function listed(photos) {
  return { length: photos.length, slice: async (start, count) => photos.slice(start, start + count) };
}

/**
 * @param {number} length
 * @param {Pages<Photo>} pages
 * @returns {Sequence}
 */
export function paged(length, pages) {
  return { length, slice: async (start, count) => (start < length ? pages.slice(start, count) : []) };
}

/** Pages held: several screens either way, in bounded memory. */
const KEPT = 24;

/** @template T */
export class Pages {
  /** @type {Map<number, Promise<T[]>>} in order of use */
  #held = new Map();
  #length;
  #fetch;

  /**
   * @param {number} length items in a page
   * @param {(range: {offset: string, limit: string}) => Promise<T[]>} fetch
   */
  constructor(length, fetch) {
    this.#length = length;
    this.#fetch = fetch;
  }

  /**
   * @param {number} start
   * @param {number} count
   * @returns {Promise<T[]>}
   */
  async slice(start, count) {
    const first = Math.floor(start / this.#length);
    const length = Math.ceil((start + count) / this.#length) - first;
    const pages = await Promise.all(Array.from({ length }, (_, step) => this.#page(first + step)));
    const skipped = start - first * this.#length;
    return pages.flat().slice(skipped, skipped + count);
  }

  /** @param {number} number */
  #page(number) {
    const range = { offset: String(number * this.#length), limit: String(this.#length) };
    const page = this.#held.get(number) ?? this.#fetch(range);
    this.#held.delete(number);
    this.#held.set(number, page);
    page.catch(() => this.#held.delete(number));
    if (this.#held.size > KEPT) this.#held.delete([...this.#held.keys()][0]);
    return page;
  }
}
