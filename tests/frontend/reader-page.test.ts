import { expect, test } from "vitest";
import { dragged, drawn } from "../../frontend/src/reader/drag";
import { boxOutline } from "../../frontend/src/reader/geometry";
import { clock, parseClock, withInterval } from "../../frontend/src/reader/timeline";
import { BOX, openView } from "./view";

test("each side of a join shows the montage that its channels allow", () => {
  const view = openView();
  view.change({ montage: "cz" });
  view.turn(1);
  const pieces = view.pieces.value.map((piece) => [piece.montage.key, piece.from_s, piece.to_s]);
  expect(pieces).toEqual([
    ["cz", 10, 12.5],
    ["ap", 0, 7.5],
  ]);
});

test("a box cannot be drawn, moved or stretched across a join", () => {
  const view = openView();
  view.turn(1);
  const [piece] = view.pieces.value;
  const at = (x: number) => ({ x, y: piece.rows[1].y });
  expect(drawn("box", piece, at(100), at(900))).toEqual({ ...BOX, duration_s: 1.5 });
  expect(dragged(BOX, "end", piece, at(150), at(900))).toEqual({ ...BOX, duration_s: 1.5 });
  expect(dragged(BOX, "body", piece, at(120), at(900))).toEqual({ ...BOX, onset_s: 12 });
});

test("in another montage a box stands on its first electrode and keeps its derivation", () => {
  const view = openView();
  view.change({ montage: "cz" });
  view.turn(1);
  const [piece] = view.pieces.value;
  const { left, width, top, height } = boxOutline(piece, BOX);
  expect([left, width, top + height / 2]).toEqual([100, 50, expect.closeTo(piece.rows[1].y)]);
  expect(dragged(BOX, "body", piece, { x: 120, y: top }, { x: 100, y: top }).channel).toBe("T3-T5");
});

test("an event borrows its montage, and the page stays inside its segment", () => {
  const view = openView();
  view.show({ ...BOX, channel: "T3-Cz" });
  expect([view.mainPiece.value.montage.key, view.position_s.value]).toEqual(["cz", 2.5]);
  view.show({ ...BOX, onset_s: 1 });
  expect([view.mainPiece.value.montage.key, view.position_s.value]).toEqual(["ap", 0]);
});

test("a shorter page keeps the selected box in sight", () => {
  const view = openView();
  const box = { ...BOX, onset_s: 6 };
  view.zoom({ page_s: 15 }, box);
  expect(view.position_s.value).toBe(0);
  view.zoom({ page_s: 2 }, box);
  expect(view.position_s.value).toBe(5.25);
});

test("paging reaches the very end and no further", () => {
  const view = openView();
  for (let page = 0; page < 9; page++) {
    view.notePageSeen();
    view.turn(1);
  }
  expect([view.position_s.value, view.seen.whole.value]).toEqual([33, [[0, 42.5]]]);
});

test("pages seen merge where they touch", () => {
  const apart = withInterval(withInterval([[20, 30]], [0, 10]), [50, 60]);
  expect(withInterval(apart, [10, 25]).join(" ")).toBe("0,30 50,60");
});

test("times are written and read as a clock", () => {
  expect([clock(59.999), clock(3723), clock(65.25, 2)]).toEqual(["0:59", "1:02:03", "1:05.25"]);
  const texts = ["90", " 1:30,5 ", "1:02:03", "508.4 s", "", "-1", "1:2:3:4"];
  expect(texts.map(parseClock)).toEqual([90, 90.5, 3723, 508.4, null, null, null]);
});

test("a page is seen once each of its EEG channels has been in sight", () => {
  const view = openView();
  view.size.value = { width: 1000, height: 30 };
  const percentages = () => view.seen.percentages(10);
  view.notePageSeen();
  expect(percentages()).toEqual({ whole: 0, inPart: 100 });
  view.scrollTop.value = 30;
  view.notePageSeen();
  expect(percentages()).toEqual({ whole: 100, inPart: 0 });
});

test("a box in another spelling stands on its own row", () => {
  const view = openView();
  const box = { ...BOX, channel: "T7-T5" };
  view.show(box);
  expect(view.selectedRow.value).toBe("T3-T5");
  expect(boxOutline(view.mainPiece.value, box)).toEqual(boxOutline(view.mainPiece.value, BOX));
});
