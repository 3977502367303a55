// Shows the view that the address names, and keeps it in step with the index.

import { FILTERS, changed, filters, followAddress, link, parameters } from "./address.js";
import { Refused, get } from "./api.js";
import { button, explain, notify, state } from "./controls.js";
import { byId, fill, html } from "./dom.js";
import { Filters, clearFilters } from "./filters.js";
import { photosView } from "./grid.js";
import { groupsView } from "./groups.js";
import { showIndexing } from "./indexing.js";
import { acceptPhotos } from "./intake.js";
import { roam } from "./keys.js";
import { searchView } from "./search.js";
import { forgetPlace } from "./selection.js";
import { offerThemes } from "./theme.js";
import { followViewer } from "./viewer.js";

/** @import {Context, View} from "./address.js" */
/** @import {About} from "./api.js" */

/** Milliseconds between two looks at the index while the page is in sight: at rest, and while the server is indexing. */
const [WATCH_EVERY, WATCH_BUSY] = [2000, 700];

/** @type {About & {filter: string, problem?: string} | undefined} with the filter that it counted under, and why that was refused */
let about;
/** @type {{key: string, address: string, view: View, leaving: AbortController} | undefined} */
let shown;
let reachable = true;
let hasStarted = false;
const fields = new Filters(() => show(0));

const filterNow = () => String(new URLSearchParams(filters()));

function viewName() {
  const given = parameters();
  if (given.has("image")) return "image";
  if (given.has("color") || given.has("contains")) return "colors";
  return ["colors", "clusters", "albums", "duplicates"].find((name) => name === given.get("view")) ?? "photos";
}

/**
 * Why there is nothing to show, if there is not.
 * @param {About} about
 */
function lack({ images, matching, indexing }) {
  if (matching > 0) return undefined;
  return images > 0 ? "filtered" : indexing ? "reading" : "empty";
}

/**
 * @param {string} name
 * @param {Context} context
 * @returns {View}
 */
function open(name, context) {
  const why = lack(context.about);
  if (why) {
    const element = {
      filtered: () => state("No photo passes the filters", button("Clear the filters", clearFilters)),
      reading: () => state("Reading your photos", "They appear here as they are read."),
      empty: () => state("No photos yet", "Name a folder, and they appear here as they are read.", html("code", {}, "earthtone serve ~/Pictures")),
    }[why]();
    return { element, position: () => 0, refresh() {} };
  }
  if (name === "clusters" || name === "albums" || name === "duplicates") return groupsView(name, context);
  return name === "photos" ? photosView(context) : searchView(context);
}

/** @param {number} position */
async function show(position) {
  if (about?.filter !== filterNow()) await ask();
  if (about?.filter !== filterNow()) return;
  fields.follow(about.problem, about);
  const [name, address] = [viewName(), String(changed({ photo: null }))];
  const key = `${name} ${parameters().get("image")} ${about.filter} ${lack(about)}`;
  // The view under the large one stays as it is.
  if (followViewer(about) && shown?.key === key && shown.address === address) return;
  forgetPlace();
  if (shown?.key === key && shown.view.follow) return shown.view.follow(position);
  shown?.leaving.abort();
  const leaving = new AbortController();
  shown = { key, address, leaving, view: open(name, { about, position, signal: leaving.signal }) };
  fill(byId("view"), shown.view.element);
  for (const tab of document.querySelectorAll("nav a")) {
    const view = tab.getAttribute("data-view");
    tab.setAttribute("href", link({ view: view === "photos" ? null : view, ...filters() }, new URLSearchParams()));
    tab.ariaCurrent = view === name ? "page" : null;
  }
  // So that the keys scroll it, and Tab goes on from there.
  if (!fields.hasFocus()) /** @type {HTMLElement | null} */ (byId("view").querySelector(".rows, .search"))?.focus();
}

/**
 * Brings `about` up to date, and says what has changed on the server.
 * @returns {Promise<void>}
 */
async function ask() {
  const filter = filterNow();
  /** @type {About & {problem?: string}} */
  let latest;
  try {
    latest = await get("index", filters()).catch(async (error) => {
      if (!(error instanceof Refused && error.status === 400)) throw error;
      return { .../** @type {About} */ (await get("index")), matching: 0, problem: explain(error) };
    });
  } catch (error) {
    reachable = false;
    return notify("index", explain(error));
  }
  if (FILTERS.length === 0) {
    fields.offer(latest.filters);
    // Only now is it known which parameters of the address are filters.
    if (filter !== filterNow()) return ask();
  }
  if (filter !== filterNow()) return;
  if (!reachable || latest.warning !== about?.warning) {
    notify("index", latest.warning ? `Showing the index as it last was. ${latest.warning}` : undefined);
  }
  showIndexing(latest, about);
  [about, reachable] = [{ ...latest, filter }, true];
}

async function look() {
  const [last, wasReachable] = [about, reachable];
  await ask();
  if (!about || !reachable) return;
  if (!hasStarted) {
    hasStarted = true;
    followAddress(show, () => shown?.view.position() ?? 0, noteAddress);
  } else if (!last || last.filter !== about.filter || lack(last) !== lack(about)) {
    if (!shown?.key.endsWith(` ${about.filter} ${lack(about)}`)) show(0);
  } else if (last.version !== about.version || !wasReachable) {
    shown?.view.refresh(about);
  }
}

/** Views amend the address as they are used. */
function noteAddress() {
  if (shown) shown.address = String(changed({ photo: null }));
}

async function watch() {
  if (!document.hidden || !about) await look();
  setTimeout(watch, about?.indexing ? WATCH_BUSY : WATCH_EVERY);
}

offerThemes();
acceptPhotos(() => about?.max_upload ?? Infinity);
addEventListener("keydown", roam);
watch();
