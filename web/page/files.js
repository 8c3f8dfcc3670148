// Takes files from the user, and hands files to them.

const MOST_FILES = 2000;
/** Long enough for a browser that asks where to save. */
const DOWNLOAD_LIFE_MS = 600_000;

/**
 * Adds the file, or all that the folder holds.
 * @param {FileSystemEntry} entry
 * @param {GivenFile[]} files
 */
async function collect(entry, files) {
  if (files.length >= MOST_FILES) throw new Error(`a page takes up to ${MOST_FILES} files at once`);
  if (entry.isFile) {
    const file = await new Promise((resolve, reject) => /** @type {FileSystemFileEntry} */ (entry).file(resolve, reject));
    files.push({ path: entry.fullPath.slice(1), file });
    return;
  }
  const reader = /** @type {FileSystemDirectoryEntry} */ (entry).createReader();
  for (;;) {
    /** @type {FileSystemEntry[]} */
    const batch = await new Promise((resolve, reject) => reader.readEntries(resolve, reject));
    if (batch.length === 0) return;
    for (const inner of batch) if (!inner.name.startsWith(".")) await collect(inner, files);
  }
}

/**
 * @param {DataTransfer} transfer
 * @returns {Promise<GivenFile[]>}
 */
export async function droppedFiles(transfer) {
  // The items are gone after the first `await`.
  const items = [...transfer.items].map((item) => ({ entry: item.webkitGetAsEntry(), file: item.getAsFile() }));
  /** @type {GivenFile[]} */
  const files = [];
  for (const { entry, file } of items) {
    if (entry?.isDirectory) await collect(entry, files);
    else if (file) files.push({ path: file.name, file });
  }
  return files;
}

/**
 * Shows the browser's dialog. There are no files if it is cancelled.
 * @param {HTMLInputElement} picker
 * @returns {Promise<GivenFile[]>}
 */
export function pickFiles(picker) {
  return new Promise((resolve) => {
    picker.value = "";
    picker.onchange = picker.oncancel = () => resolve([...(picker.files ?? [])].map((file) => ({ path: file.name, file })));
    picker.showPicker();
  });
}

/**
 * @param {string} name
 * @param {Blob} blob
 */
export function download(name, blob) {
  const href = URL.createObjectURL(blob);
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_LIFE_MS);
}
