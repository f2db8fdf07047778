import { BraidError, messageOf } from "@braid/parser";
import { following } from "../common/attempts.js";
import type { TableName, WriteRequest } from "../common/connector.js";
import type { SqlSystem } from "../sql/sql-system.js";
import type { SparkConnection } from "./connection.js";
import { HiveTurn } from "./hive-turn.js";

/** How long a cancel waits to learn how a commit has ended, and then for the drafts to be dropped. */
const [COMMIT_GRACE_MS, TIDYING_GRACE_MS] = [5000, 3000];
const LONGEST_TIDYING_MS = 30_000;

/** What stays, because the cluster is out of reach, expires or is cleared by a later write. */
async function tidy(system: SqlSystem, statements: readonly string[], outer: AbortSignal): Promise<void> {
  if (statements.length === 0) return;
  await following(
    outer,
    (abortIn) => abortIn(TIDYING_GRACE_MS, outer.reason),
    (signal) =>
      system.use({ signal: AbortSignal.any([signal, AbortSignal.timeout(LONGEST_TIDYING_MS)]) }, (connection) =>
        (connection as SparkConnection).script(statements),
      ),
  ).catch(() => undefined);
}

/** Lends `work` a session in which it can take a turn at a table, and clears up after it. */
export async function withTurn<T>(
  system: SqlSystem,
  { signal: outer, label, notify }: Pick<WriteRequest, "signal" | "label" | "notify">,
  work: (connection: SparkConnection, turnAt: (name: TableName) => HiveTurn) => Promise<T>,
): Promise<T> {
  const tidying = new Set<string>();
  const turns: HiveTurn[] = [];
  let doubt: string | undefined;
  const inMidCommit = (): BraidError => {
    const message = `${messageOf(outer.reason)} The cluster goes on with the commit to ${label}. ${doubt}`;
    return new BraidError(outer.reason instanceof BraidError ? outer.reason.code : "CANCELLED", message, {
      dataset: label,
    });
  };
  const onCommit = (what: string): void => {
    outer.throwIfAborted();
    doubt = what;
  };
  try {
    return await following(
      outer,
      (abortIn) => (doubt ? abortIn(COMMIT_GRACE_MS, inMidCommit()) : abortIn(0, outer.reason)),
      (signal) =>
        system.use({ signal }, (connection) =>
          work(connection as SparkConnection, (name) => {
            const turn = new HiveTurn(connection as SparkConnection, name, { label, notify, tidying, onCommit });
            turns.push(turn);
            return turn;
          }).finally(() => Promise.all(turns.map((turn) => turn.end()))),
        ),
    );
  } finally {
    await tidy(system, [...tidying], outer);
  }
}
