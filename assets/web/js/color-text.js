// Reads the colours in typed or pasted text: a list, a style sheet, JSON, or the address of a palette.

/** @typedef {{color: string, percent?: number}} Written */

/** Six digits, perhaps with two of alpha; three after a #; or a function. */
const CODE = /(?<![\w#])(?:#|0x)?[0-9a-f]{6}(?:[0-9a-f]{2})?(?!\w)|#[0-9a-f]{3}(?!\w)|(?:rgb|hsl)a?\([^()]*\)/gi;

/**
 * @param {string} text
 * @returns {string | undefined} as #rrggbb
 */
function hexOf(text) {
  const digits = /^(?:#|0x)?([0-9a-f]{6})(?:[0-9a-f]{2})?$|^#?([0-9a-f]{3})$/i.exec(text);
  const css = digits ? `#${digits[1] ?? digits[2]}` : text.includes("(") ? text : text.replace(/[\s_-]/g, "");
  const context = document.createElement("canvas").getContext("2d");
  if (!context) return undefined;
  // A canvas ignores what is no colour, and gives the others back in one form.
  const [read, again] = ["#000", "#fff"].map((before) => {
    context.fillStyle = before;
    context.fillStyle = css;
    return String(context.fillStyle);
  });
  if (read !== again) return undefined;
  if (read.startsWith("#")) return read;
  const [red, green, blue, alpha] = read.startsWith("rgba(") ? read.slice(5, -1).split(",").map(Number) : [];
  return alpha > 0 ? hexOf(`rgb(${red},${green},${blue})`) : undefined;
}

/**
 * A colour, perhaps with its share: "navy:40" or "#000080 40%".
 * @param {string} item
 * @returns {Written | undefined}
 */
function written(item) {
  const [, text, first, second] = /^(.*?)(?:\s*:\s*([\d.]+)\s*%?|\s+([\d.]+)\s*%)?$/s.exec(item) ?? [];
  const color = hexOf(text);
  return color ? { color, percent: Number(first ?? second) || undefined } : undefined;
}

/**
 * Names count only in a plain list, since elsewhere they label the codes.
 * @param {string} text
 * @returns {Written[]}
 */
export function colorsIn(text) {
  const items = text.split(/[,;\n](?![^()]*\))/).map((item) => item.trim()).filter(Boolean);
  const readings = [items, text.trim().split(/\s+/)].map((items) => items.slice(0, 100).map(written));
  const listed = readings.find((colors) => colors.every(Boolean)) ?? text.match(CODE)?.slice(0, 100).map(written) ?? [];
  const colors = listed.flatMap((color) => color ?? []);
  return colors.filter(({ color }, at) => colors.findIndex((other) => other.color === color) === at);
}
