// The fields that narrow every view by the filters that the server offers.

import { FILTERS, amend, filters, go, link } from "./address.js";
import { get } from "./api.js";
import { button, choice } from "./controls.js";
import { byId, fill, html } from "./dom.js";
import { isTreeShown } from "./folders.js";
import { capitalised, counted, parts } from "./format.js";

/** @import {Filter} from "./api.js" */

/** How long typing must rest before it is applied, in milliseconds. */
const TYPING = 350;
const SUGGESTIONS = "30";

/**
 * What was found under one filter has no place under another.
 * @param {Record<string, string | null>} changes
 */
function linkWith(changes) {
  return link({ ...changes, group: null, why: null });
}

export function clearFilters() {
  go(linkWith({ q: null, ...Object.fromEntries(FILTERS.flatMap(({ name, negated }) => [[name, null], [negated, null]])) }));
}

export class Filters {
  #element = byId("filters");
  #toggle = byId("filter");
  #folders = html("datalist", { id: "folders" });
  /** @type {Map<Filter, HTMLElement>} */
  #choices = new Map();
  #problem = html("p", { role: "alert" });
  #clear = button("Clear", clearFilters);
  /** @type {Record<string, HTMLInputElement>} */
  #inputs = {};
  /** @type {Record<string, HTMLInputElement>} whether each field leaves out what it finds */
  #negations = {};
  #notice = html("p", { class: "left-out", role: "status" });
  #typing = 0;
  #suggesting = new AbortController();
  #changed;

  /** @param {() => void} changed the address has been amended */
  constructor(changed) {
    this.#changed = changed;
  }

  /** @param {Filter[]} offered */
  offer(offered) {
    FILTERS.push(...offered);
    for (const filter of offered) if (filter.choices.length > 0) this.#choices.set(filter, html("div"));
    const controls = offered.map((filter) =>
      html("div", { class: "filter" }, this.#choices.get(filter) ?? this.#field(filter), this.#negation(filter)),
    );
    fill(this.#element, ...controls, this.#clear, this.#notice, this.#problem, this.#folders);
    this.#inputs.folder.setAttribute("list", this.#folders.id);
    for (const event of ["focus", "input"]) this.#inputs.folder.addEventListener(event, () => this.#suggest());
    this.#toggle.addEventListener("click", () => (this.#element.hidden ? this.enter() : this.#reveal(false)));
  }

  /** Whether the keys are in use here. */
  hasFocus() {
    return this.#element.contains(document.activeElement);
  }

  /**
   * Takes the values from the address.
   * @param {string} [problem] why the server refused them
   * @param {{undated: number, unread: number}} [left] what they could not judge
   */
  follow(problem = "", left = { undated: 0, unread: 0 }) {
    const given = filters();
    const count = Object.keys(given).length;
    for (const { name, negated } of FILTERS) {
      const [input, value] = [this.#inputs[name], given[name] ?? given[negated]];
      // An empty field keeps its tick, which may come before the typing.
      if (value !== undefined && !this.#typing) this.#negations[name].checked = !(name in given);
      if (input && !this.#typing && input.value.trim() !== (value ?? "")) input.value = value ?? "";
    }
    for (const [{ name, negated, label, hint, choices }, holder] of this.#choices) {
      /** @type {[string, string][]} */
      const options = choices.map((value) => [value, capitalised(value)]);
      const choose = (/** @type {string} */ value) => go(linkWith(this.#changes(name, negated, value)));
      fill(holder, choice(label, [["", hint], ...options], given[name] ?? given[negated] ?? "", choose));
    }
    const undated = left.undated > 0 && html("a", { href: linkWith({ taken: "unknown" }) }, counted(left.undated, "photo"), " with no date");
    const unread = left.unread > 0 && count > 0 && ` The dates and tags of ${counted(left.unread, "photo")} have not been read yet.`;
    fill(this.#notice, undated && "Left out: ", undated, undated && ".", unread);
    [this.#clear.hidden, this.#problem.textContent] = [count === 0, problem];
    // The fields can be folded away, and then this says that photos are being left out.
    const hadNone = !this.#toggle.hasAttribute("data-count");
    if (count > 0) this.#toggle.dataset.count = String(count);
    else delete this.#toggle.dataset.count;
    const isOfTheTree = count === 1 && given.folder && isTreeShown();
    if ((count > 0 && hadNone && !isOfTheTree) || problem) this.#reveal(true);
  }

  enter() {
    this.#reveal(true);
    this.#inputs.folder?.focus();
  }

  /** Folds the fields away, and returns whether they were in sight. Their filters stay. */
  leave() {
    const wereShown = !this.#element.hidden;
    this.#reveal(false);
    return wereShown;
  }

  /** @param {boolean} shown */
  #reveal(shown) {
    [this.#element.hidden, this.#toggle.ariaExpanded] = [!shown, String(shown)];
  }

  /** @param {Filter} filter */
  #field({ name, label, about, hint, any_text }) {
    const input = html("input", { type: "text", autocomplete: "off", autocapitalize: "off", spellcheck: "false", placeholder: hint, title: about });
    input.addEventListener("change", () => this.#apply());
    input.addEventListener("input", () => {
      clearTimeout(this.#typing);
      // Half of a date is no date, so such a field waits for Enter.
      const waits = !any_text && input.value !== "";
      this.#typing = setTimeout(() => waits || this.#apply(), TYPING);
    });
    this.#inputs[name] = input;
    return html("label", { class: "field" }, label, input);
  }

  /** @param {Filter} filter */
  #negation({ name, label }) {
    this.#negations[name] = html("input", { type: "checkbox", "aria-label": `Not this ${label.toLowerCase()}`, change: () => this.#apply() });
    return html("label", { class: "not", title: "Leave out what this finds" }, this.#negations[name], "not");
  }

  /**
   * @param {string} name
   * @param {string} negated
   * @param {string} value
   */
  #changes(name, negated, value) {
    return { [name]: null, [negated]: null, [this.#negations[name].checked ? negated : name]: value || null };
  }

  /** The first filter is a step in the history, and further typing amends that step. */
  #apply() {
    clearTimeout(this.#typing);
    this.#typing = 0;
    const given = filters();
    const valueOf = (/** @type {Filter} */ { name, negated }) => this.#inputs[name]?.value.trim() ?? given[name] ?? given[negated] ?? "";
    const typed = FILTERS.flatMap((filter) => Object.entries(this.#changes(filter.name, filter.negated, valueOf(filter))));
    if (typed.every(([name, value]) => (given[name] ?? null) === value)) return;
    const address = linkWith(Object.fromEntries(typed));
    if (Object.keys(given).length === 0) return go(address);
    amend(address);
    this.#changed();
  }

  async #suggest() {
    this.#suggesting.abort();
    const { signal } = (this.#suggesting = new AbortController());
    /** @type {(wanted: Record<string, string>) => Promise<{path: string, images: number}[]>} */
    const ask = (wanted) => get("folders", wanted, signal).then((page) => /** @type {{folders: []}} */ (page).folders, () => []);
    const [[top], found] = await Promise.all([ask({ limit: "1" }), ask({ folder: this.#inputs.folder.value, limit: SUGGESTIONS })]);
    if (!top || signal.aborted) return;
    // What all the paths start with says nothing, and would fill the field.
    const below = (/** @type {string} */ path) => `${parts(path).slice(parts(top.path).length - 1).join("/")}/`;
    fill(this.#folders, ...found.map(({ path, images }) => html("option", { value: below(path) }, counted(images, "photo"))));
  }
}
