import { expect, test } from "vitest";
import { faults } from "./faults.js";

test("a write that is killed, cut, silenced or raced leaves the old rows or the new, and an incremental load can be run again", {
  timeout: 600_000,
}, async () => {
  const trials = [];
  for await (const trial of faults(20, 2)) trials.push(trial);
  expect(trials.filter(({ isSound }) => !isSound)).toEqual([]);
  expect(trials.some(({ outcome }) => outcome === "old")).toBe(true);
});
