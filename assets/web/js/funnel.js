// What each stage of a search rejected.

import { html } from "./dom.js";
import { number } from "./format.js";

/** @import {Stats} from "./api.js" */

/** @type {Record<string, [label: string, hint: string]>} */
const STAGES = {
  root: ["Centroids", "Their average is already too far from the query's"],
  boxes: ["Boxes", "A whole group of similar photos is too far away"],
  axes: ["Axes", "They differ too much along single axes"],
  filter: ["Filters", "They do not pass the filters, or lie outside the folder that is served"],
  lift: ["Dual bound", "A guess at the prices of the moves proves them too far away"],
  solve: ["Early exit", "The full solve was stopped once it proved them too far away"],
};

/** @param {Stats} stats */
export function funnel({ candidates, solved, stages }) {
  /** @type {(label: string, hint: string, left: number, figure: string) => HTMLElement} */
  const row = (label, title, left, figure) => {
    // On a linear scale the last stages of a large search would be invisible.
    const bar = html("i", { "--left": Math.sqrt(left / Math.max(candidates, 1)) });
    return html("li", { title }, html("span", {}, label), bar, html("b", {}, figure));
  };
  let left = candidates;
  const rows = stages
    .filter(({ rejected }) => rejected > 0)
    .map(({ stage, rejected }) => {
      const [label, hint] = STAGES[stage] ?? [stage, ""];
      return row(label, hint, (left -= rejected), `−${number(rejected)}`);
    });
  return html(
    "ol",
    { class: "funnel", "aria-label": "What each stage rejected" },
    row("All photos", "Every photo of the index is a candidate", candidates, number(candidates)),
    ...rows,
    row("Solved in full", "Only these needed their exact distance", solved, number(solved)),
  );
}
