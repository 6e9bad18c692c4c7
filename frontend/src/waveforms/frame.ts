/** Where times and voltages lie in a drawing, and the paths of waves and bands. */
import type { Timing } from "./types";
import { type Span, timeOf } from "./waves";

export interface Box {
  left: number;
  right: number;
  top: number;
  bottom: number;
}

export class Frame {
  readonly firstS: number;
  readonly lastS: number;

  constructor(
    readonly box: Box,
    readonly timing: Timing,
    readonly samples: Span,
    readonly extentUv: Span,
    private readonly negativeUp: boolean,
  ) {
    this.firstS = timeOf(timing, samples[0]);
    this.lastS = timeOf(timing, samples[1]);
  }

  get secondsPerPixel(): number {
    return (this.lastS - this.firstS) / (this.box.right - this.box.left);
  }

  shows(timeS: number): boolean {
    return this.firstS <= timeS && timeS <= this.lastS;
  }

  /** A time that is not shown lies on the nearer edge. */
  x(timeS: number): number {
    const shownS = Math.max(this.firstS, Math.min(this.lastS, timeS));
    return this.box.left + (shownS - this.firstS) / this.secondsPerPixel;
  }

  timeAt(x: number): number {
    return this.firstS + (x - this.box.left) * this.secondsPerPixel;
  }

  y(valueUv: number): number {
    const [least, greatest] = this.extentUv;
    const share = (valueUv - least) / (greatest - least);
    return this.box.top + (this.negativeUp ? share : 1 - share) * (this.box.bottom - this.box.top);
  }

  line(valuesUv: number[]): string {
    return `M${this.points((at) => valuesUv[at]).join("L")}`;
  }

  band(valuesUv: number[], marginsUv: number[]): string {
    const above = this.points((at) => valuesUv[at] + marginsUv[at]);
    const below = this.points((at) => valuesUv[at] - marginsUv[at]);
    return `M${[...above, ...below.reverse()].join("L")}Z`;
  }

  /** At most about three to a pixel. */
  private points(valueAt: (sample: number) => number): string[] {
    const step = Math.max(1, Math.floor((this.secondsPerPixel * this.timing.rate_hz) / 2));
    const points = [];
    for (let at = this.samples[0]; at <= this.samples[1]; at += step) {
      const x = this.x(timeOf(this.timing, at));
      points.push(`${x.toFixed(1)},${this.y(valueAt(at)).toFixed(1)}`);
    }
    return points;
  }
}
