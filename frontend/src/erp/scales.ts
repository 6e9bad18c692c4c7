/** Which part of a trial is shown, at what size, and how numbers are written. */
import type { Details } from "./answers";

/** The first and last sample of the stretch around the peaks. */
export function peaksWindow({ peaks, rate_hz, start_s, samples }: Details): [number, number] {
  const latestS = Math.max(0.01, ...peaks.map((peak) => peak.latency_s));
  const sampleAt = (timeS: number) => Math.round((timeS - start_s) * rate_hz);
  return [Math.max(0, sampleAt(-0.4 * latestS)), Math.min(samples - 1, sampleAt(2.6 * latestS))];
}

/** A half-range in µV that holds 95% of these rows or more, between two samples. */
export function reachUv(rows: Float32Array, samples: number, [first, last]: [number, number]) {
  const peaksUv: number[] = [];
  for (let start = 0; start < rows.length; start += samples) {
    const shown = rows.subarray(start + first, start + last + 1);
    peaksUv.push(shown.reduce((most, value) => Math.max(most, Math.abs(value)), 0));
  }
  peaksUv.sort((a, b) => a - b);
  return Math.max(0.1, 1.25 * peaksUv[Math.ceil(0.95 * (peaksUv.length - 1))]);
}

/** Round values from `low` to `high`, at most about `most` of them. */
export function ticks(low: number, high: number, most: number): number[] {
  const rough = (high - low) / Math.max(1, most);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const first = Math.ceil(low / step - 1e-9);
  const count = Math.floor(high / step + 1e-9) - first + 1;
  return Array.from({ length: count }, (_, index) => Number(((first + index) * step).toFixed(6)));
}

export function signed(value: number, decimals?: number): string {
  return (decimals === undefined ? String(value) : value.toFixed(decimals)).replace("-", "−");
}
