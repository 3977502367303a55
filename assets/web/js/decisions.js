// All that was decided about copies, and each clean-up, so that any can be taken back.

import { get, send } from "./api.js";
import { restore } from "./clean-up.js";
import { button, explain, notify, showDialog } from "./controls.js";
import { fill, html } from "./dom.js";
import { bytes, counted, folder, name, parts } from "./format.js";

/** @import {Photo} from "./api.js" */

/** @typedef {{decision: "keeper" | "apart", images: Photo[]}} Decision */
/** @typedef {{token: string, time: number, files: number, bytes: number, folder: string}} Run */

/** The most that one request gives. More show as these are taken back. */
const SHOWN = "500";

/**
 * @param {boolean} hasTrash
 * @param {{decided: () => void, moved: () => void}} view
 */
export function showDecisions(hasTrash, { decided, moved }) {
  const list = html("ul");

  /** @type {(title: string, about: string, action: string, act: () => Promise<unknown>) => HTMLElement} */
  const row = (title, about, action, act) =>
    html("li", {}, html("p", {}, html("b", {}, title), html("span", {}, about)), button(action, () => act().then(load, complain)));
  const complain = (/** @type {unknown} */ error) => notify("decision", explain(error));

  /** @param {Decision} decision */
  function decisionRow({ decision, images: [first, other] }) {
    /** @type {[string, Record<string, string>]} */
    const [title, files] = other
      ? [`${name(other)} is not a copy of ${name(first)}`, { first: first.id, other: other.id }]
      : [`${name(first)} is the one to keep`, { image: first.id }];
    return row(title, folder(first), "Take back", () => send("DELETE", `duplicates/${decision}`, files).then(decided));
  }

  /** @param {Run} run */
  function runRow(run) {
    const when = new Date(1000 * run.time).toLocaleString("en-GB", { dateStyle: "long", timeStyle: "short" });
    const about = `${when} · ${bytes(run.bytes)} · ${parts(run.folder).join("/")}`;
    return row(`${counted(run.files, "file")} moved to the trash`, about, "Restore", () => restore(run.token, moved));
  }

  async function load() {
    /** @type {[{runs: Run[]}, {decisions: Decision[]}]} */
    const [{ runs }, { decisions }] = await Promise.all([hasTrash ? get("trash") : { runs: [] }, get("duplicates/decisions", { limit: SHOWN })]);
    const rows = [...runs.map(runRow), ...decisions.map(decisionRow)];
    fill(list, ...rows, rows.length === 0 && html("li", {}, "Nothing has been decided yet."));
  }

  const dialog = html(
    "dialog",
    { class: "question", "aria-label": "Past decisions" },
    html("h2", {}, "Past decisions"),
    list,
    html("footer", {}, button("Close", () => dialog.close())),
  );
  showDialog(dialog);
  load().catch(complain);
}
