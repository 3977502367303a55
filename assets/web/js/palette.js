// Palettes as bars of colour.

import { html } from "./dom.js";

/** @import {Swatch} from "./api.js" */

/** @param {string} color as #rrggbb */
function channels(color) {
  return [1, 3, 5].map((at) => parseInt(color.slice(at, at + 2), 16));
}

/**
 * From 0 to 255.
 * @param {string} color
 */
export function brightness(color) {
  const [red, green, blue] = channels(color);
  return 0.3 * red + 0.59 * green + 0.11 * blue;
}

/**
 * The numbers of a palette's swatches in an order in which neighbours are alike: a short path, from the dark end.
 * @param {Swatch[]} palette
 */
export function smoothOrder(palette) {
  const points = palette.map(({ color }) => {
    const [red, green, blue] = channels(color);
    return [brightness(color), red - green, (green - blue) / 1.5];
  });
  const order = [...points.keys()].sort((a, b) => points[a][0] - points[b][0]);
  const step = (/** @type {number} */ from, /** @type {number} */ to) => {
    const [a, b] = [points[order[from]], points[order[to]]];
    return a && b ? Math.hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]) : 0;
  };
  for (let shortened = true; shortened; ) {
    shortened = false;
    for (let start = 1; start < order.length; start++) {
      for (let end = start + 1; end < order.length; end++) {
        if (step(start - 1, end) + step(start, end + 1) + 1 > step(start - 1, start) + step(end, end + 1)) continue;
        order.splice(start, end - start + 1, ...order.slice(start, end + 1).reverse());
        shortened = true;
      }
    }
  }
  return order;
}

/** @param {Swatch[]} palette */
export function paletteBar(palette) {
  const total = palette.reduce((sum, { share }) => sum + share, 0);
  let reached = 0;
  const stops = smoothOrder(palette).map((at) => {
    reached += palette[at].share / total;
    return `${palette[at].color} 0 ${(100 * reached).toFixed(2)}%`;
  });
  return html("span", { class: "palette", "--stops": stops.join() });
}
