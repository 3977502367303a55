// The years beside the timeline. A drag, a click or the arrow keys go to a month.

import { fill, html } from "./dom.js";
import { clamp, monthName } from "./format.js";

/** @import {Stretch} from "./timeline.js" */

/** The least share of the height between two years' labels. */
const ROOM = 0.035;

export class Scrubber {
  #bubble = html("b", { "aria-hidden": "true" });
  element = html("div", { class: "scrubber", role: "slider", tabindex: 0, "aria-label": "Month", "aria-orientation": "vertical", "aria-valuemin": 0, hidden: true });
  /** @type {Stretch[]} */
  #stretches = [];
  #slots = 1;
  #current = 0;
  #goTo;

  /** @param {(slot: number) => void} goTo */
  constructor(goTo) {
    this.#goTo = goTo;
    const point = (/** @type {PointerEvent} */ { clientY }) => {
      const { top, height } = this.element.getBoundingClientRect();
      const slot = clamp((clientY - top) / height, 0, 1) * this.#slots;
      this.#choose(this.#stretches.findLastIndex((stretch) => stretch.slot <= slot));
    };
    this.element.addEventListener("pointerdown", (event) => {
      this.element.setPointerCapture(event.pointerId);
      point(event);
    });
    this.element.addEventListener("pointermove", (event) => this.element.hasPointerCapture(event.pointerId) && point(event));
    this.element.addEventListener("keydown", (event) => {
      const step = { ArrowUp: -1, ArrowDown: 1, PageUp: -12, PageDown: 12, Home: -Infinity, End: Infinity }[event.key];
      if (!step) return;
      event.preventDefault();
      this.#choose(this.#current + step);
    });
  }

  /**
   * @param {Stretch[]} stretches
   * @param {number} slots
   */
  show(stretches, slots) {
    [this.#stretches, this.#slots, this.element.hidden] = [stretches, slots, stretches.length < 2];
    this.element.ariaValueMax = String(stretches.length - 1);
    let [lastYear, lastShare] = ["", -1];
    const labels = stretches.map(({ month, slot }) => {
      const [year, share] = [month?.slice(0, 4) ?? "none", slot / slots];
      if (year === lastYear || share - lastShare < ROOM) return undefined;
      [lastYear, lastShare] = [year, share];
      return html("span", { "--at": share, "aria-hidden": "true" }, month ? year : "–");
    });
    fill(this.element, ...labels, this.#bubble);
  }

  /**
   * Follows the grid, and returns the month at its top. Several may start in one row, and one that was chosen then stays.
   * @param {number} first
   * @param {number} columns
   * @returns {Stretch | undefined}
   */
  follow(first, columns) {
    const chosen = this.#stretches[this.#current];
    const isHeld = chosen?.slot >= first && (chosen.slot < first + columns || this.element.matches(":focus"));
    if (!isHeld) this.#current = Math.max(0, this.#stretches.findLastIndex((stretch) => stretch.slot <= first));
    return this.#mark();
  }

  /** @param {number} number */
  #choose(number) {
    this.#current = clamp(number, 0, this.#stretches.length - 1);
    this.#goTo(this.#stretches[this.#current].slot);
    this.#mark();
  }

  #mark() {
    const stretch = this.#stretches.at(this.#current);
    if (!stretch) return undefined;
    this.element.ariaValueNow = String(this.#current);
    this.#bubble.textContent = this.element.ariaValueText = monthName(stretch.month);
    this.#bubble.style.setProperty("--at", String(stretch.slot / this.#slots));
    return stretch;
  }
}
