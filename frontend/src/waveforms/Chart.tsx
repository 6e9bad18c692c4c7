/** Waves with their bands, windows and peaks: large with axes, or small among many. */
import { useMemo, useRef } from "preact/hooks";
import { signed, ticks } from "../erp/scales";
import { useSize } from "../lib/hooks";
import { Frame } from "./frame";
import { milliseconds } from "./parts";
import type { Marker } from "./peaks";
import type { TimeWindow, Timing } from "./types";
import type { Viewer } from "./viewer";
import { type Band, extentUv, marginUv, type Span, type Wave } from "./waves";
import type { Drag } from "./windows";

const MARGIN = { left: 50, right: 14, top: 22, bottom: 26 };
const SMALL = { left: 0, right: 200, top: 2, bottom: 98 };
const REACH_PX = 6;

interface Drawing {
  viewer: Viewer;
  timing: Timing;
  waves: Wave[];
  windows: TimeWindow[];
  markers: Marker[];
}

export function Chart(
  props: Drawing & { label: string; press: (timeS: number, reachS: number) => Drag | null },
) {
  const { viewer, timing, waves, windows, markers, label, press } = props;
  const holder = useRef<HTMLDivElement>(null);
  const drag = useRef<Drag | null>(null);
  const { width, height } = useSize(holder).value;
  const { band, negativeUp } = viewer.look.value;
  const samples = viewer.shownSamples(timing);
  const box = { ...MARGIN, right: width - MARGIN.right, bottom: height - MARGIN.bottom };
  const frame = new Frame(box, timing, samples, extentUv(waves, band, samples), negativeUp);
  const timeAt = ({ clientX }: PointerEvent) =>
    frame.timeAt(clientX - (holder.current?.getBoundingClientRect().left ?? 0));
  const release = () => {
    drag.current?.end();
    drag.current = null;
  };
  return (
    <div class="chart" ref={holder}>
      {width > 0 && (
        <svg
          role="img"
          aria-label={label}
          onPointerDown={(event) => {
            if (event.button !== 0) return;
            event.currentTarget.setPointerCapture(event.pointerId);
            drag.current = press(timeAt(event), REACH_PX * frame.secondsPerPixel);
          }}
          onPointerMove={(event) => {
            viewer.pointerS.value = frame.shows(timeAt(event)) ? timeAt(event) : null;
            drag.current?.move(timeAt(event));
          }}
          onPointerLeave={() => {
            viewer.pointerS.value = null;
          }}
          onLostPointerCapture={release}
        >
          <Ticks frame={frame} />
          <Layers {...{ viewer, frame, waves, band, windows, markers }} isLabelled />
          <Pointer viewer={viewer} frame={frame} />
        </svg>
      )}
    </div>
  );
}

export function SmallChart(props: Drawing & { extent: Span }) {
  const { viewer, timing, waves, windows, markers, extent } = props;
  const samples = viewer.shownSamples(timing);
  const frame = new Frame(SMALL, timing, samples, extent, viewer.look.value.negativeUp);
  return (
    <svg viewBox="0 0 200 100" preserveAspectRatio="none" aria-hidden="true">
      <Layers {...{ viewer, frame, waves, windows, markers }} band="none" isLabelled={false} />
    </svg>
  );
}

function Layers(
  props: Omit<Drawing, "timing"> & { frame: Frame; band: Band; isLabelled: boolean },
) {
  const { viewer, frame, waves, band, windows, markers, isLabelled } = props;
  const { left, right, top, bottom } = frame.box;
  const paths = useMemo(
    () =>
      waves.map((wave) => {
        const margins = marginUv(wave, band);
        return [frame.line(wave.meanUv), margins ? frame.band(wave.meanUv, margins) : ""];
      }),
    // Dragging a window redraws often, and changes none of these.
    [band, right, bottom, frame.y(0), frame.y(1), ...frame.samples, waves.length, ...waves],
  );
  return (
    <>
      {windows.map(({ name, start_s, stop_s }, index) => {
        const [from, to] = [frame.x(start_s), frame.x(stop_s)];
        const edges = `M${from},${top}V${bottom}M${to},${top}V${bottom}`;
        return (
          to > from && (
            <g class="window" key={index}>
              <rect x={from} y={top} width={to - from} height={bottom - top} />
              {isLabelled && <path d={edges} />}
              {isLabelled && <path class="edges" d={edges} />}
              {isLabelled && (
                <text x={(from + to) / 2} y={top - 7}>
                  {name}
                </text>
              )}
            </g>
          )
        );
      })}
      <path class="zero" d={`M${left},${frame.y(0)}H${right}`} />
      {frame.shows(0) && <path class="zero" d={`M${frame.x(0)},${top}V${bottom}`} />}
      {waves.map((wave, index) => (
        <g class={viewer.colourOf(wave.name)} key={wave.name}>
          <path class="band" d={paths[index][1]} />
          <path class="wave" d={paths[index][0]} />
        </g>
      ))}
      {markers
        .filter(({ timeS }) => frame.shows(timeS))
        .map(({ name, timeS, isChosen }, index) => (
          <g class={isChosen ? "marker chosen" : "marker"} key={index}>
            <path d={`M${frame.x(timeS)},${top}V${bottom}`} />
            {isLabelled && (
              <text x={frame.x(timeS)} y={top - 7}>
                {name}
              </text>
            )}
          </g>
        ))}
    </>
  );
}

function Ticks({ frame }: { frame: Frame }) {
  const { left, right, top, bottom } = frame.box;
  const timesMs = ticks(1000 * frame.firstS, 1000 * frame.lastS, (right - left) / 55);
  return (
    <g class="ticks">
      {ticks(...frame.extentUv, (bottom - top) / 28).map((valueUv) => (
        <g key={valueUv}>
          <path d={`M${left},${frame.y(valueUv)}H${right}`} />
          <text class="voltage" x={left - 7} y={frame.y(valueUv)}>
            {`${valueUv > 0 ? "+" : ""}${signed(valueUv)}`}
          </text>
        </g>
      ))}
      {timesMs.map((timeMs) => (
        <g key={timeMs}>
          <path class="tick" d={`M${frame.x(timeMs / 1000)},${bottom}v5`} />
          <text x={frame.x(timeMs / 1000)} y={bottom + 19}>
            {timeMs === 0 ? "0 ms" : signed(timeMs)}
          </text>
        </g>
      ))}
      <path class="tick" d={`M${left},${bottom}H${right}`} />
      <text class="voltage" x={left - 7} y={top - 12}>
        µV
      </text>
    </g>
  );
}

function Pointer({ viewer, frame }: { viewer: Viewer; frame: Frame }) {
  const timeS = viewer.pointerS.value;
  if (timeS === null) return null;
  const [x, { top, bottom, right }] = [frame.x(timeS), frame.box];
  const isAtRight = x > right - 70;
  return (
    <g class="pointer">
      <path d={`M${x},${top}V${bottom}`} />
      <text x={x + (isAtRight ? -5 : 5)} y={bottom - 6} text-anchor={isAtRight ? "end" : "start"}>
        {signed(milliseconds(viewer.rounded(timeS, 1000)))} ms
      </text>
    </g>
  );
}
