// Groups of copies: what each file is to the first, and what can go.

import { link } from "./address.js";
import { compare } from "./compare.js";
import { html } from "./dom.js";
import { bytes, counted, facts, folder, holdings, name, standing } from "./format.js";
import { cells } from "./grid.js";
import { listed, paged } from "./pages.js";
import { cell } from "./photo.js";

/** @import {CopyGroup, Member} from "./api.js" */
/** @import {Walk} from "./compare.js" */
/** @import {Pages, Place} from "./pages.js" */
/** @import {Layout} from "./rows.js" */

/** In pixels, as in collection.css. */
const [TITLE_HEIGHT, CAPTION_HEIGHT, GROUP_GAP] = [78, 131, 32];

/**
 * @param {Member} member
 * @param {Place} place
 * @param {CopyGroup & {number: number}} group
 * @param {number} side
 * @param {Walk} walk
 */
function figure(member, place, group, side, walk) {
  const leads = member.hold === "first";
  const badge = leads ? (member.verified ? "Keep" : "Unverified") : member.spare ? "Spare" : undefined;
  const open = { type: "button", "aria-label": `Compare ${name(member)}`, "data-key": `compare ${member.id}` };
  const pair = { first: group.images[0], other: member, spot: { group: group.number, at: place.at }, size: group.size };
  const caption = html(
    "figcaption",
    {},
    html("b", {}, name(member)),
    html("span", {}, facts(member)),
    html("span", { class: "folder", title: folder(member) }, html("bdi", {}, folder(member))),
    html("span", { title: standing(member) }, standing(member)),
    member.has.length > 0 && html("span", { title: holdings(member) }, holdings(member)),
    !leads && html("button", { ...open, class: "link", click: () => compare(pair, walk) }, "Compare"),
  );
  return html("figure", { class: member.spare && "spare" }, cell(member, place, side, badge), caption);
}

/**
 * The list of groups.
 * @param {number} items
 * @param {Pages<CopyGroup>} pages
 * @param {number} width
 * @param {Walk} walk
 * @returns {Layout}
 */
export function copiesLayout(items, pages, width, walk) {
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
    const figures = group.images.slice(0, columns).map((member, at) => figure(member, { sequence, at }, { ...group, number }, side, walk));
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
 * @param {CopyGroup & {number: number}} group
 * @param {Pages<Member>} pages
 * @param {number} width
 * @param {Walk} walk
 * @returns {Layout}
 */
export function membersLayout(group, pages, width, walk) {
  const { columns, side, height } = cells(width, 220);
  const sequence = paged(group.size, pages);
  const draw = async (/** @type {number} */ first) =>
    (await pages.slice(first, columns)).map((member, step) =>
      html("div", { class: "duplicates" }, figure(member, { sequence, at: first + step }, group, side, walk)));
  return { items: group.size, columns, height: height + CAPTION_HEIGHT, draw };
}

/**
 * Finds the pairs that Compare goes through, in the groups as they are now.
 * @param {<T extends {version: string, total: number}>(more: Record<string, string>) => Promise<T>} ask
 * @returns {Walk["from"]}
 */
export function pairsBy(ask) {
  return async ({ group, at }) => {
    /** @type {{version: string, total: number, groups: CopyGroup[]}} */
    const { groups: [own, next] } = await ask({ offset: String(group), limit: "2" });
    if (!own || at >= own.size) return next && { first: next.images[0], other: next.images[1], spot: { group: group + 1, at: 1 }, size: next.size };
    /** @type {{version: string, total: number, images: Member[]}} */
    const { images: [other] } = await ask({ group: String(group), offset: String(at), limit: "1" });
    return { first: own.images[0], other, spot: { group, at }, size: own.size };
  };
}
