// What a search by words still needs, in the place of its results.

import { go, link } from "./address.js";
import { send } from "./api.js";
import { button, explain, notify, state } from "./controls.js";
import { html } from "./dom.js";
import { bytes } from "./format.js";

/** @import {About} from "./api.js" */

/** @param {About} about */
export function namesThings({ reading }) {
  return reading.some(({ sense }) => sense === "thing");
}

/** @param {About} about */
export function needsWords(about) {
  return !about.words.ready && namesThings(about);
}

/** @param {About} about */
export function wordsOffer({ reading, words, images }) {
  const instead = reading
    .flatMap(({ sense, others }) => (sense === "thing" ? others : []))
    .filter(({ sense }) => ["name", "folder", "keyword"].includes(sense))
    .map(({ sense, q }) => button(`Search ${sense}s instead`, () => go(link({ q }))));
  const rest = "Colours, dates, places, keywords and names work without it.";
  if (words.adding) return state("Getting ready for words", `The line above says how far that is. Results appear as the photos are read, newest first. ${rest}`, ...instead);
  const size = words.download ? `It is a download of ${bytes(words.download)} from the Hugging Face hub; no photo leaves this machine. ` : "";
  const need = `To find things by name, a model must look at each photo once. ${size}${rest}`;
  const start = () => send("POST", "words", {}).then(() => notify("words"), (error) => notify("words", explain(error)));
  const offer = words.can_add && images > 0
    ? button(words.download ? `Download the model (${bytes(words.download)})` : "Read the photos with the model", start)
    : html("code", {}, "earthtone index --with meaning");
  return state("Words need a model", need, offer, ...instead);
}
