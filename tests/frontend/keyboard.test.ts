import { expect, test } from "vitest";
import { pressedKey } from "../../frontend/src/lib/keyboard";

const BOUND = [
  ...["1", "2", "4", "6", "Shift+4", "Alt+4", "A", "B", "I", "M", "Shift+M", "Ctrl+Y", "Ctrl+Z"],
  ...["+", "-", "?", ",", ".", "Space", "ArrowLeft", "Shift+ArrowLeft"],
];
const shiftKey = true;
const altGr = { getModifierState: (name: string) => name === "AltGraph" };

test.each([
  ["American Shift and 4", { key: "$", code: "Digit4", shiftKey }, "Shift+4"],
  ["American =", { key: "=", code: "Equal" }, "+"],
  ["the number pad", { key: "4", code: "Numpad4" }, "4"],
  ["Caps Lock", { key: "M", code: "KeyM" }, "M"],
  ["the space bar", { key: " ", code: "Space" }, "Space"],
  ["Shift and an arrow", { key: "ArrowLeft", code: "ArrowLeft", shiftKey }, "Shift+ArrowLeft"],
  ["French 4", { key: "4", code: "Digit4", shiftKey }, "4"],
  ["French é", { key: "é", code: "Digit2" }, "2"],
  ["French Alt and 4", { key: "'", code: "Digit4", altKey: true }, "Alt+4"],
  ["French A", { key: "a", code: "KeyQ" }, "A"],
  ["French minus", { key: "-", code: "Digit6" }, "-"],
  ["French 6", { key: "6", code: "Digit6", shiftKey }, "6"],
  ["French comma", { key: ",", code: "KeyM" }, ","],
  ["French ?", { key: "?", code: "KeyM", shiftKey }, "?"],
  ["Mac Option and 4", { key: "{", code: "Digit4", altKey: true, ...altGr }, "Alt+4"],
  ["Czech 1", { key: "+", code: "Digit1" }, "1"],
  ["German undo", { key: "z", code: "KeyY", ctrlKey: true }, "Ctrl+Z"],
  ["German ?", { key: "?", code: "Minus", shiftKey }, "?"],
  ["Brazilian ?", { key: "?", code: "KeyW", ...altGr }, "?"],
  ["Turkish dotless i", { key: "ı", code: "KeyI" }, "I"],
  ["Russian A", { key: "ф", code: "KeyA" }, "A"],
  ["Russian Shift and M", { key: "Ь", code: "KeyM", shiftKey }, "Shift+M"],
  ["Russian undo", { key: "я", code: "KeyZ", ctrlKey: true }, "Ctrl+Z"],
  ["Russian comma's place", { key: "б", code: "Comma" }, ","],
  ["Arabic B, two characters", { key: "لا", code: "KeyB" }, "B"],
  ["Arabic ?", { key: "؟", code: "Slash", shiftKey }, "?"],
  ["Persian 4", { key: "۴", code: "Digit4" }, "4"],
  ["an input method", { key: "Process", code: "KeyA" }, "A"],
  ["French Q, which is not A", { key: "q", code: "KeyA" }, undefined],
  ["French AltGr and 4", { key: "{", code: "Digit4", ...altGr }, undefined],
  ["the browser's Back", { key: "ArrowLeft", code: "ArrowLeft", altKey: true }, undefined],
  ["the browser's first tab", { key: "1", code: "Digit1", ctrlKey: true }, undefined],
])("%s", (_, event, name) => {
  expect(pressedKey(event as KeyboardEvent, BOUND)).toBe(name);
});
