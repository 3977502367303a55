// The colours on offer.

import { html } from "./dom.js";

/** Each hue, with a saturation that photos reach: pure greens and violets are in none. */
const HUES = Object.entries({
  red: [2, 72], rust: [17, 72], orange: [30, 85], yellow: [47, 85], olive: [72, 52], green: [115, 38],
  teal: [172, 48], sky: [200, 64], blue: [218, 62], violet: [268, 40], pink: [330, 58], earth: [30, 26],
});
const SHADES = Object.entries({ pale: 84, light: 68, mid: 51, deep: 36, dark: 20 });

/**
 * @param {number} hue in degrees
 * @param {number} saturation in percent
 * @param {number} lightness in percent
 */
function hex(hue, saturation, lightness) {
  const reach = (saturation / 100) * Math.min(lightness, 100 - lightness);
  const channel = (/** @type {number} */ phase) => {
    const turn = (phase + hue / 30) % 12;
    const value = lightness - reach * Math.max(-1, Math.min(turn - 3, 9 - turn, 1));
    return Math.round(2.55 * value).toString(16).padStart(2, "0");
  };
  return `#${[0, 8, 4].map(channel).join("")}`;
}

/**
 * One stop for the Tab key; the arrow keys move within it.
 * @param {(color: string) => void} pick
 */
export function swatchBoard(pick) {
  const colors = SHADES.flatMap(([shade, lightness], row) => [
    ...HUES.map(([name, [hue, saturation]]) => [`${shade} ${name}`, hex(hue, saturation, lightness)]),
    [["white", "light grey", "grey", "dark grey", "black"][row], hex(0, 0, 97 - 23 * row)],
  ]);
  const buttons = colors.map(([title, color], at) => {
    const attributes = { type: "button", title, value: color, tabindex: at === 0 ? 0 : -1, "data-roam": true };
    return html("button", { ...attributes, "aria-label": title, "--tone": color, click: () => pick(color) });
  });
  const rove = (/** @type {Event} */ { target }) => buttons.forEach((button) => (button.tabIndex = button === target ? 0 : -1));
  return html("div", { class: "board", role: "group", "aria-label": "Colours to pick", focusin: rove }, ...buttons);
}
