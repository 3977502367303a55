// The JSON API, as docs/api.md describes it.

/** @typedef {{x: number, y: number, width: number, height: number}} Rect */
/** @typedef {{color: string, share: number}} Swatch */
/** @typedef {{from: number, to: number, share: number, distance: number}} Flow */
/** @typedef {{id: string, width: number, height: number, bytes: number, path?: string, hash?: string, time?: number, duration?: number}} Picture */
/** @typedef {Picture & {regions: Rect[]}} Analysed */
/** @typedef {{latitude: number | null, longitude: number | null, name: string | null}} Position */
/** @typedef {{taken: string | null, taken_from: string | null, camera: string | null, lens: string | null, place: Position | null}} Shot */
/** @typedef {Shot & {rating: number | null, keywords: string[], caption: string | null}} Metadata */
/** @typedef {Metadata & {format: string | null, captured: string | null}} Facts */
/** @typedef {Picture & Facts & {path: string, path_bytes?: string, color: string, subject: Rect | null}} Photo */
/** @typedef {Photo & {colors: Swatch[], missing: boolean}} Details */
/** @typedef {Photo & {distance: number, palette: Swatch[], flows: Flow[], located?: Rect, weak?: boolean, lacks?: string[], missing?: boolean}} Hit */
/** @typedef {{candidates: number, solved: number, stages: {stage: string, rejected: number, seconds: number}[]}} Stats */
/** @typedef {{match: string, image: Photo | null, region: Rect | null, palette: Swatch[], results: Hit[], unseen: number, stats: Stats}} Answer */
/** @typedef {{name: string, about: string, palette: boolean, subject: boolean, images: number}} Kind */
/** @typedef {{name: string, negated: string, label: string, about: string, hint: string, choices: string[], any_text: boolean}} Filter */
/** @typedef {{text: string, sense: string, others: {sense: string, q: string}[], without: string}} Phrase */
/** @typedef {{month: string | null, images: number}} Month */
/** @typedef {{path: string, images: number, has_folders: boolean}} Folder */
/**
 * @typedef {object} About
 * @property {string} version
 * @property {number} images
 * @property {number} matching those that pass the filters
 * @property {number} undated those that a filter on dates leaves out for having none
 * @property {number} unread those whose metadata is not in the index yet
 * @property {Kind[]} kinds
 * @property {string} best the kind that finds similar photos best
 * @property {Filter[]} filters
 * @property {Phrase[]} reading of the search box's line
 * @property {{ready: boolean, download: number | null, can_add: boolean, adding: boolean}} words
 * @property {number} max_upload
 * @property {number} max_size
 * @property {boolean} originals
 * @property {boolean} trash whether it moves files
 * @property {string | null} warning
 * @property {{task: string, done: number, total: number | null, seconds_left: number | null} | null} indexing
 * @property {string | null} indexing_error
 * @property {number} skipped
 */
/** @typedef {{size: number, name?: string, accent?: string, images: Photo[]}} Group */
/**
 * @typedef {object} Standing
 * @property {string} state
 * @property {string} relation
 * @property {boolean} verified
 * @property {string[]} changes
 * @property {boolean} spare
 * @property {string | null} hold
 * @property {string | null} held_because
 * @property {string[]} has
 * @property {string | null} warning
 */
/** @typedef {Photo & Standing} Member */
/** @typedef {{size: number, because: string, spares: number, spare_bytes: number, images: Member[]}} CopyGroup */
/** @typedef {{version: string, total: number, images: Photo[]}} PhotoPage */
/** @typedef {{version: string, total: number, groups: Group[], sample?: number, outside?: number}} GroupPage */
/** @typedef {{path: string, files: number, bytes: number, whole: boolean, kept_in: string}} SpareFolder */
/** @typedef {{files: number, bytes: number, folders: SpareFolder[], token: string | null}} Spares */
/** @typedef {{moved: number, left: {path: string, reason: string}[], token: string}} Moves */
/** @typedef {{version: string, progress: number}} Pending */

/** Few sizes keep caches useful; more would save bytes. */
const THUMBNAIL_SIZES = [256, 384, 512, 768, 1024, 1536];
const LARGE_SIZES = [1024, 1536, 2048, 3072, 4096];

/**
 * Up to `size`, a version of `least` pixels will do if the file holds one. Those are several times quicker to read, and
 * still have a pixel for each CSS pixel of a cell.
 */
const ROUGH = { size: 768, least: 320 };

/** The server has answered, with an error. */
export class Refused extends Error {
  /**
   * @param {string} message
   * @param {number} status
   */
  constructor(message, status) {
    super(message);
    this.status = status;
  }
}

/** How often a busy server is asked again, a second apart. */
const RETRIES = 3;

/**
 * @template T
 * @param {string} path
 * @param {RequestInit} init
 * @returns {Promise<T>}
 */
async function request(path, init) {
  for (let attempt = 0; ; attempt++) {
    const response = await fetch(`/api/${path}`, init).catch(() => {
      init.signal?.throwIfAborted();
      throw new Error("The server does not answer. Is earthtone serve still running?");
    });
    if (response.ok) return response.json();
    if (response.status !== 503 || attempt === RETRIES) {
      const problem = await response.json().catch(() => ({}));
      throw new Refused(problem.error ?? `The server answered with status ${response.status}.`, response.status);
    }
    await pause(1000);
  }
}

/**
 * @template T
 * @param {string} path
 * @param {URLSearchParams | Record<string, string>} [parameters]
 * @param {AbortSignal} [signal]
 * @returns {Promise<T>}
 */
export function get(path, parameters, signal) {
  return request(parameters ? `${path}?${new URLSearchParams(parameters)}` : path, { signal });
}

/**
 * @template T
 * @param {"PUT" | "DELETE" | "POST"} method
 * @param {string} path
 * @param {Record<string, string>} parameters
 * @returns {Promise<T>}
 */
export function send(method, path, parameters) {
  return request(`${path}?${new URLSearchParams(parameters)}`, { method });
}

/**
 * What the page matches photos by when nothing is chosen, if not by the server's own default.
 * @param {About} about
 */
export function preferredKind({ best }) {
  return best === "look" ? undefined : best;
}

/**
 * @param {Blob} file
 * @returns {Promise<Analysed>}
 */
export function upload(file) {
  return request("uploads", { method: "POST", body: file });
}

/**
 * What the routes call a photo, or one moment of a video.
 * @param {Picture} picture
 */
export function reference({ id, time }) {
  return time === undefined ? id : `${id}@${time}`;
}

/**
 * @param {Picture} picture
 * @param {number} side the longer side as shown, in CSS pixels
 */
export function thumbnailAddress(picture, side) {
  const size = THUMBNAIL_SIZES.find((size) => size >= side * devicePixelRatio) ?? Math.max(...THUMBNAIL_SIZES);
  return addressAt(picture, size) + (size > ROUGH.least && size <= ROUGH.size ? `&min_size=${ROUGH.least}` : "");
}

/**
 * @param {Picture} picture
 * @param {number} side the longer side as shown, in CSS pixels
 * @param {number} most the longest that the server gives
 */
export function largeAddress(picture, side, most) {
  const wanted = Math.min(side * devicePixelRatio, Math.max(picture.width, picture.height));
  return addressAt(picture, Math.min(LARGE_SIZES.find((size) => size >= wanted) ?? most, most));
}

/**
 * @param {Picture} picture
 * @param {number} size
 */
function addressAt(picture, size) {
  return `/api/images/${reference(picture)}/thumbnail?size=${size}&v=${picture.hash?.slice(0, 8) ?? ""}`;
}

/**
 * @param {number} milliseconds
 * @returns {Promise<void>}
 */
export function pause(milliseconds) {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}
