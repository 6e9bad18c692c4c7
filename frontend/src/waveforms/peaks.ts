/** The peaks: where the study expects them, and where the search starts in each subject. */
import { computed, signal } from "@preact/signals";
import { get, request } from "../lib/api";
import { Saving } from "./saving";
import type { Averages, Peak, StartingLatency, Subject } from "./types";
import type { Viewer } from "./viewer";
import type { Drag } from "./windows";

export interface Marker {
  name: string;
  timeS: number;
  isChosen: boolean;
}

interface Definition {
  peaks: Peak[];
  electrode: string;
}

const STEPS = 1000;

export class Peaks {
  readonly saved = signal<Definition>({ peaks: [], electrode: "" });
  readonly edited = signal<Definition>({ peaks: [], electrode: "" });
  readonly chosen = signal(0);
  /** By subject's id. */
  readonly latencies = signal(new Map<string, StartingLatency[]>());
  readonly obstacle = signal<string | null>(null);
  readonly saving = new Saving();
  readonly isUnsaved = computed(
    () => JSON.stringify(this.edited.value) !== JSON.stringify(this.saved.value),
  );

  constructor(private readonly viewer: Viewer) {
    const { peaks, peak_electrode } = viewer.setup;
    this.saved.value = this.edited.value = { peaks, electrode: peak_electrode };
  }

  loadLatencies(): Promise<boolean> {
    return this.saving.run(() => this.fetchLatencies(), "Finding the peaks in each subject…", "");
  }

  private async fetchLatencies(): Promise<void> {
    const found = await get<Averages>(`${this.viewer.path}averages/?latencies=true`);
    this.latencies.value = new Map(found.subjects.map(({ id, latencies }) => [id, latencies]));
    this.obstacle.value = found.peaks_obstacle;
  }

  /** The expected latencies on the grand average, or one subject's starting latencies. */
  markers(subject: Subject | undefined): Marker[] {
    const places = subject
      ? (this.latencies.value.get(subject.id) ?? []).map(
          (one) => [one.peak, one.corrected_s ?? one.automatic_s] as const,
        )
      : this.edited.value.peaks.map((peak) => [peak.name, peak.latency_s] as const);
    return places.flatMap(([name, timeS], index) =>
      timeS === null ? [] : [{ name, timeS, isChosen: index === this.chosen.value }],
    );
  }

  setPeaks(peaks: Peak[]): void {
    this.edited.value = { ...this.edited.value, peaks };
    this.chosen.value = Math.min(this.chosen.value, peaks.length - 1);
  }

  change(index: number, changes: Partial<Peak>): void {
    const { peaks } = this.edited.value;
    this.setPeaks(peaks.map((peak, at) => (at === index ? { ...peak, ...changes } : peak)));
  }

  save(): Promise<boolean> {
    return this.saving.run(async () => {
      const path = `${this.viewer.path}protocol/`;
      const { electrode } = this.edited.value;
      const { peaks } = await request<Definition>("PATCH", path, this.edited.value);
      this.saved.value = this.edited.value = { peaks, electrode };
      await this.fetchLatencies();
    });
  }

  /** Null goes back to the automatic latency. */
  async correct(subject: Subject, index: number, timeS: number | null): Promise<void> {
    const peak = this.showCorrection(subject, index, timeS);
    const path = `${this.viewer.path}subjects/${subject.id}/`;
    const body = { latencies_s: { [peak]: timeS } };
    const isSaved = await this.saving.run(() => request("PATCH", path, body));
    // The screen must not go on showing a correction that was refused.
    if (!isSaved) await this.fetchLatencies().catch(() => undefined);
  }

  private showCorrection(subject: Subject, index: number, corrected_s: number | null): string {
    const own = this.latencies.value.get(subject.id) ?? [];
    const changed = own.map((one, at) => (at === index ? { ...one, corrected_s } : one));
    this.latencies.value = new Map(this.latencies.value).set(subject.id, changed);
    return own[index].peak;
  }

  /** A press on a marker chooses its peak. A press or drag then puts the chosen peak there. */
  press(pressedS: number, reachS: number): Drag | null {
    const subject = this.viewer.subject.value;
    const names = subject
      ? (this.latencies.value.get(subject.id) ?? []).map(({ peak }) => peak)
      : this.edited.value.peaks.map(({ name }) => name);
    const hit = this.markers(subject).find(({ timeS }) => Math.abs(timeS - pressedS) <= reachS);
    if (hit) this.chosen.value = names.indexOf(hit.name);
    const index = this.chosen.value;
    if (index >= names.length || (!subject && this.viewer.setup.frozen)) return null;
    let placedS: number | null = null;
    const move = (timeS: number) => {
      placedS = this.viewer.rounded(Math.max(0, timeS), STEPS);
      if (subject) this.showCorrection(subject, index, placedS);
      else this.change(index, { latency_s: placedS });
    };
    if (!hit) move(pressedS);
    const end = () => {
      if (subject && placedS !== null) void this.correct(subject, index, placedS);
    };
    return { move, end };
  }
}
