// The optimal flow: the query's palette above, a result's below, and a ribbon for each move between them.

import { svg } from "./dom.js";
import { percent } from "./format.js";
import { smoothOrder } from "./palette.js";

/** @import {Flow, Hit, Swatch} from "./api.js" */

const [WIDTH, HEIGHT, BAR, CLEARANCE] = [360, 124, 14, 2];

/**
 * Where each swatch starts when they fill the width in this order, and the width of a share of 1.
 * @param {Swatch[]} palette
 * @param {number[]} order
 */
function lay(palette, order) {
  const scale = WIDTH / palette.reduce((sum, { share }) => sum + share, 0);
  const starts = palette.map(() => 0);
  order.reduce((x, at) => (starts[at] = x) + palette[at].share * scale, 0);
  return { starts, scale };
}

/**
 * Puts each of the result's colours under those that it receives from, so that few ribbons cross.
 * @param {Hit} hit
 * @param {(from: number) => number} middleOf
 */
function orderUnder({ palette, flows }, middleOf) {
  const places = palette.map((_, to) => {
    const received = flows.filter((flow) => flow.to === to);
    const share = received.reduce((sum, flow) => sum + flow.share, 0);
    return received.reduce((sum, flow) => sum + (middleOf(flow.from) * flow.share) / share, 0) || Infinity;
  });
  const order = smoothOrder(palette);
  const used = order.filter((to) => places[to] < Infinity).sort((a, b) => places[a] - places[b]);
  // An accent takes only a part of the photo. That goes in the middle, between the colours that it leaves.
  const rest = order.filter((to) => places[to] === Infinity);
  const half = rest.reduce((sum, to) => sum + palette[to].share, 0) / 2;
  let reached = 0;
  const before = rest.filter((to) => (reached += palette[to].share) - palette[to].share / 2 < half);
  return [...before, ...used, ...rest.slice(before.length)];
}

/**
 * @param {Swatch[]} asked
 * @param {Hit} hit
 * @param {boolean} inOrder whether to keep the query's colours in their own order
 */
export function flowDiagram(asked, hit, inOrder) {
  const top = lay(asked, inOrder ? [...asked.keys()] : smoothOrder(asked));
  const bottom = lay(hit.palette, orderUnder(hit, (from) => top.starts[from] + (asked[from].share * top.scale) / 2));
  const bar = (/** @type {Swatch[]} */ palette, /** @type {typeof top} */ side, /** @type {number} */ y) =>
    [...palette.keys()]
      .sort((a, b) => side.starts[a] - side.starts[b])
      .map((at) => {
        // Each runs under the next, which leaves no seam.
        const box = { x: side.starts[at], y, width: WIDTH - side.starts[at], height: BAR, fill: palette[at].color };
        return svg("rect", box, svg("title", {}, `${palette[at].color}, ${percent(palette[at].share)}`));
      });

  const [leaving, arriving] = [[...top.starts], [...bottom.starts]];
  const [upper, middle, lower] = [BAR + CLEARANCE, HEIGHT / 2, HEIGHT - BAR - CLEARANCE];
  const ribbon = (/** @type {Flow} */ { from, to, share, distance }, /** @type {number} */ number) => {
    const [a, b] = [leaving[from], (leaving[from] += share * top.scale)];
    const [c, d] = [arriving[to], (arriving[to] += share * bottom.scale)];
    const colors = [asked[from].color, hit.palette[to].color];
    const stops = colors.map((color, at) => svg("stop", { offset: 0.2 + 0.6 * at, "stop-color": color }));
    const path = `M${a} ${upper}C${a} ${middle} ${c} ${middle} ${c} ${lower}H${d}C${d} ${middle} ${b} ${middle} ${b} ${upper}z`;
    const title = `${percent(share)} goes from ${colors[0]} to ${colors[1]}, a distance of ${distance.toFixed(1)}`;
    return [
      svg("linearGradient", { id: `flow-${number}`, x2: 0, y2: 1 }, ...stops),
      svg("path", { class: "ribbon", d: path, fill: `url(#flow-${number})` }, svg("title", {}, title)),
    ];
  };
  const flows = hit.flows.toSorted(
    (a, b) => top.starts[a.from] - top.starts[b.from] || bottom.starts[a.to] - bottom.starts[b.to],
  );
  const label = `${flows.length} moves turn the query's ${asked.length} colours into the result's ${hit.palette.length}`;
  return svg(
    "svg",
    { class: "flow", viewBox: `0 0 ${WIDTH} ${HEIGHT}`, preserveAspectRatio: "none", role: "img", "aria-label": label },
    svg("g", {}, ...flows.flatMap(ribbon)),
    ...bar(asked, top, 0),
    ...bar(hit.palette, bottom, HEIGHT - BAR),
  );
}
