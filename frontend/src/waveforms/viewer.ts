/** What the viewer shows, and the averages that it has fetched. */
import { computed, effect, signal } from "@preact/signals";
import { get } from "../lib/api";
import { browserStore } from "../lib/storage";
import type { Averages, Setup, Subject, Timing } from "./types";
import {
  type Band,
  conditionWave,
  differenceWave,
  grandWave,
  nearestSample,
  type Span,
  timeOf,
  type Wave,
} from "./waves";

export type Tool = "windows" | "peaks";

export interface Waves {
  conditions: Wave[];
  difference: Wave | null;
}

interface Look {
  band: Band;
  negativeUp: boolean;
}

const LOOK_KEY = "waveforms-look";

export class Viewer {
  readonly path: string;
  readonly electrodes: string[];
  readonly electrode = signal("");
  /** A subject's name, or "" for the grand average. */
  readonly subjectName = signal("");
  readonly tool = signal<Tool>("windows");
  readonly contrast = signal<string[]>([]);
  readonly hidden = signal<string[]>([]);
  readonly look = signal<Look>({ band: "error", negativeUp: true });
  readonly shownS = signal<[number | null, number | null]>([null, null]);
  readonly pointerS = signal<number | null>(null);
  readonly fetched = signal(new Map<string, Averages>());
  /** The electrode that is on the screen. It lags behind `electrode` while that is fetched. */
  readonly averages = signal<Averages | null>(null);
  readonly error = signal("");
  private readonly requests = new Map<string, Promise<Averages>>();

  readonly subject = computed(() =>
    this.averages.value?.subjects.find(({ name }) => name === this.subjectName.value),
  );
  readonly waves = computed(() => this.wavesOf(this.averages.value?.subjects ?? []));

  constructor(readonly setup: Setup) {
    this.path = `studies/${setup.study}/`;
    this.electrodes = setup.electrode_rows.flat();
    this.contrast.value = setup.contrast;
    this.look.value = { ...this.look.value, ...browserStore.readJson<Look>(LOOK_KEY) };
  }

  /** Open the view that the address names, and keep the address up to date from then on. */
  start(): void {
    const query = new URLSearchParams(location.search);
    const wanted = [query.get("electrode"), this.setup.peak_electrode, "Cz", this.electrodes[0]];
    this.electrode.value = wanted.find((name) => name && this.electrodes.includes(name)) ?? "";
    this.subjectName.value = query.get("subject") ?? "";
    this.tool.value = query.get("set") === "peaks" ? "peaks" : "windows";
    effect(() => void this.show(this.electrode.value));
    effect(() => void browserStore.write(LOOK_KEY, JSON.stringify(this.look.value)));
    effect(() => {
      const place = new URLSearchParams({ electrode: this.electrode.value, set: this.tool.value });
      if (this.subjectName.value) place.set("subject", this.subjectName.value);
      history.replaceState(null, "", `?${place}`);
    });
  }

  private async show(electrode: string): Promise<void> {
    try {
      const averages = await this.fetch(electrode);
      if (this.electrode.value === electrode) this.averages.value = averages;
      this.error.value = "";
    } catch (error) {
      this.error.value = (error as Error).message;
    }
  }

  /** Each electrode is fetched once, unless that fails. */
  async fetch(electrode: string): Promise<Averages> {
    const address = `${this.path}averages/?${new URLSearchParams({ electrode })}`;
    const request = this.requests.get(electrode) ?? get<Averages>(address);
    this.requests.set(electrode, request);
    try {
      const averages = await request;
      this.fetched.value = new Map(this.fetched.peek()).set(electrode, averages);
      return averages;
    } catch (error) {
      this.requests.delete(electrode);
      throw error;
    }
  }

  /** The waves of the named subject among these, or their grand averages. */
  wavesOf(subjects: Subject[], name = this.subjectName.value): Waves {
    const one = subjects.find((subject) => subject.name === name);
    const wave = (of: (subject: Subject) => Wave | null) =>
      one ? of(one) : grandWave(subjects, of);
    return {
      conditions: this.setup.conditions.flatMap(
        (condition) => wave((subject) => conditionWave(subject, condition)) ?? [],
      ),
      difference: wave((subject) => differenceWave(subject, this.contrast.value)),
    };
  }

  visible(waves: Wave[]): Wave[] {
    return waves.filter(({ name }) => !this.hidden.value.includes(name));
  }

  /** The class that colours a condition; any other name is the difference wave's. */
  colourOf(name: string): string {
    const place = this.setup.conditions.indexOf(name);
    return place < 0
      ? "colour-difference"
      : `colour-${place % 7} dash-${Math.floor(place / 7) % 3}`;
  }

  /** The first and last sample that are shown. */
  shownSamples(timing: Timing): Span {
    const [fromS, toS] = this.shownS.value;
    const first = nearestSample(timing, fromS ?? -Infinity);
    const last = nearestSample(timing, toS ?? Infinity);
    return last > first ? [first, last] : [0, timing.samples - 1];
  }

  /** A time inside the epoch, rounded to about this many steps across what is shown. */
  rounded(timeS: number, steps: number): number {
    const timing = this.averages.value as Timing;
    const [first, last] = this.shownSamples(timing);
    const stepS = 10 ** Math.round(Math.log10((last - first) / timing.rate_hz / steps));
    const earliest = Math.ceil(timing.start_s / stepS - 1e-6);
    const latest = Math.floor(timeOf(timing, timing.samples - 1) / stepS + 1e-6);
    const step = Math.max(earliest, Math.min(latest, Math.round(timeS / stepS)));
    return Number((step * stepS).toFixed(6));
  }

  /** Go to a neighbouring subject. The grand average comes before the first. */
  stepSubject(by: number): void {
    const names = ["", ...(this.averages.value?.subjects ?? []).map(({ name }) => name)];
    const place = Math.max(0, names.indexOf(this.subjectName.value));
    this.subjectName.value = names[(place + by + names.length) % names.length];
  }
}
