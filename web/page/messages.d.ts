// What the page and the worker say to each other. `src/app/host/browser` has the same types in Rust.

type Place = [number, number];

type PageEvent =
  | { kind: "resize"; sizePx: Place; pixelRatio: number }
  | { kind: "focus"; hasFocus: boolean }
  | { kind: "modifiers"; alt: boolean; ctrl: boolean; shift: boolean; meta: boolean; isMac: boolean }
  | { kind: "key"; key: string; code: string; pressed: boolean }
  | { kind: "text" | "paste"; text: string }
  | { kind: "copy" | "cut" | "leave" }
  | { kind: "move"; at: Place }
  | { kind: "motion" | "wheel"; by: Place }
  | { kind: "button"; at: Place; button: number; pressed: boolean }
  | { kind: "touch"; at: Place; id: number; phase: "start" | "move" | "end" };

type FromPage =
  | { type: "input"; event: PageEvent }
  | { type: "link"; link: string; lastEdited: string | null }
  | { type: "forest" }
  | { type: "studio"; lastEdited: string | null }
  | { type: "files"; paths: string[]; isAnswer: boolean };

interface PageState {
  title: string;
  showsStudio: boolean;
  isPlanting: boolean;
  isSettled: boolean;
  link: string | null;
  unsaved: string | null;
  holdsMouse: boolean;
  cursor: string;
  caret: Place | null;
}

type ToPage =
  | ({ type: "state" } & PageState)
  | { type: "notice" | "failed" | "copy"; text: string }
  | { type: "fullScreen" };

// The rest is between the two sides' JavaScript.

interface GivenFile {
  path: string;
  file: File;
}

type ToWorker = FromPage | { type: "start"; canvas: OffscreenCanvas } | { type: "give"; files: GivenFile[]; isAnswer: boolean };

type FromWorker =
  | ToPage
  | { type: "unsupported" | "started" }
  | { type: "progress"; share: number }
  | { type: "download"; name: string; blob: Blob }
  | { type: "pickFiles" };
