// The optimal flow: the query's palette above, a result's below, and a ribbon for each move between them.

import { svg } from "./dom.js";
import { percent } from "./format.js";
import { smoothOrder } from "./palette.js";

/** @import {Flow, Hit, Swatch} from "./api.js" */

const [WIDTH, HEIGHT, BAR, CLEARANCE] = [360, 124, 14, 1];
/** The share of its width that a ribbon loses in the middle, and the straight pieces of its edge. */
const [PINCH, SEGMENTS] = [0.6, 28];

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
 * A band from one span to another, pinched in the middle so that it stands apart from its neighbours.
 * @param {number[]} above its left and right edges
 * @param {number[]} below
 */
function band([a, b], [c, d]) {
  const [upper, lower] = [BAR + CLEARANCE, HEIGHT - BAR - CLEARANCE];
  const edge = (/** @type {number} */ side) =>
    Array.from({ length: SEGMENTS + 1 }, (_, step) => {
      const along = step / SEGMENTS;
      const eased = along * along * (3 - 2 * along);
      const [left, right] = [a + (c - a) * eased, b + (d - b) * eased];
      const width = (right - left) * (1 - PINCH * Math.sin(Math.PI * along) ** 2);
      return `${((left + right + side * width) / 2).toFixed(2)} ${(upper + (lower - upper) * along).toFixed(2)}`;
    });
  return `M${[...edge(-1), ...edge(1).reverse()].join("L")}z`;
}

/**
 * @param {Swatch[]} asked
 * @param {Hit} hit
 * @param {boolean} inOrder whether to keep the query's colours in their own order
 */
export function flowDiagram(asked, hit, inOrder) {
  const top = lay(asked, inOrder ? [...asked.keys()] : smoothOrder(asked));
  const bottom = lay(hit.palette, smoothOrder(hit.palette));
  const bar = (/** @type {Swatch[]} */ palette, /** @type {typeof top} */ side, /** @type {number} */ y) =>
    [...palette.keys()]
      .sort((a, b) => side.starts[a] - side.starts[b])
      .map((at) => {
        // Each runs a little under the next, which leaves no seam.
        const width = palette[at].share * side.scale + 1;
        const box = { x: side.starts[at], y, width, height: BAR, fill: palette[at].color };
        return svg("rect", box, svg("title", {}, `${palette[at].color}, ${percent(palette[at].share)}`));
      });

  const [leaving, arriving] = [[...top.starts], [...bottom.starts]];
  const ribbon = (/** @type {Flow} */ { from, to, share, distance }, /** @type {number} */ number) => {
    const above = [leaving[from], (leaving[from] += share * top.scale)];
    const below = [arriving[to], (arriving[to] += share * bottom.scale)];
    const colors = [asked[from].color, hit.palette[to].color];
    const stops = colors.map((color, at) => svg("stop", { offset: 0.2 + 0.6 * at, "stop-color": color }));
    const title = `${percent(share)} goes from ${colors[0]} to ${colors[1]}, a distance of ${distance.toFixed(1)}`;
    return [
      svg("linearGradient", { id: `flow-${number}`, x2: 0, y2: 1 }, ...stops),
      svg("path", { class: "ribbon", d: band(above, below), fill: `url(#flow-${number})` }, svg("title", {}, title)),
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
