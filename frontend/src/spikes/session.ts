/** Loads what every screen of a study needs: its record, montages and the member's place. */
import { get, getAll } from "../lib/api";
import type { Outbox } from "../lib/outbox";
import { hasRow } from "../reader/geometry";
import type { MontageScope } from "../reader/montage-editor";
import { type Place, PlaceKeeper } from "../reader/place";
import { Timeline } from "../reader/timeline";
import type { Box, Layouts } from "../reader/types";
import { View } from "../reader/view";
import type { Study } from "./types";

export interface Session {
  study: Study;
  outbox: Outbox;
  view: View;
  keeper: PlaceKeeper;
  /** What the reader's frame needs to know. */
  frame: {
    view: View;
    title: string;
    back: { href: string; label: string };
    montages: MontageScope;
  };
}

type Order = { id: string; duration_s: number }[];

const MOST_EXTRA_ROWS = 100;

export function studyPath({ id }: { id: string }): string {
  return `studies/${id}/`;
}

/** `boxes` are those that will be shown, so that each one's derivation can be had. */
export async function openSession(
  study: Study,
  outbox: Outbox,
  stage: string,
  boxes: Box[],
  order?: Order,
): Promise<Session | null> {
  const path = studyPath(study);
  const [segments, described, { place }] = await Promise.all([
    order ?? getAll<Order[number]>(`${path}segments/`),
    get<Layouts>(`${path}layouts/`),
    get<{ place: Place | null }>(`${path}place/`),
  ]);
  const timeline = new Timeline(segments, described.segments);
  if (timeline.segments.length === 0) return null;
  const view = new View(timeline, described.layouts, (id) => `${path}segments/${id}/window/`);

  const reload = async () => {
    const query = new URLSearchParams(unofferedRows(view, boxes).map((label) => ["marked", label]));
    view.layouts.value = (await get<Layouts>(`${path}layouts/?${query}`)).layouts;
  };
  if (unofferedRows(view, boxes).length > 0) await reload();

  const server = { path: `${path}place/`, memberId: study.me.id, place };
  const keeper = new PlaceKeeper(`place:${study.id}:${study.me.id}`, stage, server);
  keeper.restore(view);
  const frame = {
    view,
    title: study.name,
    back: { href: study.me.is_manager ? `/${path}` : "/", label: study.name },
    montages: { reload, managedStudy: study.me.is_manager ? study.id : undefined },
  };
  return { study, outbox, view, keeper, frame };
}

/** Derivations marked in a montage that this user does not have. */
function unofferedRows(view: View, boxes: Box[]): string[] {
  const labels = new Set<string>();
  for (const { segment, channel } of view.timeline.inOrder(boxes)) {
    const { montages } = view.layouts.value[view.timeline.segment(segment)?.layout ?? 0];
    if (channel && !montages.some((each) => each.key !== "marked" && hasRow(each, channel)))
      labels.add(channel);
  }
  return [...labels].slice(0, MOST_EXTRA_ROWS);
}
