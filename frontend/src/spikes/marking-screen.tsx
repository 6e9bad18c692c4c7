/** The screen of the marking phase. */
import type { Signal } from "@preact/signals";
import { getAll } from "../lib/api";
import type { Outbox } from "../lib/outbox";
import { OutboxNotice, SavedIndicator } from "../lib/outbox-status";
import { Reader } from "../reader/reader";
import { clock } from "../reader/timeline";
import type { Box } from "../reader/types";
import { Guidance, Welcome } from "./guidance";
import { Marking } from "./marking";
import { openSession, type Session, studyPath } from "./session";
import { NothingToDo, Submit, withSubmitKey } from "./submit";
import type { Study } from "./types";

export async function openMarking(study: Study, outbox: Outbox) {
  const marks = await getAll<Box>(`${studyPath(study)}marks/`);
  const session = await openSession(study, outbox, study.phase, marks);
  if (!session) return <NothingToDo study={study} outbox={outbox} />;
  const { view, keeper } = session;
  const task = new Marking(view, marks, (action) => outbox.send(action));
  outbox.follow((action) => task.apply(action));
  keeper.keep(view, task);
  const isAsking = withSubmitKey(task);
  return (
    <Reader
      {...session.frame}
      task={task}
      help={<Guidance study={study} stage={study.phase} />}
      notice={<OutboxNotice outbox={outbox} />}
    >
      <MarkingBar session={session} task={task} isAsking={isAsking} />
      <Welcome study={study} stage={study.phase} isNew={!keeper.resumed} />
    </Reader>
  );
}

function hint(task: Marking, seenPercent: number, inPartPercent: number): string {
  if (task.selected.value) return "Drag the box to move it, or its edge to resize it.";
  if (seenPercent === 100)
    return "You have seen every page. Submit when your marks are as you want them.";
  if (seenPercent + inPartPercent === 100)
    return "A page counts as seen once all of its EEG channels have been in sight.";
  return "Drag a box over each possible discharge, on the channel where it shows best. → turns the page.";
}

function MarkingBar(props: { session: Session; task: Marking; isAsking: Signal<boolean> }) {
  const { session, task, isAsking } = props;
  const { study, outbox, view } = session;
  const seen = view.seen.whole.value;
  const { whole: percent, inPart } = view.seen.percentages(view.timeline.duration_s);
  const firstUnseen_s = seen[0]?.[0] === 0 ? seen[0][1] : 0;
  const count = task.boxes.value.length;
  const marks = count === 1 ? "1 mark" : `${count} marks`;
  const unfinished = {
    warning: inPart
      ? `You have seen ${percent}% of the EEG on every channel, and ${inPart}% with some channels ` +
        `out of sight. The first page that is not fully seen is at ${clock(firstUnseen_s)}.`
      : `You have seen ${percent}% of the EEG, and nothing yet at ${clock(firstUnseen_s)}.`,
    label: "Go there",
    resume: () => view.goTo(Math.floor(firstUnseen_s)),
  };
  return (
    <>
      <b>Marking</b>
      <p class="hint">{hint(task, percent, inPart)}</p>
      <button type="button" disabled={!task.selected.value} onClick={() => task.deleteSelected()}>
        Delete
      </button>
      <button type="button" disabled={task.done.value.length === 0} onClick={() => task.undo()}>
        Undo
      </button>
      <span class="count">
        {marks} · {percent}% seen{inPart > 0 && ` · ${inPart}% in part`}
      </span>
      <SavedIndicator outbox={outbox} />
      <Submit
        study={study}
        outbox={outbox}
        isAsking={isAsking}
        unfinished={percent < 100 ? unfinished : null}
      >
        You have placed {marks}.
      </Submit>
    </>
  );
}
