/** Starting a search for similar discharges, and opening what it finds. */
import type { Signal } from "@preact/signals";
import { followJob, request } from "../lib/api";

/** Follows a job to its end, with words for its progress in `status`. Throws unless it is done. */
export async function finishJob(id: string, doing: string, status: Signal<string>): Promise<void> {
  status.value = `${doing}…`;
  try {
    const job = await followJob(id, ({ state, progress }) => {
      const detail = state === "queued" ? "waiting for a worker" : `${Math.round(100 * progress)}%`;
      status.value = `${doing}: ${detail}`;
    });
    if (job.state !== "done") throw new Error(job.error ?? "The job was cancelled.");
  } finally {
    status.value = "";
  }
}

export async function searchAndOpen(path: string, body: object, status: Signal<string>) {
  const { job } = await request<{ job: string }>("POST", path, body);
  await finishJob(job, "Searching", status);
  location.assign(`/detection-sets/${job}/`);
}
