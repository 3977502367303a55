// A photo on the page: as a cell of a grid, or whole with its regions.

import { link } from "./address.js";
import { reference, thumbnailAddress } from "./api.js";
import { html, svg } from "./dom.js";
import { clamp, clock, name, parts } from "./format.js";
import { tile } from "./tile.js";

/** @import {Photo, Picture, Rect} from "./api.js" */
/** @import {Place} from "./pages.js" */

/** A cell's width over its height. */
export const CELL_SHAPE = 4 / 3;

/**
 * @param {Picture} picture
 * @param {number} side
 * @param {"eager" | "lazy"} loading
 */
export function thumbnail(picture, side, loading = "eager") {
  const source = { loading, src: thumbnailAddress(picture, side) };
  const image = html("img", { alt: name(picture), decoding: "async", draggable: "false", ...source });
  image.classList.toggle("waiting", !image.complete);
  image.addEventListener("load", () => image.classList.remove("waiting"));
  image.addEventListener("error", () => image.parentElement?.classList.add("unreadable"));
  return image;
}

/**
 * A link to the large view of the photo, which is cropped to fill it.
 * @param {Photo} photo
 * @param {Place} place
 * @param {number} width
 * @param {string} [badge]
 */
export function cell(photo, place, width, badge) {
  const shape = clamp(photo.width / photo.height, 0.5, 2.5);
  const side = width * Math.max(1, 1 / shape, shape / CELL_SHAPE);
  // A tall photo is cropped from just above its subject, where the head is.
  const hidden = photo.height - photo.width / CELL_SHAPE;
  const crop = photo.subject && hidden > 0 ? clamp((photo.subject.y - photo.height / 12) / hidden, 0, 1) : 0.5;
  const anchor = html(
    "a",
    { class: "cell", "--crop": `${Math.round(100 * crop)}%`, ...linkTo(photo) },
    thumbnail(photo, side),
    html("span", { class: "name", "aria-hidden": "true" }, name(photo)),
    badge && html("span", { class: "badge" }, badge),
    videoMark(photo, false),
  );
  return tile(anchor, photo, place);
}

/**
 * Says that a photo is a video: with the time of the moment that is shown, or else with its length.
 * @param {Photo} photo
 * @param {boolean} isMoment
 */
export function videoMark({ time, duration }, isMoment) {
  if (time === undefined) return undefined;
  const text = isMoment ? `at ${clock(time)}` : duration !== undefined && clock(duration);
  return html("span", { class: "badge video" }, html("span", { role: "img", "aria-label": "Video" }, "▸ "), text);
}

/** @param {Photo} photo */
export function linkTo(photo) {
  const title = parts(photo.path).join("/");
  return { href: link({ photo: reference(photo) }), title, "--tone": photo.color, "data-key": photo.id, "data-roam": true };
}

/**
 * A layer in the picture's own pixels, which lines up with an image that has `object-fit: contain`.
 * @param {Picture} picture
 * @param {SVGElement[]} children
 */
export function overlay(picture, ...children) {
  const viewBox = `0 0 ${picture.width} ${picture.height}`;
  return svg("svg", { class: "overlay", viewBox, "aria-hidden": "true" }, ...children);
}

/**
 * @param {Rect} rect
 * @param {string} kind
 */
export function outline({ x, y, width, height }, kind) {
  return svg("rect", { class: kind, x, y, width, height });
}

/**
 * A box, with the rest of the picture dimmed.
 * @param {Picture} picture
 * @param {Rect} rect
 */
export function spotlight(picture, rect) {
  const d = `M0 0H${picture.width}V${picture.height}H0zM${rect.x} ${rect.y}v${rect.height}h${rect.width}V${rect.y}z`;
  return [svg("path", { class: "dimmed", d }), outline(rect, "chosen")];
}
