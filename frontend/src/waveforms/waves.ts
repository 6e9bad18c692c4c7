/** From subjects' averages to the waves that are drawn. Every subject weighs the same. */
import type { Average, Subject, TimeWindow, Timing } from "./types";

export interface Wave {
  name: string;
  meanUv: number[];
  /** The standard error: over trials in one subject, and over subjects in a grand average. */
  errorUv: number[] | null;
  degreesOfFreedom: number;
  subjects: number;
  trials: number;
}

export type Band = "error" | "interval" | "none";

const ROUNDING_S = 1e-9;

function averageOf(subject: Subject, condition: string): Average | undefined {
  return subject.averages.find((average) => average.condition === condition);
}

export function conditionWave(subject: Subject, condition: string): Wave | null {
  const average = averageOf(subject, condition);
  if (!average) return null;
  return {
    name: condition,
    meanUv: average.mean_uv,
    errorUv: average.error_uv,
    degreesOfFreedom: average.trials - 1,
    subjects: 1,
    trials: average.trials,
  };
}

/** The trials are independent, so their errors add as squares. */
export function differenceWave(subject: Subject, contrast: string[]): Wave | null {
  const [first, second] = contrast.map((condition) => averageOf(subject, condition));
  if (!first || !second) return null;
  const [firstError, secondError] = [first.error_uv, second.error_uv];
  return {
    name: contrast.join(" minus "),
    meanUv: first.mean_uv.map((value, at) => value - second.mean_uv[at]),
    errorUv:
      firstError && secondError && firstError.map((one, at) => Math.hypot(one, secondError[at])),
    // The smaller side's, which errs towards a wider interval.
    degreesOfFreedom: Math.min(first.trials, second.trials) - 1,
    subjects: 1,
    trials: first.trials + second.trials,
  };
}

/** The mean over the subjects who count and have this wave. One subject keeps their own error. */
export function grandWave(
  subjects: Subject[],
  waveOf: (subject: Subject) => Wave | null,
): Wave | null {
  const waves = subjects.flatMap((subject) => (subject.left_out ? [] : (waveOf(subject) ?? [])));
  if (waves.length < 2) return waves[0] ?? null;
  const n = waves.length;
  const total = (of: (wave: Wave) => number) => waves.reduce((sum, wave) => sum + of(wave), 0);
  const meanUv = waves[0].meanUv.map((_, at) => total((wave) => wave.meanUv[at]) / n);
  const errorUv = meanUv.map((mean, at) =>
    Math.sqrt(total((wave) => (wave.meanUv[at] - mean) ** 2) / (n - 1) / n),
  );
  const trials = total((wave) => wave.trials);
  return { name: waves[0].name, meanUv, errorUv, degreesOfFreedom: n - 1, subjects: n, trials };
}

/** Student's t for a 95% interval, by Fisher's series. Within 0.2% of the exact value. */
export function criticalT(degreesOfFreedom: number): number {
  if (degreesOfFreedom < 3) return degreesOfFreedom < 2 ? 12.706 : 4.303;
  const terms = [1.96, 2.3723, 2.8225, 2.5558, 1.5895];
  return terms.reduce((sum, term, power) => sum + term / degreesOfFreedom ** power, 0);
}

/** How far the band reaches on each side of the wave. */
export function marginUv(wave: Wave, band: Band): number[] | null {
  if (band === "none" || !wave.errorUv) return null;
  const factor = band === "interval" ? criticalT(wave.degreesOfFreedom) : 1;
  return wave.errorUv.map((error) => factor * error);
}

export function timeOf(timing: Timing, sample: number): number {
  return timing.start_s + sample / timing.rate_hz;
}

export function nearestSample(timing: Timing, timeS: number): number {
  const sample = Math.round((timeS - timing.start_s) * timing.rate_hz);
  return Math.max(0, Math.min(timing.samples - 1, sample));
}

/** The mean from a window's start up to but not including its end; NaN if it holds no sample. */
export function meanIn(wave: Wave, timing: Timing, { start_s, stop_s }: TimeWindow): number {
  const inside = wave.meanUv.filter((_, at) => {
    const timeS = timeOf(timing, at);
    return timeS >= start_s - ROUNDING_S && timeS < stop_s - ROUNDING_S;
  });
  return inside.reduce((sum, value) => sum + value, 0) / inside.length;
}

/** The least and greatest voltage that these waves and their bands reach, zero included. */
export function extentUv(waves: Wave[], band: Band, [first, last]: Span): Span {
  let [least, greatest] = [0, 0];
  for (const wave of waves) {
    const margins = marginUv(wave, band);
    for (let at = first; at <= last; at++) {
      least = Math.min(least, wave.meanUv[at] - (margins?.[at] ?? 0));
      greatest = Math.max(greatest, wave.meanUv[at] + (margins?.[at] ?? 0));
    }
  }
  const room = 0.06 * (greatest - least) || 1;
  return [least - room, greatest + room];
}

export type Span = [number, number];
