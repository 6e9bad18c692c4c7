/** Chooses the screen that a member of a spike study needs now. */
import { get } from "../lib/api";
import { Outbox } from "../lib/outbox";
import { openMarking } from "./marking-screen";
import { openPractice } from "./practice-screen";
import { openReview } from "./review-screen";
import { openScoring } from "./scoring-screen";
import { studyPath } from "./session";
import { Waiting } from "./submit";
import type { Study } from "./types";

let outbox: Outbox | undefined;

export async function openStudy(id: string) {
  const study = await get<Study>(studyPath({ id }));
  const { phase, me } = study;
  outbox ??= new Outbox(id, me.id);
  const isRunning = phase !== "draft" && phase !== "closed";
  const query = new URLSearchParams(location.search);
  const asksForPlace = query.has("event") || query.has("segment");
  const reviews = !me.is_scorer || phase === "draft" || (phase === "closed" && asksForPlace);
  if (me.is_manager && reviews) return openReview(study, outbox);
  if (!isRunning || study.preparing || me.submitted)
    return <Waiting study={study} outbox={outbox} />;
  const practice = study.details.practice_left > 0 && (await openPractice(study, outbox));
  return practice || (phase === "marking" ? openMarking : openScoring)(study, outbox);
}
