/** The rows of a montage being edited. */
import type { Signal } from "@preact/signals";
import { rowCalled, spelled } from "./geometry";
import type { Layout } from "./types";

/** `reference` is empty for a channel as it was recorded. */
export interface Line {
  active: string;
  reference: string;
  endsChain: boolean;
}

const REFERENCES: Record<string, string> = { Avg: "Average", Ears: "Linked ears" };

/** The channels that can be paired or averaged. */
function voltages({ channels }: Layout): string[] {
  return channels.filter(({ pairs }) => pairs).map(({ name }) => name);
}

export function toLines(chains: string[][], layout: Layout): Line[] {
  const names = voltages(layout);
  const toLine = (saved: string, index: number, chain: string[]) => {
    const label = spelled(layout, saved);
    const endsChain = index === chain.length - 1;
    // A channel's own name may hold a hyphen, so each one is tried as the minus.
    const splits = [...label.matchAll(/-/g)].map(({ index: at }) => ({
      active: label.slice(0, at),
      reference: label.slice(at + 1),
    }));
    const pair = splits.find(
      ({ active, reference }) =>
        names.includes(active) &&
        (names.includes(reference) || Object.hasOwn(REFERENCES, reference)),
    );
    return { ...(pair ?? { active: inputName(layout, label), reference: "" }), endsChain };
  };
  return chains.flatMap((chain) => chain.filter((label) => label !== "ECG").map(toLine));
}

/** `LA1` for the row `EEG LA1-Ref`, so that it can be given a reference. */
function inputName(layout: Layout, label: string): string {
  const row = rowCalled(layout, label);
  const isOneChannel = row?.channels.length === 1 && row.weights[0] === 1 && !row.averaged;
  return isOneChannel ? layout.channels[row.channels[0]].name : label;
}

export function toChains(lines: Line[]): string[][] {
  const chains: string[][] = [[]];
  for (const { active, reference, endsChain } of lines) {
    chains[chains.length - 1].push(reference ? `${active}-${reference}` : active);
    if (endsChain) chains.push([]);
  }
  return chains.filter((chain) => chain.length > 0);
}

export function MontageLines({ lines, layout }: { lines: Signal<Line[]>; layout: Layout }) {
  const pairable = voltages(layout);
  const inputs = [...layout.electrodes, ...layout.channels.map(({ name }) => name)];
  const hasEars = layout.electrodes.filter((name) => /^[AM][12]$/.test(name)).length === 2;
  const references = [
    ...(layout.average.length > 1 ? ["Avg"] : []),
    ...(hasEars ? ["Ears"] : []),
    ...pairable,
  ];
  const options = (names: string[]) =>
    [...new Set(names)].map((name) => (
      <option key={name} value={name}>
        {Object.hasOwn(REFERENCES, name) ? REFERENCES[name] : name || "as recorded"}
      </option>
    ));

  const change = (index: number, changes: Partial<Line>) => {
    const line = { ...lines.value[index], ...changes };
    const canPair = pairable.includes(line.active) && line.reference !== line.active;
    lines.value = lines.value.with(index, canPair ? line : { ...line, reference: "" });
  };
  const swap = (index: number, other: number) => {
    lines.value = lines.value.with(index, lines.value[other]).with(other, lines.value[index]);
  };
  const add = () => {
    const last = lines.value.at(-1)?.reference ?? "";
    const active = pairable.includes(last) ? last : inputs[0];
    const next = active.replace(/\d+$/, (digits) => `${+digits + 1}`.padStart(digits.length, "0"));
    // The next number is a contact's neighbour, but a scalp electrode's lies on the other side.
    const choices = layout.electrodes.includes(active) ? references : [next, ...references];
    const reference =
      pairable.includes(active) &&
      choices.find((name) => name !== active && references.includes(name));
    lines.value = [...lines.value, { active, reference: reference || "", endsChain: false }];
  };
  const referAllTo = (reference: string) => {
    lines.value = lines.value
      .filter(({ active }, index, all) => all.findIndex((line) => line.active === active) === index)
      .filter(({ active }) => active !== reference)
      .map((line) => (pairable.includes(line.active) ? { ...line, reference } : line));
  };

  return (
    <>
      <ol class="montage-lines">
        {lines.value.map(({ active, reference, endsChain }, index) => (
          <li key={index} data-ends-chain={endsChain}>
            <select
              aria-label={`Row ${index + 1}: electrode`}
              value={active}
              onChange={(event) => change(index, { active: event.currentTarget.value })}
            >
              {options([...inputs, active])}
            </select>
            −
            <select
              aria-label={`Row ${index + 1}: reference`}
              value={reference}
              disabled={!pairable.includes(active)}
              onChange={(event) => change(index, { reference: event.currentTarget.value })}
            >
              {options([...references.filter((name) => name !== active), ""])}
            </select>
            <label class="check">
              <input
                type="checkbox"
                checked={endsChain}
                onChange={() => change(index, { endsChain: !endsChain })}
              />
              Space below
            </label>
            <button
              type="button"
              class="quiet push"
              aria-label={`Move row ${index + 1} up`}
              disabled={index === 0}
              onClick={() => swap(index, index - 1)}
            >
              ↑
            </button>
            <button
              type="button"
              class="quiet"
              aria-label={`Move row ${index + 1} down`}
              disabled={index === lines.value.length - 1}
              onClick={() => swap(index, index + 1)}
            >
              ↓
            </button>
            <button
              type="button"
              class="quiet"
              aria-label={`Remove row ${index + 1}`}
              onClick={() => {
                lines.value = lines.value.toSpliced(index, 1);
              }}
            >
              ✕
            </button>
          </li>
        ))}
      </ol>
      <p class="row">
        <button type="button" onClick={add}>
          Add a row
        </button>
        {references.length > 0 && (
          <select
            aria-label="Refer every row to"
            value=""
            onChange={(event) => referAllTo(event.currentTarget.value)}
          >
            <option value="" disabled>
              Refer every row to…
            </option>
            {options(references)}
          </select>
        )}
        <small>The ECG is always added last.</small>
      </p>
    </>
  );
}
