// Searching and organising, as a person would, against the real binary.

import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { MARKUP, REPOSITORY, becomes, earthtone, findSimilar, given, inHome, loads, photo, photoCount, photograph, pointAt } from "./harness.js";
import { scenario, serve, showsQuery, url } from "./harness.js";

const server = serve("--in=photos");

scenario("a photo is searched with, the match is explained, and Back retraces each step", async (page) => {
  await photo(page, "sunset-pier.jpg").scrollIntoViewIfNeeded();
  const scrolled = () => page.locator(".rows").evaluate((rows) => Math.round(rows.scrollTop));
  const place = await scrolled();
  await page.evaluate(() => new Promise((drawn) => requestAnimationFrame(() => requestAnimationFrame(drawn))));
  await findSimilar(page, "sunset-pier.jpg");
  await showsQuery(page, "photos/sunset-pier.jpg");
  await page.getByRole("radio", { name: "Colour" }).click();
  await showsQuery(page, "photos/sunset-pier.jpg", "--match=color");

  const third = earthtone("query", "photos/sunset-pier.jpg", "--match=color")[0].results[2];
  await page.getByRole("button", { name: `Why ${path.basename(third.path)} matches` }).click();
  await page.reload();
  await becomes(() => page.locator(".why .distance").textContent(), `${third.distance.toFixed(2)} ΔE`);
  assert.ok((await page.locator(".ribbon").count()) > 10);
  assert.equal(await page.locator(".funnel").isVisible(), false);
  await page.getByText("How it was found").press("Enter");
  await page.locator(".funnel").waitFor();
  assert.equal(await page.locator(".funnel b").first().textContent(), String(photoCount));

  await page.goBack();
  await showsQuery(page, "photos/sunset-pier.jpg");
  await page.goBack();
  await becomes(scrolled, place);
  assert.ok(place > 0);
});

scenario("a box is dragged, drawn with the keys, or taken from the proposals", async (page) => {
  await findSimilar(page, "balloon.jpg");
  const showsRegion = async (/** @type {string | undefined} */ earlier) => {
    await becomes(() => given(page, "region")[0] !== earlier, true);
    await showsQuery(page, "photos/balloon.jpg", `--region=${given(page, "region")}`);
    return given(page, "region")[0];
  };
  await page.getByRole("link", { name: "Region 1" }).click();
  const proposed = await showsRegion(undefined);
  const [{ width, height, subject }] = await page.evaluate(async () => {
    const id = new URLSearchParams(location.search).get("image");
    return [await (await fetch(`/api/images/${id}`)).json()];
  });
  assert.equal(proposed, Object.values(subject).join());
  assert.ok((await page.locator(".results .chosen").count()) > 5);

  // From the middle to beyond the corner, where the box must stop.
  const stage = page.locator(".stage");
  await pointAt(stage, 0.5, 0.5);
  await page.mouse.down();
  await pointAt(stage, 1.05, 1.1);
  await page.mouse.up();
  const dragged = await showsRegion(proposed);
  const [x, y, across, down] = dragged.split(",").map(Number);
  assert.deepEqual([x + across, y + down], [width, height]);
  assert.ok(Math.abs(x - width / 2) < 4 && Math.abs(y - height / 2) < 4, dragged);

  await stage.press("ArrowLeft");
  await stage.press("Enter");
  assert.equal(await showsRegion(dragged), [x - Math.ceil(width / 25), y, across, down].join());
  await page.goBack();
  await showsQuery(page, "photos/balloon.jpg", `--region=${dragged}`);
});

scenario("colours are picked, and the results follow a share while it is dragged", async (page) => {
  const showsColors = (/** @type {string} */ key) => showsQuery(page, ...given(page, key).map((item) => `--${key}=${item}`));
  await page.getByRole("link", { name: "Colours" }).click();
  await becomes(() => page.getByRole("radio", { name: "Contains" }).isChecked(), true);
  await page.getByRole("radio", { name: "Whole palette" }).click();
  await page.getByRole("button", { name: "mid orange" }).click();
  await page.getByRole("button", { name: "deep blue" }).click();
  await becomes(() => given(page, "color").map((item) => item.slice(7)), ["50", "50"]);
  await showsColors("color");

  const [orange, blue] = given(page, "color").map((item) => item.slice(0, 6));
  await page.getByRole("slider").hover();
  await page.mouse.down();
  await pointAt(page.locator(".shares"), 0.85, 0.5);
  await showsQuery(page, `--color=${orange}:85`, `--color=${blue}:15`);
  await page.mouse.up();
  await page.getByRole("slider").press("ArrowLeft");
  await becomes(() => given(page, "color"), [`${orange}:84`, `${blue}:16`]);

  await page.getByRole("radio", { name: "Contains" }).click();
  await page.getByRole("button", { name: "Remove colour 2" }).click();
  await becomes(() => given(page, "contains"), [`${orange}:17`]);
  await showsColors("contains");
  await page.goBack();
  await page.goBack();
  await showsQuery(page, `--color=${orange}:84`, `--color=${blue}:16`);

  await page.goto(`${url}?color=navy:30&color=white`);
  await becomes(() => page.locator(".share").allTextContents(), ["30%", "70%"]);
});

scenario("a photo is uploaded, dropped or pasted, and a bad one is explained", async (page) => {
  const choose = async (/** @type {string} */ file) => {
    const chooser = page.waitForEvent("filechooser");
    await page.getByRole("button", { name: "Search with a photo" }).click();
    await (await chooser).setFiles(file);
  };
  await choose(inHome("goldfish.jpg"));
  await showsQuery(page, "goldfish.jpg");
  await loads(page.locator(".stage").getByAltText("goldfish.jpg"));

  await choose(path.join(REPOSITORY, "tests/files/made/plain.heic"));
  await loads(page.locator(".stage").getByAltText("plain.heic"));

  for (const [way, name] of [["drop", "dunes.jpg"], ["paste", "fig.jpg"]]) {
    const bytes = [...fs.readFileSync(inHome(`photos/${name}`))];
    await page.evaluate(({ way, bytes }) => {
      const data = new DataTransfer();
      data.items.add(new File([new Uint8Array(bytes)], "mine.jpg"));
      dispatchEvent(way === "drop" ? new DragEvent(way, { dataTransfer: data }) : new ClipboardEvent(way, { clipboardData: data }));
    }, { way, bytes });
    await becomes(() => page.locator(".results button span").first().textContent(), name);
  }

  await choose(path.join(REPOSITORY, "LICENSE"));
  await page.getByText("LICENSE: not an image").waitFor();
  await page.goto(`${url}?image=0000000000000000`);
  await page.getByRole("alert").getByText("no longer there").waitFor();
}, { expected: /status of (422|404)/ });

scenario("groups are listed and opened, and a name that is markup stays text", async (page) => {
  const sizes = (/** @type {string[]} */ ...words) => earthtone(...words).map(({ paths }) => paths.length);
  const shown = async () => (await page.locator(".group header span").allTextContents()).map((text) => parseInt(text));
  await page.getByRole("link", { name: "Colour groups" }).click();
  await page.getByLabel("Smallest group").fill("15");
  await page.keyboard.press("Enter");
  await becomes(shown, sizes("albums", "--min-size=15"));
  await page.getByRole("link", { name: "Show all" }).first().click();
  await becomes(() => page.locator(".row > .tile").count(), sizes("albums", "--min-size=15")[0]);
  await page.goto(`${url}?view=clusters&k=3`);
  await becomes(shown, sizes("cluster", "-k3"));

  await page.getByRole("link", { name: "Duplicates" }).click();
  await findSimilar(page, MARKUP);
  await becomes(() => page.locator(".query .caption b").textContent(), MARKUP);
  await findSimilar(page, "owl.jpg");
  await becomes(() => page.locator(".why .caption b").textContent(), MARKUP);
  assert.equal(await page.locator("[onerror]").count(), 0);
}, { viewport: { width: 1280, height: 1500 } });

for (const [size, viewport] of Object.entries({ desktop: { width: 1280, height: 900 }, phone: { width: 390, height: 1600 } })) {
  scenario(`copies are compared, decided on and downloaded, on a ${size}`, async (page) => {
    const spares = () => earthtone("duplicates", "--spares").map((spare) => path.basename(spare.path));
    const compare = async (/** @type {string} */ name) => {
      await page.getByRole("button", { name: `Compare ${name}` }).press("Enter");
      await Promise.all([0, 1].map((at) => loads(page.locator(".pane img").nth(at))));
    };
    await page.getByRole("link", { name: "Duplicates" }).click();
    await page.getByText(/4 groups\. 2 spare files, \d+ kB to reclaim/).waitFor();
    await page.getByText("Copy, mirrored").waitFor();
    await photograph(page, `duplicates-${size}`);
    const downloading = page.waitForEvent("download");
    await page.getByRole("link", { name: "Save the list of spares" }).click();
    const listed = fs.readFileSync(await (await downloading).path(), "utf8").trimEnd().split("\n");
    assert.deepEqual(listed.map((line) => path.basename(line)), spares());

    await compare("parrot-small.jpg");
    for (const key of ["+", "+", "ArrowRight"]) await page.keyboard.press(key);
    const transforms = await page.locator(".pane img").evaluateAll((images) => images.map((image) => getComputedStyle(image).transform));
    assert.ok(transforms[0] === transforms[1] && transforms[0].startsWith("matrix(4,"), transforms.join());
    await photograph(page, `compare-${size}`);
    await page.getByRole("radio", { name: "Difference" }).click();
    assert.equal(await page.locator(".pane.difference img").count(), 2);
    await photograph(page, `difference-${size}`);
    await page.getByRole("button", { name: "Not a copy" }).click();
    await page.getByText("3 groups. 1 spare file").waitFor();
    await page.locator("dialog").waitFor({ state: "detached" });
    assert.deepEqual(spares(), [MARKUP]);
    await page.getByRole("button", { name: "Undo" }).click();
    await page.getByText("4 groups. 2 spare files").waitFor();

    await compare(MARKUP);
    await page.getByRole("button", { name: "Keep the second instead" }).click();
    await page.getByText("The first leads because you chose it").waitFor();
    assert.deepEqual(spares(), ["owl.jpg", "parrot-small.jpg"]);
    await page.getByRole("button", { name: "Undo" }).click();
    await becomes(spares, [MARKUP, "parrot-small.jpg"]);
    assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
  }, { viewport });
}

scenario("the keyboard alone searches and asks why, on a narrow screen", async (page) => {
  const names = fs.readdirSync(inHome("photos")).sort();
  await photo(page, names[4]).waitFor();
  for (const key of ["ArrowDown", "ArrowDown", "ArrowRight", "s"]) await page.keyboard.press(key);
  await showsQuery(page, `photos/${names[4]}`);
  assert.equal(await page.locator(".flow").isVisible(), false);
  for (const key of ["ArrowDown", "w"]) await page.keyboard.press(key);
  await page.locator(".flow").waitFor();
  await page.keyboard.press("Escape");
  await page.locator(".flow").waitFor({ state: "hidden" });
  assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
}, { viewport: { width: 360, height: 740 }, colorScheme: "dark" });

scenario("a grid of a million photos holds few elements, and reaches both ends", async (page) => {
  const total = 1_000_000;
  const [about, { images }] = await page.evaluate(() =>
    Promise.all(["index", "images"].map(async (route) => (await fetch(`/api/${route}`)).json())));
  await page.route(/\/api\/index/, (route) => route.fulfill({ json: { ...about, images: total, matching: total } }));
  await page.route(/\/api\/months/, (route) => route.fulfill({ json: { months: [{ month: null, images: total }] } }));
  await page.route(/\/api\/images\?/, (route) => {
    const [offset, limit] = ["offset", "limit"].map((key) => Number(new URL(route.request().url()).searchParams.get(key)));
    const made = Array.from({ length: Math.min(limit, total - offset) }, (_, at) => ({ ...images[0], path: `/${offset + at}` }));
    return route.fulfill({ json: { total, images: made } });
  });
  await page.reload();
  const rows = page.locator(".rows");
  const numberAt = (/** @type {number} */ x, /** @type {number} */ y) =>
    page.evaluate(([x, y]) => Number(document.elementFromPoint(x, y)?.closest(".cell")?.textContent ?? NaN), [x, y]);
  await becomes(() => numberAt(60, 160), 0);
  await rows.evaluate((rows) => rows.scrollTo(0, rows.scrollHeight));
  await becomes(() => numberAt(60, 820), total - (total % 6));

  await rows.evaluate((rows) => rows.scrollTo(0, rows.scrollHeight / 2));
  await becomes(async () => Math.abs((await numberAt(60, 400) || await numberAt(60, 420)) - total / 2) < 1000, true);
  const y = Number.isNaN(await numberAt(60, 400)) ? 420 : 400;
  const before = await numberAt(60, y);
  await rows.evaluate((rows) => rows.scrollBy(0, rows.querySelector(".row")?.clientHeight ?? 0));
  await becomes(() => numberAt(60, y), before + 6);
  assert.ok((await page.locator(".cell").count()) < 100);
  await rows.evaluate((rows) => rows.scrollTo(0, 0));
  await becomes(() => numberAt(60, 160), 0);
});

scenario("once the index has content the page prefers it, and shows where each result matches", async (page) => {
  earthtone("index", "--with=content");
  await page.reload();
  await findSimilar(page, "dahlia.jpg");
  await showsQuery(page, "photos/dahlia.jpg", "--match=content");
  await becomes(() => page.getByRole("radio", { name: "Content" }).isChecked(), true);
  await page.getByRole("checkbox", { name: "Where" }).press("Space");
  const { located } = earthtone("query", "photos/dahlia.jpg", "--match=content", "--locate")[0].results[0];
  const box = () => page.locator(".results .chosen").first().evaluate((rect) =>
    Object.fromEntries(["x", "y", "width", "height"].map((key) => [key, Number(rect.getAttribute(key))])));
  await becomes(box, located);
  await loads(page.locator(".results img").first());
  await photograph(page, "content");

  await page.getByRole("link", { name: "Region 1" }).click();
  const { x, y, width, height } = earthtone("regions", "photos/dahlia.jpg", "--match=content")[0].regions[0];
  await becomes(() => given(page, "region"), [[x, y, width, height].join()]);
  await showsQuery(page, "photos/dahlia.jpg", "--match=content", "--region=auto");
});

scenario("the page follows a refreshed index, and says when the server is gone", async (page) => {
  fs.copyFileSync(inHome("goldfish.jpg"), inHome("photos/a-new-one.jpg"));
  earthtone("index");
  await page.getByRole("heading", { name: `${photoCount + 1} photos` }).waitFor();
  await loads(page.getByAltText("a-new-one.jpg"));
  server.kill();
  await page.getByText("The server does not answer").waitFor();
}, { expected: /net::ERR_/ });
