// Spares go to the trash and come back, and decisions are made in turn and taken back.

import assert from "node:assert/strict";
import fs from "node:fs";
import { MARKUP, becomes, inHome, photograph, scenario, serve } from "./harness.js";

fs.copyFileSync(inHome("photos/dog.jpg"), inHome("photos/dog (1).jpg"));
fs.writeFileSync(inHome("photos/dog (1).MOV"), "a clip");
serve("--in", "photos");

const present = () => ["dog.jpg", "parrot-small.jpg", MARKUP, "owl.jpg"].filter((name) => fs.existsSync(inHome(`photos/${name}`)));

scenario("the spares that are shown go to the trash, and Undo and the past decisions bring them back", async (page) => {
  const all = present();
  await page.getByRole("link", { name: "Duplicates" }).click();
  await page.getByText("Has dog (1).MOV beside it").waitFor();
  await photograph(page, "spares");
  const offer = page.getByRole("button", { name: "Move spares to the trash…" });
  await offer.click();
  await photograph(page, "trash");
  await page.keyboard.press("Enter");
  await page.locator("dialog").waitFor({ state: "detached" });
  assert.deepEqual(present(), all, "Enter cancels");

  for (const way of ["Undo", "Restore"]) {
    await offer.click();
    await page.getByRole("button", { name: "Move to the trash", exact: true }).click();
    await page.getByText("2 groups. No file is spare.").waitFor();
    assert.equal(present().length, 1);
    assert.equal(fs.readdirSync(inHome("share/Trash/files")).length, 3);
    if (way === "Restore") await page.getByRole("button", { name: "Past decisions" }).click();
    await page.getByRole("button", { name: way, exact: true }).click();
    await page.getByText("5 groups. 3 spare files").waitFor();
    assert.deepEqual(present(), all);
  }
});

scenario("Compare goes on to the next group, a keeper's group stays in place, and a decision is taken back", async (page) => {
  await page.getByRole("link", { name: "Duplicates" }).click();
  const titles = page.locator(".group h2");
  await page.getByRole("button", { name: "Compare coffee-mirrored.jpg" }).click();
  const before = await titles.allTextContents();
  await page.getByRole("button", { name: "Keep the second instead" }).click();
  await page.getByRole("dialog", { name: "dog (1).jpg and dog.jpg" }).waitFor();
  await page.getByRole("button", { name: "Next" }).click();
  await page.getByRole("dialog", { name: "mountain-path.jpg and mountain-path-trimmed.jpg" }).waitFor();
  await page.getByRole("button", { name: "Not a copy" }).click();
  await page.getByRole("dialog", { name: "parrot.jpg and parrot-small.jpg" }).waitFor();
  await photograph(page, "compare-next");
  await page.keyboard.press("Escape");
  await becomes(async () => (await titles.allTextContents()).indexOf("coffee-mirrored.jpg"), before.indexOf("coffee.jpg"));

  await page.getByRole("button", { name: "Past decisions" }).click();
  await page.getByText("coffee-mirrored.jpg is the one to keep").waitFor();
  await photograph(page, "decisions");
  for (const left of [1, 0]) {
    await page.getByRole("button", { name: "Take back" }).first().click();
    await becomes(() => page.getByRole("button", { name: "Take back" }).count(), left);
  }
  await becomes(() => titles.allTextContents(), before);
});

scenario("Compare goes on after a decision on one group's own page too", async (page) => {
  await page.goto(new URL("/?view=duplicates&group=1", page.url()).href);
  await page.getByRole("button", { name: "Compare coffee-mirrored.jpg" }).click();
  await page.getByRole("button", { name: "Keep the second instead" }).click();
  await page.getByRole("dialog", { name: "dog (1).jpg and dog.jpg" }).waitFor();
  await page.keyboard.press("Escape");
  await page.getByRole("button", { name: "Compare coffee.jpg" }).waitFor();
  await page.getByRole("button", { name: "Undo" }).click();
  await page.getByRole("button", { name: "Compare coffee-mirrored.jpg" }).waitFor();
});
