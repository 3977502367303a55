// One zoom and one position for all the panes in an element, by wheel, pointer, pinch or keys.
// They are the CSS variables --zoom, --x and --y; the last two are shares of a pane.

import { clamp } from "./format.js";
import { ARROWS } from "./keys.js";

const DEEPEST = 32;
/** How far an arrow key moves, as a share of the pane. */
const KEY_STEP = 0.15;

/**
 * @param {HTMLElement} element whose children are the panes, all of one size
 * @param {(depth: number) => void} [changed]
 */
export function linkedZoom(element, changed) {
  let [zoom, x, y] = [1, 0, 0];
  /** @type {Map<number, PointerEvent>} */
  const pointers = new Map();

  /**
   * @param {number} factor
   * @param {number[]} about the place that stays where it is
   * @param {number[]} moved
   */
  function change(factor, about = [0.5, 0.5], moved = [0, 0]) {
    const next = clamp(zoom * factor, 1, DEEPEST);
    [x, y] = [x, y].map((start, axis) => clamp(about[axis] + ((start - about[axis]) * next) / zoom + moved[axis], 1 - next, 0));
    zoom = next;
    Object.entries({ zoom, x, y }).forEach(([name, value]) => element.style.setProperty(`--${name}`, String(value)));
    changed?.(zoom);
  }

  /** @param {MouseEvent} event */
  function paneOf(event) {
    const boxes = [...element.children].map((pane) => pane.getBoundingClientRect());
    return boxes.find((box) => event.clientX <= box.right && event.clientY <= box.bottom) ?? boxes[0];
  }

  /** @param {MouseEvent} event */
  function placeOf(event) {
    const { left, top, width, height } = paneOf(event);
    return [(event.clientX - left) / width, (event.clientY - top) / height];
  }

  element.addEventListener("wheel", (event) => {
    event.preventDefault();
    change(Math.exp(-event.deltaY / 300), placeOf(event));
  }, { passive: false });
  element.addEventListener("dblclick", (event) => change(zoom > 1 ? 0 : 4, placeOf(event)));
  element.addEventListener("pointerdown", (event) => {
    element.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, event);
  });
  element.addEventListener("lostpointercapture", (event) => pointers.delete(event.pointerId));
  element.addEventListener("pointermove", (event) => {
    const last = pointers.get(event.pointerId);
    if (!last) return;
    const other = [...pointers.values()].find((pointer) => pointer !== last);
    const { width, height } = paneOf(event);
    const span = (/** @type {PointerEvent} */ from, /** @type {PointerEvent} */ to) =>
      Math.hypot(from.clientX - to.clientX, from.clientY - to.clientY) || 1;
    if (other) change(span(other, event) / span(other, last), placeOf(other));
    else change(1, undefined, [(event.clientX - last.clientX) / width, (event.clientY - last.clientY) / height]);
    pointers.set(event.pointerId, event);
  });
  element.addEventListener("keydown", (event) => {
    const [arrow, factor] = [ARROWS[event.key], { "+": 2, "=": 2, "-": 0.5, 0: 0 }[event.key]];
    if (event.ctrlKey || event.metaKey || (factor === undefined && !(arrow && zoom > 1))) return;
    event.preventDefault();
    change(factor ?? 1, undefined, arrow?.map((step) => -KEY_STEP * step));
  });
  change(1);
  return { by: (/** @type {number} */ factor) => change(factor), depth: () => zoom };
}
