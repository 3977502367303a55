// A video in the large view. It lies over its still frame, and shows once the browser has pictures of it.

import { html } from "./dom.js";
import { name } from "./format.js";

/** @import {Photo} from "./api.js" */

/**
 * @param {Photo} video
 * @param {() => void} fail is called if this browser cannot show it
 * @param {AbortSignal} signal it is no longer wanted
 */
export function player(video, fail, signal) {
  const src = `/api/images/${video.id}/video#t=${video.time}`;
  const element = html("video", { src, controls: true, playsinline: true, hidden: true, preload: "auto", "aria-label": name(video) });
  const stop = () => {
    element.remove();
    element.removeAttribute("src");
    element.load();
  };
  const giveUp = () => {
    stop();
    if (!signal.aborted) fail();
  };
  element.addEventListener("error", giveUp);
  element.addEventListener("loadeddata", () => {
    // A browser that knows the sound and not the pictures reports no error.
    if (element.videoWidth === 0) return giveUp();
    element.hidden = false;
    // It may play only after a click, and then waits for one.
    element.play().catch(() => {});
  });
  // Its own controls take the arrows and the space bar.
  element.addEventListener("keydown", (event) => event.key.startsWith("Page") || event.stopPropagation());
  signal.addEventListener("abort", stop);
  return element;
}
