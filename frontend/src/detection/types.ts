/** What the gallery is told about a set of detections. A detection is known by its rank. */
import type { Span } from "../reader/types";

export interface Setup {
  id: string;
  /** Null for a whole recording's set, which can go to one of `studies`. */
  study: string | null;
  studies: { id: string; name: string; is_draft: boolean }[];
  /** Why the set's study takes no more candidates. */
  obstacle: string | null;
  max_candidates: number;
  is_similar: boolean;
  similarity: number;
  may_review: boolean;
}

export interface Group {
  name: string;
  title: string;
  ranks: number[];
  times_s: (number | null)[];
  dropped: number[];
}

export interface Overview {
  is_ready: boolean;
  groups: Group[];
  duration_s: number;
  gaps: Span[];
  rate_hz: number;
  peak_sample: number;
  positions: Record<string, [x: number, y: number]>;
}

export interface Picture {
  trace_uv: (number | null)[];
  field_uv: Record<string, number>;
}

export interface Average extends Picture {
  group: string;
  count: number;
}

export interface Candidate {
  rank: number;
  recording_name: string;
  peak_s: number;
  channel: string;
  strength: number | null;
  predicted_score: number | null;
  reader: string | null;
  waveform: Picture | null;
}
