import { expect, test } from "vitest";
import { linePoints } from "../../frontend/src/reader/decimate";
import { Excerpt, extremes, sharpestPeak } from "../../frontend/src/reader/excerpt";
import { Ink } from "../../frontend/src/reader/ink";
import { spectrumOf } from "../../frontend/src/reader/spectrum";
import { interpolator } from "../../frontend/src/reader/spline";
import type { Row, Trace } from "../../frontend/src/reader/types";

function sampled(
  first_s: number,
  rate_hz: number,
  length: number,
  at: (t: number) => number,
): Trace {
  const values = Float32Array.from({ length }, (_, k) => at(first_s + k / rate_hz));
  return { first_s, rate_hz, values };
}

function row(channels: number[], weights: number[], averaged = false): Row {
  return {
    label: "",
    channels,
    weights,
    averaged,
    kind: "eeg",
    unit: "uV",
    bad: false,
    aliases: [],
    side: "",
    is_intracranial: false,
  };
}

function pointsOf(values: number[], step: number): number[][] {
  const flat = linePoints(Float32Array.from(values), 0, step, 100, 2);
  return Array.from({ length: flat.length / 2 }, (_, k) => [flat[2 * k], flat[2 * k + 1]]);
}

/** How much of each pixel, by row, a line covers on a page 8 pixels square. */
function inked(points: number[], lineWidth: number, bottom = 8): number[][] {
  const data = new Uint8ClampedArray(4 * 64);
  const ink = new Ink({ width: 8, height: 8, data });
  ink.line(Float32Array.from(points), "#000000", lineWidth, 0, bottom);
  const eight = [0, 1, 2, 3, 4, 5, 6, 7];
  return eight.map((y) => eight.map((x) => Math.round(data[4 * (8 * y + x) + 3] / 25.5) / 10));
}

test.each([1, 1 / 32])("negative is up and a gap stays one, at %f pixels a sample", (step) => {
  const heights = pointsOf([0, -10, Number.NaN, 10, 0], step).map(([, y]) => y);
  expect(heights).toEqual([100, 80, Number.NaN, 120, 100]);
});

test("a line shades each pixel by the share it covers, and breaks at a gap", () => {
  const level = inked([-5, 3, 4, 3, 5, Number.NaN, 6, 3, 20, 3], 3);
  expect(level.map((row) => row[0])).toEqual([0, 0.5, 1, 1, 0.5, 0, 0, 0]);
  expect(level[2]).toEqual([1, 1, 1, 1, 0, 0, 1, 1]);
});

test("a line far taller than the page is clipped, not lost", () => {
  const upright = inked([2.5, -1e12, 2.5, 1e12], 1, 6);
  expect(upright.map((row) => row.join(""))).toEqual([
    ...Array(6).fill("00100000"),
    "00000000",
    "00000000",
  ]);
});

test("each pixel column keeps its first, least, greatest and last sample, in order", () => {
  const values = Array.from({ length: 3200 }, (_, k) => ((k * k * 7919) % 101) - 50);
  const points = pointsOf(values, 1 / 32);
  expect(points.map(([x]) => x)).toEqual(points.map(([x]) => x).toSorted((a, b) => a - b));
  for (let column = 0; column < 100; column++) {
    const all = values.slice(32 * column, 32 * column + 32).map((value) => 100 + 2 * value);
    const kept = points.filter(([x]) => Math.floor(x) === column).map(([, y]) => y);
    const summary = (ys: number[]) => [ys[0], Math.min(...ys), Math.max(...ys), ys.at(-1)];
    expect(summary(kept)).toEqual(summary(all));
    expect(kept.length).toBeLessThanOrEqual(4);
  }
});

test("rows are the weighted channels, across tiles and whatever the channels' rates", () => {
  const tile = (start_s: number) => [
    sampled(start_s, 100, 1000, (t) => 7 * t),
    sampled(start_s, 100, 1000, (t) => 3 * t),
    sampled(start_s, 12.8, 128, (t) => -t),
  ];
  const excerpt = new Excerpt([tile(0), tile(10)], [0, 1, 2], 8, 12);
  const slopes: [Row, number][] = [
    [row([0, 1], [1, -1]), 4],
    [row([2, 1], [1, -1]), -4],
    [row([0], [1], true), 4],
  ];
  for (const [derivation, slope] of slopes) {
    const { first_s, rate_hz, values } = excerpt.row(derivation);
    expect([first_s, rate_hz, values.length]).toEqual([8, 100, 401]);
    for (const [k, value] of values.entries()) expect(value).toBeCloseTo(slope * (8 + k / 100), 3);
  }
});

test("a tile that has not arrived is a gap, and moves nothing", () => {
  const tiles = [0, 20].map((start_s) => [sampled(start_s, 1, 10, (t) => t)]);
  const { values } = new Excerpt(tiles, [], 9, 20).channel(0);
  expect([...values]).toEqual([9, ...Array(10).fill(Number.NaN), 20]);
});

test("the ruler takes in a larger slow wave, but the peak is the spike's", () => {
  const bump = (t: number, at_s: number, width_s: number) =>
    Math.exp(-(((t - at_s) / width_s) ** 2));
  const trace = sampled(1, 200, 400, (t) => 90 * bump(t, 2, 0.1) - 50 * bump(t, 1.6, 0.02));
  expect(extremes(trace, 1.5, 2.3)).toEqual({ least: expect.closeTo(-50), greatest: 90 });
  expect(sharpestPeak(trace, 1.5, 2.3)).toBeCloseTo(1.6, 6);
});

test("a sine's spectrum peaks at its frequency and sums to its power", () => {
  const trace = sampled(0, 256, 1024, (t) => 400 + 20 * Math.sin(2 * Math.PI * 11 * t));
  const frequencies_hz = Array.from({ length: 40 }, (_, index) => index + 1);
  const powers = spectrumOf(trace, frequencies_hz)(2).map((decibels) => 10 ** (decibels / 10));
  expect(frequencies_hz[powers.indexOf(Math.max(...powers))]).toBe(11);
  expect(powers.reduce((sum, power) => sum + power)).toBeCloseTo(20 ** 2 / 2, 2);
});

test("the scalp map passes through every electrode and keeps a plane flat", () => {
  const sites = Array.from({ length: 19 }, (_, k) => ({
    x: Math.sqrt(k / 18) * Math.cos(2.4 * k),
    y: Math.sqrt(k / 18) * Math.sin(2.4 * k),
  }));
  const bumpy = sites.map((_, k) => (k * 37) % 11);
  expect(interpolator(sites, sites)(bumpy)).toEqual(bumpy.map((value) => expect.closeTo(value, 8)));
  const plane = sites.map(({ x, y }) => 5 + 2 * x - 3 * y);
  expect(interpolator(sites, [{ x: 0.3, y: -1.1 }])(plane)[0]).toBeCloseTo(8.9, 8);
});
