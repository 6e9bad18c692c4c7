/**
 * A form's controls as a JSON body.
 *
 * Dots in a name nest ("options.seed"), and a number among them makes a list ("peaks.0.name").
 * Number inputs give numbers and checkboxes booleans. `data-list="texts|numbers"` gives a list:
 * of the ticked checkboxes of that name, or of the text split at commas (at lines, in a text
 * area). `data-json` parses the value. An empty control is left out, unless
 * `data-empty="null|text"` says what it stands for. A control that still has the value in its
 * `data-saved` is left out.
 */

export type Control = HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement;
type Tree = Record<string, unknown>;

export function controlsOf(form: HTMLFormElement): Control[] {
  return [...form.elements].filter((element): element is Control =>
    element.matches(":is(input, select, textarea)[name]:enabled"),
  );
}

export function formBody(controls: Control[], submitter?: HTMLElement | null): Tree {
  const values = new Map<string, unknown>();
  for (const control of controls) {
    const value = read(control);
    if (value === undefined) continue;
    const earlier = values.get(control.name);
    values.set(control.name, Array.isArray(earlier) ? earlier.concat(value) : value);
  }
  if (submitter instanceof HTMLButtonElement && submitter.name) {
    values.set(submitter.name, submitter.value);
  }
  const body: Tree = {};
  for (const [name, value] of values) place(body, name.split("."), value);
  return withoutHoles(body) as Tree;
}

function read(control: Control): unknown {
  const { list, empty, json } = control.dataset;
  const checked = "checked" in control && control.checked;
  // Text that is no number is sent as it is, so that the server's refusal can name it.
  const item = (text: string) => (list === "numbers" && Number.isFinite(+text) ? +text : text);
  if (control.dataset.saved === (control.type === "checkbox" ? String(checked) : control.value)) {
    return undefined;
  }
  if (control.type === "radio" && !checked) return undefined;
  if (control.type === "checkbox") return list ? (checked ? [item(control.value)] : []) : checked;
  if (control.type === "select-multiple") {
    return [...(control as HTMLSelectElement).selectedOptions].map((option) => item(option.value));
  }
  if (control.value === "" && empty) return empty === "null" ? null : "";
  if (list) {
    const parts = control.value.split(control.type === "textarea" ? "\n" : ",");
    return parts
      .map((part) => part.trim())
      .filter(Boolean)
      .map(item);
  }
  if (control.value === "") return undefined;
  if (json !== undefined) return JSON.parse(control.value);
  return control.type === "number" ? Number(control.value) : control.value;
}

function place(tree: Tree, [key = "", ...rest]: string[], value: unknown): void {
  if (rest.length === 0) {
    tree[key] = value;
    return;
  }
  if (!Object.hasOwn(tree, key)) tree[key] = /^\d+$/.test(rest[0] ?? "") ? [] : {};
  place(tree[key] as Tree, rest, value);
}

/** Rows of a list that were left wholly empty are dropped. */
function withoutHoles(value: unknown): unknown {
  if (Array.isArray(value)) return value.filter(() => true).map(withoutHoles);
  if (value === null || typeof value !== "object") return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, withoutHoles(item)]));
}
