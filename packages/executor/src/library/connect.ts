import type { Braid, ConnectOptions, ExecuteOptions, Result } from "../api/types.js";
import { setMark } from "../run/incremental/marks.js";
import { registerData } from "../statements/registered-data.js";
import { executeNative } from "../statements/system-sql.js";
import { datasetApi, type Performer } from "./dataset-api.js";
import { QueryResult } from "./result.js";
import { Session } from "./session.js";

async function lastResult(
  session: Session,
  sql: string,
  options: ExecuteOptions,
  onEnd: () => Promise<void>,
): Promise<Result> {
  const notices: string[] = [];
  for await (const outcome of session.run(sql, options, (notice) => notices.push(notice))) {
    if (outcome.isLast) return QueryResult.of(outcome, notices, onEnd);
    try {
      await outcome.rows?.discard();
    } finally {
      await outcome.run.lifetime.end();
    }
  }
  return QueryResult.of(undefined, notices, onEnd);
}

/** Opens a session. */
export async function connect(options: ConnectOptions = {}): Promise<Braid> {
  const session = await Session.open(options);
  /** Later calls wait for this, so that a table is there whether or not `register` was awaited. */
  let registering: Promise<unknown> | undefined;
  const perform: Performer = async (task, given, control, dataset) => {
    await registering;
    const notices: string[] = [];
    const outcome = await session.perform(
      task,
      { ...control, options: given },
      (notice) => notices.push(notice),
      dataset,
    );
    return QueryResult.of(outcome, notices, () => Promise.resolve());
  };
  const changeMark = async (name: string, value: string | undefined): Promise<void> => {
    await perform((run) => setMark(name, value, run).then(() => ({})), undefined, undefined);
  };
  return {
    dataset: datasetApi(perform),
    execute: (system, sql, given, control) => perform((run) => executeNative(system, sql, run), given, control),
    marks: {
      list: () => session.marks(),
      set: (name, value) => changeMark(name, String(value)),
      reset: (name) => changeMark(name, undefined),
    },
    register: async (name, data, control) => {
      const registered = perform((run) => registerData(name, data, run), undefined, control);
      registering = registered.catch(() => undefined);
      await registered;
    },
    executeBatch: async (sql, given = {}) => {
      await registering;
      return lastResult(session, sql, given, () => Promise.resolve());
    },
    close: () => session.close(),
  };
}

/** Runs a script in a session of its own, with the default config. The session closes when the result has been read. */
export async function executeBatch(sql: string, options: ExecuteOptions = {}): Promise<Result> {
  const session = await Session.open({});
  try {
    return await lastResult(session, sql, options, () => session.close());
  } catch (error) {
    await session.close();
    throw error;
  }
}
