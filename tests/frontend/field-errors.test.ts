import { expect, test } from "vitest";
import { refusal } from "../../frontend/src/lib/api";

test("a refusal calls fields and rows as a person would", () => {
  const fields = {
    "options.peaks.0.latency_s": ["Enter 20 or less."],
    recordings: ["Choose one."],
  };
  const body = JSON.stringify({ error: { code: "invalid", message: "for scripts", fields } });
  expect(refusal(400, body).message).toBe(
    "Peaks, row 1, latency (s): Enter 20 or less. Recordings: Choose one.",
  );
});
