// A scratch folder of photos, a server and a browser, for one file of tests. Nothing here waits for a time, only for a state.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import readline from "node:readline";
import { after, before, test } from "node:test";
import { setTimeout as pause } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";

/** @import {Browser, BrowserContextOptions, Locator, Page} from "playwright-core" */

const BINARY = process.env.EARTHTONE ?? "earthtone";
export const REPOSITORY = fileURLToPath(new URL("../..", import.meta.url));
export const MARKUP = "<img src=x onerror=alert(1)>.jpg";
/** Only a failure takes this long, in milliseconds. */
const PATIENCE = 60_000;

const home = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "earthtone-")));
export const inHome = (/** @type {string} */ name) => path.join(home, name);
fs.cpSync(path.join(REPOSITORY, "assets/photos"), inHome("photos"), { recursive: true });
fs.renameSync(inHome("photos/goldfish.jpg"), inHome("goldfish.jpg"));
fs.copyFileSync(inHome("photos/owl.jpg"), inHome(`photos/${MARKUP}`));
[process.env.EARTHTONE_CACHE, process.env.EARTHTONE_DATA] = [inHome("cache"), inHome("data")];
process.env.XDG_DATA_HOME = inHome("share");
[process.env.HF_HUB_CACHE, process.env.HF_HUB_OFFLINE, process.env.EARTHTONE_MODEL] = [inHome("hub"), "1", ""];
export const photoCount = fs.readdirSync(inHome("photos")).length;

/** @type {Browser} */
let browser;
export let url = "";

/**
 * Starts the server that the file's scenarios share.
 * @param {string[]} words
 */
export function serve(...words) {
  const server = spawn(BINARY, ["serve", "--index=index", "--port=0", "--json", ...words], { cwd: home, stdio: ["ignore", "pipe", "inherit"] });
  before(async () => {
    const ended = once(server, "exit").then(() => ["the server ended"]);
    const [line] = await Promise.race([once(readline.createInterface(server.stdout), "line"), ended]);
    url = JSON.parse(line).url;
    browser = await chromium.launch({ executablePath: process.env.CHROMIUM, args: ["--disable-gpu", "--disable-quic"] });
  });
  after(async () => {
    server.kill();
    await browser?.close();
    fs.rmSync(home, { recursive: true, force: true });
  });
  return server;
}

/**
 * Runs a test on a page of its own, and fails it on any console error, dialog or request to elsewhere.
 * @param {string} title
 * @param {(page: Page) => Promise<void>} use
 * @param {{expected?: RegExp} & BrowserContextOptions} [options] `expected` matches the errors that it provokes
 */
export function scenario(title, use, { expected, ...options } = {}) {
  test(title, async () => {
    const context = await browser.newContext({ viewport: { width: 1280, height: 900 }, ...options });
    context.setDefaultTimeout(PATIENCE);
    const page = await context.newPage();
    /** @type {string[]} */
    const faults = [];
    page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
    page.on("pageerror", (error) => faults.push(String(error)));
    page.on("dialog", (dialog) => faults.push(`dialog: ${dialog.message()}`) && dialog.dismiss());
    page.on("request", (request) => request.url().replace(/^blob:/, "").startsWith(url) || faults.push(`request to ${request.url()}`));
    try {
      await page.goto(url);
      await page.locator(".cell").first().waitFor();
      await use(page);
    } finally {
      await context.close();
      assert.deepEqual(faults.filter((fault) => !expected?.test(fault)), []);
    }
  });
}

/**
 * @template T
 * @param {() => Promise<T> | T} read
 * @param {T} wanted
 */
export async function becomes(read, wanted) {
  for (const end = Date.now() + PATIENCE; ; await pause(30)) {
    try {
      return assert.deepEqual(await read(), wanted);
    } catch (error) {
      if (Date.now() > end) throw error;
    }
  }
}

/** @param {string[]} words */
export function earthtone(...words) {
  const printed = execFileSync(BINARY, [...words, "--index=index", "--json"], { cwd: home, encoding: "utf8", stdio: "pipe" });
  return printed.trim().split("\n").map((line) => JSON.parse(line));
}

/**
 * Waits until the page shows what `earthtone query` prints.
 * @param {Page} page
 * @param {string[]} words
 */
export async function showsQuery(page, ...words) {
  /** @type {{path: string, distance: number}[]} */
  const results = earthtone("query", ...words)[0].results;
  const wanted = results.flatMap((hit) => [hit.distance.toFixed(1), path.basename(hit.path)]);
  const shown = page.locator(".results button :is(b, span)");
  await becomes(async () => (await shown.allTextContents()).slice(0, wanted.length), wanted);
}

/** @type {(page: Page, name: string) => Locator} */
export const photo = (page, name) => page.locator(".rows").getByRole("link", { name, exact: true });
/** @type {(page: Page, name: string) => Promise<void>} */
export const findSimilar = (page, name) => page.getByRole("button", { name: `Find photos like ${name}` }).first().click();
/** @type {(page: Page, title: string) => Promise<void>} */
export const hasTitle = (page, title) => page.getByRole("heading", { name: title, exact: true }).waitFor();
/** @type {(page: Page) => Promise<void>} */
export const fitsTheScreen = async (page) => assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
/** @type {(page: Page, name: string) => string[]} */
export const given = (page, name) => new URL(page.url()).searchParams.getAll(name);
/** @type {(image: Locator) => Promise<void>} */
export const loads = (image) => becomes(() => image.evaluate((/** @type {HTMLImageElement} */ it) => it.naturalWidth > 0), true);

/**
 * Moves the mouse to a place in an element, given as shares of its width and height.
 * @param {Locator} element
 * @param {number} across
 * @param {number} down
 */
export async function pointAt(element, across, down) {
  const box = await element.boundingBox();
  assert.ok(box);
  await element.page().mouse.move(box.x + across * box.width, box.y + down * box.height, { steps: 4 });
}

/** Keeps a picture of the page in the folder that $SCREENSHOTS names, if it names one. */
export async function photograph(/** @type {Page} */ page, /** @type {string} */ name) {
  if (process.env.SCREENSHOTS) await page.screenshot({ path: path.join(process.env.SCREENSHOTS, `${name}.png`) });
}
