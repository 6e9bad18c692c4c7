import { signal } from "@preact/signals";
import { render } from "preact";
import { Gallery } from "../detection/gallery";
import { Screen } from "../detection/screen";
import { finishJob } from "../detection/search";
import type { Overview, Setup } from "../detection/types";
import { get, request } from "../lib/api";

async function openGallery(root: HTMLElement, setup: Setup): Promise<void> {
  const path = `detection-sets/${setup.id}/gallery/`;
  const status = signal("Opening…");
  render(<p role="status">{status}</p>, root);
  let overview = await get<Overview>(path);
  while (!overview.is_ready) {
    const { job } = await request<{ job: string }>("POST", path);
    await finishJob(job, "Cutting the waveforms", status);
    overview = await get<Overview>(path);
  }
  const gallery = new Gallery(setup, overview);
  addEventListener("beforeunload", (event) => {
    if (!gallery.review.isSaved.value && !gallery.review.refusal.value) event.preventDefault();
  });
  render(<Screen gallery={gallery} />, root);
}

const root = document.getElementById("gallery") as HTMLElement;
const setup = JSON.parse(document.getElementById("setup")?.textContent ?? "");
openGallery(root, setup).catch((error: Error) => {
  render(
    <p class="notice bad" role="alert">
      The gallery could not open. {error.message} Reload the page to try again.
    </p>,
    root,
  );
});
