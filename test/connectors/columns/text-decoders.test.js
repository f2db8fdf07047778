import { expect, test } from "vitest";
import { viewOf } from "../../../packages/connectors/src/columns/batch.ts";
import { VectorBuilder } from "../../../packages/connectors/src/columns/builder.ts";
import { parseMoment } from "../../../packages/connectors/src/columns/calendar.ts";
import { Misfit } from "../../../packages/connectors/src/columns/misfit.ts";
import { scanDate, textDecoder } from "../../../packages/connectors/src/columns/text-decoders.ts";

const DAY_MS = 86_400_000;

test("the first and last days of every month from the year 0 to 9999 are counted as Date counts them", () => {
  const wrong = [];
  for (let months = 0; months < 120_000; months++) {
    const first = new Date(0).setUTCFullYear(0, months, 1);
    const last = new Date(0).setUTCFullYear(0, months + 1, 0);
    for (const ms of [first, last]) {
      const text = new Date(ms).toISOString().slice(0, 10);
      const days = scanDate(viewOf(Buffer.from(text)), 0);
      if (!Object.is(days, months < 12 ? Number.NaN : ms / DAY_MS)) wrong.push(text);
      if (months % 12 < 3 && parseMoment(text) !== BigInt(ms) * 1000n) wrong.push(text);
    }
  }
  expect(wrong).toEqual([]);
});

test.each([
  ["DATE", "2011-11-11"],
  ["TIME", "11:11:11"],
  ["TIMESTAMP", "2011-11-11 11:11:11"],
])("a %s with any other byte in place of a digit is refused", (id, text) => {
  const builder = new VectorBuilder({ id });
  builder.reserve(1);
  const decode = textDecoder(builder);
  const accepted = [];
  for (const { index } of text.matchAll(/\d/g)) {
    for (let byte = 0; byte < 256; byte++) {
      const bytes = Buffer.from(text).fill(byte, index, index + 1);
      try {
        decode(viewOf(bytes), 0, bytes.length, 0);
        accepted.push(String.fromCharCode(byte));
      } catch (error) {
        if (!(error instanceof Misfit)) throw error;
      }
    }
  }
  expect([...new Set(accepted)].sort().join("")).toBe("0123456789");
});
