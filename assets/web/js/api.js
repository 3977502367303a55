// The JSON API, as docs/web.md describes it.

/** @typedef {{x: number, y: number, width: number, height: number}} Rect */
/** @typedef {{color: string, share: number}} Swatch */
/** @typedef {{from: number, to: number, share: number, distance: number}} Flow */
/** @typedef {{id: string, width: number, height: number, bytes: number, path?: string, hash?: string}} Picture */
/** @typedef {Picture & {regions: Rect[]}} Analysed */
/** @typedef {Picture & {path: string, color: string, subject: Rect | null}} Photo */
/** @typedef {Photo & {distance: number, palette: Swatch[], flows: Flow[], located?: Rect}} Hit */
/** @typedef {{candidates: number, solved: number, stages: {stage: string, rejected: number, seconds: number}[]}} Stats */
/** @typedef {{match: string, image: Photo | null, region: Rect | null, palette: Swatch[], results: Hit[], unseen: number, stats: Stats}} Answer */
/** @typedef {{name: string, about: string, palette: boolean, subject: boolean}} Kind */
/** @typedef {{version: string, images: number, kinds: Kind[], max_upload: number, warning: string | null}} About */
/** @typedef {{size: number, name?: string, color?: string, images: Photo[]}} Group */
/**
 * @typedef {object} Standing
 * @property {string} state
 * @property {string} relation
 * @property {boolean} verified
 * @property {string[]} changes
 * @property {boolean} spare
 * @property {string | null} hold
 * @property {string | null} held_because
 */
/** @typedef {Photo & Standing} Member */
/** @typedef {{size: number, because: string, spares: number, spare_bytes: number, images: Member[]}} CopyGroup */
/** @typedef {{version: string, total: number, images: Photo[]}} PhotoPage */
/** @typedef {{version: string, total: number, groups: Group[], sample?: number}} GroupPage */
/** @typedef {{version: string, progress: number}} Pending */

/** Few sizes keep caches useful; more would save bytes. */
const THUMBNAIL_SIZES = [256, 384, 512, 768, 1024, 1536];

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
      throw new Error(problem.error ?? `The server answered with status ${response.status}.`);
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
 * @param {"PUT" | "DELETE"} method
 * @param {string} path
 * @param {Record<string, string>} parameters
 * @returns {Promise<unknown>}
 */
export function send(method, path, parameters) {
  return request(`${path}?${new URLSearchParams(parameters)}`, { method });
}

/**
 * What the page matches photos by when nothing is chosen, if not by the server's own default.
 * @param {About} about
 */
export function preferredKind(about) {
  return about.kinds.find((kind) => kind.name === "content")?.name;
}

/**
 * @param {Blob} file
 * @returns {Promise<Analysed>}
 */
export function upload(file) {
  return request("uploads", { method: "POST", body: file });
}

/**
 * @param {Picture} picture
 * @param {number} side the longer side as shown, in CSS pixels
 */
export function thumbnailAddress(picture, side) {
  const size = THUMBNAIL_SIZES.find((size) => size >= side * devicePixelRatio) ?? Math.max(...THUMBNAIL_SIZES);
  return `/api/images/${picture.id}/thumbnail?size=${size}&v=${picture.hash?.slice(0, 8) ?? ""}`;
}

/**
 * @param {number} milliseconds
 * @returns {Promise<void>}
 */
export function pause(milliseconds) {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}
