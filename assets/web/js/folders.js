// The tree of folders beside the timeline. It outlasts the view, and asks for a folder's children when that is unfolded.

import { link, parameters } from "./address.js";
import { get } from "./api.js";
import { button, explain, notify } from "./controls.js";
import { fill, html } from "./dom.js";
import { number, parts } from "./format.js";

/** @import {About, Folder} from "./api.js" */

const LONGEST_PAGE = 500;

const list = html("ul");
const element = html("section", { class: "folders", "aria-label": "Folders", hidden: true }, list);
const toggle = button("Folders", () => {
  element.hidden = !element.hidden;
  draw();
});
/** @type {Set<string>} */
const unfolded = new Set();
/** @type {Map<string, Promise<Folder[]>>} by parent, for one version of the index */
const known = new Map();
let [version, turn] = ["", 0];

/** @param {Record<string, string>} wanted */
async function ask(wanted) {
  return /** @type {{total: number, folders: Folder[]}} */ (await get("folders", wanted));
}

/** @param {string} parent */
function childrenOf(parent) {
  const all = async () => {
    /** @type {Folder[]} */
    const found = [];
    for (;;) {
      const { total, folders } = await ask({ parent, offset: String(found.length), limit: String(LONGEST_PAGE) });
      if (found.push(...folders) >= total || folders.length === 0) return found;
    }
  };
  const children = known.get(parent) ?? all();
  known.set(parent, children);
  return children;
}

/**
 * @param {Folder} folder
 * @param {boolean} [isTop] it holds every photo, and is always unfolded
 * @returns {Promise<HTMLElement>}
 */
async function branch({ path, images, has_folders }, isTop = false) {
  const [title, value] = [parts(path).at(-1) || path, isTop ? null : `${path}/`];
  const isOpen = has_folders && (isTop || unfolded.has(path));
  const fold = () => {
    if (!unfolded.delete(path)) unfolded.add(path);
    draw();
  };
  const folding = { type: "button", "aria-label": `Folders in ${title}`, "aria-expanded": String(isOpen), "data-key": `fold ${path}`, click: fold };
  const leading = { href: link({ folder: value, photo: null }), "aria-current": String(parameters().get("folder") === value), "data-key": `folder ${path}` };
  const children = isOpen && (await Promise.all((await childrenOf(path)).map((child) => branch(child))));
  return html(
    "li",
    {},
    has_folders && !isTop && html("button", folding),
    html("a", leading, html("span", {}, title), html("i", {}, number(images))),
    children && html("ul", {}, ...children),
  );
}

async function draw() {
  const own = ++turn;
  toggle.ariaExpanded = String(!element.hidden);
  if (element.hidden) return;
  try {
    const tops = await Promise.all((await ask({ limit: "1" })).folders.map((top) => branch(top, true)));
    if (own === turn) fill(list, ...tops);
  } catch (error) {
    known.clear();
    notify("folders", explain(error));
  }
}

/**
 * Brings the tree up to date with the index and the address.
 * @param {About} about
 */
export function folderTree(about) {
  if (version !== about.version) known.clear();
  version = about.version;
  draw();
  return { element, toggle };
}

export function isTreeShown() {
  return element.isConnected && !element.hidden;
}
