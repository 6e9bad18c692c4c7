/** Showing a refusal in the form that caused it. */

import { ApiError } from "../lib/api";
import { describeFields } from "../lib/field-errors";
import { type Control, formBody } from "./formBody";

/** The server's message, with fields called by their labels and marked in the form. */
export function explain(error: unknown, controls: Control[]): string {
  if (!(error instanceof Error)) return String(error);
  if (!(error instanceof ApiError)) return error.message;
  const names = namesAsSent(controls);
  const described = describeFields(error.fields, (path) => {
    const own = controls.filter((_, at) => `${path}.`.startsWith(`${names[at]}.`));
    const inside = controls.filter((_, at) => names[at].startsWith(`${path}.`));
    for (const control of [...own, ...inside].slice(0, 20)) {
      control.ariaInvalid = "true";
      control.closest("details")?.setAttribute("open", "");
    }
    const shown = own.filter((control) => control.type !== "hidden");
    return shown.length ? labelOf(shown[0], path) : undefined;
  });
  return described || error.message;
}

/** Each control's name with its row's number as the server saw it: empty rows are not sent. */
function namesAsSent(controls: Control[]): string[] {
  const sentRows = new Map<string, string[]>();
  const rowOf = (control: Control) => /^(.+?)\.(\d+)(\..+)$/.exec(control.name) ?? [];
  for (const control of controls) {
    const [, list, row] = rowOf(control);
    if (!list || Object.keys(formBody([control])).length === 0) continue;
    const rows = sentRows.get(list) ?? [];
    if (!rows.includes(row)) sentRows.set(list, [...rows, row]);
  }
  return controls.map((control) => {
    const [, list, row, rest] = rowOf(control);
    return list ? `${list}.${sentRows.get(list)?.indexOf(row) ?? -1}${rest}` : control.name;
  });
}

/** One tick of a list is labelled with its value, so the list goes by its legend. */
function labelOf(control: Control, path: string): string | undefined {
  if (control.type === "radio" || (control.type === "checkbox" && control.dataset.list)) {
    const group = control.closest<HTMLElement>("fieldset, [role=group]");
    return group?.ariaLabel ?? group?.querySelector(":scope > legend")?.textContent?.trim();
  }
  if (control.ariaLabel) return control.ariaLabel;
  const parts = [...(control.labels?.[0]?.childNodes ?? [])].filter((node) => node !== control);
  const label = parts.map((node) => node.textContent?.trim()).find(Boolean);
  const row = /\.(\d+)\./.exec(path)?.[1];
  return label && row ? `${label}, row ${Number(row) + 1}` : label;
}
