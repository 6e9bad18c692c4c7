/** The API's complaints about fields, with the fields called as a person would call them. */

const UNITS: Record<string, string> = { s: "s", ms: "ms", hz: "Hz", uv: "µV" };
const WRAPPERS = ["options", "settings"];

/** `options.peaks.0.latency_s` is "Peaks, row 1, latency (s)". */
export function fieldInWords(path: string): string {
  const steps = path.split(".");
  if (steps.length > 1 && WRAPPERS.includes(steps[0])) steps.shift();
  const words = steps.map((step) => {
    if (/^\d+$/.test(step)) return `row ${Number(step) + 1}`;
    const [, name, unit] = /^(.+)_(s|ms|hz|uv)$/.exec(step) ?? [];
    return (unit ? `${name} (${UNITS[unit]})` : step).replaceAll("_", " ");
  });
  const text = words.join(", ");
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** One sentence for each field. `labelOf` gives a field's label on the page, where it has one. */
export function describeFields(
  fields: Record<string, string[]>,
  labelOf: (path: string) => string | undefined = () => undefined,
): string {
  const sentences = Object.entries(fields).map(
    ([path, [problem]]) => `${labelOf(path) || fieldInWords(path)}: ${problem}`,
  );
  return [...new Set(sentences)].join(" ");
}
