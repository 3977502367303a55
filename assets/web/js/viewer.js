// One photo, large, over the view that it came from. The address names it, so Back closes it.

import { amend, link, parameters, push } from "./address.js";
import { get, largeAddress, reference, thumbnailAddress } from "./api.js";
import { explain, iconButton, notify, raiseNotices } from "./controls.js";
import { details } from "./details.js";
import { fill, html } from "./dom.js";
import { name, number } from "./format.js";
import { listed } from "./pages.js";
import { player } from "./player.js";
import { toggle } from "./selection.js";
import { linkedZoom } from "./zoom.js";

/** @import {About, Details, Photo} from "./api.js" */
/** @import {Place} from "./pages.js" */

/** A drag of so many CSS pixels sideways turns to the next photo. */
const SWIPE = 60;
/** The side of a cell, whose thumbnail the browser is likely to have. */
const CELL = 200;

/** @type {Pick<About, "originals" | "max_size">} */
let server = { originals: false, max_size: 2048 };
/** @type {Viewer | undefined} */
let open;

/**
 * @param {Photo} photo
 * @param {Place} place
 */
export function view(photo, place) {
  if (open) return;
  push(link({ photo: reference(photo) }));
  open = new Viewer(photo, place, true);
}

/**
 * Opens or closes the large view, as the address says. Returns whether it is open, or was.
 * @param {About} about
 */
export function followViewer(about) {
  server = about;
  const [id, wasOpen] = [parameters().get("photo"), open !== undefined];
  if (open && ![open.photo.id, reference(open.photo)].includes(id ?? "")) open.remove();
  if (id !== null && !open) reopen(id);
  return wasOpen || id !== null;
}

/**
 * After a reload the list that it came from is not known, so it stands alone.
 * @param {string} id
 */
async function reopen(id) {
  try {
    const photo = /** @type {Details} */ (await get(`images/${encodeURIComponent(id)}/details`));
    if (!open && parameters().get("photo") === id) open = new Viewer(photo, { sequence: listed([photo]), at: 0 }, false);
  } catch (error) {
    amend(link({ photo: null }));
    notify("photo", explain(error));
  }
}

class Viewer {
  #title = html("div", { class: "title" });
  #pane = html("div", { class: "pane" });
  #panes = html(
    "div",
    { class: "panes", tabindex: 0, role: "group", "aria-label": "The photo. Plus and minus zoom, and the arrows turn or move", autofocus: true },
    this.#pane,
  );
  #zoom = linkedZoom(this.#panes, (depth) => depth > 1 && this.#sharpen(Infinity));
  #steps = [iconButton("‹", "Previous photo", () => this.#step(-1)), iconButton("›", "Next photo", () => this.#step(1))];
  #aside = html("aside", { "aria-label": "Details" });
  #dialog = html(
    "dialog",
    { class: "sheet viewer", "aria-label": "Large view" },
    html(
      "header",
      {},
      this.#title,
      iconButton("−", "Zoom out", () => this.#zoom.by(0.5)),
      iconButton("+", "Zoom in", () => this.#zoom.by(2)),
      iconButton("×", "Close", () => this.#dialog.close()),
    ),
    html("div", { class: "picture" }, this.#panes, ...this.#steps),
    this.#aside,
  );
  #loading = new AbortController();
  /** The address of the sharpest version that has been asked for. */
  #sharpest = "";
  /** @type {Place} */
  #place;
  /** @type {number} that of the photo last asked for, which may not be shown yet */
  #wanted;
  /** @type {Photo} */
  photo;

  /**
   * @param {Photo} photo
   * @param {Place} place
   * @param {boolean} hasOwnStep whether it made the present step in the history
   */
  constructor(photo, place, hasOwnStep) {
    [this.photo, this.#place, this.#wanted] = [photo, place, place.at];
    this.#dialog.addEventListener("keydown", (event) => this.#key(event));
    this.#dialog.addEventListener("close", () => {
      if (open !== this) return;
      if (hasOwnStep) return history.back();
      amend(link({ photo: null }));
      this.remove();
    });
    this.#followSwipes();
    document.body.append(this.#dialog);
    this.#dialog.showModal();
    raiseNotices(this.#dialog);
    this.#show();
  }

  /** The keys go on from the photo that was shown last, if that is on the page. */
  remove() {
    open = undefined;
    this.#loading.abort();
    raiseNotices(document.body);
    this.#dialog.close();
    this.#dialog.remove();
    /** @type {HTMLElement | null} */ (document.querySelector(`[data-roam][data-key="${this.photo.id}"]`))?.focus();
  }

  /** @param {KeyboardEvent} event */
  #key(event) {
    if (event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey) return;
    const step = { ArrowLeft: -1, ArrowRight: 1, PageUp: -1, PageDown: 1 }[event.key];
    if (step) this.#step(step);
    else if (event.key === "x") toggle(this.photo, this.#place);
    else if (event.key === " " && event.target === this.#panes) this.#dialog.close();
    else return;
    event.preventDefault();
  }

  #followSwipes() {
    /** @type {PointerEvent | undefined} */
    let start;
    this.#panes.addEventListener("pointerdown", (event) => (start = event.isPrimary && this.#zoom.depth() === 1 ? event : undefined));
    this.#panes.addEventListener("pointerup", ({ clientX, clientY }) => {
      const [right, down] = start ? [clientX - start.clientX, clientY - start.clientY] : [0, 0];
      if (Math.abs(right) > Math.max(SWIPE, Math.abs(down))) this.#step(-Math.sign(right));
    });
  }

  /** @param {number} step */
  async #step(step) {
    const [at, { sequence }] = [this.#wanted + step, this.#place];
    if (at < 0 || at >= sequence.length) return;
    this.#wanted = at;
    const [photo] = await sequence.slice(at, 1).catch((error) => (notify("photo", explain(error)), []));
    if (open !== this || this.#wanted !== at) return;
    if (!photo) return void (this.#wanted = this.#place.at);
    [this.photo, this.#place] = [photo, { sequence, at }];
    amend(link({ photo: reference(photo) }));
    this.#show();
  }

  async #show() {
    const [photo, place] = [this.photo, this.#place];
    this.#loading.abort();
    const { signal } = (this.#loading = new AbortController());
    const count = place.sequence.length > 1 && html("span", {}, `${number(place.at + 1)} of ${number(place.sequence.length)}`);
    fill(this.#title, html("h2", { "aria-live": "polite" }, name(photo)), count);
    this.#steps.forEach((button, side) => {
      const isAtEnd = place.at === side * (place.sequence.length - 1);
      if (isAtEnd && button === document.activeElement) this.#panes.focus();
      button.hidden = isAtEnd;
    });
    this.#zoom.by(0);
    this.#panes.classList.remove("unreadable");
    this.#sharpest = "";
    fill(this.#pane, html("img", { src: thumbnailAddress(photo, CELL), alt: name(photo), draggable: "false" }));
    this.#sharpen(this.#fittingSide(photo));
    const cannotPlay = () => notify("photo", "This browser cannot play this video, so here is its frame. Download it to watch it.");
    if (photo.time !== undefined && server.originals) this.#panes.after(player(photo, cannotPlay, signal));
    fill(this.#aside, ...details(photo, place, server.originals));
    const known = await get(`images/${reference(photo)}/details`, undefined, signal).catch(() => undefined);
    if (known && !signal.aborted) fill(this.#aside, ...details(/** @type {Details} */ (known), place, server.originals));
    if (!this.#dialog.contains(document.activeElement)) this.#panes.focus();
  }

  /**
   * The longer side at which a photo fills the pane, in CSS pixels.
   * @param {Photo} photo
   */
  #fittingSide({ width, height }) {
    return Math.max(width, height) * Math.min(this.#pane.clientWidth / width, this.#pane.clientHeight / height);
  }

  /**
   * Puts a sharper version in place of the one shown, once it has arrived.
   * @param {number} side
   */
  async #sharpen(side) {
    const [src, { signal }] = [largeAddress(this.photo, side, server.max_size), this.#loading];
    if (src === this.#sharpest) return;
    this.#sharpest = src;
    const image = html("img", { src, alt: name(this.photo), class: "sharp", draggable: "false" });
    // This cancels a download that would keep the next photo waiting.
    signal.addEventListener("abort", () => image.complete || image.removeAttribute("src"));
    const hasArrived = await image.decode().then(() => true, () => image.naturalWidth > 0);
    if (signal.aborted || src !== this.#sharpest) return;
    if (hasArrived) fill(this.#pane, image);
    else this.#panes.classList.toggle("unreadable", !this.#pane.querySelector(".sharp"));
    const [next] = await this.#place.sequence.slice(this.#place.at + 1, 1).catch(() => []);
    if (next && hasArrived && !signal.aborted) new Image().src = largeAddress(next, this.#fittingSide(next), server.max_size);
  }
}
