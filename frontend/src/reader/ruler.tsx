/** Duration, frequency and peak-to-peak amplitude of a stretch of one row. */
import { inPixels } from "./boxes";
import { extremes } from "./excerpt";
import { rowFor, xOf } from "./geometry";
import { pixelsPerMm, rem } from "./screen";
import type { Box } from "./types";
import type { View } from "./view";

const READING_REM = 16;

export function Ruler({ view, box }: { view: View; box: Box }) {
  const piece = view.pieceWith(box);
  const row = piece && rowFor(piece, box.channel);
  if (!piece || !row) return null;
  const end_s = box.onset_s + box.duration_s;
  const trace = view.excerpt(piece.segment, box.onset_s, end_s).row(row);
  const range = extremes(trace, box.onset_s, end_s);
  if (!range) return null;
  const size = range.greatest - range.least;
  const scale = view.pixelsPerUv(row);
  const isVoltage = row.unit === "uV";
  const outline = {
    left: xOf(piece, box.onset_s),
    width: box.duration_s * piece.pixelsPerS,
    top: isVoltage ? row.y + range.least * scale : row.y - piece.pitch / 2,
    height: isVoltage ? size * scale : piece.pitch,
  };
  const spare = view.size.value.width - outline.width;
  // Before the wave if there is room: above and below it lies its field, and after it the slow wave.
  const side = outline.left > Math.min(READING_REM * rem.value, spare / 2) ? "left" : "right";
  return (
    <div class="ruler" data-side={side} style={inPixels(outline)}>
      <output aria-label="Ruler" style={inPixels({ top: row.y - outline.top })}>
        {row.label}: {Math.round(1000 * box.duration_s)} ms · {(1 / box.duration_s).toFixed(1)} Hz ·{" "}
        {size.toFixed(size < 10 ? 1 : 0)} {isVoltage ? "µV" : row.unit}
      </output>
    </div>
  );
}

/** One second, and a round voltage of about a centimetre, in the bottom right corner. */
export function ScaleBar({ view }: { view: View }) {
  const sensitivity = view.sensitivity.value;
  const magnitude = 10 ** Math.floor(Math.log10(10 * sensitivity));
  const size_uv = magnitude * ([5, 2].find((step) => step * magnitude <= 10 * sensitivity) ?? 1);
  const span_s = view.page_s.value < 5 ? 0.2 : 1;
  const width = (span_s * view.size.value.width) / view.page_s.value;
  const height = (size_uv / sensitivity) * pixelsPerMm.value;
  return (
    <div class="scale-bar" style={inPixels({ width, height })}>
      <span>
        {size_uv} µV, {span_s} s
      </span>
    </div>
  );
}
