// A video shows the moment that matches, and plays from there.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { becomes, earthtone, findSimilar, given, inHome, photograph, scenario, serve } from "./harness.js";

const shots = ["tulips", "dunes"].flatMap((name) => ["-loop", "1", "-r", "10", "-t", "4", "-i", inHome(`photos/${name}.jpg`)]);
const joined = ["-filter_complex", "[0]scale=320:240,setsar=1[a];[1]scale=320:240,setsar=1[b];[a][b]concat", "-pix_fmt", "yuv420p"];
for (const [codec, name] of [["libvpx", "film.webm"], ["mpeg4", "old.avi"]]) {
  execFileSync("ffmpeg", ["-v", "error", ...shots, ...joined, "-c:v", codec, "-b:v", "1M", inHome(`photos/0-${name}`)]);
}
earthtone("index", "photos", "--with", "video");
serve();

scenario("a result in a video shows its time, plays from there, and searches with that frame", async (page) => {
  assert.match(await page.getByRole("link", { name: "0-film.webm" }).innerText(), /0:08/);
  await findSimilar(page, "dunes.jpg");
  const result = page.locator(".results li", { hasText: "0-film.webm" });
  assert.match(await result.locator(".badge").innerText(), /at 0:0[56]/);
  await photograph(page, "video-result");
  await result.getByRole("link").press(" ");
  await page.locator("video").waitFor();
  await becomes(() => page.locator("video").evaluate((/** @type {HTMLVideoElement} */ it) => it.played.length > 0 && it.played.start(0) > 4), true);
  await photograph(page, "video-playing");
  await page.getByRole("link", { name: "Find similar" }).click();
  assert.match(given(page, "image")[0], /@[56]/);
  await page.locator(".results li", { hasText: "dunes.jpg" }).waitFor();
  assert.equal(await page.locator("video").count(), 0);
});

scenario("a video that the browser cannot play keeps its frame, and says so", async (page) => {
  await page.getByRole("link", { name: "0-old.avi" }).press(" ");
  await page.getByText("cannot play this video").waitFor();
  await page.locator(".pane img.sharp").waitFor();
});
