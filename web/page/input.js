// Passes on the size of the canvas, and what the mouse, fingers and keyboard do.

/** A phone's third pixel in each direction is not worth its cost. */
const MAX_PIXEL_RATIO = 2;
const PIXELS_PER_LINE = 17;
const IS_MAC = /Mac|iPhone|iPad/.test(navigator.platform);
/** With Ctrl or Cmd, these are the studio's. The browser keeps its other shortcuts. */
const OUR_SHORTCUTS = /^([aeosyz]|Arrow.*|Home|End|Backspace|Delete|Enter)$/i;

/** @typedef {(event: PageEvent) => void} Send */

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Send} send
 */
export function followSize(canvas, send) {
  const measure = () => {
    const [pixelRatio, { width, height }] = [Math.min(devicePixelRatio, MAX_PIXEL_RATIO), canvas.getBoundingClientRect()];
    const pixels = (/** @type {number} */ side) => Math.max(Math.round(side * pixelRatio), 1);
    send({ kind: "resize", sizePx: [pixels(width), pixels(height)], pixelRatio });
  };
  new ResizeObserver(measure).observe(canvas);
  // A move to another screen changes the ratio alone.
  const followRatio = () => {
    measure();
    matchMedia(`(resolution: ${devicePixelRatio}dppx)`).addEventListener("change", followRatio, { once: true });
  };
  followRatio();
}

/**
 * @param {MouseEvent | KeyboardEvent} event
 * @returns {PageEvent}
 */
function modifiers({ altKey, ctrlKey, shiftKey, metaKey }) {
  return { kind: "modifiers", alt: altKey, ctrl: ctrlKey, shift: shiftKey, meta: metaKey, isMac: IS_MAC };
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {HTMLTextAreaElement} keyboard
 * @param {Send} send
 */
export function followPointers(canvas, keyboard, send) {
  /** @type {(event: MouseEvent) => Place} */
  const place = (event) => {
    const { left, top } = canvas.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  };
  /** @type {(event: PointerEvent, phase: "start" | "move" | "end") => void} */
  const touch = (event, phase) => {
    if (event.pointerType === "touch") send({ kind: "touch", at: place(event), id: event.pointerId >>> 0, phase });
  };
  /** @type {(event: PointerEvent) => void} */
  const press = (event) => {
    if (!event.isPrimary || event.button < 0) return;
    // `buttons` numbers the middle and right buttons the other way round.
    const pressed = (event.buttons & ([1, 4, 2][event.button] ?? 0)) !== 0;
    send(modifiers(event));
    send({ kind: "button", at: place(event), button: event.button, pressed });
  };

  canvas.addEventListener("pointerdown", (event) => {
    keyboard.focus({ preventScroll: true });
    if (!document.pointerLockElement) canvas.setPointerCapture(event.pointerId);
    touch(event, "start");
    if (event.isPrimary) send({ kind: "move", at: place(event) });
    press(event);
  });
  canvas.addEventListener("pointermove", (event) => {
    touch(event, "move");
    if (event.isPrimary) send({ kind: "move", at: place(event) });
    // Where the browser refuses to lock the mouse, a drag turns the view.
    if (event.pointerType !== "touch" && (document.pointerLockElement || event.buttons)) {
      send({ kind: "motion", by: [event.movementX, event.movementY] });
    }
    // A second button makes no `pointerdown`.
    press(event);
  });
  canvas.addEventListener("pointerup", (event) => {
    press(event);
    touch(event, "end");
  });
  canvas.addEventListener("pointercancel", (event) => {
    if (event.isPrimary) send({ kind: "button", at: place(event), button: 0, pressed: false });
    touch(event, "end");
  });
  canvas.addEventListener("pointerleave", (event) => event.isPrimary && send({ kind: "leave" }));
  canvas.addEventListener(
    "wheel",
    (event) => {
      event.preventDefault();
      const unit = [1, PIXELS_PER_LINE, canvas.clientHeight][event.deltaMode];
      send(modifiers(event));
      send({ kind: "wheel", by: [event.deltaX * unit, event.deltaY * unit] });
    },
    { passive: false },
  );
  // These would take the focus from `keyboard`.
  for (const type of ["mousedown", "contextmenu"]) canvas.addEventListener(type, (event) => event.preventDefault());
}

/**
 * Keys go to an unseen text area, which is what input methods and a phone's keyboard can type into.
 * @param {HTMLTextAreaElement} keyboard
 * @param {Send} send
 */
export function followKeys(keyboard, send) {
  /** @param {KeyboardEvent} event */
  const onKey = (event) => {
    const { key, code, type } = event;
    const pressed = type === "keydown";
    // Windows reports AltGr as Ctrl and Alt.
    const isShortcut = (event.ctrlKey && !event.altKey) || event.metaKey;
    const latinKey = /^[ -~]+$/.test(key) ? key : code.replace("Key", "");
    // Shift+Tab leads out to the page's buttons.
    const isTheBrowsers = isShortcut ? !OUR_SHORTCUTS.test(latinKey) : /^F([2-9]|1\d)$/.test(key) || (key === "Tab" && event.shiftKey);
    send(modifiers(event));
    if (pressed && (isTheBrowsers || event.isComposing)) return;
    send({ kind: "key", key, code, pressed });
    const isText = !isShortcut && ([...key].length === 1 || ["Dead", "Unidentified", "Process"].includes(key));
    // A key that is held to fly must not open a menu of accents.
    if (pressed && (!isText || (event.repeat && keyboard.inputMode === "none"))) event.preventDefault();
  };
  keyboard.addEventListener("keydown", onKey);
  keyboard.addEventListener("keyup", onKey);

  const takeText = () => {
    const text = keyboard.value.replaceAll("\n", "");
    if (text) send({ kind: "text", text });
    keyboard.value = "";
  };
  keyboard.addEventListener("input", (event) => /** @type {InputEvent} */ (event).isComposing || takeText());
  keyboard.addEventListener("compositionend", takeText);
  keyboard.addEventListener("paste", (event) => {
    event.preventDefault();
    send({ kind: "paste", text: event.clipboardData?.getData("text/plain") ?? "" });
  });
  for (const kind of /** @type {const} */ (["copy", "cut"])) keyboard.addEventListener(kind, () => send({ kind }));
  keyboard.addEventListener("focus", () => send({ kind: "focus", hasFocus: true }));
  keyboard.addEventListener("blur", () => send({ kind: "focus", hasFocus: false }));
}
