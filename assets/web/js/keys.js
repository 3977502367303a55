// The arrow keys move among photos and swatches, by where those lie on the screen.

/** @type {Record<string, [right: number, down: number] | undefined>} */
export const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

/**
 * @param {HTMLElement[]} items
 * @param {HTMLElement} from
 * @param {number} down 1 or -1
 */
function inNextRow(items, from, down) {
  const origin = from.getBoundingClientRect();
  const placed = items.map((item) => {
    const { top, left, width } = item.getBoundingClientRect();
    const aside = Math.abs(left + width / 2 - origin.left - origin.width / 2);
    return { item, ahead: Math.round((down * (top - origin.top)) / 8), aside };
  });
  return placed.filter(({ ahead }) => ahead > 0).sort((a, b) => a.ahead - b.ahead || a.aside - b.aside)[0]?.item;
}

/** @param {KeyboardEvent} event */
export function roam(event) {
  const [arrow, from] = [ARROWS[event.key], event.target];
  if (!arrow || event.altKey || event.metaKey || !(from instanceof HTMLElement)) return;
  if (!from.matches("[data-roam], .rows, .search")) return;
  const area = from.closest(".board, .rows") ?? from.closest(".search")?.querySelector(".found");
  const items = [...(area?.querySelectorAll("[data-roam]") ?? [])].filter((item) => item instanceof HTMLElement).filter((item) => item.checkVisibility());
  const [at, [right, down]] = [items.indexOf(from), arrow];
  const firstInSight = () => items.find((item) => item.getBoundingClientRect().top >= from.getBoundingClientRect().top);
  const next = at < 0 ? firstInSight() : down ? inNextRow(items, from, down) : items[at + right];
  if (!next) return;
  event.preventDefault();
  next.focus({ preventScroll: true });
  next.scrollIntoView({ block: "nearest" });
}
