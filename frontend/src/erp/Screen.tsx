/** The observer's screen: a slim toolbar, the trial, and what is being asked. */
import { useSignal } from "@preact/signals";
import { useLayoutEffect } from "preact/hooks";
import { oncePerDoubleClick } from "../lib/clicks";
import { pressedKey } from "../lib/keyboard";
import type { Outbox } from "../lib/outbox";
import { OutboxNotice, SavedIndicator } from "../lib/outbox-status";
import { Help } from "./Help";
import { handleKey, isNotOurs } from "./keys";
import { Plot } from "./Plot";
import type { Picker } from "./picker";
import { signed } from "./scales";

interface Props {
  picker: Picker;
  outbox: Outbox;
  name: string;
  instructions: string;
  /** Rejects with a message for the observer. */
  submit: () => Promise<void>;
}

/** A click must leave the keyboard with the trials, where Space picks a peak. */
function keepFocus(event: MouseEvent): void {
  if ((event.target as Element).closest("button")) event.preventDefault();
}

export function Screen({ picker, outbox, name, instructions, submit }: Props) {
  const { answers, details } = picker;
  const isHelpOpen = useSignal(answers.left === answers.total);
  const refusal = useSignal("");
  useLayoutEffect(() => {
    const listen = (event: KeyboardEvent) => {
      if (pressedKey(event, ["?"])) isHelpOpen.value = !isHelpOpen.value;
      else if (!isHelpOpen.value && !isNotOurs(event)) handleKey(picker, event);
    };
    addEventListener("keydown", listen);
    addEventListener("mousedown", keepFocus);
    return () => {
      removeEventListener("keydown", listen);
      removeEventListener("mousedown", keepFocus);
    };
  }, []);
  const trySubmit = () =>
    submit().catch((error: Error) => {
      refusal.value = error.message;
    });

  picker.revision.value;
  return (
    <div class="pick-screen">
      <header class="pick-bar">
        <a href="/">Studies</a>
        <h1>{name}</h1>
        <Whereabouts picker={picker} />
        <span class="push">
          <progress
            aria-label="Answered"
            max={answers.total}
            value={answers.total - answers.left}
          />{" "}
          {answers.left.toLocaleString("en")} to go
        </span>
        <SavedIndicator outbox={outbox} />
        <button
          type="button"
          onClick={() => {
            isHelpOpen.value = true;
          }}
        >
          Help <kbd>?</kbd>
        </button>
      </header>
      <main>
        <OutboxNotice outbox={outbox} />
        {answers.left === 0 && (
          <p class="notice good row" role="status">
            Every peak is answered. You can change answers until you submit.
            <button type="button" class="primary" onClick={trySubmit}>
              Submit my picks
            </button>
          </p>
        )}
        {refusal.value && (
          <p class="notice bad" role="alert">
            {refusal.value}
          </p>
        )}
        <Plot picker={picker} />
        <Question picker={picker} />
      </main>
      <Help isOpen={isHelpOpen} details={details} instructions={instructions} />
    </div>
  );
}

function Whereabouts({ picker }: { picker: Picker }) {
  const { subjects, electrode_label } = picker.details;
  const { subject, position } = picker.place.value;
  const choose = ({ currentTarget }: { currentTarget: HTMLSelectElement }) => {
    const first = { subject: currentTarget.selectedIndex, position: 0, peak: 0 };
    const open = picker.answers.unanswered(first);
    picker.goTo(open?.subject === first.subject ? open : first);
    currentTarget.blur();
  };
  return (
    <>
      <select aria-label="Subject" value={subject} onChange={choose}>
        {subjects.map(({ id }, index) => (
          <option key={id} value={index}>
            Subject {index + 1} of {subjects.length}
          </option>
        ))}
      </select>
      <button
        type="button"
        class="quiet"
        aria-label="Previous trial"
        onClick={() => picker.turnTrial(-1)}
      >
        ‹
      </button>
      <strong class="pick-where">
        {position === 0 ? "Average" : `Trial ${position} of ${subjects[subject].trials}`}
      </strong>
      <button
        type="button"
        class="quiet"
        aria-label="Next trial"
        onClick={() => picker.turnTrial(1)}
      >
        ›
      </button>
      <span class="muted">{electrode_label}</span>
    </>
  );
}

function Question({ picker }: { picker: Picker }) {
  const { position, peak } = picker.place.value;
  const asked = picker.details.peaks[peak].name;
  const where = position === 0 ? "the average" : "this trial";
  const reading = (sample: number, ofPeak = peak) => {
    const valueUv = picker.trace(position, ofPeak)?.[sample] ?? 0;
    return `${signed(1000 * picker.answers.timeOf(sample), 0)} ms, ${signed(valueUv, 1)} µV`;
  };
  const said = (index: number) => {
    const answer = picker.answer(index);
    return answer === undefined
      ? "unanswered"
      : answer === null
        ? "absent"
        : reading(answer, index);
  };
  return (
    <div class="pick-question">
      <div class="pick-peaks">
        {picker.details.peaks.map(({ name }, index) => (
          <button
            key={name}
            type="button"
            aria-pressed={index === peak}
            onClick={() => picker.choosePeak(index)}
          >
            <strong>{name}</strong> {said(index)}
          </button>
        ))}
      </div>
      {picker.isPlaced.value ? (
        <p aria-live="polite">
          Is <strong>{asked}</strong> of {where} at {reading(picker.cursor.value)}?
        </p>
      ) : (
        <p aria-live="polite">
          Where is <strong>{asked}</strong> of {where}? Click it, or move the cursor there.
        </p>
      )}
      <button
        type="button"
        class="primary"
        disabled={!picker.isPlaced.value}
        onClick={oncePerDoubleClick(() => picker.accept())}
      >
        Yes <kbd>Space</kbd>
      </button>
      <button type="button" onClick={oncePerDoubleClick(() => picker.callAbsent())}>
        Absent <kbd>A</kbd>
      </button>
      <span class="muted">
        <kbd>←</kbd> <kbd>→</kbd> move, <kbd>Backspace</kbd> back
      </span>
    </div>
  );
}
