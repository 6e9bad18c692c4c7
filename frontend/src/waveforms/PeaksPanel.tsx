/** The study's peaks beside the grand average, and the starting latencies beside a subject. */
import { milliseconds, SavingStatus, TimeInput } from "./parts";
import type { Peaks } from "./peaks";
import type { Averages, Peak, Subject } from "./types";
import type { Viewer } from "./viewer";
import { timeOf } from "./waves";

interface Props {
  viewer: Viewer;
  peaks: Peaks;
  averages: Averages;
}

export function PeaksPanel(props: Props) {
  const { viewer, peaks } = props;
  const subject = viewer.subject.value;
  return (
    <>
      <PeakElectrode {...props} />
      {subject ? <Corrections {...props} subject={subject} /> : <Definitions {...props} />}
      {peaks.isUnsaved.value && (
        <div class="row actions">
          <button type="button" class="primary" onClick={() => peaks.save()}>
            Save peaks
          </button>
          <button
            type="button"
            class="quiet"
            onClick={() => {
              peaks.edited.value = peaks.saved.value;
              peaks.setPeaks(peaks.saved.value.peaks);
            }}
          >
            Undo changes
          </button>
        </div>
      )}
      {(!peaks.isUnsaved.value || peaks.saving.error.value) && (
        <SavingStatus saving={peaks.saving} />
      )}
      {peaks.obstacle.value && <p class="notice warn">{peaks.obstacle.value}</p>}
    </>
  );
}

function PeakElectrode({ viewer, peaks, averages }: Props) {
  const [shown, { electrode }] = [averages.electrode, peaks.edited.value];
  if (shown === electrode) return null;
  const mayMove = !viewer.setup.frozen && !viewer.setup.eog.includes(shown);
  return (
    <p class="notice">
      Peaks are picked at {electrode}, and this is {shown}.
      {viewer.electrodes.includes(electrode) && (
        <button
          type="button"
          class="quiet"
          onClick={() => {
            viewer.electrode.value = electrode;
          }}
        >
          Show {electrode}
        </button>
      )}
      {mayMove && (
        <button
          type="button"
          class="quiet"
          onClick={() => {
            peaks.edited.value = { ...peaks.edited.value, electrode: shown };
          }}
        >
          Pick at {shown}
        </button>
      )}
    </p>
  );
}

function Choose({ peaks, index, name }: { peaks: Peaks; index: number; name: string }) {
  return (
    <input
      type="radio"
      name="chosen-peak"
      aria-label={`Place ${name}`}
      checked={peaks.chosen.value === index}
      onChange={() => {
        peaks.chosen.value = index;
      }}
    />
  );
}

function Definitions(props: Props) {
  const { viewer, peaks, averages } = props;
  const { frozen, most_peaks } = viewer.setup;
  const defined = peaks.edited.value.peaks;
  const add = () => {
    const latency_s = viewer.rounded(0.3 * timeOf(averages, averages.samples - 1), 100);
    const name = `P${Math.round(milliseconds(latency_s))}`;
    peaks.setPeaks([...defined, { name, polarity: "positive", latency_s, conditions: [] }]);
    peaks.chosen.value = defined.length;
  };
  return (
    <fieldset disabled={!!frozen} aria-label="Peaks">
      <p class="muted note">
        {frozen ?? "Click on the waves where the chosen peak is expected."} Open a subject to
        correct where the algorithms start in them.
      </p>
      <div class="items">
        {defined.map((peak, index) => (
          <PeakFields {...props} peak={peak} index={index} key={index} />
        ))}
      </div>
      <button type="button" class="quiet" disabled={defined.length >= most_peaks} onClick={add}>
        Add a peak
      </button>
    </fieldset>
  );
}

function PeakFields({ viewer, peaks, peak, index }: Props & { peak: Peak; index: number }) {
  const defined = peaks.edited.value.peaks;
  // A condition that is gone stays on offer, so that it can be unticked.
  const conditions = [...new Set([...viewer.setup.conditions, ...peak.conditions])];
  const rename = (name: string) => {
    const polarity = /^n/i.test(name) ? "negative" : /^p/i.test(name) ? "positive" : peak.polarity;
    peaks.change(index, { name, polarity });
  };
  const toggle = (condition: string) => {
    const others = peak.conditions.filter((name) => name !== condition);
    const wasTicked = others.length < peak.conditions.length;
    peaks.change(index, { conditions: wasTicked ? others : [...others, condition].sort() });
  };
  return (
    <div class={index === peaks.chosen.value ? "item chosen" : "item"}>
      <div class="line">
        <Choose peaks={peaks} index={index} name={peak.name} />
        <input
          class="name"
          aria-label={`Name of peak ${index + 1}`}
          maxLength={20}
          value={peak.name}
          onInput={({ currentTarget }) => rename(currentTarget.value)}
        />
        <button
          type="button"
          class="quiet"
          aria-label={`Remove ${peak.name}`}
          disabled={defined.length < 2}
          onClick={() => peaks.setPeaks(defined.filter((one) => one !== peak))}
        >
          ✕
        </button>
      </div>
      <div class="line">
        <select
          aria-label={`Polarity of ${peak.name}`}
          value={peak.polarity}
          onChange={({ currentTarget }) =>
            peaks.change(index, { polarity: currentTarget.value as Peak["polarity"] })
          }
        >
          <option value="positive">Positive</option>
          <option value="negative">Negative</option>
        </select>
        near
        <TimeInput
          label={`Expected latency of ${peak.name} (ms)`}
          timeS={peak.latency_s}
          onChange={(timeS) => timeS !== null && peaks.change(index, { latency_s: timeS })}
        />
        ms
      </div>
      {conditions.length > 1 && (
        <fieldset class="line ticked" aria-label={`Conditions that define ${peak.name}`}>
          <small>
            {peak.conditions.length
              ? "Defined by the average of"
              : "Defined by all trials, or only by"}
          </small>
          {conditions.map((condition) => (
            <label class="check" key={condition}>
              <input
                type="checkbox"
                checked={peak.conditions.includes(condition)}
                onChange={() => toggle(condition)}
              />
              {condition}
            </label>
          ))}
        </fieldset>
      )}
    </div>
  );
}

function Corrections({ peaks, subject }: Props & { subject: Subject }) {
  const latencies = peaks.latencies.value.get(subject.id);
  if (!latencies) return null;
  if (latencies.length === 0)
    return <p class="muted note">No peaks are picked in {subject.name}.</p>;
  return (
    <>
      <p class="muted note">
        The algorithms start at these latencies in {subject.name}. Click on the waves to correct the
        chosen one.
      </p>
      <div class="items">
        {latencies.map(({ peak, automatic_s, corrected_s }, index) => (
          <div class={index === peaks.chosen.value ? "item chosen" : "item"} key={peak}>
            <div class="line">
              <Choose peaks={peaks} index={index} name={peak} />
              <b class="name">{peak}</b>
              <TimeInput
                label={`Starting latency of ${peak} (ms)`}
                timeS={corrected_s ?? automatic_s}
                onChange={(timeS) => peaks.correct(subject, index, timeS)}
              />
              ms
            </div>
            <div class="line">
              <small class="name">
                {automatic_s === null
                  ? "The average has no such peak."
                  : `Found at ${Math.round(milliseconds(automatic_s))} ms.`}
              </small>
              {corrected_s !== null && (
                <button
                  type="button"
                  class="quiet"
                  aria-label={`Undo correction of ${peak}`}
                  onClick={() => peaks.correct(subject, index, null)}
                >
                  Undo correction
                </button>
              )}
            </div>
          </div>
        ))}
      </div>
    </>
  );
}
