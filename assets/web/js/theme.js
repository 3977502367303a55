// Light or dark: as the system has it, unless the user chose the other.

import { byId } from "./dom.js";

/**
 * @template T
 * @param {(storage: Storage) => T} use
 */
function withStorage(use) {
  try {
    return use(localStorage);
  } catch {
    // A browser may forbid it, and then the choice lasts until the page is closed.
    return undefined;
  }
}

export function offerThemes() {
  const style = document.documentElement.style;
  style.colorScheme = withStorage((storage) => storage.getItem("theme")) ?? "";
  byId("theme").addEventListener("click", () => {
    const other = matchMedia("(prefers-color-scheme: dark)").matches ? "light" : "dark";
    style.colorScheme = style.colorScheme === other ? "" : other;
    withStorage((storage) => storage.setItem("theme", style.colorScheme));
  });
}
