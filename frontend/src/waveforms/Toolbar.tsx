/** Which subject and electrode are shown, and how. */
import { milliseconds, TimeInput } from "./parts";
import type { Averages } from "./types";
import type { Viewer } from "./viewer";
import { type Band, timeOf } from "./waves";

export function Toolbar({ viewer, averages }: { viewer: Viewer; averages: Averages }) {
  const { look, shownS } = viewer;
  const [fromS, toS] = shownS.value;
  const edge = (sample: number) => String(Math.round(milliseconds(timeOf(averages, sample))));
  return (
    <div class="row viewer-bar">
      <span class="stepper">
        <button type="button" aria-label="Previous subject" onClick={() => viewer.stepSubject(-1)}>
          ‹
        </button>
        <select
          aria-label="Subject"
          value={viewer.subject.value?.name ?? ""}
          onChange={({ currentTarget }) => {
            viewer.subjectName.value = currentTarget.value;
          }}
        >
          <option value="">Grand average</option>
          {averages.subjects.map(({ name, left_out }) => (
            <option key={name} value={name}>
              {left_out ? `${name} (left out)` : name}
            </option>
          ))}
        </select>
        <button type="button" aria-label="Next subject" onClick={() => viewer.stepSubject(1)}>
          ›
        </button>
      </span>
      <label>
        Electrode
        <select
          value={viewer.electrode.value}
          onChange={({ currentTarget }) => {
            viewer.electrode.value = currentTarget.value;
          }}
        >
          {viewer.electrodes.map((name) => (
            <option key={name} value={name}>
              {name}
            </option>
          ))}
        </select>
      </label>
      <label class="push">
        Band
        <select
          value={look.value.band}
          onChange={({ currentTarget }) => {
            look.value = { ...look.value, band: currentTarget.value as Band };
          }}
        >
          <option value="error">±1 standard error</option>
          <option value="interval">95% interval</option>
          <option value="none">None</option>
        </select>
      </label>
      <span class="range">
        Show
        <TimeInput
          label="Show from (ms)"
          timeS={fromS}
          placeholder={edge(0)}
          onChange={(timeS) => {
            shownS.value = [timeS, toS];
          }}
        />
        to
        <TimeInput
          label="Show up to (ms)"
          timeS={toS}
          placeholder={edge(averages.samples - 1)}
          onChange={(timeS) => {
            shownS.value = [fromS, timeS];
          }}
        />
        ms
      </span>
      <label class="check">
        <input
          type="checkbox"
          checked={look.value.negativeUp}
          onChange={({ currentTarget }) => {
            look.value = { ...look.value, negativeUp: currentTarget.checked };
          }}
        />
        Negative up
      </label>
    </div>
  );
}
