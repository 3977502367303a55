// Takes a photo from outside the collection: chosen, dropped or pasted. The server decodes it, so HEIC works too.

import { go, searchLink } from "./address.js";
import { upload } from "./api.js";
import { explain, notify } from "./controls.js";
import { byId } from "./dom.js";
import { bytes, parts } from "./format.js";

/** @type {Map<string, string>} by id */
const names = new Map();

/** @param {string} id */
export function uploadedName(id) {
  return names.get(id);
}

/** @param {() => number} limit the largest upload, in bytes */
export function acceptPhotos(limit) {
  let latest = 0;
  /** @param {File | undefined} file */
  async function search(file) {
    if (!file) return notify("upload", "That holds no file. Save the photo first, or copy the image itself.");
    const [turn, name] = [++latest, parts(file.name).join("/")];
    if (file.size > limit()) return notify("upload", `${name} is too large: the limit is ${bytes(limit())}.`);
    notify("upload", `Reading ${name}…`);
    try {
      // A dropped folder fails here, where it is not taken for a fault of the server.
      const content = await file.arrayBuffer().catch(() => Promise.reject(new Error("it is not a file that can be read")));
      const { id } = await upload(new Blob([content]));
      names.set(id, file.name);
      if (turn !== latest) return;
      notify("upload");
      go(searchLink(id));
    } catch (error) {
      if (turn === latest) notify("upload", `${name}: ${explain(error).replace("The upload: ", "")}`);
    }
  }

  const [input, curtain] = [/** @type {HTMLInputElement} */ (byId("file")), byId("drop")];
  byId("upload").addEventListener("click", () => input.click());
  input.addEventListener("change", () => {
    if (input.files?.length) search(input.files[0]);
    input.value = "";
  });
  addEventListener("paste", ({ clipboardData }) => clipboardData?.files.length && search(clipboardData.files[0]));
  addEventListener("dragenter", ({ dataTransfer }) => (curtain.hidden = !dataTransfer?.types.includes("Files")));
  curtain.addEventListener("dragleave", () => (curtain.hidden = true));
  addEventListener("dragover", (event) => event.dataTransfer?.types.includes("Files") && event.preventDefault());
  addEventListener("drop", (event) => {
    event.preventDefault();
    curtain.hidden = true;
    search(event.dataTransfer?.files[0]);
  });
}
