// The results of a search, and why one of them matches.

import { thumbnailAddress } from "./api.js";
import { button } from "./controls.js";
import { fill, html } from "./dom.js";
import { flowDiagram } from "./flow.js";
import { clamp, counted, facts, name } from "./format.js";
import { funnel } from "./funnel.js";
import { listed } from "./pages.js";
import { paletteBar } from "./palette.js";
import { linkTo, outline, overlay, spotlight, thumbnail, videoMark } from "./photo.js";
import { refiners } from "./refine.js";
import { tile } from "./tile.js";

/** @import {Answer, Hit} from "./api.js" */

/** About the longest that a result's side is shown, in CSS pixels. */
const SIDE = 340;

/** @type {Record<string, string>} */
const MEANINGS = {
  look: "colour and texture into place",
  content: "colour and texture into place",
  meaning: "colour and texture into place",
  color: "one palette onto the other",
  subject: "the query's colours onto the subject's",
};

/**
 * @param {Hit} hit
 * @param {Answer} answer
 * @param {boolean} boxes whether to outline a subject that was not compared
 */
function subjectLayer(hit, answer, boxes) {
  if (hit.located) return overlay(hit, ...spotlight(hit, hit.located));
  if (!hit.subject) return undefined;
  if (answer.match === "subject") return overlay(hit, ...spotlight(hit, hit.subject));
  return boxes ? overlay(hit, outline(hit.subject, "proposed")) : undefined;
}

/**
 * Says that a result is gone, or is a poor match for some of the colours.
 * @param {Hit} hit
 */
function badge({ missing, lacks }) {
  if (missing) return html("span", { class: "badge" }, "Missing");
  if (!lacks?.length) return undefined;
  const dots = lacks.map((color) => html("i", { "--tone": color, role: "img", "aria-label": color }));
  return html("span", { class: "badge" }, "Little", ...dots);
}

/** Whether the statistics have been unfolded, which lasts from one search to the next. */
let showsStages = false;

/** @param {Answer} answer */
function statistics({ stats }) {
  const milliseconds = 1000 * stats.stages.reduce((sum, { seconds }) => sum + seconds, 0);
  const time = html("p", {}, `Each stage rules photos out by a proof. All took ${milliseconds.toFixed(milliseconds < 10 ? 2 : 0)} ms.`);
  const summary = html("summary", { "data-key": "statistics" }, "How it was found");
  const element = html("details", { open: showsStages }, summary, time, funnel(stats));
  element.addEventListener("toggle", () => (showsStages = element.open));
  return element;
}

export class Results {
  #sure = html("ol", { class: "results", "aria-label": "Results, nearest first" });
  #weak = html("ol", { class: "results", "aria-label": "Weak results" });
  #line = html("summary");
  #fold = html("details", { class: "weak" }, this.#line, this.#weak);
  element = html("div", {}, this.#sure, this.#fold);
  /** @type {Map<string, HTMLImageElement>} by address. A photo that stays among the results does not flicker. */
  #images = new Map();
  #explain;

  /** @param {(id: string) => void} explain */
  constructor(explain) {
    this.#explain = explain;
  }

  /**
   * @param {Answer} answer
   * @param {boolean} boxes
   * @param {boolean} canRefine
   */
  show(answer, boxes, canRefine) {
    const earlier = this.#images;
    this.#images = new Map();
    const [sure, weak] = [answer.results.filter((hit) => !hit.weak), answer.results.filter((hit) => hit.weak)];
    const sequence = listed([...sure, ...weak]);
    const items = [...sure, ...weak].map((hit, at) => {
      const address = thumbnailAddress(hit, SIDE);
      const kept = earlier.get(address);
      const image = kept && !kept.closest(".unreadable") ? kept : thumbnail(hit, SIDE, "lazy");
      this.#images.set(address, image);
      const why = { type: "button", "aria-label": `Why ${name(hit)} matches`, "data-key": `why ${hit.id}` };
      const caption = [html("b", {}, hit.distance.toFixed(1)), html("span", {}, name(hit))];
      return html(
        "li",
        { "--shape": clamp(hit.width / hit.height, 0.66, 2.2), "data-id": hit.id, class: Boolean(hit.lacks?.length) && "poor" },
        tile(html("a", { class: "frame", ...linkTo(hit) }, image, subjectLayer(hit, answer, boxes), badge(hit), videoMark(hit, true)), hit, { sequence, at }),
        canRefine && refiners(hit),
        paletteBar(hit.palette),
        // Words have no flow that would explain a result.
        hit.weak === undefined ? html("button", { ...why, title: "Why this match?", click: () => this.#explain(hit.id) }, ...caption, html("em", {}, "Why?")) : html("p", {}, ...caption),
      );
    });
    fill(this.#sure, ...items.slice(0, sure.length));
    fill(this.#weak, ...items.slice(sure.length));
    this.#fold.hidden = weak.length === 0;
    this.#line.textContent = `${sure.length > 0 ? "" : "No photo seems to show that. "}${counted(weak.length, "weak result")}`;
  }

  /** @param {string | undefined} id */
  mark(id) {
    for (const item of this.element.querySelectorAll("li")) {
      item.querySelector(":scope > button")?.setAttribute("aria-pressed", String(item.dataset.id === id));
    }
  }
}

/**
 * @param {Hit} hit
 * @param {Answer} answer
 * @param {boolean} picked whether the query is of picked colours
 * @param {() => void} close
 */
export function explanation(hit, answer, picked, close) {
  const frame = { class: "frame", ...linkTo(hit), "--shape": hit.width / hit.height, "data-roam": false };
  const distance = html("span", { class: "distance" }, hit.distance.toFixed(2), ["color", "subject"].includes(answer.match) && " ΔE");
  const moved = hit.flows.reduce((sum, flow) => sum + flow.share * flow.distance, 0);
  const cost = ["content", "meaning"].includes(answer.match)
    ? `That costs ${moved.toFixed(1)}, and the difference in what the two show adds ${(hit.distance - moved).toFixed(1)}.`
    : "That cost is the distance.";
  return [
    html("p", { class: "close" }, "From the query's palette to this photo's", button("Close", close)),
    flowDiagram(answer.palette, hit, picked),
    html("a", frame, thumbnail(hit, SIDE), subjectLayer(hit, answer, false), videoMark(hit, true)),
    html("p", { class: "caption" }, html("b", {}, name(hit)), html("span", {}, facts(hit))),
    html("h2", {}, "Why this match", distance),
    html("p", {}, `The ribbons are the cheapest way to move ${MEANINGS[answer.match]}. ${cost}`),
    statistics(answer),
  ];
}
