// The line that says how far the server has got with the folder.

import { notify } from "./controls.js";
import { byId, fill, html } from "./dom.js";
import { bytes, counted, number } from "./format.js";

/** @import {About} from "./api.js" */

const [words, meter] = [html("span"), html("progress", { "aria-label": "Indexing" })];

/** @param {number} seconds */
function roughly(seconds) {
  if (seconds < 55) return `${5 * Math.floor(seconds / 5) + 5} s`;
  return seconds < 5400 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

/**
 * @param {About} about
 * @param {About} [last]
 */
export function showIndexing({ indexing, indexing_error, skipped }, last) {
  if (indexing_error !== (last?.indexing_error ?? null)) {
    notify("indexing", indexing_error ? `Indexing has stopped. ${indexing_error}` : undefined);
  }
  if (skipped !== (last?.skipped ?? 0)) {
    notify("skipped", skipped > 0 ? `${counted(skipped, "file")} cannot be read. The terminal says which, and why.` : undefined);
  }
  const line = byId("indexing");
  line.hidden = !indexing;
  if (!indexing) return;
  const { task, done, total, seconds_left } = indexing;
  const activity = task === "content" ? "Learning what the photos show" : "Reading photos";
  const left = seconds_left === null ? "" : `, ${roughly(seconds_left)} left`;
  words.textContent = total === null ? `Looking for photos: ${number(done)} so far` : `${activity}: ${number(done)} of ${number(total)}${left}`;
  if (task === "model") words.textContent = `Downloading the model for words${total ? `: ${bytes(done)} of ${bytes(total)}` : ""}`;
  if (total) meter.value = done / total;
  else meter.removeAttribute("value");
  if (!line.contains(meter)) fill(line, words, meter);
}
