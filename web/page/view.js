// The page's own elements. Text is only ever set with `textContent`, so that none is read as HTML.

const MOST_NOTICES = 5;
const BRIEF_NOTICE_MS = 3000;

/**
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} type
 */
function element(id, type) {
  const found = document.getElementById(id);
  if (found instanceof type) return found;
  throw new Error(`index.html lacks #${id}`);
}

export const canvas = element("canvas", HTMLCanvasElement);
export const keyboard = element("keyboard", HTMLTextAreaElement);
export const picker = element("picker", HTMLInputElement);
export const rescue = element("rescue", HTMLButtonElement);
export const buttons = {
  forest: element("forest", HTMLButtonElement),
  studio: element("studio", HTMLButtonElement),
  open: element("open", HTMLButtonElement),
  share: element("share", HTMLButtonElement),
};
const [cover, status, notices] = ["cover", "status", "notices"].map((id) => element(id, HTMLElement));
const progress = element("progress", HTMLProgressElement);

/**
 * @param {string} text
 * @param {number} [share] How much is done, if that is known.
 */
export function showProgress(text, share) {
  status.textContent = text;
  if (share === undefined) progress.removeAttribute("value");
  else progress.value = share;
}

/** @param {string} text Why the page can do no more. */
export function showEnd(text) {
  [cover.hidden, progress.hidden, status.textContent] = [false, true, text];
  for (const button of Object.values(buttons)) button.disabled = true;
}

/** @param {PageState} state */
export function showState({ title, showsStudio, isPlanting, isSettled, cursor, caret }) {
  document.title = title || "Wildwood";
  for (const button of Object.values(buttons)) button.disabled = false;
  buttons.forest.ariaPressed = String(!showsStudio);
  buttons.studio.ariaPressed = String(showsStudio);
  // The picture of the valley covers only the first wait.
  cover.hidden ||= !isPlanting;
  document.body.dataset.planting = String(isPlanting);
  canvas.ariaBusy = String(!isSettled);
  canvas.style.cursor = cursor;
  keyboard.inputMode = caret ? "text" : "none";
  [keyboard.style.left, keyboard.style.top] = (caret ?? [0, 0]).map((px) => `${px}px`);
}

/**
 * @param {string} text
 * @param {{isBrief?: boolean}} [options]
 */
export function showNotice(text, { isBrief = false } = {}) {
  const [item, words, close] = ["li", "span", "button"].map((tag) => document.createElement(tag));
  [words.textContent, close.textContent, close.ariaLabel] = [text, "×", "Dismiss"];
  close.onclick = () => {
    item.remove();
    keyboard.focus();
  };
  item.append(words, close);
  const kept = [...notices.children].filter((other) => other.firstChild?.textContent !== text);
  notices.replaceChildren(...[...kept, item].slice(-MOST_NOTICES));
  if (isBrief) setTimeout(() => item.remove(), BRIEF_NOTICE_MS);
}
