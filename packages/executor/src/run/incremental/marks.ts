import { createHash } from "node:crypto";
import { mkdir } from "node:fs/promises";
import { join } from "node:path";
import type { Mark } from "@braid/catalog";
import { FileLock } from "@braid/connectors";
import { BraidError, didYouMean, dottedName, messageOf, quoteString } from "@braid/parser";
import type { Preparing } from "../../prepare/context.js";
import { locate } from "../../prepare/datasets.js";

export function digest(...parts: readonly string[]): string {
  return createHash("sha256").update(JSON.stringify(parts)).digest("hex").slice(0, 32);
}

/** Holds a mark until the statement ends or its process dies, and returns it as it is stored. */
async function lockMark(name: string, step: Preparing): Promise<Mark | undefined> {
  const { state } = step.systems.catalog;
  const folder = join(state.home, "locks");
  const lock = await mkdir(folder, { recursive: true, mode: 0o700 })
    .then(() => FileLock.tryAcquire(join(folder, digest(name))))
    .catch((error: unknown) =>
      Promise.reject(new BraidError("STATE_FAILED", `Cannot lock the mark ${name} in ${folder}: ${messageOf(error)}`)),
    );
  if (!lock)
    throw new BraidError(
      "MARK_IN_USE",
      `The mark ${name} is in use by another run, or by a result that has not been read to its end.`,
    );
  step.lifetime.onEnd(() => lock.release());
  return (await state.marks()).find((mark) => mark.name === name);
}

/** Locks a mark. If its last write never reported back, the target says whether that write committed. */
export async function claimMark(name: string, step: Preparing): Promise<Mark | undefined> {
  const mark = await lockMark(name, step);
  if (!mark?.pending) return mark;
  const { target, place, token, value } = mark.pending;
  const location = await locate(target, step).catch((error: unknown) => {
    if (error instanceof BraidError && error.code.startsWith("UNKNOWN_")) return undefined;
    throw error;
  });
  if (location?.address.system !== place.system) {
    const doubt = `A write to ${dottedName(target)} on ${place.system} may have moved the mark ${name} to ${value}, and that name no longer points there.`;
    throw new BraidError(
      "STATE_FAILED",
      `${doubt} Give this read the target's options too, as ${dottedName(target)}.url and so on, or settle it with SET MARK.`,
    );
  }
  const committed = await step.lifetime.track(
    location.connector.hasReceipt({ database: place.database, table: place.table }, token, step.lifetime.signal),
  );
  const settled = { ...mark, value: committed ? value : mark.value, pending: null };
  await step.systems.catalog.state.saveMarks([settled]);
  return settled;
}

/** With no value the mark is forgotten, and the next read starts from the beginning. */
export async function setMark(name: string, value: string | undefined, step: Preparing): Promise<void> {
  const { state } = step.systems.catalog;
  const mark = await lockMark(name, step);
  if (value === undefined) {
    if (!(await state.forgetMark(name)))
      step.notify(
        `There is no mark ${name}.${didYouMean(
          name,
          (await state.marks()).map((each) => each.name),
        )}`,
      );
    return;
  }
  const isInteger = /^-?\d{1,38}$/.test(value);
  const isMoment =
    (await step.local.duck.rows(`SELECT TRY_CAST(${quoteString(value)} AS TIMESTAMPTZ) IS NOT NULL`))[0]?.[0] === true;
  const wantsMoment = mark?.type ? /^(DATE|TIMESTAMP)/.test(mark.type) : !isInteger;
  if (wantsMoment ? !isMoment : !isInteger)
    throw new BraidError(
      "INVALID_OPTION",
      `The mark ${name} must be ${mark?.type ? `of type ${mark.type}` : "an integer, a date or a timestamp"}, not "${value}".`,
    );
  await state.saveMarks([{ name, type: null, dataset: null, expression: null, ...mark, value, pending: null }]);
}
