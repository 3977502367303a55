// Shows the view that the address names, and keeps it in step with the index.

import { followAddress, parameters } from "./address.js";
import { get } from "./api.js";
import { explain, notify, state } from "./controls.js";
import { byId, fill, html } from "./dom.js";
import { photosView } from "./grid.js";
import { groupsView } from "./groups.js";
import { acceptPhotos } from "./intake.js";
import { roam } from "./keys.js";
import { searchView } from "./search.js";
import { offerThemes } from "./theme.js";

/** @import {Context, View} from "./address.js" */
/** @import {About} from "./api.js" */

/** Milliseconds between two looks at the index, while the page is in sight. */
const WATCH_EVERY = 2000;

/** @type {About | undefined} */
let about;
/** @type {{key: string, view: View, leaving: AbortController} | undefined} */
let shown;
let reachable = true;

function viewName() {
  const given = parameters();
  if (given.has("image")) return "image";
  if (given.has("color") || given.has("contains")) return "colors";
  return ["colors", "clusters", "albums", "duplicates"].find((name) => name === given.get("view")) ?? "photos";
}

/**
 * @param {string} name
 * @param {Context} context
 * @returns {View}
 */
function open(name, context) {
  if (context.about.images === 0) {
    const command = html("code", {}, "earthtone index ~/Pictures");
    const element = state("No photos yet", "Index a folder, and they appear here as they are read.", command);
    return { element, position: () => 0, refresh() {} };
  }
  if (name === "clusters" || name === "albums" || name === "duplicates") return groupsView(name, context);
  return name === "photos" ? photosView(context) : searchView(context);
}

/** @param {number} position */
function show(position) {
  if (!about) return;
  const name = viewName();
  const key = `${name} ${parameters().get("image")}`;
  if (shown?.key === key && shown.view.follow) return shown.view.follow(position);
  shown?.leaving.abort();
  const leaving = new AbortController();
  shown = { key, leaving, view: open(name, { about, position, signal: leaving.signal }) };
  fill(byId("view"), shown.view.element);
  for (const tab of document.querySelectorAll("nav a")) {
    tab.ariaCurrent = tab.getAttribute("data-view") === name ? "page" : null;
  }
  // So that the keys scroll it, and Tab goes on from there.
  /** @type {HTMLElement | null} */ (byId("view").querySelector(".rows, .search"))?.focus();
}

async function look() {
  const [last, wasReachable] = [about, reachable];
  try {
    about = /** @type {About} */ (await get("index"));
  } catch (error) {
    reachable = false;
    return notify("index", explain(error));
  }
  reachable = true;
  if (!wasReachable || about.warning !== last?.warning) {
    notify("index", about.warning ? `Showing the index as it last was. ${about.warning}` : undefined);
  }
  if (!last) {
    followAddress(show, () => shown?.view.position() ?? 0);
  } else if ((last.images === 0) !== (about.images === 0)) {
    if (shown) shown.key = "";
    show(0);
  } else if (last.version !== about.version || !wasReachable) {
    shown?.view.refresh(about);
  }
}

async function watch() {
  if (!document.hidden || !about) await look();
  setTimeout(watch, WATCH_EVERY);
}

offerThemes();
acceptPhotos(() => about?.max_upload ?? Infinity);
addEventListener("keydown", roam);
watch();
