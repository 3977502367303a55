// A benchmark: how soon the page shows its first screen of 100,000 photos, and how long frames take while it scrolls.
// Usage: node tests/browser/first-screen.js PROGRAM PHOTOS      (after tests/browser/run; $CHROMIUM names the browser)
//
// The JPEGs of PHOTOS are linked under names that hold dates, over twenty years. Each round has a new server, a new browser
// and no thumbnails. The time runs from the first request until every photo in sight has arrived.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import readline from "node:readline";
import { chromium } from "playwright-core";

const [COUNT, ROUNDS, YEARS] = [100_000, 5, 20];
const [program, photos] = process.argv.slice(2).map((word) => path.resolve(word));
const home = fs.mkdtempSync(path.join(os.tmpdir(), "earthtone-"));

function makeLibrary() {
  fs.mkdirSync(path.join(home, "sources"));
  const sources = fs.readdirSync(photos, { recursive: true, encoding: "utf8" }).filter((name) => /\.jpe?g$/i.test(name)).slice(0, 1000);
  sources.forEach((name, at) => fs.copyFileSync(path.join(photos, name), path.join(home, "sources", String(at))));
  for (let at = 0; at < COUNT; at++) {
    const time = new Date(Date.UTC(2005, 0) + (at / COUNT) * YEARS * 365 * 864e5).toISOString();
    const folder = path.join(home, "photos", time.slice(0, 4), time.slice(5, 7));
    fs.mkdirSync(folder, { recursive: true });
    const name = `IMG_${time.slice(0, 19).replace(/[-:]/g, "").replace("T", "_")}.jpg`;
    fs.linkSync(path.join(home, "sources", String(at % sources.length)), path.join(folder, name));
  }
  execFileSync(program, ["index", "photos", "--index=index"], { cwd: home, stdio: "inherit" });
}

/** Runs in the page. */
function isScreenFull() {
  const rows = [...document.querySelectorAll(".row")].filter((row) => row.getBoundingClientRect().top < innerHeight);
  return rows.length > 0 && rows.every((row) => row.childElementCount > 0 && !row.querySelector("img.waiting"));
}

/** Runs in the page, and returns the milliseconds of 300 frames in order of length. */
async function scrollFrames() {
  const frames = [];
  for (let last = performance.now(); frames.length < 300; ) {
    document.querySelector(".rows")?.scrollBy(0, 40);
    await new Promise(requestAnimationFrame);
    frames.push(-last + (last = performance.now()));
  }
  return frames.sort((a, b) => a - b);
}

async function round() {
  const [launched, words] = [performance.now(), ["serve", "--index=index", "--port=0", "--json", "--thumbnail-cache=0"]];
  const server = spawn(program, words, { cwd: home, stdio: ["ignore", "pipe", "inherit"] });
  const [line] = await once(readline.createInterface(server.stdout), "line");
  const start = performance.now() - launched;
  const browser = await chromium.launch({ executablePath: process.env.CHROMIUM, args: ["--disable-gpu"] });
  try {
    const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
    const asked = performance.now();
    await page.goto(JSON.parse(line).url, { waitUntil: "commit" });
    await page.waitForFunction(isScreenFull);
    const [screen, frames] = [performance.now() - asked, await page.evaluate(scrollFrames)];
    const [a, b, c, d] = [start, screen, frames[150], frames[285]].map(Math.round);
    console.log(`server ready in ${a} ms; first screen in ${b} ms; frames while scrolling: median ${c} ms, 95% within ${d} ms`);
  } finally {
    server.kill();
    await browser.close();
  }
}

try {
  makeLibrary();
  for (let done = 0; done < ROUNDS; done++) await round();
} finally {
  fs.rmSync(home, { recursive: true, force: true });
}
