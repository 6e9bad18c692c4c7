/** Names for key presses, so that a shortcut works on every keyboard layout. */

/** What an American keyboard types at the places that our shortcuts use: alone, and with Shift. */
const SYMBOLS_BY_PLACE: Record<string, string> = {
  Comma: ",<",
  Period: ".>",
  Slash: "/?",
  Minus: "-_",
  Equal: "++",
};
/** What browsers report while an accent or an input method holds the character back. */
const WITHHELD = ["Dead", "Process", "Unidentified"];

/**
 * Names for a key press, the likeliest first: `A`, `Shift+M`, `4`, `Alt+4`, `?`, `Space`, `Ctrl+Z`.
 *
 * A key that types a Latin letter or a digit is that letter or digit, also where a digit needs Shift,
 * as in French. Any other key is known by where it sits too, so `ф` is `A` and `é` is `2`.
 */
export function keyNames(event: KeyboardEvent): string[] {
  const key = event.key === " " ? "Space" : (event.key ?? "");
  if (typesWithAltGr(event)) return [key];
  const held = (event.ctrlKey || event.metaKey ? "Ctrl+" : "") + (event.altKey ? "Alt+" : "");
  const shifted = event.shiftKey ? `${held}Shift+` : held;
  if (/^[A-Z]\w+$/.test(key) && !WITHHELD.includes(key)) return [shifted + key];
  if (/^[a-z]$/i.test(key)) return [shifted + key.toUpperCase()];
  if (/^\d$/.test(key)) return [held + key];

  const typed = held + (key === "=" ? "+" : key);
  const [, kind, place] = /^(Key|Digit)(.)$/.exec(event.code) ?? [];
  // A French keyboard has no minus but the one on its 6.
  if (kind === "Digit" && key !== "-") return [shifted + place, typed];
  if (place) return [typed, shifted + place];
  const symbol = SYMBOLS_BY_PLACE[event.code]?.[event.shiftKey ? 1 : 0];
  const isAscii = /^[!-~]$/.test(key);
  return symbol && !isAscii ? [typed, held + symbol] : [typed];
}

/** Which of `names` the key press means, if any. */
export function pressedKey(event: KeyboardEvent, names: string[]): string | undefined {
  return keyNames(event).find((name) => names.includes(name));
}

/** Windows may report AltGr as Ctrl and Alt together; a Mac may report Option as AltGr and Alt. */
function typesWithAltGr(event: KeyboardEvent): boolean {
  const isHeld = event.altKey ? event.ctrlKey : event.getModifierState?.("AltGraph");
  return Boolean(isHeld) && /^[^a-z\d ]$/i.test(event.key);
}
