// Two files of a group, aligned: side by side with one zoom, or as their difference. And what to decide about them.
// After each decision it goes on to the next pair.

import { amend, link, parameters, push } from "./address.js";
import { send } from "./api.js";
import { button, choice, explain, iconButton, notify, showDialog } from "./controls.js";
import { fill, html } from "./dom.js";
import { facts, folder, holdings, name, standing } from "./format.js";
import { linkedZoom } from "./zoom.js";

/** @import {Member} from "./api.js" */

/** The longer side that is asked for. The server gives no more than the larger file has. */
const SIDE = 4096;

/** @typedef {{group: number, at: number}} Spot the number of a group, and the place of a file in it */
/** @typedef {{first: Member, other: Member, spot: Spot, size: number}} Pair */

/**
 * @typedef {object} Walk
 * @property {(spot: Spot) => Promise<Pair | undefined>} from the pair at a spot, or else the first after it
 * @property {() => void} decided is called once the groups have changed
 */

/** @type {HTMLDialogElement | undefined} it counts as open until the address no longer names it */
let open;

/** Closes it as the address says, so Back does too. Returns whether it is open, or was. */
export function followCompare() {
  const [isNamed, last] = [parameters().has("compare"), open];
  if (isNamed && !open) amend(link({ compare: null }));
  if (!isNamed) {
    open = undefined;
    last?.close();
  }
  return last !== undefined;
}

/**
 * @param {Pair} start
 * @param {Walk} walk
 */
export function compare(start, walk) {
  const dialog = html("dialog", { class: "sheet compare" });
  const content = html("div", { class: "contents" });
  let mode = "beside";

  /** @param {Spot} spot */
  async function goOn(spot) {
    content.inert = true;
    const next = await walk.from(spot).catch((error) => void notify("decision", explain(error)));
    content.inert = false;
    if (next) draw(next);
    else dialog.close();
  }

  /** @param {Pair} pair */
  function draw({ first, other, spot, size }) {
    const ids = { first: first.id, other: other.id };
    const [left, right] = [first, other].map((member, at) => {
      const wanted = new URLSearchParams({ ...ids, show: at === 0 ? "first" : "other", size: String(SIDE) });
      const image = html("img", { src: `/api/duplicates/aligned?${wanted}`, alt: name(member), draggable: "false" });
      image.addEventListener("error", () => panes.classList.add("unreadable"));
      return image;
    });
    const label = "The two pictures. Plus and minus zoom, and the arrows move";
    const panes = html("div", { class: "panes", tabindex: 0, role: "group", "aria-label": label, autofocus: true });
    const [modes, zoom] = [html("div"), linkedZoom(panes)];

    /** @param {string} chosen */
    function show(chosen) {
      mode = chosen;
      const pane = (/** @type {HTMLElement[]} */ ...images) => html("div", { class: `pane ${mode}` }, ...images);
      fill(panes, ...(mode === "beside" ? [pane(left), pane(right)] : [pane(left, right)]));
      fill(modes, choice("View", [["beside", "Side by side"], ["difference", "Difference", "Equal places are black"]], mode, show));
    }

    const after = { ...spot, at: spot.at + 1 };
    const keep = () => decide("keeper", { image: other.id }, `${name(other)} is now the one to keep.`, after);
    // The file leaves its group, and a group of two goes with it, so the next pair moves up to this spot.
    const part = () => decide("apart", ids, `${name(other)} no longer counts as a copy of ${name(first)}.`, size > 2 ? spot : { ...spot, at: 1 });
    const zooms = [iconButton("−", "Zoom out", () => zoom.by(0.5)), iconButton("+", "Zoom in", () => zoom.by(2))];
    dialog.ariaLabel = `${name(first)} and ${name(other)}`;
    fill(
      content,
      html("header", {}, modes, ...zooms, iconButton("×", "Close", () => dialog.close())),
      panes,
      html("div", { class: "captions" }, caption(first), caption(other)),
      html(
        "footer",
        {},
        other.state === "file" && button("Keep the second instead", keep),
        other.relation !== "identical" && button("Not a copy", part),
        button("Next", () => goOn(after)),
      ),
    );
    show(mode);
    if (dialog.open && !content.contains(document.activeElement)) panes.focus();
  }

  /**
   * @param {string} route
   * @param {Record<string, string>} files
   * @param {string} done
   * @param {Spot} next
   */
  async function decide(route, files, done, next) {
    const change = async (/** @type {"PUT" | "DELETE"} */ method) => {
      await send(method, `duplicates/${route}`, files);
      notify("decision", method === "PUT" ? done : undefined, button("Undo", () => change("DELETE").catch(complain)));
      walk.decided();
      // Taking a decision back can move every later group.
      if (method === "DELETE" && dialog.open) dialog.close();
    };
    const complain = (/** @type {unknown} */ error) => notify("decision", explain(error));
    await change("PUT").then(() => goOn(next), complain);
  }

  draw(start);
  dialog.append(content);
  push(link({ compare: "1" }));
  open = dialog;
  dialog.addEventListener("close", () => open === dialog && history.back());
  showDialog(dialog);
}

/** @param {Member} member */
function caption(member) {
  const lines = [`${facts(member)} · ${standing(member)}`, holdings(member), folder(member)].filter(Boolean);
  return html("p", {}, html("b", {}, name(member)), ...lines.map((line) => html("span", {}, line)));
}
