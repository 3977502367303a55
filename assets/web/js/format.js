// Numbers and names, as people read them.

/** @import {Member, Photo, Picture} from "./api.js" */

/** @param {number} value */
export function number(value) {
  return value.toLocaleString("en");
}

/**
 * @param {number} count
 * @param {string} noun
 */
export function counted(count, noun) {
  return `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** @param {number} share from 0 to 1 */
export function percent(share) {
  return `${Number((100 * share).toFixed(share < 0.01 ? 2 : 0))}%`;
}

/** @param {number} count */
export function bytes(count) {
  if (count >= 999_950_000) return `${(count / 1e9).toFixed(1)} GB`;
  return count < 999_500 ? `${Math.ceil(count / 1e3)} kB` : `${(count / 1e6).toFixed(1)} MB`;
}

/** @param {number} seconds */
export function clock(seconds) {
  const [hours, minutes, rest] = [seconds / 3600, (seconds / 60) % 60, seconds % 60].map(Math.floor);
  const padded = (/** @type {number} */ part) => String(part).padStart(2, "0");
  return hours > 0 ? `${hours}:${padded(minutes)}:${padded(rest)}` : `${minutes}:${padded(rest)}`;
}

/** @param {string | null} month as 2019-07 */
export function monthName(month) {
  return month ? new Date(`${month}-15`).toLocaleDateString("en", { month: "long", year: "numeric" }) : "No date";
}

/** @param {Picture} picture */
export function facts(picture) {
  const length = picture.duration === undefined ? "" : ` · ${clock(picture.duration)}`;
  return `${picture.width} × ${picture.height}${length} · ${bytes(picture.bytes)}`;
}

/**
 * The folders and the name of a file, without characters that would hide or reorder what follows them.
 * @param {string} path
 */
export function parts(path) {
  const shown = path.replace(/[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu, "\ufffd");
  return shown.split(path.startsWith("/") ? "/" : /[/\\]/);
}

/** @param {Picture} picture */
export function name(picture) {
  return parts(picture.path ?? "Your photo").at(-1) ?? "";
}

/**
 * @param {number} value
 * @param {number} least
 * @param {number} most
 */
export function clamp(value, least, most) {
  return Math.max(least, Math.min(most, value));
}

/** @param {string} text */
export function capitalised(text) {
  return text.replace(/^./, (initial) => initial.toUpperCase());
}

/** @param {Photo} photo */
export function folder(photo) {
  return parts(photo.path).slice(0, -1).join("/");
}

/**
 * What a file is to the first of its group, and why it stays.
 * @param {Member} member
 */
export function standing({ hold, relation, changes, state, held_because, has, warning }) {
  const isTold = hold === "edit" || (hold === "altered" && changes.length > 0) || (["holds_more", "companion", "name"].includes(hold ?? "") && has.length > 0);
  const damage = warning !== null && hold !== "damaged" && "damaged";
  const words = [hold === "first" ? "the one to keep" : relation, ...changes, state !== "file" && (state === "cloud" ? "only in the cloud" : state), damage, !isTold && held_because];
  return capitalised(words.filter(Boolean).join(", "));
}

/**
 * What it has that the others lack.
 * @param {Member} member
 */
export function holdings({ has }) {
  return has.length > 0 ? `Has ${parts(has.join(", ")).join("/")}` : "";
}
