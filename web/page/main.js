// Starts the worker, which does all growing and drawing, and connects it to the page.

import { download, droppedFiles, pickFiles } from "./files.js";
import { followKeys, followPointers, followSize } from "./input.js";
import { fileOf, forget, keep, lastEdited } from "./unsaved.js";
import { buttons, canvas, keyboard, picker, rescue, showEnd, showNotice, showProgress, showState } from "./view.js";

const NO_WEBGPU = `This browser cannot draw the forest, because it offers no WebGPU. The picture shows what you would see.

Try a current Chrome or Edge. On Linux, WebGPU may have to be turned on in the browser's settings.`;
const NOT_SECURE = `Browsers offer WebGPU only to pages that come over https, or from localhost, and this one does not. \
The picture shows what you would see.`;
/** Safari allows a hundred changes of address in thirty seconds. */
const ADDRESS_INTERVAL_MS = 400;

/** @type {Worker} */
let worker;
/** @type {PageState | undefined} */
let state;
/** @type {ReturnType<typeof setTimeout> | undefined} */
let addressTimer;

/** @param {ToWorker} message */
function send(message) {
  worker.postMessage(message, message.type === "start" ? [message.canvas] : []);
}

/** @param {Error} error */
function complain(error) {
  showNotice(error.message);
}

function updateAddress() {
  clearTimeout(addressTimer);
  addressTimer = undefined;
  history.replaceState(null, "", state?.link ? `#${state.link}` : location.pathname + location.search);
}

/** If the lock is refused, `input.js` lets a drag turn the view. */
function lockMouse() {
  if (!document.pointerLockElement) Promise.resolve(canvas.requestPointerLock?.()).catch(() => {});
}

/** @param {PageState} next */
function follow(next) {
  const { link, unsaved, holdsMouse, isPlanting } = next;
  if (link !== state?.link) addressTimer ??= setTimeout(updateAddress, ADDRESS_INTERVAL_MS);
  if (unsaved && unsaved !== state?.unsaved) keep(unsaved);
  if (!unsaved && state?.unsaved) forget(state.unsaved);
  if (holdsMouse && !state?.holdsMouse) lockMouse();
  // A flight shows the help for fingers once it has seen one.
  if (isPlanting && !state?.isPlanting && matchMedia("(pointer: coarse)").matches) {
    send({ type: "input", event: { kind: "touch", at: [0, 0], id: 0, phase: "end" } });
  }
  if (!holdsMouse && document.pointerLockElement) document.exitPointerLock();
  showState((state = next));
}

/** @param {string} text */
function fail(text) {
  worker.onmessage = null;
  worker.terminate();
  document.exitPointerLock?.();
  showEnd(`Wildwood has stopped: ${text}\n\nReload the page to start again.`);
  // What was open may be the cause, so a reload does not open it again.
  state &&= { ...state, link: null };
  updateAddress();
  const unsaved = state?.unsaved;
  if (!unsaved?.includes("text=")) return;
  rescue.hidden = false;
  rescue.onclick = async () => {
    const file = await fileOf(unsaved);
    download(file.name, file);
    forget(unsaved);
  };
}

/** @param {FromWorker} message */
function receive(message) {
  switch (message.type) {
    case "progress":
      return showProgress("Downloading…", message.share);
    case "started":
      return showProgress("Planting the forest…");
    case "state":
      return follow(message);
    case "notice":
      return showNotice(message.text);
    case "copy":
      return navigator.clipboard.writeText(message.text).catch(complain);
    case "download":
      return download(message.name, message.blob);
    case "pickFiles":
      return pickFiles(picker)
        .catch((error) => (complain(error), []))
        .then((files) => send({ type: "give", files, isAnswer: true }));
    case "fullScreen":
      return (document.fullscreenElement ? document.exitFullscreen() : canvas.parentElement?.requestFullscreen())?.catch(complain);
    case "unsupported":
      return showEnd(NO_WEBGPU);
    case "failed":
      return fail(message.text);
  }
}

async function share() {
  if (!state?.link) return showNotice("A link cannot carry a model, a map or a scene file.", { isBrief: true });
  updateAddress();
  await navigator.clipboard.writeText(location.href);
  showNotice("The link is copied.", { isBrief: true });
}

/** @param {Promise<GivenFile[]>} files */
function open(files) {
  files.then((files) => send({ type: "give", files, isAnswer: false })).catch(complain);
}

function start() {
  worker = new Worker("worker.js", { type: "module" });
  worker.onmessage = ({ data }) => receive(data);
  worker.onerror = (event) => fail(event.message ?? "its scripts could not be loaded");
  send({ type: "start", canvas: canvas.transferControlToOffscreen() });

  /** @param {PageEvent} event */
  const sendInput = (event) => send({ type: "input", event });
  followSize(canvas, sendInput);
  followPointers(canvas, keyboard, sendInput);
  followKeys(keyboard, sendInput);
  keyboard.focus();
  canvas.addEventListener("pointerdown", () => state?.holdsMouse && lockMouse());
  // The browser takes the Esc that frees the mouse.
  document.addEventListener("pointerlockchange", () => {
    if (document.pointerLockElement || !state?.holdsMouse) return;
    for (const hasFocus of [false, true]) sendInput({ kind: "focus", hasFocus });
  });

  const followLink = (/** @type {string} */ url) => send({ type: "link", link: new URL(url).hash, lastEdited: lastEdited() });
  followLink(location.href);
  addEventListener("hashchange", ({ newURL }) => followLink(newURL));
  addEventListener("beforeunload", (event) => state?.unsaved && event.preventDefault());
  addEventListener("dragover", (event) => event.preventDefault());
  addEventListener("drop", (event) => {
    event.preventDefault();
    if (event.dataTransfer) open(droppedFiles(event.dataTransfer));
  });

  buttons.forest.onclick = () => send({ type: "forest" });
  buttons.studio.onclick = () => send({ type: "studio", lastEdited: lastEdited() });
  buttons.open.onclick = () => open(pickFiles(picker));
  buttons.share.onclick = () => share().catch(complain);
  for (const button of Object.values(buttons)) button.addEventListener("click", () => keyboard.focus());
}

if (!isSecureContext) showEnd(NOT_SECURE);
else if (!navigator.gpu) showEnd(NO_WEBGPU);
else start();
