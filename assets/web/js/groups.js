// Clusters, albums and duplicates: a list of groups, and the grid of one group.

import { go, link, parameters } from "./address.js";
import { get, pause } from "./api.js";
import { button, choice, failure, heading, matchChoice, notify, state } from "./controls.js";
import { fill, html } from "./dom.js";
import { bytes, clamp, counted, facts, name, number, parts } from "./format.js";
import { PAGE_LENGTH, cells, gridLayout } from "./grid.js";
import { Pages } from "./pages.js";
import { cell } from "./photo.js";
import { Rows } from "./rows.js";

/** @import {Context, View} from "./address.js" */
/** @import {About, Group, GroupPage, Pending, Photo, PhotoPage} from "./api.js" */
/** @import {Layout} from "./rows.js" */

/** @typedef {"clusters" | "albums" | "duplicates"} Kind */

const TITLES = { clusters: "Clusters", albums: "Albums", duplicates: "Duplicates" };
const GROUPS_PER_PAGE = 20;
/** The images that come with each group of a list. */
const PREVIEW = 12;
/** In pixels, as in collection.css. */
const [TITLE_HEIGHT, CAPTION_HEIGHT, GROUP_GAP] = [56, 58, 32];

/**
 * The parameters of the request, with defaults that suit the size of the collection.
 * @param {Kind} kind
 * @param {number} images
 * @returns {Record<string, string>}
 */
function settingOf(kind, images) {
  const given = parameters();
  const root = Math.ceil(Math.sqrt(images));
  const album = Math.max(root, Math.floor(images / 30));
  return {
    clusters: { k: given.get("k") ?? String(Math.min(12, root)), match: given.get("match") ?? "look" },
    albums: { by: given.get("by") ?? "hue", min_size: given.get("min_size") ?? String(album) },
    duplicates: {},
  }[kind];
}

/**
 * @param {Kind} kind
 * @param {Record<string, string>} setting
 * @param {About} about
 */
function controlsOf(kind, setting, { images, kinds }) {
  const set = (/** @type {string} */ key) => (/** @type {string} */ value) => go(link({ [key]: value }));
  const field = (/** @type {string} */ key, /** @type {string} */ label, /** @type {number} */ max) => {
    const input = html("input", { type: "number", min: 1, max, value: setting[key], "data-key": key });
    input.addEventListener("change", () => set(key)(String(clamp(Math.round(Number(input.value)), 1, max))));
    return html("label", { class: "field" }, label, input);
  };
  if (kind === "duplicates") return [];
  if (kind === "clusters") {
    return [field("k", "How many", Math.min(images, 500)), matchChoice(kinds, setting.match, set("match"))];
  }
  const order = choice("Order by", [["hue", "Hue"], ["lightness", "Lightness"]], setting.by, set("by"));
  return [field("min_size", "Smallest album", images), order];
}

/**
 * @param {Kind} kind
 * @param {GroupPage} page
 */
function remarkOn(kind, { total, sample }) {
  if (kind === "albums") return `${counted(total, "album")}, in the order of their colours.`;
  if (kind === "duplicates") return `${counted(total, "group")} of copies, each with its best first. Nothing is deleted.`;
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
 * @param {number} width
 * @returns {Layout}
 */
function listLayout(kind, items, pages, width) {
  const copies = kind === "duplicates";
  // Most photos have one copy or two, so several such groups share a row.
  const abreast = copies ? Math.max(1, Math.floor(width / 600)) : 1;
  const room = (width - GROUP_GAP * (abreast - 1)) / abreast;
  const { columns, side, height } = cells(room, copies ? room / 3 : Math.max(180, room / PREVIEW));
  const drawPhoto = (/** @type {Photo} */ photo, /** @type {number} */ at) => {
    if (!copies) return cell(photo, side, kind === "clusters" && at === 0 ? "Typical" : undefined);
    const folder = parts(photo.path).slice(-3, -1).join(" / ");
    const lines = [html("b", {}, name(photo)), html("span", {}, facts(photo)), html("span", {}, folder)];
    return html("figure", {}, cell(photo, side, at === 0 ? "Best" : undefined), html("figcaption", {}, ...lines));
  };
  const drawGroup = (/** @type {Group} */ group, /** @type {number} */ number) => {
    const spare = group.images.slice(1).reduce((sum, photo) => sum + photo.bytes, 0);
    const waste = copies && group.size === group.images.length ? ` · ${bytes(spare)} in copies` : "";
    const title = html(
      "header",
      {},
      group.color && html("i", { class: "dot", "--tone": group.color }),
      html("h2", {}, titleOf(kind, group)),
      html("span", {}, counted(group.size, "photo") + waste),
      group.size > columns && html("a", { href: link({ group: String(number) }) }, "Show all"),
    );
    const strip = html("div", { class: "strip", "--columns": columns }, ...group.images.slice(0, columns).map(drawPhoto));
    return html("section", { class: `group ${kind}` }, title, strip);
  };
  const draw = async (/** @type {number} */ first) =>
    (await pages.slice(first, abreast)).map((group, at) => drawGroup(group, first + at));
  return { items, columns: abreast, height: height + TITLE_HEIGHT + (copies ? CAPTION_HEIGHT : 0), draw };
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

  /** @param {number} position */
  async function load(position) {
    loading.abort();
    loading = new AbortController();
    rows = undefined;
    const signal = AbortSignal.any([left, loading.signal]);
    const [setting, group] = [settingOf(kind, about.images), parameters().get("group")];
    const controls = controlsOf(kind, setting, about);
    const remark = html("span");
    const meter = html("progress", { "aria-label": "Progress" });
    fill(bar, ...heading(TITLES[kind], remark, ...controls));
    fill(body, state("Comparing your photos", meter, "You can look at other views meanwhile."));
    body.firstElementChild?.classList.add("patient");

    /**
     * @template {{version: string, total: number}} T
     * @param {Record<string, string>} more
     * @returns {Promise<T>}
     */
    async function ask(more) {
      for (let delay = 25; ; delay = Math.min(2 * delay, 400)) {
        /** @type {T | Pending} */
        const reply = await get(kind, { ...setting, ...more, ...(version && { version }) }, signal);
        version = reply.version;
        if (!("progress" in reply)) return reply;
        if (reply.progress > 0) meter.value = reply.progress;
        await pause(delay);
      }
    }

    try {
      /** @type {GroupPage} */
      const page = await ask({ offset: group ?? "0", limit: "1" });
      if (version === about.version) notify("stale");
      const [first] = page.groups;
      if (group !== null) {
        if (!first) return fill(body, state("This group is gone", button("Show the others", () => go(link({ group: null })))));
        const back = html("a", { class: "button", href: link({ group: null }) }, `All ${kind}`);
        fill(bar, ...heading(titleOf(kind, first), counted(first.size, "photo"), back));
        const pages = new Pages(PAGE_LENGTH, async (range) => /** @type {PhotoPage} */ (await ask({ group, ...range })).images);
        rows = new Rows((width) => gridLayout(first.size, pages, width), position, signal);
      } else {
        if (!first) return fill(body, state("No duplicates", "No photo is a resized, turned or retouched copy of another."));
        remark.textContent = remarkOn(kind, page);
        const pages = new Pages(GROUPS_PER_PAGE, async (range) => /** @type {GroupPage} */ (await ask(range)).groups);
        rows = new Rows((width) => listLayout(kind, page.total, pages, width), position, signal);
      }
      fill(body, rows.element);
      if (!bar.contains(document.activeElement)) rows.element.focus();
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
      const update = () => {
        version = "";
        notify("stale");
        load(rows?.position() ?? 0);
      };
      if (!version || version === about.version) update();
      else notify("stale", `The index has changed since these ${kind} were found.`, button("Update", update));
    },
  };
}
