/** What the server tells the viewer. */

export interface TimeWindow {
  name: string;
  start_s: number;
  stop_s: number;
  polarity?: string;
}

export interface Peak {
  name: string;
  polarity: "positive" | "negative";
  latency_s: number;
  conditions: string[];
}

export interface Setup {
  study: string;
  results_url: string;
  conditions: string[];
  contrast: string[];
  electrode_rows: string[][];
  eog: string[];
  stored_values: number;
  windows: TimeWindow[];
  most_windows: number;
  peaks: Peak[];
  peak_electrode: string;
  most_peaks: number;
  frozen: string | null;
  may_analyse: boolean;
}

export interface Average {
  condition: string;
  trials: number;
  mean_uv: number[];
  error_uv: number[] | null;
}

export interface StartingLatency {
  peak: string;
  automatic_s: number | null;
  corrected_s: number | null;
}

export interface Subject {
  id: string;
  name: string;
  left_out: string;
  interpolated: boolean;
  trials: number;
  averages: Average[];
  latencies: StartingLatency[];
}

export interface Timing {
  start_s: number;
  rate_hz: number;
  samples: number;
}

export interface Averages extends Timing {
  electrode: string;
  subjects: Subject[];
  peaks_obstacle: string | null;
}
