/** The trial, with the subject's average behind it, the picks so far and the cursor. */
import { useMemo, useRef } from "preact/hooks";
import { oncePerDoubleClick } from "../lib/clicks";
import { useSize } from "../lib/hooks";
import { outline } from "./outline";
import type { Picker } from "./picker";
import { peaksWindow, reachUv, signed, ticks } from "./scales";

const MARGIN = { left: 64, right: 24, top: 30, bottom: 34 };
const TOLERANCE_PX = 0.25;

interface Frame {
  width: number;
  height: number;
  first: number;
  last: number;
  reach: number;
  x: (sample: number) => number;
  y: (valueUv: number) => number;
}

export function Plot({ picker }: { picker: Picker }) {
  const holder = useRef<HTMLDivElement>(null);
  const size = useSize(holder);
  const rows = picker.loaded.value.get(picker.place.value.subject);
  return (
    <div class="pick-plot" ref={holder}>
      {rows && size.value.width > 0 ? (
        <Drawing picker={picker} rows={rows} {...size.value} />
      ) : (
        <p role="status">{picker.loadError.value || "Loading the trials…"}</p>
      )}
    </div>
  );
}

function Drawing(props: { picker: Picker; rows: Float32Array; width: number; height: number }) {
  const { picker, rows, width, height } = props;
  const { details, cursor, gain, negativeUp, wholeEpoch } = picker;
  const { position, peak } = picker.place.value;
  const isAverage = position === 0;
  const average = picker.trace(0) ?? rows;
  const averageRow = details.peaks[peak].average;
  const near = peaksWindow(details);
  const isWhole = wholeEpoch.value || cursor.value < near[0] || cursor.value > near[1];
  const [first, last] = isWhole ? [0, details.samples - 1] : near;
  // All of a subject's trials share one scale, so that a small response looks small.
  const fitted = useMemo(
    () => reachUv(isAverage ? average : rows, details.samples, near),
    [rows, isAverage, averageRow],
  );
  const reach = fitted / gain.value;
  const across = width - MARGIN.left - MARGIN.right;
  const half = (height - MARGIN.top - MARGIN.bottom) / 2;
  const down = negativeUp.value ? 1 : -1;
  const frame: Frame = {
    ...{ width, height, first, last, reach },
    x: (sample) => MARGIN.left + ((sample - first) / (last - first)) * across,
    y: (valueUv) => MARGIN.top + half + Math.max(-1, Math.min(1, (down * valueUv) / reach)) * half,
  };
  const trace = picker.trace() ?? rows;
  const view = [rows, width, height, first, last, reach, down, averageRow];
  const trialPath = useMemo(() => pathOf(trace, frame), [...view, position]);

  const label = `${isAverage ? "The average" : "One trial"} at ${details.electrode_label}`;
  const sampleUnder = (event: MouseEvent) => {
    const left = (event.currentTarget as Element).getBoundingClientRect().left + MARGIN.left;
    return first + Math.max(0, Math.min(1, (event.clientX - left) / across)) * (last - first);
  };
  const pickAt = oncePerDoubleClick((event) => picker.pickNear(sampleUnder(event), event.shiftKey));
  // A browser also reports a move when the page changes under a mouse that lies still.
  const follow = (event: MouseEvent) => {
    if (picker.isFree && (event.movementX || event.movementY)) picker.moveTo(sampleUnder(event));
  };
  const marks = (on: number, values: Float32Array, kind: string) =>
    details.peaks.map(({ name, polarity }, index) => {
      const sample = picker.answer(index, on);
      if (sample === null || sample === undefined || sample > last || sample < first) return null;
      if (on === 0 && details.peaks[index].average !== averageRow) return null;
      const outwards = polarity === "negative" ? -down : down;
      return (
        <g
          key={name}
          class={kind}
          transform={`translate(${frame.x(sample)} ${frame.y(values[sample])})`}
        >
          <circle r={kind === "picked" ? 5 : 3.5} />
          <text y={5 + (kind === "picked" ? 19 : -17) * outwards}>{name}</text>
        </g>
      );
    });
  // What all trials share lies in a layer of its own, which the browser need not paint again.
  const backdrop = useMemo(
    () => (
      <svg width={width} height={height} aria-hidden="true">
        <Axes picker={picker} frame={frame} />
        {!isAverage && <path class="average" d={pathOf(average, frame)} />}
      </svg>
    ),
    [...view, isAverage],
  );
  return (
    <>
      {backdrop}
      {/* biome-ignore lint/a11y/useKeyWithClickEvents: the keys are handled for the whole page */}
      <svg
        width={width}
        height={height}
        role="img"
        aria-label={label}
        onClick={pickAt}
        onMouseMove={follow}
      >
        {!isAverage && marks(0, average, "on-average")}
        <path class="trial" d={trialPath} />
        {marks(position, trace, "picked")}
        <g
          class={picker.isPlaced.value ? "cursor" : "cursor resting"}
          transform={`translate(${frame.x(cursor.value)} 0)`}
        >
          <line y1={MARGIN.top} y2={height - MARGIN.bottom} />
          <circle r={9} cy={frame.y(trace[cursor.value])} />
          <text y={MARGIN.top - 9}>{details.peaks[peak].name}?</text>
        </g>
      </svg>
    </>
  );
}

function Axes({ picker: { answers }, frame }: { picker: Picker; frame: Frame }) {
  const { width, height, first, last, reach, x, y } = frame;
  const bottom = height - MARGIN.bottom;
  const timesMs = ticks(1000 * answers.timeOf(first), 1000 * answers.timeOf(last), width / 90);
  return (
    <g class="axes">
      {timesMs.map((ms) => (
        <g key={ms} transform={`translate(${x(answers.sampleAt(ms / 1000))} 0)`}>
          <line class={ms === 0 ? "zero" : undefined} y1={MARGIN.top} y2={bottom} />
          <text y={bottom + 20}>{ms === 0 ? "0 ms" : signed(ms)}</text>
        </g>
      ))}
      {ticks(-reach, reach, height / 70).map((uv) => (
        <g key={`${uv} µV`} class="level" transform={`translate(0 ${y(uv)})`}>
          <line class={uv === 0 ? "zero" : undefined} x1={MARGIN.left} x2={width - MARGIN.right} />
          <text x={MARGIN.left - 10} y={4}>
            {uv === 0 ? "0 µV" : signed(uv)}
          </text>
        </g>
      ))}
    </g>
  );
}

function pathOf(trace: Float32Array, { first, last, x, y }: Frame): string {
  const ys = trace.slice(first, last + 1).map(y);
  const corners = outline(ys, TOLERANCE_PX);
  return `M${corners.map((at) => `${x(first + at).toFixed(1)} ${ys[at].toFixed(1)}`).join("L")}`;
}
