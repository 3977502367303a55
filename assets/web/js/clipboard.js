// Hands text to the clipboard, and bytes to the browser's downloads.

import { notify } from "./controls.js";
import { html } from "./dom.js";

/** How long "Copied" stays, in milliseconds. */
const SHOWN_FOR = 2500;

let hiding = 0;

/**
 * The way that works on a page that another machine serves without TLS.
 * @param {string} text
 */
function copyByCommand(text) {
  const supply = (/** @type {ClipboardEvent} */ event) => {
    event.clipboardData?.setData("text/plain", text);
    event.preventDefault();
  };
  addEventListener("copy", supply);
  const copied = document.execCommand("copy");
  removeEventListener("copy", supply);
  return copied;
}

/**
 * @param {string} text
 * @param {string} what such as "the path"
 */
export async function copy(text, what) {
  const copied = await navigator.clipboard?.writeText(text).then(() => true, () => false) || copyByCommand(text);
  notify("copy", copied ? `Copied ${what}.` : "The browser does not let this page copy.");
  clearTimeout(hiding);
  hiding = setTimeout(() => notify("copy"), SHOWN_FOR);
}

/**
 * @param {BlobPart[]} parts
 * @param {string} name
 */
export function save(parts, name) {
  const href = URL.createObjectURL(new Blob(parts, { type: "text/plain" }));
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
