/** The screen of scoring, rescoring and adjudication. */
import type { Signal } from "@preact/signals";
import { useEffect, useRef } from "preact/hooks";
import { getAll } from "../lib/api";
import type { Outbox } from "../lib/outbox";
import { OutboxNotice, SavedIndicator } from "../lib/outbox-status";
import { Reader } from "../reader/reader";
import { Guidance, TITLES, Welcome } from "./guidance";
import { Scale, Stepper, Votes } from "./parts";
import { Scoring } from "./scoring";
import { openSession, type Session, studyPath } from "./session";
import { NothingToDo, Submit, withSubmitKey } from "./submit";
import type { Grade, Study, StudyEvent } from "./types";

export async function openScoring(study: Study, outbox: Outbox) {
  const events = await getAll<StudyEvent>(`${studyPath(study)}events/`);
  const session = events.length > 0 && (await openSession(study, outbox, study.phase, events));
  if (!session) return <NothingToDo study={study} outbox={outbox} />;
  const { view, keeper } = session;
  const task = new Scoring(view, events, study, (action) => outbox.send(action));
  outbox.follow((action) => task.apply(action));
  const left = task.events.value.find(({ id }) => id === keeper.resumed?.selected);
  task.visit(left ?? task.nextUnscored() ?? task.events.value[0]);
  if (left && keeper.resumed) view.goTo(keeper.resumed.position_s);
  keeper.keep(view, task);
  const isAsking = withSubmitKey(task);
  const checklist = task.checklist.length > 0 && <Checklist task={task} />;
  const debate = study.phase === "adjudication" && (
    <Debate task={task} scale={study.details.scale} />
  );
  return (
    <Reader
      {...session.frame}
      task={task}
      help={<Guidance study={study} stage={study.phase} />}
      notice={<OutboxNotice outbox={outbox} />}
      panel={debate || checklist}
    >
      <ScoringBar session={session} task={task} isAsking={isAsking} />
      <Welcome study={study} stage={study.phase} isNew={!keeper.resumed} />
    </Reader>
  );
}

function ScoringBar(props: { session: Session; task: Scoring; isAsking: Signal<boolean> }) {
  const { session, task, isAsking } = props;
  const { study, outbox } = session;
  const total = task.events.value.length;
  const left = task.unscored.value.length;
  const unfinished = {
    warning: left === 1 ? "1 event has no score yet." : `${left} events have no score yet.`,
    label: "Go on scoring",
    resume: () => task.visit(task.unscored.value[0]),
  };
  return (
    <>
      <b>{TITLES[study.phase]}</b>
      <Stepper task={task} />
      <Scale
        scale={study.details.scale}
        chosen={task.selected.value?.score}
        onChoose={(value) => task.score(value)}
      />
      <button
        type="button"
        class="last"
        title="Back to the one just scored (Backspace)"
        disabled={!task.justScored.value}
        onClick={() => task.back()}
      >
        Last: <b>{task.justScored.value?.score}</b>
      </button>
      <span class="count">{left ? `${left} left` : "All scored"}</span>
      <SavedIndicator outbox={outbox} />
      <Submit
        study={study}
        outbox={outbox}
        isAsking={isAsking}
        unfinished={left ? unfinished : null}
      >
        You have given {total - left} of {total} scores.
      </Submit>
    </>
  );
}

function Checklist({ task }: { task: Scoring }) {
  const met = task.selected.value?.criteria ?? [];
  return (
    <section aria-label="IFCN criteria">
      <h2>
        IFCN criteria: {met.length} of {task.checklist.length} met
      </h2>
      {task.checklist.map((text, index) => (
        <label class="check" key={text}>
          <input
            type="checkbox"
            checked={met.includes(index + 1)}
            onChange={({ currentTarget }) => {
              currentTarget.checked = met.includes(index + 1);
              task.tick(index + 1);
            }}
          />
          {index + 1}. {text}
        </label>
      ))}
      <p class="muted">
        Tick first, then score: ticks are saved with the score. To tick, press <kbd>Shift</kbd> and
        the number, or <kbd>Alt</kbd> and the number if your keyboard needs Shift for digits.
      </p>
    </section>
  );
}

function Debate({ task, scale }: { task: Scoring; scale: Grade[] }) {
  const field = useRef<HTMLTextAreaElement>(null);
  useEffect(() => {
    // A comment is sent on leaving its box, which closing the page does not do by itself.
    const leave = () => field.current?.blur();
    addEventListener("beforeunload", leave);
    return () => removeEventListener("beforeunload", leave);
  }, []);
  const event = task.selected.value;
  if (!event) return null;
  return (
    <section aria-label="The panel">
      <h2>The panel's blind scores</h2>
      <Votes scale={scale} scores={event.panel ?? []} />
      <ul class="comments">
        {event.comments?.map(({ value, text }, index) => (
          <li key={index}>
            <b>A scorer now says {value}:</b> {text}
          </li>
        ))}
      </ul>
      <label>
        Your comment
        <textarea
          key={event.id}
          ref={field}
          rows={4}
          maxLength={2000}
          value={event.comment}
          onInput={({ currentTarget }) => task.comment(event.id, currentTarget.value, false)}
          onChange={({ currentTarget }) => task.comment(event.id, currentTarget.value, true)}
          onKeyDown={({ key, currentTarget }) => key === "Escape" && currentTarget.blur()}
        />
      </label>
      <p class="muted">
        It is saved with your score, and the others read it without your name. <kbd>Esc</kbd> leaves
        the box.
      </p>
    </section>
  );
}
