// The address holds all that the page shows, so that Back, reload and bookmarks work.

/** @import {About, Filter} from "./api.js" */

/** @typedef {Record<string, string | string[] | null>} Changes */

/**
 * @typedef {object} View
 * @property {HTMLElement} element
 * @property {() => number} position how far it is scrolled
 * @property {(about: About) => void} refresh the index has changed, or the server is back
 * @property {(position: number) => void} [follow] the address has changed, within this view
 */

/**
 * @typedef {object} Context
 * @property {About} about
 * @property {number} position where to scroll to
 * @property {AbortSignal} signal the view has been left
 */

/** @type {() => number} */
let positionNow = () => 0;
/** @type {(position: number) => void} */
let arrive = () => {};
let amended = () => {};
let pendingSave = 0;

/** @type {Filter[]} the parameters that narrow every view, and stay from one to the next. The server names them */
export const FILTERS = [];

export function parameters() {
  return new URLSearchParams(location.search);
}

/** @returns {Record<string, string>} */
export function filters() {
  return Object.fromEntries([...parameters()].filter(([name, value]) => FILTERS.some((filter) => [filter.name, filter.negated].includes(name)) && value !== ""));
}

/** What is in the search box. */
export function line() {
  return parameters().get("q") ?? "";
}

/**
 * The filters and the line, which ends with its view.
 * @returns {Record<string, string>}
 */
export function narrowing() {
  return { ...filters(), ...(line() && { q: line() }) };
}

/**
 * @param {Changes} changes `null` removes a parameter
 * @param {URLSearchParams} base
 */
export function changed(changes, base = parameters()) {
  const result = new URLSearchParams(base);
  for (const [name, values] of Object.entries(changes)) {
    result.delete(name);
    for (const value of [values ?? []].flat()) result.append(name, value);
  }
  return result;
}

/**
 * @param {Changes} changes
 * @param {URLSearchParams} [base] by default the present address
 */
export function link(changes, base) {
  return `/?${changed(changes, base)}`.replaceAll("%2C", ",").replaceAll("%3A", ":").replaceAll("%40", "@");
}

/**
 * The address of a search with a photo, matched in the way last chosen.
 * @param {string} id
 */
export function searchLink(id) {
  const now = parameters();
  const kept = now.has("image") ? { match: now.get("match"), boxes: now.get("boxes"), where: now.get("where") } : undefined;
  return link({ image: id, ...kept, ...filters() }, new URLSearchParams());
}

/** @param {string} address */
export function go(address) {
  push(address);
  arrive(0);
}

/**
 * As `go`, in place of the present entry of the history.
 * @param {string} address
 */
export function replace(address) {
  amend(address);
  arrive(0);
}

/**
 * Adds an entry to the history, and leaves the page as it is.
 * @param {string} address
 */
export function push(address) {
  amend(location.href);
  if (new URL(address, location.href).href !== location.href) history.pushState(null, "", address);
}

/**
 * Rewrites the present entry of the history, and leaves the page as it is.
 * @param {string} address
 */
export function amend(address) {
  clearTimeout(pendingSave);
  try {
    history.replaceState(positionNow(), "", address);
  } catch {
    // Safari limits how often this may be done. The next change catches up.
  }
  amended();
}

/**
 * @param {(position: number) => void} show draws what the address names; it is called at once
 * @param {() => number} position
 * @param {() => void} noteAmendment is told when the present entry is rewritten
 */
export function followAddress(show, position, noteAmendment) {
  [arrive, positionNow, amended] = [show, position, noteAmendment];
  const restore = () => {
    clearTimeout(pendingSave);
    show(Number(history.state) || 0);
  };
  const saveSoon = () => {
    clearTimeout(pendingSave);
    pendingSave = setTimeout(() => amend(location.href), 300);
  };
  history.scrollRestoration = "manual";
  addEventListener("popstate", restore);
  addEventListener("scroll", saveSoon, { capture: true, passive: true });
  addEventListener("click", (event) => {
    const anchor = event.target instanceof Element && event.target.closest("a[href]:not([target], [download])");
    if (!anchor || event.defaultPrevented || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
    event.preventDefault();
    go(anchor.getAttribute("href") ?? "/");
  });
  restore();
}
