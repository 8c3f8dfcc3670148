// Keeps the link to the studio's unsaved plant in the browser's storage, so that it outlives the page.

const KEY = "wildwood.lastEdited";

/**
 * Storage may be full or forbidden, and the page works without it.
 * @template T
 * @param {(storage: Storage) => T} use
 */
function stored(use) {
  try {
    return use(localStorage);
  } catch {
    return null;
  }
}

export function lastEdited() {
  return stored((storage) => storage.getItem(KEY));
}

/** @param {string} link */
export function keep(link) {
  stored((storage) => storage.setItem(KEY, link));
}

/**
 * Leaves what another tab has kept since.
 * @param {string} link
 */
export function forget(link) {
  if (lastEdited() === link) stored((storage) => storage.removeItem(KEY));
}

/**
 * The plant's file, for when the worker has stopped. `src/app/host/link.rs` packed it.
 * @param {string} link
 */
export async function fileOf(link) {
  const keys = new URLSearchParams(link);
  const base64 = (keys.get("text") ?? "").replaceAll("-", "+").replaceAll("_", "/");
  const packed = new Blob([Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0))]);
  const text = await new Response(packed.stream().pipeThrough(new DecompressionStream("deflate"))).blob();
  return new File([text], keys.get("plant") ?? "plant.lsys", { type: "application/octet-stream" });
}
