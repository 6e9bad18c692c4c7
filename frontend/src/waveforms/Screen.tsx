/** The ERP viewer: the large charts with their tools, and the overviews below. */
import { useEffect } from "preact/hooks";
import { Chart } from "./Chart";
import { ConditionLegend, DifferenceLegend, Notes } from "./Legends";
import { EachElectrode, EachSubject } from "./Overviews";
import { PeaksPanel } from "./PeaksPanel";
import type { Peaks } from "./peaks";
import { Toolbar } from "./Toolbar";
import type { Subject } from "./types";
import type { Tool, Viewer } from "./viewer";
import { WindowsPanel } from "./WindowsPanel";
import type { Windows } from "./windows";

const TOOLS: [Tool, string][] = [
  ["windows", "Windows"],
  ["peaks", "Peaks"],
];

export function Screen(props: { viewer: Viewer; windows: Windows; peaks: Peaks }) {
  const { viewer, windows, peaks } = props;
  const averages = viewer.averages.value;
  const setsPeaks = viewer.tool.value === "peaks";
  useEffect(() => {
    if (setsPeaks && peaks.latencies.value.size === 0) void peaks.loadLatencies();
  }, [setsPeaks]);
  const error = viewer.error.value && (
    <p class="notice bad" role="alert">
      {viewer.error.value}
    </p>
  );
  if (!averages) return error || <p role="status">Averaging the trials…</p>;

  const subject = viewer.subject.value;
  const { conditions, difference } = viewer.waves.value;
  const markersOf = (one: Subject | undefined) => (setsPeaks ? peaks.markers(one) : []);
  const shownWindows = setsPeaks ? [] : windows.all.value;
  const chart = {
    viewer,
    timing: averages,
    windows: shownWindows,
    markers: markersOf(subject),
    press: (timeS: number, reachS: number) => (setsPeaks ? peaks : windows).press(timeS, reachS),
  };
  const where = `${subject?.name ?? "the group"} at ${averages.electrode}`;
  const overview = { viewer, averages, windows: shownWindows };
  return (
    <>
      {error}
      <section class="card viewer" aria-busy={averages.electrode !== viewer.electrode.value}>
        <Toolbar viewer={viewer} averages={averages} />
        <div class="charts">
          <ConditionLegend viewer={viewer} />
          <Chart {...chart} waves={viewer.visible(conditions)} label={`Averages of ${where}`} />
          {viewer.contrast.value.length > 0 && (
            <>
              <DifferenceLegend viewer={viewer} onChange={() => windows.save()} />
              {difference ? (
                <Chart {...chart} waves={[difference]} label={`Difference wave of ${where}`} />
              ) : (
                <p class="empty">
                  A difference needs kept trials of both conditions in one subject.
                </p>
              )}
            </>
          )}
          <Notes viewer={viewer} averages={averages} />
        </div>
        <div class="tools">
          <fieldset class="switch" aria-label="What is set on the waves">
            {TOOLS.map(([tool, label]) => (
              <button
                type="button"
                key={tool}
                aria-pressed={viewer.tool.value === tool}
                onClick={() => {
                  viewer.tool.value = tool;
                }}
              >
                {tool === "peaks" && peaks.isUnsaved.value ? `${label} (unsaved)` : label}
              </button>
            ))}
          </fieldset>
          {setsPeaks ? (
            <PeaksPanel {...{ viewer, peaks, averages }} />
          ) : (
            <WindowsPanel {...{ viewer, windows, averages }} />
          )}
        </div>
      </section>
      {averages.subjects.length > 1 && <EachSubject {...overview} markersOf={markersOf} />}
      {viewer.electrodes.length > 1 && <EachElectrode {...overview} />}
    </>
  );
}
