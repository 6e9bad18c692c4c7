/** What to do and which keys do it. Opens by itself until the first pick is made. */
import type { Signal } from "@preact/signals";
import { useLayoutEffect, useRef } from "preact/hooks";
import type { Details } from "./answers";
import { BINDINGS } from "./keys";

const FREE_CURSOR =
  "Click each peak where you see it, or move the cursor there with the arrow keys and press Space. " +
  "If there is none, call it absent.";
const EXTREMUM_CURSOR =
  "The cursor only starts at the nearest extremum. Whether that is the peak, or the peak is " +
  "absent, is for you to say. A click picks the extremum nearest to it.";

export function Help(props: { isOpen: Signal<boolean>; details: Details; instructions: string }) {
  const { isOpen, details, instructions } = props;
  const isFree = details.cursor === "free";
  const dialog = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => {
    if (isOpen.value) dialog.current?.showModal();
    else dialog.current?.close();
  }, [isOpen.value]);
  const close = () => {
    isOpen.value = false;
  };
  const peaks = details.peaks
    .map((peak) => `${peak.name} (${peak.polarity}, near ${Math.round(1000 * peak.latency_s)} ms)`)
    .join(", ");
  return (
    <dialog class="pick-help" ref={dialog} aria-labelledby="help-title" onClose={close}>
      <div class="row">
        <h2 id="help-title">Picking peaks at {details.electrode_label}</h2>
        <button type="button" class="primary push" onClick={close}>
          Go to the trials
        </button>
      </div>
      <p>
        For each subject, find {peaks}: first on the average, then on every trial, with the average
        in grey behind it. {isFree ? FREE_CURSOR : EXTREMUM_CURSOR}
      </p>
      {instructions && <p class="notice prose">{instructions}</p>}
      <dl class="facts">
        {BINDINGS.map(({ shown, does, doesIfFree }) => [
          <dt key={shown}>
            <kbd>{shown}</kbd>
          </dt>,
          <dd key={does}>{(isFree && doesIfFree) || does}</dd>,
        ])}
      </dl>
      <p class="muted">
        Each answer is saved as you give it. You can leave at any time and come back to the same
        place. <kbd>?</kbd> shows this again.
      </p>
    </dialog>
  );
}
