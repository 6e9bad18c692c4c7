import { describe, expect, test } from "vitest";
import type { Subject } from "../../frontend/src/waveforms/types";
import {
  conditionWave,
  criticalT,
  differenceWave,
  grandWave,
  marginUv,
  meanIn,
  type Wave,
} from "../../frontend/src/waveforms/waves";

/** Each average is given as [trials, its one sample, that sample's standard error]. */
function subject(averages: Record<string, number[]>, left_out = ""): Subject {
  return {
    ...{ id: "", name: "", left_out, interpolated: false, trials: 0, latencies: [] },
    averages: Object.entries(averages).map(([condition, [trials, mean, error]]) => ({
      condition,
      trials,
      mean_uv: [mean],
      error_uv: error ? [error] : null,
    })),
  };
}

const CONTRAST = ["target", "other"];
const SUBJECTS = [
  subject({ target: [10, 12, 4], other: [90, 2, 3] }),
  subject({ target: [1, 24], other: [50, 4, 1] }),
  subject({ other: [60, 9, 1] }),
  subject({ target: [2, 900, 1], other: [2, -900, 1] }, "too few trials"),
];

describe("waves", () => {
  test("a grand average weighs subjects alike, and leaves out those who do not count", () => {
    const wave = grandWave(SUBJECTS, (one) => conditionWave(one, "other"));
    expect(wave).toMatchObject({ meanUv: [5], subjects: 3, trials: 200 });
    expect(wave?.errorUv?.[0]).toBeCloseTo(Math.sqrt(13 / 3));
  });

  test("the grand difference is paired, over the subjects who have both conditions", () => {
    const wave = grandWave(SUBJECTS, (one) => differenceWave(one, CONTRAST)) as Wave;
    expect(wave).toMatchObject({ meanUv: [15], errorUv: [5], subjects: 2 });
    expect(marginUv(wave, "interval")?.[0]).toBeCloseTo(5 * 12.706);
  });

  test("a subject's difference has the error of both sides, and none from one trial", () => {
    const errors = SUBJECTS.slice(0, 3).map((one) => differenceWave(one, CONTRAST)?.errorUv);
    expect(errors).toEqual([[5], null, undefined]);
  });

  test("critical values are those of the t table", () => {
    for (const [degrees, t] of [
      [3, 3.182],
      [5, 2.571],
      [17, 2.11],
      [120, 1.98],
    ]) {
      expect(Math.abs(criticalT(degrees) / t - 1)).toBeLessThan(0.002);
    }
  });

  test("a window holds its start and not its end", () => {
    const wave = { meanUv: [0, 0, 0, 1, 2, 6, 100] } as Wave;
    const timing = { start_s: -0.2, rate_hz: 10, samples: 7 };
    expect(meanIn(wave, timing, { name: "", start_s: 0.1, stop_s: 0.4 })).toBe(3);
  });
});
