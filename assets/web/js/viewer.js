// One photo, large, over the view that it came from. The address names it, so Back closes it.

import { amend, go, link, parameters, push, searchLink } from "./address.js";
import { Refused, get, largeAddress, reference, thumbnailAddress } from "./api.js";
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
/** When the index changes, a photo is looked for this many places either way. */
const REACH = 240;

/** @type {Pick<About, "originals" | "max_size">} */
let server = { originals: false, max_size: 2048 };
/** @type {Viewer | undefined} */
let open;
/** @type {{id: string, place: Place} | undefined} where the photo of the address stands, once a list has drawn it */
let offered;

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

/** The index has changed. */
export function refreshViewer() {
  open?.refresh();
}

/**
 * Each list tells where its photos stand, as it draws them. After a reload, that gives the large view its neighbours.
 * @param {Photo} photo
 * @param {Place} place
 */
export function offerPlace(photo, place) {
  const id = parameters().get("photo");
  if (id !== reference(photo)) return;
  offered = { id, place };
  open?.adopt(place);
}

/**
 * It stands alone until a list offers its place.
 * @param {string} id
 */
async function reopen(id) {
  try {
    const photo = /** @type {Details} */ (await get(`images/${encodeURIComponent(id)}/details`));
    const place = offered?.id === id ? offered.place : { sequence: listed([photo]), at: 0 };
    if (!open && parameters().get("photo") === id) open = new Viewer(photo, place, false);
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
  /** Whether the photo has left its list, so that the next one has its place. */
  #hasLeft = false;
  /** A step waits for the photo's new place. */
  #finding = Promise.resolve();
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
    [open, offered] = [undefined, undefined];
    notify("photo");
    this.#loading.abort();
    raiseNotices(document.body);
    this.#dialog.close();
    this.#dialog.remove();
    this.#anchor()?.focus();
  }

  /** @param {Place} place */
  adopt(place) {
    if (this.#place.sequence.length > 1) return;
    [this.#place, this.#wanted] = [place, place.at];
    this.#entitle();
  }

  /** Finds the photo's place again, since others may have come or gone before it. */
  refresh() {
    const find = async () => {
      const [photo, { sequence, at }] = [this.photo, this.#place];
      const start = Math.max(0, at - REACH);
      const found = (await sequence.slice(start, 2 * REACH).catch(() => [])).findIndex(({ id }) => id === photo.id);
      if (open !== this || this.photo !== photo) return;
      this.#hasLeft = found < 0;
      this.#wanted = found < 0 ? Math.min(at, sequence.length) : start + found;
      this.#place = { sequence, at: this.#wanted };
      this.#entitle();
      this.#describe();
    };
    this.#finding = this.#finding.then(find);
  }

  /** @returns {HTMLElement | null} */
  #anchor() {
    return document.querySelector(`[data-roam][data-key="${this.photo.id}"]`);
  }

  /** @param {KeyboardEvent} event */
  #key(event) {
    if (event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey) return;
    const step = { ArrowLeft: -1, ArrowRight: 1, PageUp: -1, PageDown: 1 }[event.key];
    if (step) this.#step(step);
    else if (event.key === "s") go(searchLink(reference(this.photo)));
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
    await this.#finding;
    const [at, { sequence }] = [this.#wanted + (this.#hasLeft ? Math.min(step, 0) : step), this.#place];
    if (at < 0 || at >= sequence.length) return;
    [this.#wanted, this.#hasLeft] = [at, false];
    const [photo] = await sequence.slice(at, 1).catch((error) => (notify("photo", explain(error)), []));
    if (open !== this || this.#wanted !== at) return;
    if (!photo) return void (this.#wanted = this.#place.at);
    [this.photo, this.#place] = [photo, { sequence, at }];
    // The list behind keeps up, so that closing or a reload finds this photo in sight.
    this.#anchor()?.scrollIntoView({ block: "nearest" });
    amend(link({ photo: reference(photo) }));
    notify("photo");
    this.#show();
  }

  #entitle() {
    const [photo, place] = [this.photo, this.#place];
    const count = place.sequence.length > 1 && !this.#hasLeft && html("span", {}, `${number(place.at + 1)} of ${number(place.sequence.length)}`);
    fill(this.#title, html("h2", { "aria-live": "polite" }, name(photo)), count);
    this.#steps.forEach((button, side) => {
      const isAtEnd = place.at === side * (place.sequence.length - (this.#hasLeft ? 0 : 1));
      if (isAtEnd && button === document.activeElement) this.#panes.focus();
      button.hidden = isAtEnd;
    });
  }

  #show() {
    const [photo, place] = [this.photo, this.#place];
    this.#loading.abort();
    const { signal } = (this.#loading = new AbortController());
    this.#entitle();
    this.#zoom.by(0);
    this.#panes.classList.remove("unreadable");
    this.#sharpest = "";
    fill(this.#pane, html("img", { src: thumbnailAddress(photo, CELL), alt: name(photo), draggable: "false" }));
    this.#sharpen(this.#fittingSide(photo));
    const cannotPlay = () => notify("photo", "This browser cannot play this video, so here is its frame. Download it to watch it.");
    if (photo.time !== undefined && server.originals) this.#panes.after(player(photo, cannotPlay, signal));
    fill(this.#aside, ...details(photo, place, server.originals));
    this.#describe();
  }

  async #describe() {
    const [photo, { signal }] = [this.photo, this.#loading];
    try {
      const known = /** @type {Details} */ (await get(`images/${reference(photo)}/details`, undefined, signal));
      if (!signal.aborted) fill(this.#aside, ...details(known, this.#place, server.originals));
    } catch (error) {
      if (error instanceof Refused && error.status === 404 && !signal.aborted) notify("photo", `${name(photo)} is no longer there: it was deleted, moved or renamed.`);
    }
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
