/** The windows as fields, each with the mean amplitudes of the waves that are shown. */
import { useSignal } from "@preact/signals";
import { microvolts, SavingStatus, Swatch, TimeInput } from "./parts";
import type { Averages, TimeWindow } from "./types";
import type { Viewer } from "./viewer";
import { meanIn, timeOf } from "./waves";
import type { Windows } from "./windows";

interface Props {
  viewer: Viewer;
  windows: Windows;
  averages: Averages;
}

export function WindowsPanel(props: Props) {
  const { windows, averages } = props;
  const endS = timeOf(averages, averages.samples - 1);
  return (
    <>
      <p class="muted note">Drag across the waves to draw a window, or to move one or its edges.</p>
      <div class="items">
        {windows.all.value.map((one, index) => (
          <WindowFields {...props} one={one} index={index} key={index} />
        ))}
      </div>
      <div class="row">
        <button
          type="button"
          class="quiet"
          disabled={windows.isFull}
          onClick={() => {
            windows.add(0.3 * endS, 0.5 * endS);
            void windows.save();
          }}
        >
          Add a window
        </button>
        <SavingStatus saving={windows.saving} />
      </div>
      <Measure {...props} />
    </>
  );
}

function WindowFields(props: Props & { one: TimeWindow; index: number }) {
  const { viewer, windows, averages, one, index } = props;
  const { conditions, difference } = viewer.waves.value;
  const change = (changes: Partial<TimeWindow>) => {
    windows.change(index, changes);
    void windows.save();
  };
  const edge = (key: "start_s" | "stop_s", label: string) => (
    <TimeInput
      label={`${label} of ${one.name} (ms)`}
      timeS={one[key]}
      onChange={(timeS) => timeS !== null && change({ [key]: timeS })}
    />
  );
  return (
    <div class="item">
      <div class="line">
        <input
          class="name"
          aria-label={`Name of window ${index + 1}`}
          maxLength={40}
          value={one.name}
          onInput={({ currentTarget }) => windows.change(index, { name: currentTarget.value })}
          onChange={() => windows.save()}
        />
        <select
          aria-label={`Polarity of ${one.name}`}
          title="The side of zero whose area the latency halves"
          value={one.polarity ?? ""}
          onChange={({ currentTarget }) => change({ polarity: currentTarget.value })}
        >
          <option value="">Auto polarity</option>
          <option value="positive">Positive</option>
          <option value="negative">Negative</option>
        </select>
        <button
          type="button"
          class="quiet"
          aria-label={`Remove ${one.name}`}
          onClick={() => windows.remove(index)}
        >
          ✕
        </button>
      </div>
      <div class="line">
        {edge("start_s", "Start")} to {edge("stop_s", "End")} ms
      </div>
      <dl aria-label={`Mean amplitudes in ${one.name}`}>
        {[...viewer.visible(conditions), ...(difference ? [difference] : [])].map((wave) => (
          <div key={wave.name}>
            <dt>
              <Swatch colour={viewer.colourOf(wave.name)} />
              {wave === difference ? "Difference" : wave.name}
            </dt>
            <dd>{microvolts(meanIn(wave, averages, one))}</dd>
          </div>
        ))}
      </dl>
    </div>
  );
}

function Measure({ viewer, windows }: Props) {
  const everywhere = useSignal(true);
  const { setup, electrode } = viewer;
  const scalp = viewer.electrodes.filter((name) => !setup.eog.includes(name));
  if (!setup.may_analyse) {
    return <p class="notice">You score in this study, so you can measure once it has closed.</p>;
  }
  if (!scalp.includes(electrode.value)) {
    return <p class="notice">Choose a scalp electrode to measure.</p>;
  }
  return (
    <div class="actions">
      {scalp.length > 1 && (
        <label class="check">
          <input
            type="checkbox"
            checked={everywhere.value}
            onChange={({ currentTarget }) => {
              everywhere.value = currentTarget.checked;
            }}
          />
          At all {scalp.length} electrodes, with {electrode.value} first
        </label>
      )}
      <button
        type="button"
        class="primary"
        disabled={windows.all.value.length === 0}
        onClick={() => windows.measure(everywhere.value ? scalp : [electrode.value])}
      >
        Measure
      </button>
      {viewer.contrast.value.length > 0 && (
        <p class="muted note">
          A window put where the difference looks largest overstates it. Take windows from earlier
          studies where you can. The cluster test does not depend on them.
        </p>
      )}
    </div>
  );
}
