// The spares: how much they take, their list, and moving them to the trash.

import { get, send } from "./api.js";
import { button, explain, notify, showDialog } from "./controls.js";
import { fill, html } from "./dom.js";
import { bytes, counted, parts } from "./format.js";

/** @import {Moves, Pending, SpareFolder, Spares} from "./api.js" */

/**
 * Says how much can be reclaimed, and offers to.
 * @param {HTMLElement} remark
 * @param {HTMLElement} offer
 * @param {string} opening what the remark starts with
 * @param {Record<string, string>} setting with the version
 * @param {{signal: AbortSignal, moved: () => void}} view
 */
export async function showSpares(remark, offer, opening, setting, { signal, moved }) {
  remark.textContent = opening;
  try {
    /** @type {Spares | Pending} */
    const spares = await get("duplicates/spares", setting, signal);
    if ("progress" in spares) return;
    const reclaim = spares.files > 0 ? `${counted(spares.files, "spare file")}, ${bytes(spares.bytes)} to reclaim` : "No file is spare";
    remark.textContent = `${opening} ${reclaim}.`;
    if (spares.files === 0) return;
    const href = `/api/duplicates/spares?${new URLSearchParams({ ...setting, download: "lines" })}`;
    const list = html("a", { class: "button", href, title: "One path a line", download: "spares.txt" }, "Save the list of spares");
    fill(offer, list, spares.token !== null && button("Move spares to the trash…", () => confirm(spares, setting, moved)));
  } catch (error) {
    if (!signal.aborted) notify("spares", explain(error));
  }
}

/** @param {SpareFolder} folder */
function line({ path, files, whole, kept_in, ...folder }) {
  const count = whole ? `All ${counted(files, "photo")}` : counted(files, "file");
  const about = `${count}, ${bytes(folder.bytes)}. ${files === 1 ? "Its copy stays" : "Their copies stay"} in ${parts(kept_in).join("/")}`;
  return html("li", {}, html("p", {}, html("b", {}, parts(path).join("/")), html("span", {}, about)));
}

/**
 * The token stands for just the files that are shown here.
 * @param {Spares} spares
 * @param {Record<string, string>} setting
 * @param {() => void} moved
 */
function confirm({ files, folders, token }, setting, moved) {
  async function move() {
    dialog.close();
    notify("trash", `Checking and moving ${counted(files, "file")}…`);
    try {
      /** @type {Moves | Pending} */
      const moves = await send("POST", "trash", { ...setting, token: token ?? "" });
      if ("progress" in moves) throw new Error("the groups have changed, so nothing was moved; look at them again");
      const undo = moves.moved > 0 && button("Undo", () => restore(moves.token, moved));
      notify("trash", `Moved ${counted(moves.moved, "file")} to the trash.${leftOver(moves)}`, undo);
    } catch (error) {
      notify("trash", explain(error));
    }
    moved();
  }
  const title = `Move ${counted(files, "file")} to the trash?`;
  const cancel = button("Cancel", () => dialog.close());
  cancel.autofocus = true;
  const dialog = html(
    "dialog",
    { class: "question", "aria-label": title },
    html("h2", {}, title),
    html("p", {}, "Each is checked again as it is moved. You can bring them back until the trash is emptied."),
    html("ul", {}, ...folders.map(line)),
    html("footer", {}, cancel, button("Move to the trash", move)),
  );
  showDialog(dialog);
}

/**
 * @param {string} token of the clean-up
 * @param {() => void} moved
 */
export async function restore(token, moved) {
  try {
    /** @type {Moves} */
    const moves = await send("POST", "trash/restore", { token });
    notify("trash", `Restored ${counted(moves.moved, "file")}.${leftOver(moves)}`);
  } catch (error) {
    notify("trash", explain(error));
  }
  moved();
}

/** @param {Moves} moves */
function leftOver({ left }) {
  const [first] = left;
  return first ? ` Not moved: ${counted(left.length, "file")}. ${parts(first.path).at(-1)}: ${first.reason}.` : "";
}
