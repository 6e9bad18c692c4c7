/** Which channels are in sight, and which stretches of the record have been seen on all of them. */
import { signal } from "@preact/signals";
import type { Piece } from "./geometry";
import { covers, type Interval, withInterval } from "./timeline";
import type { Layout, LayoutChannel, Row } from "./types";

/** A channel with a smaller weight is only a part of an average, and cannot be read there. */
const LEAST_WEIGHT = 0.5;

function channelsIn(rows: Row[]): Set<number> {
  const readable = (row: Row) =>
    row.channels.filter((_, at) => Math.abs(row.weights[at]) >= LEAST_WEIGHT);
  return new Set(rows.flatMap(readable));
}

/** The recorded channels that none of these rows shows. */
export function leftOut(layout: Layout, rows: Row[]): LayoutChannel[] {
  const shown = channelsIn(rows);
  return layout.channels.filter((channel, index) => !shown.has(index) && !channel.is_zero);
}

/** A piece's rows by where they lie, when `height` pixels from `top` are on the screen. */
export function rowsByPlace({ rows }: Piece, top: number, height: number) {
  return {
    above: rows.filter(({ y }) => y < top),
    inSight: rows.filter(({ y }) => y >= top && y <= top + height),
    below: rows.filter(({ y }) => y > top + height),
  };
}

export class Seen {
  /** Stretches of which every EEG channel has been on the screen, together or in turns. */
  readonly whole = signal<Interval[]>([]);
  /** Stretches that were on the screen while some of their EEG had not been. */
  readonly inPart = signal<Interval[]>([]);
  private readonly byChannel = new Map<number, Interval[]>();

  note(stretch: Interval, layout: Layout, rows: Row[]): void {
    const seenOn = (channel: number) => this.byChannel.get(channel) ?? [];
    for (const channel of channelsIn(rows)) {
      this.byChannel.set(channel, withInterval(seenOn(channel), stretch));
    }
    const isWhole = layout.channels.every(
      ({ to_read }, channel) => !to_read || covers(seenOn(channel), stretch),
    );
    const record = isWhole ? this.whole : this.inPart;
    record.value = withInterval(record.peek(), stretch);
  }

  /** Whole percentages of a record: seen on every channel, and seen on some only. */
  percentages(duration_s: number) {
    const percent = (intervals: Interval[]) => {
      const seen_s = intervals.reduce((sum, [from_s, to_s]) => sum + to_s - from_s, 0);
      return Math.min(100, Math.floor((100 * seen_s) / duration_s + 1e-6));
    };
    const whole = percent(this.whole.value);
    const either = percent(this.inPart.value.reduce(withInterval, this.whole.value));
    return { whole, inPart: either - whole };
  }
}
