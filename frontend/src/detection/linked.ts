/** The detection that a link from the gallery asks the reader to show. */
import type { ShownBox } from "../reader/types";

const BOX_S = 0.2;

export function linkedCandidate(recording: string) {
  const query = new URLSearchParams(location.search);
  const at_s = Number.parseFloat(query.get("at") ?? "");
  const [set, rank] = [query.get("set"), Number(query.get("rank"))];
  if (!set || !rank || !Number.isFinite(at_s)) return null;
  const box: ShownBox = {
    id: "candidate",
    segment: recording,
    channel: query.get("channel") ?? "",
    onset_s: Math.max(0, at_s - BOX_S / 2),
    duration_s: BOX_S,
    tone: "event",
    tag: `Candidate ${rank}`,
  };
  const href = `/detection-sets/${encodeURIComponent(set)}/#${rank}`;
  return { box, back: { href, label: "Candidate spikes" } };
}
