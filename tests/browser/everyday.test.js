// The large view, selections, filters, pasted colours, and a folder that is indexed behind the page.

import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { MARKUP, REPOSITORY, becomes, findSimilar, fitsTheScreen, given, hasTitle, inHome, loads, photo, photoCount, photograph, pointAt } from "./harness.js";
import { earthtone, scenario, serve, showsQuery, url } from "./harness.js";

/** @import {Page} from "playwright-core" */

const SIZES = {
  desktop: { viewport: { width: 1280, height: 900 } },
  phone: { viewport: { width: 390, height: 800 }, hasTouch: true, isMobile: true, colorScheme: /** @type {const} */ ("dark") },
};
const permissions = ["clipboard-read", "clipboard-write"];
/** In order of path, after the one photo that has a date. */
const FIRST = [MARKUP, "autumn-meadow.jpg", "balloon.jpg", "blossom.jpg", "books.jpg"];
const TOTAL = photoCount + 1;

fs.mkdirSync(inHome("photos/trips"));
fs.copyFileSync(path.join(REPOSITORY, "tests/files/exif/timed.jpg"), inHome("photos/trips/timed.jpg"));
serve("photos", "--no-content");

/** @type {(page: Page) => Promise<string>} */
const clipboard = (page) => page.evaluate(() => navigator.clipboard.readText());

/**
 * @param {Page} page
 * @param {() => Promise<void>} start
 */
async function downloaded(page, start) {
  const [download] = await Promise.all([page.waitForEvent("download"), start()]);
  return { name: download.suggestedFilename(), bytes: fs.readFileSync(await download.path()) };
}

for (const [size, device] of Object.entries(SIZES)) {
  scenario(`a photo is seen large, zoomed, copied and downloaded, on a ${size}`, async (page) => {
    const [viewer, file] = [page.getByRole("dialog"), inHome("photos/balloon.jpg")];
    await hasTitle(page, `${TOTAL} photos`);
    await photo(page, FIRST[1]).click();
    await viewer.getByRole("button", { name: "Next photo" }).click();
    await hasTitle(page, "balloon.jpg");
    await viewer.getByText(`4 of ${TOTAL}`).waitFor();
    await loads(viewer.locator("img.sharp"));
    await becomes(() => viewer.locator(".main-colors button").count(), 6);
    await photograph(page, `viewer-${size}`);

    await viewer.getByRole("button", { name: "Copy the path" }).click();
    await becomes(() => clipboard(page), file);
    await viewer.getByText("Copied the path.").waitFor();
    await viewer.getByRole("button", { name: "Copy the colours" }).click();
    await becomes(async () => /^(#[0-9a-f]{6}, ){5}#[0-9a-f]{6}$/.test(await clipboard(page)), true);
    const original = await downloaded(page, () => viewer.getByRole("link", { name: "Download the original" }).click());
    assert.deepEqual(original, { name: "balloon.jpg", bytes: fs.readFileSync(file) });

    await pointAt(viewer.locator(".panes"), 0.7, 0.2);
    await page.mouse.down();
    await pointAt(viewer.locator(".panes"), 0.3, 0.2);
    await page.mouse.up();
    await hasTitle(page, "blossom.jpg");
    await viewer.getByRole("button", { name: "Zoom in" }).click();
    await becomes(() => viewer.locator("img").evaluate((image) => getComputedStyle(image).transform.slice(0, 9)), "matrix(2,");
    await page.reload();
    await hasTitle(page, "blossom.jpg");
    await viewer.getByRole("link", { name: "Find similar" }).click();
    await showsQuery(page, "photos/blossom.jpg");
    await page.getByRole("button", { name: "View the query" }).click();
    await hasTitle(page, "blossom.jpg");
    await page.goBack();
    await viewer.waitFor({ state: "detached" });
    await fitsTheScreen(page);
  }, { ...device, permissions });

  scenario(`the keys alone view, turn, select and save a list, on a ${size}`, async (page) => {
    const press = async (/** @type {string[]} */ ...keys) => {
      for (const key of keys) await page.keyboard.press(key);
    };
    await hasTitle(page, `${TOTAL} photos`);
    await photo(page, FIRST[4]).waitFor();
    await press("ArrowDown", "ArrowRight", "Space");
    await hasTitle(page, MARKUP);
    await press("+", "ArrowRight", "0", "ArrowRight");
    await hasTitle(page, FIRST[1]);
    await press("x", "Escape");
    await page.getByRole("dialog").waitFor({ state: "detached" });
    await becomes(() => given(page, "photo"), []);
    await press("ArrowRight", "ArrowRight", "ArrowRight", "Shift+X");
    await page.getByText("4 selected").waitFor();
    await press("ArrowLeft", "x");
    await page.getByText("3 selected").waitFor();
    await photograph(page, `selection-${size}`);

    const paths = [1, 2, 4].map((at) => inHome(`photos/${FIRST[at]}`));
    await page.getByRole("button", { name: "Copy paths" }).press("Enter");
    await becomes(() => clipboard(page), paths.join("\n"));
    const list = await downloaded(page, () => page.getByRole("button", { name: "Save the list" }).press("Enter"));
    assert.equal(String(list.bytes), `${paths.join("\n")}\n`);
    await page.getByRole("button", { name: `Select all ${TOTAL}` }).click();
    await page.getByText(`${TOTAL} selected`).waitFor();
    await page.getByRole("button", { name: "Deselect" }).click();
    assert.equal(await page.locator(".tile :checked").count(), 0);
    assert.equal(await page.locator("[onerror]").count(), 0);
  }, { ...device, permissions });

  scenario(`filters narrow the grid, a search and the groups, on a ${size}`, async (page) => {
    await hasTitle(page, `${TOTAL} photos`);
    await page.keyboard.press("f");
    await becomes(() => page.locator("#folders option").evaluateAll((all) => all.map((one) => one.getAttribute("value"))), ["photos/", "photos/trips/"]);
    await page.keyboard.type("trips/");
    await hasTitle(page, `1 of ${TOTAL} photos`);
    await page.getByLabel("Taken", { exact: true }).fill("May");
    await page.keyboard.press("Enter");
    await page.getByRole("alert").getByText("is no date").waitFor();
    await page.getByLabel("Taken", { exact: true }).fill("1999");
    await page.keyboard.press("Enter");
    await page.getByRole("button", { name: "Clear the filters" }).click();

    await page.getByLabel("Name", { exact: true }).fill("SUN");
    await page.getByRole("radio", { name: "Landscape" }).click();
    const flags = ["--name=SUN", "--orientation=landscape"];
    const passing = earthtone("cluster", "-k1", ...flags)[0].paths.length;
    await hasTitle(page, `${passing} of ${TOTAL} photos`);
    await photograph(page, `filters-${size}`);
    await findSimilar(page, "sunset-beach.jpg");
    await showsQuery(page, "photos/sunset-beach.jpg", ...flags);
    assert.equal(await page.locator(".results li").count(), passing - 1);
    await page.getByRole("link", { name: "Colour groups" }).click();
    await page.getByLabel("Smallest group").fill(String(passing));
    await page.keyboard.press("Enter");
    await becomes(() => page.locator(".group header span").allTextContents(), [`${passing} photos`]);
    await fitsTheScreen(page);
  }, { ...device, expected: /status of 400/ });

  scenario(`colours are typed and pasted, and poor matches are marked, on a ${size}`, async (page) => {
    await page.getByRole("link", { name: "Colours" }).click();
    const field = page.getByLabel("Colours as text");
    for (const text of ["red", "#000080 20%"]) {
      await field.fill(text);
      await field.press("Enter");
    }
    await becomes(() => given(page, "contains"), ["ff0000:10", "000080:20"]);
    await showsQuery(page, "--contains=red:10,navy:20");
    const { results } = await (await page.request.get(`${url}api/search?contains=red:10,navy:20&k=16`)).json();
    const poor = results.map((/** @type {{lacks: string[]}} */ hit) => hit.lacks.length > 0);
    await becomes(() => page.locator(".results li").evaluateAll((all) => all.map((one) => one.matches(".poor:has(.badge)"))), poor);
    assert.ok(poor.includes(true));
    await loads(page.locator(".results img").first());
    await photograph(page, `colours-${size}`);

    for (const [text, colors] of [
      ["https://palettes.test/264653-2a9d8f-E9C46A", ["264653", "2a9d8f", "e9c46a"]],
      [":root { --navy: #001f3fff; --tan: rgb(210, 180, 140); }", ["001f3f", "d2b48c"]],
      ["Dark Blue, #c32;\ncoral", ["00008b", "cc3322", "ff7f50"]],
    ]) {
      await page.evaluate((text) => navigator.clipboard.writeText(String(text)), text);
      await field.press("ControlOrMeta+v");
      await becomes(() => given(page, "contains").map((item) => item.slice(0, 6)), colors);
    }
    await field.fill("blurple");
    await field.press("Enter");
    await page.getByText("That holds no colour").waitFor();
    await fitsTheScreen(page);
  }, { ...device, permissions });
}

scenario("the page says how far indexing is", async (page) => {
  const about = await (await page.request.get(`${url}api/index`)).json();
  const indexing = { task: "colors", done: 1200, total: 6000, seconds_left: 170 };
  await page.route(/\/api\/index/, (route) => route.fulfill({ json: { ...about, indexing, skipped: 2 } }));
  await page.getByText("Reading photos: 1,200 of 6,000, 3 min left").waitFor();
  await page.getByText("2 files cannot be read").waitFor();
  await photograph(page, "indexing");
  await page.unrouteAll();
  await page.getByRole("progressbar", { name: "Indexing" }).waitFor({ state: "hidden" });
});

scenario("the page follows the folder, and a name with a line break adds no line to a list", async (page) => {
  fs.copyFileSync(inHome("goldfish.jpg"), inHome("photos/a\nb.jpg"));
  await hasTitle(page, `${TOTAL + 1} photos`);
  await page.getByRole("checkbox", { name: "Select a\ufffdb.jpg" }).click();
  const list = await downloaded(page, () => page.getByRole("button", { name: "Save the list" }).click());
  assert.equal(String(list.bytes), `${inHome("photos/a\nb.jpg")}\0`);
  fs.rmSync(inHome("photos/a\nb.jpg"));
  await hasTitle(page, `${TOTAL} photos`);
});
