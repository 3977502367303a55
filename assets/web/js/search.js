// A search with a photo, with colours or with the line of the box: the query and the explanation on one side, the results on the other.

import { amend, changed, filters, go, line, link, narrowing, parameters, replace } from "./address.js";
import { Refused, get, preferredKind } from "./api.js";
import { button, choice, failure, heading, matchChoice, state } from "./controls.js";
import { fill, html } from "./dom.js";
import { clamp, number } from "./format.js";
import { paletteBar } from "./palette.js";
import { Picker } from "./picker.js";
import { showExamples } from "./refine.js";
import { Results, explanation } from "./results.js";
import { Stage } from "./stage.js";
import { namesThings } from "./words.js";

/** @import {Context, View} from "./address.js" */
/** @import {Answer, PhotoPage} from "./api.js" */

/** The most results that the server gives. */
const MOST = 500;

const IDEAS = {
  Sunset: ["e0782c:35", "4a2a2a:40", "e8c090:25"],
  Forest: ["3f6b2a:50", "1c2a16:30", "9db55a:20"],
  Coast: ["3a7fb0:45", "b9d3e6:35", "d8c6a0:20"],
  Snow: ["eef1f5:55", "8fa3bd:30", "30363f:15"],
};

function invitation() {
  const ideas = Object.entries(IDEAS).map(([title, color]) => {
    const palette = color.map((item) => ({ color: `#${item.slice(0, 6)}`, share: Number(item.slice(7)) }));
    return html("a", { href: link({ color, ...filters() }, new URLSearchParams()) }, paletteBar(palette), title);
  });
  const hint = "Pick a few, or paste a palette. Then drag the edges between them, and the photos follow.";
  return state("Search by colour", hint, html("div", { class: "ideas" }, ...ideas));
}

/**
 * An id follows from a path, so a renamed photo is found again by its content, which the address keeps. Returns whether it was.
 * @param {AbortSignal} signal
 */
async function followRenamed(signal) {
  const [[id, time], hash] = [(parameters().get("image") ?? "").split("@"), parameters().get("hash")];
  const page = hash ? /** @type {PhotoPage | undefined} */ (await get("images", { hash }, signal).catch(() => undefined)) : undefined;
  if (!page?.total || page.images.some((photo) => photo.id === id) || signal.aborted) return false;
  replace(link({ image: page.images[0].id + (time ? `@${time}` : "") }));
  return true;
}

/** @param {unknown} error */
function isGone(error) {
  return error instanceof Refused && error.status === 404;
}

/**
 * @param {Context} context
 * @returns {View}
 */
export function searchView({ about, position, signal: left }) {
  const id = parameters().get("image");
  // It stays, so that the results do not change their kind when the index gains another.
  const usualKind = id === null ? undefined : preferredKind(about);
  const query = id !== null ? new Stage(id, usualKind, left) : line() ? undefined : new Picker(preview);
  const isOfWords = namesThings(about);
  const canRefine = () => about.words.ready && (isOfWords || id !== null);
  const examples = html("section", { class: "examples", "aria-label": "Examples" });
  const results = new Results(select);
  const bar = html("header", { class: "bar" });
  const why = html("section", { class: "why", "aria-label": "Why this match" });
  const body = html("div", { class: "found" });
  const panel = html("aside", { class: "panel" }, examples, query?.element, why);
  const element = html("div", { class: isOfWords ? "search of-words" : "search", tabindex: -1 }, panel, html("div", { class: "answer" }, bar, body));
  const remark = html("span", { role: "status" });
  let asking = new AbortController();
  /** @type {Answer | undefined} */
  let answer;
  /** @type {URLSearchParams | undefined} the latest preview, while another search is under way */
  let waiting;
  let shownMatch = "";

  /**
   * During a drag, each answer is shown and then the latest shares are asked for. Aborting instead would
   * show nothing for as long as the drag is quicker than the search.
   * @param {URLSearchParams} wanted
   */
  function preview(wanted) {
    if (element.ariaBusy === "true") waiting = wanted;
    else search(wanted);
  }

  /**
   * @param {URLSearchParams} wanted
   * @param {number} [position]
   */
  async function search(wanted, position) {
    asking.abort();
    asking = new AbortController();
    waiting = undefined;
    const signal = AbortSignal.any([left, asking.signal]);
    const k = wanted.get("k") ?? String(clamp(Math.ceil(about.matching / 3), 12, 60));
    const request = new URLSearchParams([...wanted].filter(([key]) => ["image", "region", "color", "contains", "match", "like", "unlike"].includes(key)));
    if (!["image", "color", "contains"].some((key) => request.has(key)) && !line()) return showInstead(invitation());
    const match = request.has("like") || request.has("unlike") ? null : (request.get("match") ?? usualKind ?? null);
    const locate = wanted.has("where") ? "true" : null;
    element.ariaBusy = "true";
    try {
      answer = /** @type {Answer} */ (await get("search", changed({ k, match, locate, flows: "true", ...narrowing() }, request), signal));
    } catch (error) {
      if ((isGone(error) && (await followRenamed(signal))) || signal.aborted) return;
      const gone = "A photo of this search is no longer there: it was deleted, or it was an upload that has been forgotten.";
      return showInstead(failure(isGone(error) ? gone : error, () => search(parameters())));
    }
    if (answer.image?.hash) amend(link({ hash: answer.image.hash.slice(0, 16) }));
    element.ariaBusy = "false";
    show(answer, Number(k), wanted.get("why"));
    if (position !== undefined) element.scrollTop = position;
    if (waiting) search(waiting);
  }

  /** @param {HTMLElement} content */
  function showInstead(content) {
    [answer, element.ariaBusy, remark.textContent] = [undefined, "false", ""];
    fill(body, content);
    explain(null);
  }

  /**
   * @param {Answer} answer
   * @param {number} count
   * @param {string | null} selected
   */
  function show(answer, count, selected) {
    query?.show(answer);
    if (answer.match !== shownMatch) showControls(answer.match);
    const found = answer.results.length;
    if (found === 0) return showInstead(state("Nothing to compare it with", about.matching < about.images ? "No other photo passes the filters." : "The index holds no other photo."));
    const unseen = answer.unseen > 0 ? ` ${number(answer.unseen)} more are not yet indexed for this.` : "";
    const lacking = answer.results.filter((hit) => hit.lacks?.length).length;
    const poor = lacking > 0 ? ` ${number(lacking)} ${lacking === 1 ? "matches" : "match"} poorly.` : "";
    remark.textContent = `The nearest ${number(found)} of ${number(Math.max(found, about.matching - answer.unseen))}, exactly.${poor}${unseen}`;
    results.show(answer, parameters().has("boxes"), canRefine());
    const more = () => {
      amend(link({ k: String(Math.min(2 * count, MOST)) }));
      search(parameters());
    };
    fill(body, results.element, found === count && count < MOST && button("Show more", more));
    explain(selected);
  }

  /** @param {string | null} selected by default the nearest */
  function explain(selected) {
    const chosen = answer?.results.find((hit) => hit.id === selected);
    const hit = chosen ?? answer?.results[0];
    why.classList.toggle("asked", chosen !== undefined);
    fill(why, ...(answer && hit && !isOfWords ? explanation(hit, answer, id === null, () => select(null)) : []));
    results.mark(hit?.id);
  }

  /** @param {string | null} selected */
  function select(selected) {
    amend(link({ why: selected }));
    explain(selected);
  }

  /** @param {string} match the kind in use, which the server chooses unless the address does */
  function showControls(match) {
    const given = parameters();
    const setMatch = (/** @type {string} */ match) => go(link({ match, why: null, like: null, unlike: null }));
    const palettes = about.kinds.filter((kind) => kind.palette);
    const kinds = id === null
      ? choice("Compare with", palettes.map((kind) => [kind.name, kind.subject ? "Subject" : "Whole photo"]), match, setMatch)
      : matchChoice(about.kinds, match, setMatch);
    const boxes = html("input", { type: "checkbox", checked: given.has("boxes") || match === "subject", disabled: match === "subject" });
    boxes.addEventListener("change", () => {
      amend(link({ boxes: boxes.checked ? "1" : null }));
      if (answer) results.show(answer, boxes.checked, canRefine());
      explain(parameters().get("why"));
    });
    const toggle = html("label", { class: "field", title: "Outline the subject of each result" }, boxes, "Regions");
    const where = html("input", { type: "checkbox", checked: given.has("where"), "data-key": "where" });
    where.addEventListener("change", () => {
      amend(link({ where: where.checked ? "1" : null }));
      search(parameters());
    });
    const locate = html("label", { class: "field", title: "Box the part of each result that matches" }, where, "Where");
    fill(bar, ...heading(isOfWords ? "By words" : id === null ? "By colour" : "Neighbours", remark, locate, toggle, !isOfWords && kinds));
    shownMatch = match;
  }

  /** @param {number} position */
  function follow(position) {
    showControls(parameters().get("match") ?? shownMatch);
    if (query instanceof Picker) query.follow();
    showExamples(examples);
    search(parameters(), position);
  }

  element.addEventListener("keydown", (event) => {
    const item = document.activeElement?.closest(".results li");
    if (event.key === "Escape" && why.classList.contains("asked")) {
      event.preventDefault();
      select(null);
    }
    if (event.ctrlKey || event.metaKey || event.altKey || !(item instanceof HTMLElement)) return;
    if (event.key === "w" && !isOfWords) select(item.dataset.id ?? null);
    for (const refiner of item.querySelectorAll("button")) if (refiner.ariaKeyShortcuts === event.key.toUpperCase()) refiner.click();
  });
  follow(position);
  return {
    element,
    follow,
    position: () => element.scrollTop,
    refresh(latest) {
      const hasNewKind = latest.kinds.length !== about.kinds.length;
      about = latest;
      if (hasNewKind) showControls(shownMatch);
      preview(parameters());
    },
  };
}
