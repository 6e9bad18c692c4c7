/** Small charts of every subject and of every electrode. Each opens in the large chart. */
import { useComputed, useSignal } from "@preact/signals";
import { useEffect } from "preact/hooks";
import { SmallChart } from "./Chart";
import { microvolts, Swatch } from "./parts";
import type { Marker } from "./peaks";
import type { Averages, Subject, TimeWindow } from "./types";
import type { Viewer, Waves } from "./viewer";
import { extentUv, type Span, type Wave } from "./waves";

/** Up to here, reading every electrode's trials takes the server about a second. */
const MOST_VALUES_AT_ONCE = 40_000_000;

interface Props {
  viewer: Viewer;
  averages: Averages;
  windows: TimeWindow[];
}

/** Whether an overview draws the conditions or the difference, and the control that says so. */
function useChoiceOfWaves(viewer: Viewer, label: string) {
  const showsDifference = useSignal(false);
  const choose = ({ conditions, difference }: Waves): Wave[] =>
    showsDifference.value ? [difference ?? []].flat() : viewer.visible(conditions);
  const control = viewer.contrast.value.length > 0 && (
    <select
      class="push"
      aria-label={label}
      onChange={({ currentTarget }) => {
        showsDifference.value = currentTarget.value === "difference";
      }}
    >
      <option value="conditions">Conditions</option>
      <option value="difference">Difference</option>
    </select>
  );
  return { choose, control };
}

function Scale({ extent: [least, greatest] }: { extent: Span }) {
  return (
    <small>
      on one scale, {microvolts(least)} to {microvolts(greatest)}
    </small>
  );
}

function showLargeChart(): void {
  document.querySelector(".viewer")?.scrollIntoView({ block: "start", behavior: "smooth" });
}

export function EachSubject(props: Props & { markersOf: (subject: Subject) => Marker[] }) {
  const { viewer, averages, windows, markersOf } = props;
  const { choose, control } = useChoiceOfWaves(viewer, "Waves of each subject");
  const waves = useComputed(() =>
    (viewer.averages.value?.subjects ?? []).map((one) => choose(viewer.wavesOf([one], one.name))),
  ).value;
  const extent = extentUv(waves.flat(), "none", viewer.shownSamples(averages));
  return (
    <section class="card">
      <div class="row">
        <h2>Each subject at {averages.electrode}</h2>
        <Scale extent={extent} />
        {control}
      </div>
      <div class="small-charts">
        {averages.subjects.map((subject, index) => (
          <button
            type="button"
            key={subject.id}
            class="small-chart"
            aria-pressed={subject === viewer.subject.value}
            onClick={() => {
              viewer.subjectName.value = subject.name;
              showLargeChart();
            }}
          >
            <span class="line">
              <b class="name">{subject.name}</b>
              {subject.left_out && <span class="badge warn">left out</span>}
            </span>
            <SmallChart
              {...{ viewer, windows, extent }}
              timing={averages}
              waves={waves[index]}
              markers={markersOf(subject)}
            />
            <TrialCounts viewer={viewer} subject={subject} />
          </button>
        ))}
      </div>
    </section>
  );
}

function TrialCounts({ viewer, subject }: { viewer: Viewer; subject: Subject }) {
  if (subject.averages.length === 0) return <small>no waves here</small>;
  const shown = viewer.setup.conditions.filter((name) => !viewer.hidden.value.includes(name));
  return (
    <small class="line ticked">
      {shown.map((name) => (
        <span key={name} title={`Kept trials of ${name}`}>
          <Swatch colour={viewer.colourOf(name)} />
          <span class="visually-hidden">{name}: </span>
          {subject.averages.find(({ condition }) => condition === name)?.trials ?? 0}
        </span>
      ))}
      trials
    </small>
  );
}

export function EachElectrode({ viewer, averages, windows }: Props) {
  const { choose, control } = useChoiceOfWaves(viewer, "Waves at each electrode");
  const isWanted = useSignal(viewer.setup.stored_values <= MOST_VALUES_AT_ONCE);
  useEffect(() => {
    const fetchAll = async () => {
      for (const name of viewer.electrodes) await viewer.fetch(name);
    };
    if (!isWanted.value) return;
    fetchAll().catch((error: Error) => {
      [viewer.error.value, isWanted.value] = [error.message, false];
    });
  }, [isWanted.value]);
  const waves = useComputed(
    () =>
      new Map(
        [...viewer.fetched.value].map(([name, at]) => [name, choose(viewer.wavesOf(at.subjects))]),
      ),
  ).value;
  // The eyes' channels are often many times larger, and would flatten the rest.
  const isEog = (name: string) => viewer.setup.eog.includes(name);
  const extentOf = (names: string[]) => {
    const all = names.flatMap((name) => waves.get(name) ?? []);
    return extentUv(all, "none", viewer.shownSamples(averages));
  };
  const extent = extentOf(viewer.electrodes.filter((name) => !isEog(name)));
  const noteOn = (name: string) => {
    if (waves.get(name)?.length === 0) return "no waves";
    return isEog(name) ? "own scale" : "";
  };
  const rows = viewer.electrodes.length > 6 ? viewer.setup.electrode_rows : [viewer.electrodes];
  return (
    <section class="card">
      <div class="row">
        <h2>{viewer.subject.value?.name ?? "The grand average"} at each electrode</h2>
        {isWanted.value && <Scale extent={extent} />}
        {isWanted.value ? (
          control
        ) : (
          <button
            type="button"
            class="push"
            onClick={() => {
              isWanted.value = true;
            }}
          >
            Show all {viewer.electrodes.length} electrodes
          </button>
        )}
      </div>
      {isWanted.value &&
        rows.map((row) => (
          <div class={rows.length > 1 ? "head-row" : "small-charts"} key={row[0]}>
            {row.map((name) => (
              <button
                type="button"
                key={name}
                class="small-chart"
                aria-pressed={name === viewer.electrode.value}
                onClick={() => {
                  viewer.electrode.value = name;
                  showLargeChart();
                }}
              >
                <span class="line">
                  <b class="name">{name}</b>
                  <small>{noteOn(name)}</small>
                </span>
                <SmallChart
                  {...{ viewer, windows }}
                  timing={averages}
                  extent={isEog(name) ? extentOf([name]) : extent}
                  waves={waves.get(name) ?? []}
                  markers={[]}
                />
              </button>
            ))}
          </div>
        ))}
    </section>
  );
}
