// The keys that work anywhere but in a dialog.

import { enterBox } from "./box.js";
import { byId } from "./dom.js";
import { showHelp } from "./help.js";
import { clearSelection, enterSelection } from "./selection.js";

/** @import {Filters} from "./filters.js" */

/** So that the keys scroll it, and Tab goes on from there. */
export function enterView() {
  /** @type {HTMLElement | null} */ (byId("view").querySelector(".rows, .search"))?.focus();
}

/**
 * @param {KeyboardEvent} event
 * @param {Filters} fields
 */
export function shortcut(event, fields) {
  const { key, target } = event;
  if (event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey || !(target instanceof HTMLElement)) return;
  if (document.querySelector("dialog[open]")) return;
  const isTyping = target.matches("input:is([type=text], [type=search], [type=number]), select");
  if (key === "Escape") {
    if (target !== byId("line") && !fields.leave()) clearSelection();
    if (!target.matches("[data-roam]")) {
      target.blur();
      enterView();
    }
  } else if (isTyping) return;
  else if (key === "/") enterBox();
  else if (key === "f") fields.enter();
  else if (key === "?") showHelp();
  else if (!(key === "Tab" && !event.shiftKey && target.matches(".tile > a, .rows") && enterSelection())) return;
  event.preventDefault();
}
