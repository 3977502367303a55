// When and where a photo was taken, and what its owner wrote. Each value leads to the photos that share it.

import { FILTERS, link } from "./address.js";
import { html } from "./dom.js";

/** @import {Metadata, Position} from "./api.js" */
/** @import {Child} from "./dom.js" */

/** @type {Record<string, string>} Where a date was found, unless the camera wrote it. */
const SOURCES = {
  sidecar: "from its sidecar",
  xmp: "from its XMP",
  iptc: "from its IPTC",
  digitized: "when it was digitized",
  takeout: "from Google Takeout",
  png: "from its text",
  gps: "from its GPS",
  modified: "when the camera saved it",
  name: "from its name",
  container: "from the video",
};

/**
 * The time is local already, so no zone is applied. Midnight stands for a day alone.
 * @param {string} time as in 2024-05-31T18:00:00
 */
function moment(time) {
  const [date, timeStyle] = [new Date(`${time}Z`), time.endsWith("T00:00:00") ? undefined : /** @type {const} */ ("medium")];
  return Number.isNaN(date.getTime()) ? time : date.toLocaleString("en-GB", { dateStyle: "long", timeStyle, timeZone: "UTC" });
}

/**
 * @param {string} filter
 * @param {string} value
 */
function shared(filter, value, text = value) {
  if (!FILTERS.some(({ name }) => name === filter)) return text;
  const href = link({ [filter]: value }, new URLSearchParams());
  return html("a", { href, title: "Show all such photos", "data-key": `${filter} ${value}` }, text);
}

/** @param {Child} text */
function aside(text) {
  return html("small", {}, text);
}

/** @param {Position} place */
function where({ name, latitude, longitude }) {
  const position = latitude !== null && longitude !== null && `${latitude.toFixed(5)}, ${longitude.toFixed(5)}`;
  const near = position && shared("near", `${latitude},${longitude},1`, position);
  return name ? [shared("place", name), near && aside(near)] : [near];
}

/** @param {number} rating */
function stars(rating) {
  const text = rating < 0 ? "Rejected" : "★".repeat(rating) + "☆".repeat(5 - rating);
  return shared("rating", rating < 0 ? "rejected" : String(rating), text);
}

/**
 * @param {Metadata} metadata
 * @returns {[string, Child[]][]} a term and its value, for all that is known
 */
export function metadataRows({ taken, taken_from, place, camera, lens, rating, keywords, caption }) {
  const source = SOURCES[taken_from ?? ""];
  /** @type {[string, Child[]][]} */
  const rows = [
    ["Caption", [caption]],
    ["Taken", taken ? [shared("taken", taken.slice(0, 10), moment(taken)), source && aside(source)] : ["Not recorded"]],
    ["Place", place ? where(place) : []],
    ["Rating", rating ? [stars(rating)] : []],
    ["Keywords", keywords.flatMap((word, at) => [at > 0 && ", ", shared("keyword", word)])],
    ["Camera", [camera && shared("camera", camera), lens && aside(shared("lens", lens))]],
  ];
  return rows.filter(([, value]) => value.some(Boolean));
}
