/** The observer's keys, and how the help describes them. */
import { pressedKey } from "../lib/keyboard";
import type { Picker } from "./picker";

interface Binding {
  keys: string[];
  shown: string;
  does: string;
  /** What it does instead with a free cursor. */
  doesIfFree?: string;
  act: (picker: Picker, key: string) => void;
  /** A key that gives an answer must not do so again when it is held down. */
  repeats?: boolean;
}

const towards = (key: string, ...forward: string[]) => (forward.includes(key) ? 1 : -1);

export const BINDINGS: Binding[] = [
  {
    keys: ["Space", "Enter"],
    shown: "Space",
    does: "Pick the peak at the cursor and go on (or Enter)",
    act: (picker) => picker.accept(),
  },
  {
    keys: ["A", "Shift+A", "0"],
    shown: "A",
    does: "Call the peak absent and go on (or 0)",
    act: (picker) => picker.callAbsent(),
  },
  {
    keys: ["ArrowLeft", "ArrowRight", "Shift+ArrowLeft", "Shift+ArrowRight"],
    shown: "← →",
    does: "Move the cursor to the next extremum; with Shift, a little",
    doesIfFree: "Move the cursor; with Shift, a little",
    act: (picker, key) => {
      const direction = towards(key, "ArrowRight", "Shift+ArrowRight");
      if (key.startsWith("Shift")) picker.nudge(direction);
      else picker.step(direction);
    },
    repeats: true,
  },
  {
    keys: ["Backspace"],
    shown: "Backspace",
    does: "Go back one peak, to change it",
    act: (picker) => picker.back(),
  },
  {
    keys: [..."123456789"],
    shown: "1 2 3",
    does: "Choose a peak of this trial",
    act: (picker, key) => picker.choosePeak(Number(key) - 1),
  },
  {
    keys: ["ArrowUp", "ArrowDown", "PageUp", "PageDown"],
    shown: "↑ ↓",
    does: "Previous or next trial, without answering",
    act: (picker, key) => picker.turnTrial(towards(key, "ArrowDown", "PageDown")),
    repeats: true,
  },
  {
    keys: ["U"],
    shown: "U",
    does: "Next unanswered peak",
    act: (picker) => picker.goToUnanswered(),
  },
  {
    keys: ["+", "-"],
    shown: "+ −",
    does: "Larger or smaller",
    act: (picker, key) => picker.changeGain(towards(key, "+")),
    repeats: true,
  },
  {
    keys: ["W"],
    shown: "W",
    does: "The whole epoch, or the peaks' part of it",
    act: ({ wholeEpoch }) => {
      wholeEpoch.value = !wholeEpoch.value;
    },
  },
  {
    keys: ["F"],
    shown: "F",
    does: "Flip: negative up or down",
    act: ({ negativeUp }) => {
      negativeUp.value = !negativeUp.value;
    },
  },
];

/** Whether the key belongs to the browser, an open dialog or the focused control. */
export function isNotOurs(event: KeyboardEvent): boolean {
  if (event.ctrlKey || event.metaKey || event.altKey) return true;
  const target = event.target instanceof Element ? event.target : null;
  // The button of a dialog that has just closed keeps the focus until the next frame.
  if (target?.closest("dialog:not([open])")) return false;
  if (target?.closest("dialog, select")) return true;
  return [" ", "Enter"].includes(event.key) && Boolean(target?.closest("button, a"));
}

export function handleKey(picker: Picker, event: KeyboardEvent): void {
  const key =
    pressedKey(
      event,
      BINDINGS.flatMap(({ keys }) => keys),
    ) ?? "";
  const binding = BINDINGS.find(({ keys }) => keys.includes(key));
  if (!binding) return;
  event.preventDefault();
  if (binding.repeats || !event.repeat) binding.act(picker, key);
}
