// A long list, fetched a page at a time.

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
