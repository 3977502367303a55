// Two files of a group, aligned: side by side with one zoom, or as their difference. And what to decide about them.

import { send } from "./api.js";
import { button, choice, explain, iconButton, notify } from "./controls.js";
import { fill, html } from "./dom.js";
import { facts, folder, name, standing } from "./format.js";
import { linkedZoom } from "./zoom.js";

/** @import {Member} from "./api.js" */

/** The longer side that is asked for. The server gives no more than the larger file has. */
const SIDE = 4096;

/**
 * @param {Member} first
 * @param {Member} other
 * @param {() => void} decided is called once the groups have changed
 */
export function compare(first, other, decided) {
  const pair = { first: first.id, other: other.id };
  const [left, right] = [first, other].map((member, at) => {
    const wanted = new URLSearchParams({ ...pair, show: at === 0 ? "first" : "other", size: String(SIDE) });
    const image = html("img", { src: `/api/duplicates/aligned?${wanted}`, alt: name(member), draggable: "false" });
    image.addEventListener("error", () => panes.classList.add("unreadable"));
    return image;
  });
  const label = "The two pictures. Plus and minus zoom, and the arrows move";
  const panes = html("div", { class: "panes", tabindex: 0, role: "group", "aria-label": label, autofocus: true });
  const modes = html("div");
  const zoom = linkedZoom(panes);

  /** @param {string} mode */
  function show(mode) {
    const pane = (/** @type {HTMLElement[]} */ ...images) => html("div", { class: `pane ${mode}` }, ...images);
    fill(panes, ...(mode === "beside" ? [pane(left), pane(right)] : [pane(left, right)]));
    fill(modes, choice("View", [["beside", "Side by side"], ["difference", "Difference", "Equal places are black"]], mode, show));
  }

  /**
   * @param {string} route
   * @param {Record<string, string>} files
   * @param {string} done
   */
  async function decide(route, files, done) {
    const change = async (/** @type {"PUT" | "DELETE"} */ method) => {
      try {
        await send(method, `duplicates/${route}`, files);
        notify("decision", method === "PUT" ? done : undefined, button("Undo", () => change("DELETE")));
        decided();
      } catch (error) {
        notify("decision", explain(error));
      }
    };
    dialog.close();
    await change("PUT");
  }

  const caption = (/** @type {Member} */ member) =>
    html("p", {}, html("b", {}, name(member)), html("span", {}, `${facts(member)} · ${standing(member)}`), html("span", {}, folder(member)));
  const keep = () => decide("keeper", { image: other.id }, `${name(other)} is now the one to keep.`);
  const part = () => decide("apart", pair, `${name(other)} no longer counts as a copy of ${name(first)}.`);
  const dialog = html(
    "dialog",
    { class: "sheet compare", "aria-label": `${name(first)} and ${name(other)}` },
    html(
      "header",
      {},
      modes,
      iconButton("−", "Zoom out", () => zoom.by(0.5)),
      iconButton("+", "Zoom in", () => zoom.by(2)),
      iconButton("×", "Close", () => dialog.close()),
    ),
    panes,
    html("div", { class: "captions" }, caption(first), caption(other)),
    html(
      "footer",
      {},
      other.state === "file" && button("Keep the second instead", keep),
      other.relation !== "identical" && button("Not a copy", part),
    ),
  );
  show("beside");
  dialog.addEventListener("close", () => dialog.remove());
  document.body.append(dialog);
  dialog.showModal();
}
