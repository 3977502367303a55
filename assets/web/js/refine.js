// "More like this" and "less like this": the examples that move a search by meaning.

import { go, link, parameters } from "./address.js";
import { reference } from "./api.js";
import { fill, html } from "./dom.js";
import { name } from "./format.js";

/** @import {Photo} from "./api.js" */

/** @typedef {"like" | "unlike"} Side */

/** @type {Record<Side, [label: string, sign: string, key: string]>} */
const SIDES = { like: ["More like", "+", "M"], unlike: ["Less like", "−", "L"] };
const NAMES = /** @type {Side[]} */ (Object.keys(SIDES));

/**
 * The address in which an example is on this side alone, or on neither.
 * @param {string} id
 * @param {Side} [side]
 */
function moved(id, side) {
  const listOf = (/** @type {Side} */ own) => [...parameters().getAll(own).filter((other) => other !== id), ...(own === side ? [id] : [])];
  return link({ like: listOf("like"), unlike: listOf("unlike"), why: null, match: null });
}

/**
 * A result's two buttons. They are no stops for the Tab key, since keys on the result stand for them.
 * @param {Photo} photo
 */
export function refiners(photo) {
  const refiner = (/** @type {Side} */ side) => {
    const [label, sign, key] = SIDES[side];
    const attributes = { type: "button", tabindex: -1, "aria-label": `${label} ${name(photo)}`, title: `${label} this (${key})`, "aria-keyshortcuts": key };
    return html("button", { ...attributes, click: () => go(moved(reference(photo), side)) }, sign);
  };
  return html("span", { class: "refiners" }, ...NAMES.map(refiner));
}

/** @param {HTMLElement} holder */
export function showExamples(holder) {
  const row = (/** @type {Side} */ side) => {
    const example = (/** @type {string} */ id) =>
      html("a", { href: moved(id), title: "Take this one away" }, html("img", { src: `/api/images/${encodeURIComponent(id)}/thumbnail?size=256`, alt: "Take this example away" }));
    const ids = parameters().getAll(side);
    return ids.length > 0 && html("div", {}, html("h2", {}, SIDES[side][0]), ...ids.map(example));
  };
  fill(holder, ...NAMES.map(row));
}
