// Clusters, albums and duplicates: a list of groups, and the grid of one group.

import { filters, go, link, parameters } from "./address.js";
import { get, pause, preferredKind } from "./api.js";
import { showSpares } from "./clean-up.js";
import { button, choice, failure, heading, matchChoice, notify, state } from "./controls.js";
import { copiesLayout, membersLayout, pairsBy } from "./copies.js";
import { showDecisions } from "./decisions.js";
import { fill, html } from "./dom.js";
import { clamp, counted, name, number } from "./format.js";
import { PAGE_LENGTH, cells, gridLayout } from "./grid.js";
import { Pages, paged } from "./pages.js";
import { cell } from "./photo.js";
import { Rows } from "./rows.js";

/** @import {Context, View} from "./address.js" */
/** @import {About, CopyGroup, Group, GroupPage, Member, Pending, Photo, PhotoPage} from "./api.js" */
/** @import {Layout} from "./rows.js" */

/** @typedef {"clusters" | "albums" | "duplicates"} Kind */

const TITLES = { clusters: "Clusters", albums: "Colour groups", duplicates: "Duplicates" };
const GROUPS_PER_PAGE = 20;
/** The images that come with each group of a list. */
const PREVIEW = 12;
/** In pixels, as in collection.css. */
const TITLE_HEIGHT = 56;

/**
 * The parameters of the request, with defaults that suit the size of the collection.
 * @param {Kind} kind
 * @param {About} about
 * @returns {Record<string, string>}
 */
function settingOf(kind, about) {
  const [given, images] = [parameters(), about.matching];
  const root = Math.ceil(Math.sqrt(images));
  const album = Math.max(root, Math.floor(images / 30));
  const own = {
    clusters: { k: given.get("k") ?? String(Math.min(12, root)), match: given.get("match") ?? preferredKind(about) ?? "look" },
    albums: { by: given.get("by") ?? "hue", min_size: given.get("min_size") ?? String(album) },
    duplicates: { level: given.get("level") ?? "copy" },
  }[kind];
  return { .../** @type {{}} */ (own), ...filters() };
}

/**
 * @param {Kind} kind
 * @param {Record<string, string>} setting
 * @param {About} about
 */
function controlsOf(kind, setting, { matching: images, kinds }) {
  const set = (/** @type {string} */ key) => (/** @type {string} */ value) => go(link({ [key]: value }));
  const field = (/** @type {string} */ key, /** @type {string} */ label, /** @type {number} */ max) => {
    const input = html("input", { type: "number", min: 1, max, value: setting[key], "data-key": key });
    input.addEventListener("change", () => set(key)(String(clamp(Math.round(Number(input.value)), 1, max))));
    return html("label", { class: "field" }, label, input);
  };
  if (kind === "duplicates") {
    /** @type {[string, string, string][]} */
    const levels = [["identical", "Identical", "The same bytes"], ["copy", "Copies", "The same picture"]];
    if (kinds.some(({ name }) => name === "content")) levels.push(["edit", "Edits", "Crops, frames and new tones too"]);
    return [choice("Level", levels, setting.level, set("level"))];
  }
  if (kind === "clusters") {
    return [field("k", "How many", Math.min(images, 500)), matchChoice(kinds, setting.match, set("match"))];
  }
  const order = choice("Order by", [["hue", "Hue"], ["lightness", "Lightness"]], setting.by, set("by"));
  return [field("min_size", "Smallest group", images), order];
}

/**
 * @param {Kind} kind
 * @param {GroupPage} page
 */
function remarkOn(kind, { total, sample }) {
  if (kind === "albums") return `${counted(total, "group")}, each of photos in like colours.`;
  const chosen = sample ? `, chosen among a sample of ${number(sample)}` : "";
  return `Each starts with its most typical photo${chosen}.`;
}

/**
 * @param {Kind} kind
 * @param {Group} group
 */
function titleOf(kind, group) {
  return group.name
    ?? (kind === "clusters" ? `Like ${name(group.images[0])}` : name(group.images[0]));
}

/**
 * @param {Kind} kind
 * @param {number} items
 * @param {Pages<Group>} pages
 * @param {(number: number) => Pages<Photo>} membersOf
 * @param {number} width
 * @returns {Layout}
 */
function listLayout(kind, items, pages, membersOf, width) {
  const { columns, side, height } = cells(width, Math.max(180, width / PREVIEW));
  const drawGroup = (/** @type {Group} */ group, /** @type {number} */ number) => {
    const sequence = paged(group.size, membersOf(number));
    const drawPhoto = (/** @type {Photo} */ photo, /** @type {number} */ at) =>
      cell(photo, { sequence, at }, side, kind === "clusters" && at === 0 ? "Typical" : undefined);
    const title = html(
      "header",
      {},
      group.accent && html("i", { class: "dot", "--tone": group.accent }),
      html("h2", {}, titleOf(kind, group)),
      html("span", {}, counted(group.size, "photo")),
      group.size > columns && html("a", { href: link({ group: String(number) }) }, "Show all"),
    );
    const strip = html("div", { class: "strip", "--columns": columns }, ...group.images.slice(0, columns).map(drawPhoto));
    return html("section", { class: `group ${kind}` }, title, strip);
  };
  const draw = async (/** @type {number} */ first) => (await pages.slice(first, 1)).map((group) => drawGroup(group, first));
  return { items, columns: 1, height: height + TITLE_HEIGHT, draw };
}

/**
 * @param {Kind} kind
 * @param {Context} context
 * @returns {View}
 */
export function groupsView(kind, { about, position, signal: left }) {
  const [bar, body] = [html("header", { class: "bar" }), html("div", { class: "body" })];
  let loading = new AbortController();
  /** @type {Rows | undefined} */
  let rows;
  /** The version of the index whose groups are shown. They stay as they are while it is refreshed. */
  let version = "";

  /**
   * Asks until the groups are there.
   * @template {{version: string, total: number}} T
   * @param {Record<string, string>} given
   * @param {AbortSignal} signal
   * @param {HTMLProgressElement} [meter]
   * @returns {Promise<T>}
   */
  async function found(given, signal, meter) {
    for (let delay = 25; ; delay = Math.min(2 * delay, 400)) {
      /** @type {T | Pending} */
      const reply = await get(kind, { ...given, ...(version && { version }) }, signal);
      version = reply.version;
      if (!("progress" in reply)) return reply;
      if (meter && reply.progress > 0) meter.value = reply.progress;
      await pause(delay);
    }
  }

  function update() {
    if (left.aborted) return;
    version = "";
    notify("stale");
    load(rows?.position() ?? 0);
  }

  /** @param {number} position */
  async function load(position) {
    loading.abort();
    loading = new AbortController();
    rows = undefined;
    const signal = AbortSignal.any([left, loading.signal]);
    const [setting, group] = [settingOf(kind, about), parameters().get("group")];
    const controls = controlsOf(kind, setting, about);
    const [remark, offer] = [html("span"), html("span", { class: "tools" })];
    const decided = () => load(rows?.position() ?? 0);
    const past = button("Past decisions", () => showDecisions(about.trash, { decided, moved: update }));
    const meter = html("progress", { "aria-label": "Progress" });
    fill(bar, ...heading(TITLES[kind], remark, ...controls, ...(kind === "duplicates" ? [past, offer] : [])));
    fill(body, state("Comparing your photos", meter, "You can look at other views meanwhile."));
    body.firstElementChild?.classList.add("patient");

    /** @type {<T extends {version: string, total: number}>(more: Record<string, string>) => Promise<T>} */
    const ask = (more) => found({ ...setting, ...more }, signal, meter);
    // Compare outlasts this list, which each of its decisions loads again.
    const walk = { from: pairsBy((more) => found({ ...setting, ...more }, left)), decided };
    const membersOf = (/** @type {number} */ number) =>
      new Pages(PAGE_LENGTH, async (range) => /** @type {PhotoPage} */ (await ask({ group: String(number), ...range })).images);

    try {
      /** @type {GroupPage} */
      const page = await ask({ offset: group ?? "0", limit: "1" });
      if (version === about.version) notify("stale");
      const [first] = page.groups;
      if (group !== null) {
        if (!first) return fill(body, state("This group is gone", button("Show the others", () => go(link({ group: null })))));
        const back = html("a", { class: "button", href: link({ group: null }) }, `All ${TITLES[kind].toLowerCase()}`);
        fill(bar, ...heading(titleOf(kind, first), counted(first.size, "photo"), back));
        const pages = membersOf(Number(group));
        const sequence = paged(first.size, pages);
        const layout = (/** @type {number} */ width) => kind === "duplicates"
          ? membersLayout({ .../** @type {CopyGroup} */ (first), number: Number(group) }, /** @type {Pages<Member>} */ (pages), width, walk)
          : gridLayout(sequence, width);
        rows = new Rows(layout, position, signal);
      } else {
        const outside = page.outside ? ` The filters leave out copies of these: at least ${counted(page.outside, "photo")}.` : "";
        if (!first) return fill(body, state("No duplicates", `No photo here is a copy of another.${outside}`));
        const opening = `${counted(page.total, "group")}.${outside}`;
        if (kind === "duplicates") showSpares(remark, offer, opening, { ...setting, version }, { signal, moved: update });
        else remark.textContent = remarkOn(kind, page);
        const pages = new Pages(GROUPS_PER_PAGE, async (range) => /** @type {GroupPage} */ (await ask(range)).groups);
        const layout = (/** @type {number} */ width) => kind === "duplicates"
          ? copiesLayout(page.total, /** @type {Pages<CopyGroup>} */ (pages), width, walk)
          : listLayout(kind, page.total, pages, membersOf, width);
        rows = new Rows(layout, position, signal);
      }
      fill(body, rows.element);
      if (!document.activeElement?.closest(".bar, #filters, #box")) rows.element.focus();
    } catch (error) {
      if (!signal.aborted) fill(body, failure(error, () => load(position)));
    }
  }

  left.addEventListener("abort", () => notify("stale"));
  load(position);
  return {
    element: html("div", { class: "collection" }, bar, body),
    position: () => rows?.position() ?? 0,
    follow: load,
    refresh(latest) {
      about = latest;
      if (!version || version === about.version) update();
      else notify("stale", `The index has changed since these ${TITLES[kind].toLowerCase()} were found.`, button("Update", update));
    },
  };
}
