/** A reader's view on two small segments, with no server behind it. */
import { Timeline } from "../../frontend/src/reader/timeline";
import type { Layout, Montage } from "../../frontend/src/reader/types";
import { View } from "../../frontend/src/reader/view";

const ELECTRODES = ["F7", "T3", "T5", "Cz"];

function montage(key: string, labels: string[]): Montage {
  const rows = labels.map((label) => ({
    ...{ label, weights: [1, -1], averaged: false, kind: "eeg", unit: "uV", bad: false },
    ...{ aliases: [label.replace("T3", "T7")], side: "left" as const, is_intracranial: false },
    channels: label.split("-").map((name) => ELECTRODES.indexOf(name)),
  }));
  return { key, name: key, reason: "", chains: rows.length ? [rows] : [] };
}

function layout(...montages: Montage[]): Layout {
  const channels = ELECTRODES.map((name) => ({
    ...{ name, pairs: true, is_zero: false },
    to_read: name !== "Cz",
  }));
  return { channels, opening: "ap", electrodes: ELECTRODES, average: [], scalp: [], montages };
}

/** A segment of 12.5 s with two montages, then one of 30 s with only the first; 100 pixels a second. */
export function openView(): View {
  const order = [12.5, 30].map((duration_s, index) => ({ id: `${index}`, duration_s }));
  const described = order.map(({ id }, layout) => ({ id, layout, gaps: [], joins_s: [] }));
  const ap = montage("ap", ["F7-T3", "T3-T5"]);
  const layouts = [
    layout(ap, montage("cz", ["F7-Cz", "T3-Cz", "T5-Cz"])),
    layout(ap, montage("cz", [])),
  ];
  const view = new View(new Timeline(order, described), layouts, () => "");
  view.tiles.want = () => {};
  view.size.value = { width: 1000, height: 600 };
  return view;
}

export const BOX = { id: "box", segment: "0", onset_s: 11, duration_s: 0.5, channel: "T3-T5" };

export function deliverSignal(view: View): void {
  view.tiles.get = () => [];
  view.tiles.arrivals.value += 1;
}
