// Small parts that several views share.

import { byId, fill, html } from "./dom.js";
import { capitalised } from "./format.js";

/** @import {Kind} from "./api.js" */
/** @import {Child} from "./dom.js" */

/**
 * One choice among a few, as radio buttons.
 * @param {string} label
 * @param {[value: string, text: string, hint?: string][]} options
 * @param {string} chosen
 * @param {(value: string) => void} choose
 */
export function choice(label, options, chosen, choose) {
  const buttons = options.map(([value, text, title]) => {
    const attributes = { type: "radio", name: label, checked: value === chosen, "data-key": `${label} ${value}` };
    return html("label", { title }, html("input", { ...attributes, change: () => choose(value) }), text);
  });
  return html("div", { class: "choice", role: "radiogroup", "aria-label": label }, ...buttons);
}

/**
 * @param {Kind[]} kinds
 * @param {string} chosen
 * @param {(value: string) => void} choose
 */
export function matchChoice(kinds, chosen, choose) {
  const label = (/** @type {Kind} */ kind) => capitalised(kind.name.replace("color", "colour"));
  return choice("Match by", kinds.map((kind) => [kind.name, label(kind), capitalised(kind.about)]), chosen, choose);
}

/**
 * @param {string} text
 * @param {() => void} act
 */
export function button(text, act) {
  return html("button", { class: "button", type: "button", "data-key": text, click: act }, text);
}

/**
 * @param {string} sign
 * @param {string} label
 * @param {() => void} click
 */
export function iconButton(sign, label, click) {
  return html("button", { class: "button icon", type: "button", "aria-label": label, click }, sign);
}

/**
 * The heading of a view, a line about it, and its controls.
 * @param {string} title
 * @param {Child} remark
 * @param {Child[]} controls
 */
export function heading(title, remark, ...controls) {
  document.title = `${title} · earthtone`;
  return [html("h1", {}, title), html("p", {}, remark), html("div", { class: "tools" }, ...controls)];
}

/**
 * What stands in the place of photos when there are none to show.
 * @param {string} title
 * @param {Child[]} children
 */
export function state(title, ...children) {
  const parts = children.map((child) => (typeof child === "string" ? html("p", {}, child) : child));
  return html("div", { class: "state" }, html("img", { src: "/icon.svg", alt: "" }), html("h2", {}, title), ...parts);
}

/** @param {unknown} error */
export function explain(error) {
  const message = error instanceof Error ? error.message : String(error);
  return message.charAt(0).toUpperCase() + message.slice(1);
}

/**
 * @param {unknown} error
 * @param {() => void} retry
 */
export function failure(error, retry) {
  const element = state("That did not work", explain(error), button("Try again", retry));
  element.role = "alert";
  return element;
}

/**
 * Shows a message at the foot of the page, in place of the last on its topic. With no text it only removes that.
 * @param {string} topic
 * @param {string} [text]
 * @param {Child} [action]
 */
export function notify(topic, text, action) {
  const last = byId("notices").querySelector(`[data-topic="${topic}"]`);
  if (!text) return last?.remove();
  if (last?.firstChild?.textContent === text) return;
  const notice = last ?? byId("notices").appendChild(html("div", { class: "notice", "data-topic": topic }));
  fill(notice, html("span", {}, text), action, iconButton("×", "Dismiss", () => notice.remove()));
}

/**
 * A modal dialog covers all that is outside it, so the notices move into it while it is open.
 * @param {HTMLElement} holder
 */
export function raiseNotices(holder) {
  holder.append(byId("notices"));
}

/**
 * Shows a dialog until it is closed or its view is left, with the notices above it.
 * @param {HTMLDialogElement} dialog
 */
export function showDialog(dialog) {
  const close = () => dialog.close();
  addEventListener("popstate", close);
  dialog.addEventListener("close", () => {
    removeEventListener("popstate", close);
    raiseNotices(document.body);
    dialog.remove();
  });
  document.body.append(dialog);
  dialog.showModal();
  raiseNotices(dialog);
}
