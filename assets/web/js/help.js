// What the search box takes, and the keys.

import { button, showDialog } from "./controls.js";
import { html } from "./dom.js";

const KEYS = [
  ["/", "Search"],
  ["F", "Filter"],
  ["Arrows", "Move among photos, or turn to the next in the large view"],
  ["Enter, Space", "See a photo large"],
  ["S", "Find similar photos"],
  ["M, L", "More, or less, like this result"],
  ["W", "Say why a result matches"],
  ["X, Shift+X", "Select a photo, or all since the last. Tab then goes to their actions"],
  ["+, −, 0", "Zoom in the large view"],
  ["Escape", "Close, or deselect"],
  ["?", "This help"],
];

export function showHelp() {
  const about = "The box takes things, colours, dates, places, keywords and names together: blue boat lisbon 2019. Each chip under it can be read another way.";
  const keys = html("dl", { class: "keys" }, ...KEYS.flatMap(([key, does]) => [html("dt", {}, key), html("dd", {}, does)]));
  const dialog = html("dialog", { class: "question", "aria-label": "Help" }, html("h2", {}, "Searching, and the keys"), html("p", {}, about), keys);
  dialog.append(html("footer", {}, button("Close", () => dialog.close())));
  showDialog(dialog);
}
