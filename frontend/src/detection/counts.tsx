/** How many of the kept candidates fall in each step of time. */
import { useComputed } from "@preact/signals";
import { clock } from "../reader/timeline";
import type { Gallery } from "./gallery";
import type { Group } from "./types";

const STEPS_S = [1, 2, 5, 10, 20, 30, 60, 120, 300, 600, 1200, 1800, 3600];
const MOST_STEPS = 100;

export function stepFor(duration_s: number): number {
  const least_s = duration_s / MOST_STEPS;
  return STEPS_S.find((step_s) => step_s >= least_s) ?? 3600 * Math.ceil(least_s / 3600);
}

export function countOverTime(groups: Group[], dropped: Set<number>, duration_s: number): number[] {
  const step_s = stepFor(duration_s);
  const counts = new Array<number>(Math.max(1, Math.ceil(duration_s / step_s))).fill(0);
  for (const { ranks, times_s } of groups) {
    for (const [at, time_s] of times_s.entries()) {
      if (time_s === null || dropped.has(ranks[at])) continue;
      counts[Math.min(Math.floor(time_s / step_s), counts.length - 1)]++;
    }
  }
  return counts;
}

export function Counts({ gallery }: { gallery: Gallery }) {
  const { groups, duration_s, gaps } = gallery.overview;
  const { dropped } = gallery.review;
  const all = useComputed(() => countOverTime(groups, dropped.value, duration_s)).value;
  const own = useComputed(() => countOverTime([gallery.group.value], dropped.value, duration_s));
  const group = gallery.group.value;
  const step_s = stepFor(duration_s);
  const most = Math.max(1, ...all);
  const bars = (counts: number[]) =>
    counts
      .map((count, at) => `M${(at + 0.08) * step_s} ${most}v${-count}h${0.84 * step_s}v${count}z`)
      .join("");
  const selected_s = group.times_s[gallery.cursor.value];
  const step = step_s < 60 ? `${step_s} s` : `${step_s / 60} min`;
  const width = all.length * step_s;
  return (
    <figure class="counts">
      <svg
        viewBox={`0 0 ${width} ${most}`}
        preserveAspectRatio="none"
        role="img"
        aria-label={`Kept candidates in each ${step}: ${all.join(", ")}`}
      >
        <path
          class="gaps"
          d={gaps
            .map((gap) => `M${gap.onset_s} 0h${gap.duration_s}v${most}H${gap.onset_s}z`)
            .join("")}
        />
        <path class="all" d={bars(all)} />
        <path class="own" d={bars(own.value)} />
        {selected_s !== null && <path class="now" d={`M${selected_s} 0v${most}`} />}
      </svg>
      <figcaption>
        <span>0:00</span>
        <span>
          Kept in each {step}
          {gallery.setup.study && " of the segments, laid end to end"} (at most {Math.max(...all)}):{" "}
          <i class="own" /> {group.title} <i class="all" /> other groups
          {gaps.length > 0 && (
            <>
              {" "}
              <i class="gaps" /> no EEG
            </>
          )}
        </span>
        <span>{clock(width)}</span>
      </figcaption>
    </figure>
  );
}
