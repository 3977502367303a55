// Each filter that the server offers has a control, and is read from the address.

import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { REPOSITORY, earthtone, inHome, photoCount, scenario, serve, url } from "./harness.js";

/** @type {Record<string, string>} each takes some photos and not all. A new filter needs a value here */
const VALUES = { folder: "trips/", name: "SUN", glob: "{owl,dog}.*", taken: "2000..", orientation: "square" };

fs.mkdirSync(inHome("photos/trips"));
fs.copyFileSync(path.join(REPOSITORY, "tests/files/exif/timed.jpg"), inHome("photos/trips/timed.jpg"));
serve("--in", "photos");

scenario("every filter narrows the page as its flag does, and survives a reload", async (page) => {
  /** @type {{filters: {name: string, label: string, choices: string[]}[]}} */
  const { filters } = await (await page.request.get(`${url}api/index`)).json();
  assert.deepEqual(filters.map(({ name }) => name), Object.keys(VALUES));
  await page.keyboard.press("/");
  for (const { name, label, choices } of filters) {
    const control = page.locator("#filters").getByLabel(label, { exact: true });
    if (choices.length > 0) await control.getByRole("radio", { name: VALUES[name] }).click();
    else await control.fill(VALUES[name]).then(() => control.press("Enter"));
    const passing = earthtone("cluster", "-k1", `--${name}=${VALUES[name]}`)[0].paths.length;
    const title = page.getByRole("heading", { name: `${passing} of ${photoCount + 1} photos`, exact: true });
    await title.waitFor();
    await page.reload();
    await title.waitFor();
    await page.getByRole("button", { name: "Clear", exact: true }).click();
    await page.getByRole("heading", { name: `${photoCount + 1} photos`, exact: true }).waitFor();
  }
});
