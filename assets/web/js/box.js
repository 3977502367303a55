// The search box, and the chips that say how each part of its line was read.

import { filters, go, line, link } from "./address.js";
import { byId, fill, html } from "./dom.js";
import { parts } from "./format.js";

/** @import {About, Phrase} from "./api.js" */

/** @type {Record<string, string | undefined>} where a sense's own name would not do */
const LABELS = { shade: "colour", color: "exact colour", name: "file name" };

const input = /** @type {HTMLInputElement} */ (byId("line"));
/** The line that the field was last given. What has been typed since then stays until the address has another. */
let followed = "";

/** @param {string} typed */
function search(typed) {
  followed = "\n";
  go(link({ q: typed.trim() || null, ...filters() }, new URLSearchParams()));
}

export function offerBox() {
  input.form?.addEventListener("submit", (event) => {
    event.preventDefault();
    input.blur();
    search(input.value);
  });
}

export function enterBox() {
  input.focus();
  input.select();
}

/**
 * Whether the line has something to rank by. If not, it only narrows.
 * @param {About} about
 */
export function ranks({ reading }) {
  return reading.some(({ sense }) => ["thing", "shade", "color"].includes(sense));
}

/** @param {Phrase} phrase */
function chip({ text, sense, others, without }) {
  const shown = parts(text).join("/");
  const option = (/** @type {string} */ name, /** @type {string} */ value) => html("option", { value }, LABELS[name] ?? name);
  const senses = html("select", { "aria-label": `Read ${shown} as`, disabled: others.length === 0 }, option(sense, ""), ...others.map((other) => option(other.sense, other.q)));
  senses.addEventListener("change", () => search(senses.value));
  return html("li", {}, senses, html("b", {}, shown), html("button", { type: "button", "aria-label": `Remove ${shown}`, click: () => search(without) }, "×"));
}

/**
 * @param {About} about
 */
export function followBox({ reading }) {
  if (line() !== followed) input.value = followed = line();
  const chips = byId("reading");
  chips.hidden = reading.length === 0;
  fill(chips, ...reading.map(chip));
}
