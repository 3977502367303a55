// The timeline, the folders, the search box, and what the page does when files change under it.

import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { REPOSITORY, becomes, findSimilar, fitsTheScreen, given, hasTitle, inHome, loads, photo, photoCount, photograph } from "./harness.js";
import { scenario, serve, showsQuery, url } from "./harness.js";

/** @import {Page} from "playwright-core" */

const PHONE = { viewport: { width: 390, height: 800 }, hasTouch: true, isMobile: true };
const LOOKS = {
  light: {},
  dark: { colorScheme: /** @type {const} */ ("dark") },
  phone: PHONE,
};

const sidecar = fs.readFileSync(path.join(REPOSITORY, "tests/files/exif/tagged.xmp"), "utf8");
fs.mkdirSync(inHome("photos/trips/south"), { recursive: true });
for (const [name, year] of [["trips/dunes", "2019"], ["trips/south/fig", "2023"], ["trips/south/dog", "2023"]]) {
  fs.renameSync(inHome(`photos/${path.basename(name)}.jpg`), inHome(`photos/${name}.jpg`));
  fs.writeFileSync(inHome(`photos/${name}.xmp`), sidecar.replaceAll("2019", year));
}
serve("--in", "photos", "photos");

/** @type {(page: Page, line: string) => Promise<void>} */
async function search(page, line) {
  await page.keyboard.press("/");
  await page.keyboard.type(line);
  await page.keyboard.press("Enter");
}

/** @type {(page: Page) => Promise<string[]>} */
const chips = (page) =>
  page.locator("#reading li").evaluateAll((all) => all.map((chip) => `${chip.querySelector("option")?.textContent}=${chip.querySelector("b")?.textContent}`));

for (const [look, device] of Object.entries(LOOKS)) {
  scenario(`the timeline has months, a scrubber and folders (${look})`, async (page) => {
    await becomes(() => page.locator(".month h2").allTextContents(), ["July 2023", "July 2019", "No date"]);
    await becomes(async () => (await page.locator(".cell .name").allTextContents()).slice(0, 3), ["fig.jpg", "dog.jpg", "dunes.jpg"]);
    await loads(page.locator(".cell img").nth(8));
    await photograph(page, `timeline-${look}`);
    const scrubber = page.getByRole("slider", { name: "Month" });
    await scrubber.press("End");
    await becomes(() => scrubber.getAttribute("aria-valuetext"), "No date");

    await page.getByRole("button", { name: "Folders", exact: true }).click();
    await page.getByRole("button", { name: "Folders in trips" }).click();
    await page.getByRole("link", { name: "south" }).click();
    await hasTitle(page, `2 of ${photoCount} photos`);
    await page.locator(".folders [aria-current=true]", { hasText: "south" }).waitFor();
    await photograph(page, `folders-${look}`);
    await fitsTheScreen(page);
  }, device);

  scenario(`the box shows how it read each part, and a chip is removed or read another way (${look})`, async (page) => {
    await search(page, "blue boat lisbon 2023");
    await becomes(() => chips(page), ["colour=blue", "thing=boat", "place=lisbon", "date=2023"]);
    await page.getByRole("button", { name: /Download the model \(81\d/ }).waitFor();
    await photograph(page, `box-${look}`);
    await page.getByRole("button", { name: "Remove boat" }).click();
    await showsQuery(page, "--shade=blue", "--place=lisbon", "--taken=2023");
    await photograph(page, `box-results-${look}`);
    await page.getByRole("button", { name: "Remove blue" }).click();
    await hasTitle(page, `2 of ${photoCount} photos`);
    assert.equal(await page.getByRole("searchbox").inputValue(), "lisbon 2023");

    await search(page, "sunset");
    await page.getByLabel("Read sunset as").selectOption("file name");
    await photo(page, "sunset-pier.jpg").waitFor();
    await page.keyboard.press("?");
    await page.getByRole("dialog", { name: "Help" }).getByText("Find similar photos").waitFor();
    await photograph(page, `help-${look}`);
    await fitsTheScreen(page);
  }, device);
}

scenario("the model's download shows its progress, weak results fold away, and examples refine the rest", async (page) => {
  const about = await (await page.request.get(`${url}api/index?q=boat`)).json();
  const found = await (await page.request.get(`${url}api/search?shade=blue&k=9&flows=true`)).json();
  const results = found.results.map((/** @type {object} */ hit, /** @type {number} */ at) => ({ ...hit, weak: at >= 4, lacks: undefined }));
  let [now, asked] = [about, new URLSearchParams()];
  await page.route(/\/api\/index\?q/, (route) => route.fulfill({ json: now }));
  await page.route(/\/api\/words/, (route) => {
    now = { ...about, words: { ...about.words, adding: true }, indexing: { task: "model", done: 204e6, total: 816e6, seconds_left: null } };
    return route.fulfill({ status: 202, json: {} });
  });
  await page.route(/\/api\/search/, (route) => {
    asked = new URL(route.request().url()).searchParams;
    return route.fulfill({ json: { ...found, match: "meaning", results } });
  });
  await search(page, "boat");
  await page.getByRole("button", { name: "Download the model" }).click();
  await page.getByText("Downloading the model for words: 204.0 MB of 816.0 MB").waitFor();
  now = { ...about, words: { ...about.words, ready: true } };

  await becomes(() => page.locator(".results li:visible").count(), 4);
  await page.getByText("5 weak results").click();
  await becomes(() => page.locator(".results li:visible").count(), 9);
  await page.getByRole("button", { name: `More like ${path.basename(results[1].path)}` }).click();
  await page.locator(".results a").nth(2).press("l");
  await becomes(() => ["q", "like", "unlike"].map((key) => asked.get(key)), ["boat", results[1].id, results[2].id]);
  await loads(page.locator(".examples img").last());
  await photograph(page, "words");
  await page.locator(".examples a").first().click();
  await becomes(() => given(page, "like"), []);
});

scenario("Tab reaches the selection's bar, and Escape leaves the filter and then the selection", async (page) => {
  await photo(page, "fig.jpg").press("x");
  await page.keyboard.press("Tab");
  assert.ok(await page.evaluate(() => document.activeElement?.closest("#selection") !== null));
  await page.keyboard.press("f");
  await page.keyboard.press("Escape");
  assert.deepEqual(await Promise.all(["#filters", "#selection"].map((id) => page.locator(id).isVisible())), [false, true]);
  await page.keyboard.press("Escape");
  await page.locator("#selection").waitFor({ state: "hidden" });
});

scenario("a finger can tick a photo", async (page) => {
  await page.getByRole("checkbox", { name: "Select fig.jpg" }).tap();
  await page.getByText("1 selected").waitFor();
}, PHONE);

scenario("Back closes Compare, and leaves the duplicates in sight", async (page) => {
  await page.getByRole("link", { name: "Duplicates" }).click();
  await page.getByRole("button", { name: "Compare coffee-mirrored.jpg" }).click();
  await page.getByRole("dialog").waitFor();
  await page.goBack();
  await page.getByRole("dialog").waitFor({ state: "detached" });
  await hasTitle(page, "Duplicates");
});

scenario("the large view keeps its neighbours through a reload, and skips none when its file is deleted", async (page) => {
  await becomes(async () => (await (await page.request.get(`${url}api/index`)).json()).indexing, null);
  await photo(page, "balloon.jpg").click();
  await page.reload();
  await page.getByText(`6 of ${photoCount}`).waitFor();
  await page.keyboard.press("ArrowRight");
  await hasTitle(page, "blossom.jpg");
  fs.rmSync(inHome("photos/blossom.jpg"));
  await page.getByText("blossom.jpg is no longer there").waitFor();
  await page.keyboard.press("ArrowRight");
  await hasTitle(page, "books.jpg");
  await page.keyboard.press("s");
  await showsQuery(page, "photos/books.jpg", "--match=content");
}, { expected: /status of 404/ });

scenario("a search follows its photo through a rename", async (page) => {
  await findSimilar(page, "balloon.jpg");
  await becomes(() => given(page, "hash").length, 1);
  fs.renameSync(inHome("photos/balloon.jpg"), inHome("photos/aloft.jpg"));
  await becomes(() => page.locator(".query .caption b").textContent(), "aloft.jpg");
}, { expected: /status of 404/ });

scenario("a line that cannot be read says why, and leaves the filters folded", async (page) => {
  await search(page, "2018 2019");
  await page.locator("#view").getByText("are two dates").waitFor();
  assert.equal(await page.locator("#filters").isVisible(), false);
  await photograph(page, "misread");
}, { expected: /400/ });
