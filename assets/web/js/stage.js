// The photo that is searched with: its proposed regions, and the box that the user drags on it.

import { go, link, parameters } from "./address.js";
import { get } from "./api.js";
import { fill, html } from "./dom.js";
import { clamp, facts, name } from "./format.js";
import { uploadedName } from "./intake.js";
import { ARROWS } from "./keys.js";
import { listed } from "./pages.js";
import { outline, overlay, spotlight, thumbnail } from "./photo.js";
import { view } from "./viewer.js";

/** @import {Analysed, Answer, Photo, Picture, Rect} from "./api.js" */

/** A shorter drag, in CSS pixels, is a click. */
const LEAST_DRAG = 6;
/** Presses of an arrow key that cross the photo. */
const STEPS = 25;
const HELP = "Drag a box to search with it. Or move one with the arrow keys, resize it with Shift, and press Enter.";

/** @param {Rect} rect */
function spelled({ x, y, width, height }) {
  return [x, y, width, height].join();
}

/** @param {Rect} rect */
function searchWith(rect) {
  go(link({ region: spelled(rect), why: null }));
}

export class Stage {
  #chips = html("div", { class: "chips" });
  #caption = html("p", { class: "caption" });
  #frame = html("div", { class: "frame stage", tabindex: 0, role: "application", "aria-label": HELP });
  element = html("section", { class: "query", "aria-label": "Query" }, this.#caption, this.#chips, this.#frame);
  /** @type {Picture | undefined} */
  #picture;
  /** @type {Photo | null} the same, unless it was uploaded */
  #photo = null;
  /** @type {SVGSVGElement | undefined} */
  #layer;
  /** @type {Rect[]} */
  #proposed = [];
  /** @type {Rect | null} what was searched with */
  #region = null;
  /** @type {Rect | null} what is being drawn */
  #draft = null;
  /** @type {{x: number, y: number, event: PointerEvent} | undefined} */
  #anchor;
  #id;
  #signal;
  #kind;
  #asked = false;

  /**
   * @param {string} id
   * @param {string | undefined} kind by which regions are proposed
   * @param {AbortSignal} signal
   */
  constructor(id, kind, signal) {
    this.#kind = kind;
    this.#id = id;
    this.#signal = signal;
    this.#frame.addEventListener("pointerdown", (event) => this.#press(event));
    this.#frame.addEventListener("pointermove", (event) => this.#drag(event));
    this.#frame.addEventListener("pointerup", () => this.#release());
    this.#frame.addEventListener("pointercancel", () => this.#abandon());
    this.#frame.addEventListener("blur", () => this.#abandon());
    this.#frame.addEventListener("keydown", (event) => this.#key(event));
  }

  /** @param {Answer} answer */
  async show({ image, region }) {
    [this.#photo, this.#region] = [image, region];
    if (!this.#anchor) this.#draft = null;
    if (image && image.hash !== this.#picture?.hash) {
      this.#setPicture(image);
      this.#frame.style.setProperty("--tone", image.color);
      this.#asked = false;
    }
    this.#draw();
    if (this.#asked) return;
    this.#asked = true;
    // This decodes the file. If it is gone, the stored signature still searches, and no regions are offered.
    const analysed = await get(`images/${this.#id}`, this.#kind ? { match: this.#kind } : undefined, this.#signal).catch(() => undefined);
    if (!analysed) return;
    this.#proposed = /** @type {Analysed} */ (analysed).regions;
    if (!this.#picture) this.#setPicture({ .../** @type {Analysed} */ (analysed), path: uploadedName(this.#id) });
    this.#draw();
  }

  /** @param {Picture} picture */
  #setPicture(picture) {
    this.#picture = picture;
    this.#layer = overlay(picture);
    this.#frame.style.setProperty("--shape", String(picture.width / picture.height));
    fill(this.#frame, thumbnail(picture, 512), this.#layer);
    fill(this.#caption, html("b", { title: picture.path }, name(picture)), html("span", {}, facts(picture)));
  }

  #draw() {
    const given = parameters().has("region");
    /** @type {(text: string, label: string, rect: Rect | null) => HTMLElement} */
    const chip = (text, label, rect) => {
      const current = rect ? spelled(rect) === (this.#region && spelled(this.#region)) : !this.#region;
      // The whole photo has no subject to match by.
      const match = rect || parameters().get("match") !== "subject" ? undefined : { match: "color" };
      const href = link({ region: rect && spelled(rect), why: null, ...match });
      const point = () => this.#drawBoxes(rect);
      const leave = () => this.#drawBoxes();
      const events = { pointerenter: point, pointerleave: leave, focus: point, blur: leave };
      return html("a", { href, "aria-label": label, "aria-current": String(current), "data-key": label, ...events }, text);
    };
    const chips = this.#proposed.map((rect, at) => chip(`${at + 1}`, `Region ${at + 1}`, rect));
    const own = given && chips.every((chip) => chip.ariaCurrent !== "true");
    const hint = html("span", {}, own ? "searching with your box" : "or drag a box");
    const photo = this.#photo;
    const enlarge = { type: "button", "aria-label": "View the query", "data-key": "view" };
    const viewing = photo && html("button", { ...enlarge, click: () => view(photo, { sequence: listed([photo]), at: 0 }) }, "View");
    fill(this.#chips, chip("Whole photo", "Whole photo", null), ...chips, hint, viewing);
    this.#drawBoxes();
  }

  /** @param {Rect | null} [pointed] */
  #drawBoxes(pointed) {
    if (!this.#layer || !this.#picture) return;
    const lit = this.#draft ?? pointed ?? this.#region;
    const outlines = this.#proposed.map((rect) => outline(rect, "proposed"));
    fill(this.#layer, ...(lit ? spotlight(this.#picture, lit) : outlines));
  }

  /**
   * The pixel of the photo under the pointer, or the nearest one.
   * @param {PointerEvent} event
   */
  #pixel({ clientX, clientY }) {
    const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(this.#layer?.getScreenCTM()?.inverse());
    const { width, height } = this.#picture ?? { width: 0, height: 0 };
    return { x: clamp(Math.round(x), 0, width), y: clamp(Math.round(y), 0, height) };
  }

  /** @param {PointerEvent} event */
  #press(event) {
    if (event.button !== 0 || !this.#picture) return;
    this.#frame.setPointerCapture(event.pointerId);
    [this.#anchor, this.#draft] = [{ ...this.#pixel(event), event }, null];
  }

  /** @param {PointerEvent} event */
  #drag(event) {
    if (!this.#anchor) return;
    const [from, to] = [this.#anchor, this.#pixel(event)];
    const far = Math.hypot(event.clientX - from.event.clientX, event.clientY - from.event.clientY) >= LEAST_DRAG;
    if (!far && !this.#draft) return;
    const size = { width: Math.abs(to.x - from.x), height: Math.abs(to.y - from.y) };
    this.#draft = { x: Math.min(from.x, to.x), y: Math.min(from.y, to.y), ...size };
    this.#drawBoxes();
  }

  /** A click takes the smallest proposed region around it. */
  #release() {
    if (!this.#anchor) return;
    const { x, y } = this.#anchor;
    const around = this.#proposed.filter((r) => x >= r.x && x <= r.x + r.width && y >= r.y && y <= r.y + r.height);
    const rect = this.#draft ?? around.sort((a, b) => a.width * a.height - b.width * b.height).at(0);
    this.#anchor = undefined;
    if (rect && rect.width > 0 && rect.height > 0) searchWith(rect);
    else this.#abandon();
  }

  #abandon() {
    [this.#anchor, this.#draft] = [undefined, null];
    this.#drawBoxes();
  }

  /** @param {KeyboardEvent} event */
  #key(event) {
    if (event.key === "Escape") this.#abandon();
    if (event.key === "Enter" && this.#draft) searchWith(this.#draft);
    const arrow = ARROWS[event.key];
    if (!arrow || !this.#picture || event.altKey || event.metaKey) return;
    event.preventDefault();
    const { width, height } = this.#picture;
    const middle = { x: width >> 2, y: height >> 2, width: (width + 1) >> 1, height: (height + 1) >> 1 };
    const box = { ...(this.#draft ?? this.#region ?? middle) };
    const [right, down] = [arrow[0] * Math.ceil(width / STEPS), arrow[1] * Math.ceil(height / STEPS)];
    if (event.shiftKey) {
      box.width = clamp(box.width + right, 1, width - box.x);
      box.height = clamp(box.height + down, 1, height - box.y);
    } else {
      box.x = clamp(box.x + right, 0, width - box.width);
      box.y = clamp(box.y + down, 0, height - box.height);
    }
    this.#draft = box;
    this.#drawBoxes();
  }
}
