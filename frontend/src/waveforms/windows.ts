/** The windows that are measured: drawing them, saving them, and starting an analysis. */
import { signal } from "@preact/signals";
import { request } from "../lib/api";
import { Saving } from "./saving";
import type { TimeWindow } from "./types";
import type { Viewer } from "./viewer";
import { differenceWave, grandWave } from "./waves";

/** Follows the pointer from where it was pressed. */
export interface Drag {
  move(timeS: number): void;
  end(): void;
}

const STEPS = 150;

export class Windows {
  readonly all = signal<TimeWindow[]>([]);
  readonly saving = new Saving();

  constructor(private readonly viewer: Viewer) {
    this.all.value = viewer.setup.windows;
  }

  get isFull(): boolean {
    return this.all.value.length >= this.viewer.setup.most_windows;
  }

  change(index: number, changes: Partial<TimeWindow>): void {
    this.all.value = this.all.value.map((one, at) => (at === index ? { ...one, ...changes } : one));
  }

  add(startS: number, stopS: number): void {
    const names = this.all.value.map(({ name }) => name.toLowerCase());
    let number = names.length + 1;
    while (names.includes(`window ${number}`)) number++;
    const [start_s, stop_s] = [startS, stopS].map((timeS) => this.viewer.rounded(timeS, STEPS));
    this.all.value = [...this.all.value, { name: `Window ${number}`, start_s, stop_s }];
  }

  remove(index: number): void {
    this.all.value = this.all.value.filter((_, at) => at !== index);
    void this.save();
  }

  /** Near an edge a drag moves that edge, inside a window the window, and elsewhere it draws one. */
  press(pressedS: number, reachS: number): Drag {
    const before = this.all.value;
    const round = (timeS: number) => this.viewer.rounded(timeS, STEPS);
    const isNear = (edgeS: number) => Math.abs(edgeS - pressedS) <= reachS;
    const atEdge = before.findIndex((one) => isNear(one.start_s) || isNear(one.stop_s));
    const inside = before.findIndex((one) => one.start_s < pressedS && pressedS < one.stop_s);
    const stretch = (index: number, fixedS: number, timeS: number) => {
      const [start_s, stop_s] = [fixedS, round(timeS)].sort((a, b) => a - b);
      if (start_s < stop_s) this.change(index, { start_s, stop_s });
    };
    const move = (timeS: number) => {
      if (atEdge >= 0) {
        const { start_s, stop_s } = before[atEdge];
        stretch(atEdge, isNear(start_s) ? stop_s : start_s, timeS);
      } else if (inside >= 0) {
        const lengthS = before[inside].stop_s - before[inside].start_s;
        const stop_s = round(round(before[inside].start_s + timeS - pressedS) + lengthS);
        this.change(inside, { start_s: Number((stop_s - lengthS).toFixed(6)), stop_s });
      } else if (this.all.value !== before) {
        stretch(before.length, round(pressedS), timeS);
      } else if (!this.isFull && !isNear(timeS) && round(timeS) !== round(pressedS)) {
        this.add(Math.min(pressedS, timeS), Math.max(pressedS, timeS));
      }
    };
    return { move, end: () => void (this.all.value !== before && this.save()) };
  }

  save(): Promise<boolean> {
    const body = { windows: this.all.value, contrast: this.viewer.contrast.value };
    return this.saving.run(() => request("PATCH", `${this.viewer.path}protocol/`, body));
  }

  measure(electrodes: string[]): Promise<boolean> {
    const { path, setup, contrast, electrode, look } = this.viewer;
    const subjects = this.viewer.averages.value?.subjects ?? [];
    const options = {
      windows: this.all.value,
      // Conditions that differ only between subjects are measured without a contrast.
      contrast: grandWave(subjects, (one) => differenceWave(one, contrast.value))
        ? contrast.value
        : [],
      electrodes,
      main_electrode: electrode.value,
      negative_up: look.value.negativeUp,
    };
    const start = async () => {
      const body = { kind: "erp-measures", options };
      const { job } = await request<{ job: string }>("POST", `${path}analyses/`, body);
      location.assign(`${setup.results_url}${job}/`);
    };
    return this.saving.run(start, "Starting…", "Starting…");
  }
}
