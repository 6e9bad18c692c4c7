/** The manager's viewer of an ERP study's averages. */
import { render } from "preact";
import { Peaks } from "../waveforms/peaks";
import { Screen } from "../waveforms/Screen";
import { Viewer } from "../waveforms/viewer";
import { Windows } from "../waveforms/windows";

const viewer = new Viewer(
  JSON.parse(document.querySelector("#waveforms-setup")?.textContent ?? ""),
);
const [windows, peaks] = [new Windows(viewer), new Peaks(viewer)];
viewer.start();
render(<Screen {...{ viewer, windows, peaks }} />, document.querySelector("#waveforms") as Element);

addEventListener("keydown", (event) => {
  const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  const isInField = event.target instanceof Element && event.target.matches("input, select");
  if (step && !isInField && !event.altKey && !event.metaKey) viewer.stepSubject(step);
});

addEventListener("beforeunload", (event) => {
  if (peaks.isUnsaved.value) event.preventDefault();
});
