// Picks colours, and drags their shares.

import { amend, changed, go, link, parameters } from "./address.js";
import { colorsIn } from "./color-text.js";
import { choice, notify } from "./controls.js";
import { fill, html } from "./dom.js";
import { clamp } from "./format.js";
import { ARROWS } from "./keys.js";
import { brightness } from "./palette.js";
import { swatchBoard } from "./swatches.js";

/** @import {Answer} from "./api.js" */

/** @typedef {{color: string, percent: number}} Pick */

/** More would leave no room to drag them. */
const MOST = 6;
/** The least percentage of a colour, and that of a new accent. */
const [LEAST, ACCENT] = [1, 10];

/**
 * Scales the picks to whole percentages that add up to `total`.
 * @param {Pick[]} picks
 * @param {number} total
 */
function scaled(picks, total) {
  const sum = picks.reduce((sum, { percent }) => sum + percent, 0);
  const result = picks.map((pick) => ({ ...pick, percent: Math.max(LEAST, Math.round((pick.percent * total) / sum) || 0) }));
  const largest = result.toSorted((a, b) => b.percent - a.percent).at(0);
  if (largest) largest.percent += total - result.reduce((sum, { percent }) => sum + percent, 0);
  return result;
}

export class Picker {
  #mode = html("div");
  #bar = html("div", { class: "shares" });
  #list = html("div", { class: "picks" });
  #board = swatchBoard((color) => this.#toggle(color));
  element = html("section", { class: "query picker", "aria-label": "Colours" }, this.#mode, this.#board, this.#field(), this.#bar, this.#list);
  /** @type {Pick[]} */
  #picks = [];
  /** Whether the picks are only a part of the photo, with anything in the rest. */
  #accent = false;
  /** Whether the address spells its colours in a way that only the server reads. */
  #unread = false;
  #preview;

  /** @param {(parameters: URLSearchParams) => void} preview searches, without a step in the history */
  constructor(preview) {
    this.#preview = preview;
  }

  /** Takes the colours from the address. */
  follow() {
    const given = parameters();
    this.#accent = !given.has("color") && !given.has("whole");
    const items = given.getAll(this.#accent ? "contains" : "color").map((item) => /^([0-9a-f]{6}):(\d+)$/.exec(item));
    this.#unread = items.includes(null);
    this.#take(items.flatMap((item) => (item ? [{ color: `#${item[1]}`, percent: Number(item[2]) }] : [])));
  }

  /** @param {Answer} answer */
  show({ palette }) {
    if (this.#unread) this.#take(palette.map(({ color, share }) => ({ color, percent: 100 * share })));
    this.#unread = false;
  }

  /** @param {Pick[]} picks */
  #take(picks) {
    const sum = Math.round(picks.reduce((sum, { percent }) => sum + percent, 0));
    this.#picks = scaled(picks, this.#accent ? clamp(sum, picks.length, 100) : 100);
    this.#draw();
  }

  #changes(picks = this.#picks, accent = this.#accent) {
    const items = picks.map(({ color, percent }) => `${color.slice(1)}:${percent}`);
    const empty = items.length === 0;
    const rest = { view: empty ? "colors" : null, whole: empty && !accent ? "1" : null, why: null };
    return { color: accent ? null : items, contains: accent ? items : null, ...rest };
  }

  /** @param {string} color */
  #toggle(color) {
    const at = this.#picks.findIndex((pick) => pick.color === color);
    if (at >= 0) return this.#remove(at);
    this.#add(color);
  }

  /**
   * @param {string} color
   * @param {number} [share]
   */
  #add(color, share) {
    const kept = this.#picks.filter((pick) => pick.color !== color).slice(0, MOST - 1);
    const taken = kept.reduce((sum, { percent }) => sum + percent, 0);
    const usual = this.#accent ? ACCENT : 100 / (kept.length + 1);
    const percent = clamp(Math.round(share ?? usual), LEAST, 100 - LEAST * kept.length);
    const others = scaled(kept, this.#accent ? Math.min(taken, 100 - percent) : 100 - percent);
    go(link(this.#changes([...others, { color, percent }])));
  }

  /** One colour joins the others, and several take their place. */
  #field() {
    const hints = { placeholder: "#c0392b, navy, or paste a palette", "aria-label": "Colours as text" };
    const input = html("input", { type: "text", autocomplete: "off", autocapitalize: "off", spellcheck: "false", ...hints });
    const enter = (/** @type {string} */ text) => {
      const colors = colorsIn(text);
      const excess = colors.length > MOST ? `That has ${colors.length} colours, and the first ${MOST} are used.` : undefined;
      notify("colors", colors.length === 0 ? "That holds no colour. Write hex such as #c0392b, rgb(192, 57, 43), or a name." : excess);
      if (colors.length === 0) return;
      input.value = "";
      if (colors.length === 1) this.#add(colors[0].color, colors[0].percent);
      else this.#replace(colors.slice(0, MOST));
    };
    input.addEventListener("keydown", (event) => event.key === "Enter" && input.value.trim() && enter(input.value));
    input.addEventListener("paste", (event) => {
      const text = event.clipboardData?.getData("text") ?? "";
      if (input.value !== "" || colorsIn(text).length === 0) return;
      event.preventDefault();
      enter(text);
    });
    return html("div", { class: "field" }, input);
  }

  /** @param {import("./color-text.js").Written[]} colors */
  #replace(colors) {
    const given = colors.flatMap(({ percent }) => percent ?? []);
    const taken = given.reduce((sum, percent) => sum + percent, 0);
    const usual = this.#accent ? ACCENT : Math.max(LEAST, (100 - taken) / (colors.length - given.length));
    const picks = colors.map(({ color, percent }) => ({ color, percent: percent ?? usual }));
    const total = Math.round(picks.reduce((sum, { percent }) => sum + percent, 0));
    go(link(this.#changes(scaled(picks, this.#accent ? clamp(total, picks.length, 100) : 100))));
  }

  /** @param {number} at */
  #remove(at) {
    const rest = this.#picks.toSpliced(at, 1);
    go(link(this.#changes(this.#accent ? rest : scaled(rest, 100))));
  }

  /** @param {boolean} accent */
  #switchTo(accent) {
    go(link(this.#changes(scaled(this.#picks, accent ? Math.min(100, ACCENT * this.#picks.length) : 100), accent)));
  }

  /**
   * Moves the edge after a colour, at the cost of the next one, or of the rest of the photo.
   * @param {number} at
   * @param {number} percent the colour's new share
   */
  #resize(at, percent) {
    const [pick, next] = [this.#picks[at], this.#picks.at(at + 1)];
    const room = next ? next.percent - LEAST : 100 - this.#before(at + 1);
    const gain = clamp(Math.round(percent) - pick.percent, LEAST - pick.percent, room);
    if (gain === 0) return;
    pick.percent += gain;
    if (next) next.percent -= gain;
    this.#edited();
  }

  /** @param {number} at */
  #before(at) {
    return this.#picks.slice(0, at).reduce((sum, { percent }) => sum + percent, 0);
  }

  #edited() {
    this.#paint();
    this.#preview(changed(this.#changes()));
  }

  #draw() {
    /** @type {[string, string, string][]} */
    const modes = [
      ["accent", "Contains", "Photos with at least this much of each colour, whatever fills the rest"],
      ["palette", "Whole palette", "Photos made of these colours, in these shares"],
    ];
    fill(this.#mode, choice("Mode", modes, this.#accent ? "accent" : "palette", (mode) => this.#switchTo(mode === "accent")));
    const edges = this.#picks.slice(0, this.#accent ? undefined : -1);
    fill(
      this.#bar,
      ...this.#picks.map(() => html("span", { class: "share" })),
      (this.#accent || this.#picks.length === 0) && html("span", { class: "rest" }, this.#picks.length ? "anything" : "Pick a colour above"),
      ...edges.map((_, at) => this.#handle(at)),
    );
    fill(this.#list, ...this.#picks.map((pick, at) => this.#entry(pick, at)));
    this.#paint();
  }

  /** Updates the elements in place, since one of them may be in the middle of a drag. */
  #paint() {
    const handles = this.#bar.querySelectorAll(".handle");
    this.#picks.forEach(({ color, percent }, at) => {
      const [share, handle] = [this.#bar.children[at], handles[at]];
      if (share instanceof HTMLElement) {
        const ink = brightness(color) > 140 ? "#000" : "#fff";
        Object.assign(share.style, { width: `${percent}%`, background: color, color: ink });
        share.textContent = percent >= 12 ? `${percent}%` : "";
      }
      if (handle instanceof HTMLElement) {
        handle.style.left = `${this.#before(at + 1)}%`;
        Object.assign(handle, { ariaValueNow: percent, ariaValueText: `${percent}%`, ariaLabel: `Share of ${color}` });
      }
      this.#list.children[at].querySelector("span")?.replaceChildren(color);
    });
    for (const swatch of this.#board.querySelectorAll("button")) {
      swatch.ariaPressed = String(this.#picks.some(({ color }) => color === swatch.value));
    }
  }

  /** @param {number} at */
  #handle(at) {
    const handle = html("span", { class: "handle", role: "slider", tabindex: 0, "data-key": `edge ${at}` });
    const record = () => amend(link(this.#changes()));
    handle.addEventListener("pointerdown", (event) => handle.setPointerCapture(event.pointerId));
    handle.addEventListener("pointermove", (event) => {
      const { left, width } = this.#bar.getBoundingClientRect();
      if (handle.hasPointerCapture(event.pointerId)) this.#resize(at, (100 * (event.clientX - left)) / width - this.#before(at));
    });
    handle.addEventListener("lostpointercapture", record);
    handle.addEventListener("keydown", (event) => {
      const arrow = ARROWS[event.key];
      if (!arrow || event.altKey || event.metaKey) return;
      event.preventDefault();
      this.#resize(at, this.#picks[at].percent + (arrow[0] - arrow[1]) * (event.shiftKey ? 10 : 1));
    });
    handle.addEventListener("keyup", record);
    return handle;
  }

  /**
   * @param {Pick} pick
   * @param {number} at
   */
  #entry(pick, at) {
    const input = html("input", { type: "color", value: pick.color, "aria-label": `Change colour ${at + 1}` });
    input.addEventListener("input", () => {
      pick.color = input.value;
      this.#edited();
    });
    input.addEventListener("change", () => amend(link(this.#changes())));
    const remove = { type: "button", "aria-label": `Remove colour ${at + 1}`, "data-key": `remove ${at}` };
    const label = html("label", { title: "Change this colour" }, input, html("span"));
    return html("div", {}, label, html("button", { ...remove, click: () => this.#remove(at) }, "×"));
  }
}
