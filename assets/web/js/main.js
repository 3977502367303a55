// Shows the view that the address names, and keeps it in step with the index.

import { FILTERS, changed, filters, followAddress, line, link, narrowing, parameters } from "./address.js";
import { Refused, get } from "./api.js";
import { followBox, offerBox, ranks } from "./box.js";
import { followCompare } from "./compare.js";
import { button, explain, notify, state } from "./controls.js";
import { byId, fill, html } from "./dom.js";
import { Filters, clearFilters } from "./filters.js";
import { groupsView } from "./groups.js";
import { showHelp } from "./help.js";
import { showIndexing } from "./indexing.js";
import { acceptPhotos } from "./intake.js";
import { roam } from "./keys.js";
import { searchView } from "./search.js";
import { forgetPlace } from "./selection.js";
import { enterView, shortcut } from "./shortcuts.js";
import { offerThemes } from "./theme.js";
import { photosView } from "./timeline.js";
import { followViewer, refreshViewer } from "./viewer.js";
import { needsWords, wordsOffer } from "./words.js";

/** @import {Context, View} from "./address.js" */
/** @import {About} from "./api.js" */

/** Milliseconds between two looks at the index while the page is in sight: at rest, and while the server is indexing. */
const [WATCH_EVERY, WATCH_BUSY] = [2000, 700];

/** @typedef {About & {problem?: string, misread?: string}} Judged with why the filters, or else the line, were refused */

/** @type {Judged & {filter: string} | undefined} with the filter that it counted under */
let about;
/** @type {{key: string, address: string, view: View, leaving: AbortController} | undefined} */
let shown;
let reachable = true;
let hasStarted = false;
const fields = new Filters(() => show(0));

const filterNow = () => String(new URLSearchParams(narrowing()));
/** What covers a view has its place in the address, and leaves the view as it is. */
const addressOfView = () => String(changed({ photo: null, compare: null }));

/** @param {About} about */
function viewName(about) {
  const given = parameters();
  if (given.has("q")) return ranks(about) ? "line" : "photos";
  if (given.has("image")) return "image";
  if (given.has("color") || given.has("contains")) return "colors";
  return ["colors", "clusters", "albums", "duplicates"].find((name) => name === given.get("view")) ?? "photos";
}

/**
 * Why there is nothing to show, if there is not.
 * @param {Judged} about
 */
function lack(about) {
  const { images, matching, indexing, words, misread } = about;
  if (misread) return "misread";
  if (matching > 0) return needsWords(about) ? (words.adding ? "learning" : "words") : undefined;
  return images > 0 ? "filtered" : indexing ? "reading" : "empty";
}

/**
 * What a view is made for. New photos can change how the line is read.
 * @param {About & {filter: string}} about
 */
function situation(about) {
  return `${about.filter} ${lack(about)} ${about.reading.map(({ sense }) => sense)}`;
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
      misread: () => state("This search cannot be read", about?.misread ?? ""),
      filtered: () => state("No photo passes the filters", button("Clear the filters", clearFilters)),
      words: () => wordsOffer(context.about),
      learning: () => wordsOffer(context.about),
      reading: () => state("Reading your photos", "They appear here as they are read."),
      empty: () => state("No photos yet", "Add a folder, and start the server again.", html("code", {}, "earthtone add ~/Pictures")),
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
  followBox(about);
  const [name, address] = [viewName(about), addressOfView()];
  const key = `${name} ${parameters().get("image")} ${situation(about)}`;
  if ([followViewer(about), followCompare()].includes(true) && shown?.key === key && shown.address === address) return;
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
  if (!fields.hasFocus() && document.activeElement !== byId("line")) enterView();
}

/**
 * If the server refuses, it is asked again without the line, and then without the filters, which tells the one at fault.
 * @returns {Promise<Judged>}
 */
async function judged() {
  const refused = (/** @type {unknown} */ error) => {
    if (error instanceof Refused && error.status === 400) return explain(error);
    throw error;
  };
  const attempt = (/** @type {Record<string, string>} */ given) => /** @type {Promise<About>} */ (get("index", given)).catch(refused);
  const whole = await attempt(narrowing());
  if (typeof whole !== "string") return whole;
  const filtered = line() ? await attempt(filters()) : whole;
  if (typeof filtered !== "string") return { ...filtered, matching: 0, misread: whole };
  return { .../** @type {About} */ (await get("index")), matching: 0, problem: filtered };
}

/**
 * Brings `about` up to date, and says what has changed on the server.
 * @returns {Promise<void>}
 */
async function ask() {
  const filter = filterNow();
  let latest;
  try {
    latest = await judged();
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
  } else if (!last || situation(last) !== situation(about)) {
    if (!shown?.key.endsWith(` ${situation(about)}`)) show(0);
  } else if (last.version !== about.version || !wasReachable) {
    shown?.view.refresh(about);
    refreshViewer();
  }
}

/** Views amend the address as they are used. */
function noteAddress() {
  if (shown) shown.address = addressOfView();
}

async function watch() {
  if (!document.hidden || !about) await look();
  setTimeout(watch, about?.indexing ? WATCH_BUSY : WATCH_EVERY);
}

offerThemes();
acceptPhotos(() => about?.max_upload ?? Infinity);
offerBox();
byId("help").addEventListener("click", showHelp);
addEventListener("keydown", roam);
addEventListener("keydown", (event) => shortcut(event, fields));
watch();
