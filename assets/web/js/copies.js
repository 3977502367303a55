// Groups of copies: what each file is to the first, what can go, and the list of those.

import { link } from "./address.js";
import { get } from "./api.js";
import { compare } from "./compare.js";
import { explain, notify } from "./controls.js";
import { fill, html } from "./dom.js";
import { bytes, counted, facts, folder, name, standing } from "./format.js";
import { cells } from "./grid.js";
import { listed, paged } from "./pages.js";
import { cell } from "./photo.js";

/** @import {CopyGroup, Member, Pending} from "./api.js" */
/** @import {Pages, Place} from "./pages.js" */
/** @import {Layout} from "./rows.js" */

/** In pixels, as in collection.css. */
const [TITLE_HEIGHT, CAPTION_HEIGHT, GROUP_GAP] = [78, 114, 32];

/**
 * @param {Member} member
 * @param {Place} place
 * @param {Member[]} group its first members, or all
 * @param {number} side
 * @param {() => void} decided
 */
function figure(member, place, group, side, decided) {
  const leads = member.hold === "first";
  const badge = leads ? (member.verified ? "Keep" : "Unverified") : member.spare ? "Spare" : undefined;
  const open = { type: "button", "aria-label": `Compare ${name(member)}`, "data-key": `compare ${member.id}` };
  const caption = html(
    "figcaption",
    {},
    html("b", {}, name(member)),
    html("span", {}, facts(member)),
    html("span", { class: "folder", title: folder(member) }, html("bdi", {}, folder(member))),
    html("span", { title: standing(member) }, standing(member)),
    !leads && html("button", { ...open, class: "link", click: () => compare(group[0], member, decided) }, "Compare"),
  );
  return html("figure", { class: member.spare && "spare" }, cell(member, place, side, badge), caption);
}

/**
 * The list of groups.
 * @param {number} items
 * @param {Pages<CopyGroup>} pages
 * @param {number} width
 * @param {() => void} decided
 * @returns {Layout}
 */
export function copiesLayout(items, pages, width, decided) {
  // Most photos have one copy or two, so several such groups share a row.
  const abreast = Math.max(1, Math.floor(width / 600));
  const room = (width - GROUP_GAP * (abreast - 1)) / abreast;
  const { columns, side, height } = cells(room, room / (room < 480 ? 2 : 3));
  const drawGroup = (/** @type {CopyGroup} */ group, /** @type {number} */ number) => {
    const spare = group.spares > 0 ? ` · ${bytes(group.spare_bytes)} spare` : "";
    const title = html(
      "header",
      {},
      html("h2", {}, name(group.images[0])),
      html("span", {}, counted(group.size, "file") + spare),
      group.size > columns && html("a", { href: link({ group: String(number) }) }, "Show all"),
    );
    const sequence = listed(group.images);
    const figures = group.images.slice(0, columns).map((member, at) => figure(member, { sequence, at }, group.images, side, decided));
    const reason = html("p", { class: "reason" }, `The first leads because ${group.because}.`);
    const strip = html("div", { class: "strip", "--columns": columns }, ...figures);
    return html("section", { class: "group duplicates" }, title, reason, strip);
  };
  const draw = async (/** @type {number} */ first) =>
    (await pages.slice(first, abreast)).map((group, at) => drawGroup(group, first + at));
  return { items, columns: abreast, height: height + TITLE_HEIGHT + CAPTION_HEIGHT, draw };
}

/**
 * All the files of one group.
 * @param {CopyGroup} group
 * @param {Pages<Member>} pages
 * @param {number} width
 * @param {() => void} decided
 * @returns {Layout}
 */
export function membersLayout(group, pages, width, decided) {
  const { columns, side, height } = cells(width, 220);
  const sequence = paged(group.size, pages);
  const draw = async (/** @type {number} */ first) =>
    (await pages.slice(first, columns)).map((member, step) =>
      html("div", { class: "duplicates" }, figure(member, { sequence, at: first + step }, group.images, side, decided)));
  return { items: group.size, columns, height: height + CAPTION_HEIGHT, draw };
}

/**
 * Says how much can be reclaimed, and offers the list.
 * @param {HTMLElement} remark
 * @param {HTMLElement} offer
 * @param {number} groups
 * @param {Record<string, string>} setting with the version
 * @param {AbortSignal} signal
 */
export async function showSpares(remark, offer, groups, setting, signal) {
  remark.textContent = `${counted(groups, "group")}. Nothing is deleted here.`;
  try {
    /** @type {{files: number, bytes: number} | Pending} */
    const spares = await get("duplicates/spares", setting, signal);
    if ("progress" in spares) return;
    const reclaim = spares.files > 0 ? `${counted(spares.files, "spare file")}, ${bytes(spares.bytes)} to reclaim` : "No file is spare";
    remark.textContent = `${counted(groups, "group")}. ${reclaim}. Nothing is deleted here.`;
    const href = `/api/duplicates/spares?${new URLSearchParams({ ...setting, download: "lines" })}`;
    const title = "One path a line. Every file is checked again, byte by byte";
    fill(offer, spares.files > 0 && html("a", { class: "button", href, title, download: "spares.txt" }, "Download the spares"));
  } catch (error) {
    if (!signal.aborted) notify("spares", explain(error));
  }
}
