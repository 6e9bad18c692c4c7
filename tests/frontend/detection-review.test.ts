import { expect, test } from "vitest";
import { countOverTime } from "../../frontend/src/detection/counts";
import { type Change, Review } from "../../frontend/src/detection/review";
import { ApiError } from "../../frontend/src/lib/api";

test("undoing a dropped group leaves dropped what was dropped before", async () => {
  const sent: Change[] = [];
  const review = new Review([2], async (change) => sent.push(change));
  review.change([1, 2, 3], true);
  review.undo();
  expect([...review.dropped.value]).toEqual([2]);
  review.redo();
  await review.saved();
  expect(sent).toEqual([true, false, true].map((dropped) => ({ ranks: [1, 3], dropped })));
});

test("a large group is sent in several requests", async () => {
  const sizes: number[] = [];
  const review = new Review([], async ({ ranks }) => sizes.push(ranks.length));
  review.change(
    Array.from({ length: 25_000 }, (_, at) => at + 1),
    true,
  );
  await review.saved();
  expect(sizes).toEqual([10_000, 10_000, 5000]);
});

test("a refused change stops whatever depends on the review", async () => {
  const review = new Review([], () => Promise.reject(new ApiError(403, "denied", "Not yours.")));
  review.change([1], true);
  await expect(review.saved()).rejects.toThrow("Not yours.");
  expect(review.isSaved.value).toBe(false);
});

test("the count over time leaves out the dropped and those outside the segments", () => {
  const group = { name: "T4", title: "T4", dropped: [], ranks: [1, 2, 3, 4, 5] };
  const times_s = [0.2, 0.9, 2.5, null, 4];
  expect(countOverTime([{ ...group, times_s }], new Set([3]), 4)).toEqual([2, 0, 0, 1]);
});
