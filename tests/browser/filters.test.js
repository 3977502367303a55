// Each filter that the server offers has a control, and is read from the address.

import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { REPOSITORY, earthtone, inHome, photo, photoCount, photograph, scenario, serve, url } from "./harness.js";

/** @type {Record<string, string>} each takes some photos and not all. A new filter needs a value here */
const VALUES = {
  folder: "trips/", name: "SUN", glob: "{owl,dog}.*", taken: "July 2019", place: "lisbon", near: "38.7,-9.1,10",
  keyword: "cafe", rating: "4..", camera: "x-t3", lens: "23mm", orientation: "square",
};

fs.mkdirSync(inHome("photos/trips"));
fs.copyFileSync(path.join(REPOSITORY, "tests/files/exif/timed.jpg"), inHome("photos/trips/timed.jpg"));
fs.copyFileSync(path.join(REPOSITORY, "tests/files/exif/tagged.xmp"), inHome("photos/trips/timed.xmp"));
serve("--in", "photos");

scenario("every filter narrows the page as its flag does, and survives a reload", async (page) => {
  /** @type {{filters: {name: string, label: string, choices: string[]}[]}} */
  const { filters } = await (await page.request.get(`${url}api/index`)).json();
  assert.deepEqual(filters.map(({ name }) => name), Object.keys(VALUES));
  await page.keyboard.press("f");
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

const heading = (/** @type {import("playwright-core").Page} */ page, /** @type {number} */ passing) =>
  page.getByRole("heading", { name: `${passing} of ${photoCount + 1} photos`, exact: true }).waitFor();

scenario("a filter can be negated, and one on dates says what it left out", async (page) => {
  await page.goto(`${url}?taken=2019`);
  await heading(page, 1);
  await photograph(page, "filters");
  await page.getByRole("link", { name: `${photoCount} photos with no date` }).click();
  await heading(page, photoCount);
  await page.getByLabel("Not this taken").check();
  await heading(page, 1);
});

scenario("the large view shows all metadata as text, and each value leads to its photos", async (page) => {
  await page.goto(`${url}?name=timed`);
  await photo(page, "timed.jpg").press("Space");
  const facts = page.locator("dl");
  for (const text of ["<img src=x onerror=alert(1)> at dawn", "14 July 2019", "from its sidecar", "Lisbon, Portugal", "38.71000, -9.14000", "★★★★☆", "<b>tram", "FUJIFILM X-T3", "XF23mmF2 R WR"]) {
    await facts.getByText(text).waitFor();
  }
  await photograph(page, "metadata");
  await facts.getByRole("link", { name: "Café" }).click();
  await heading(page, 1);
  assert.equal(new URL(page.url()).searchParams.get("keyword"), "Café");
});
