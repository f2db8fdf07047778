import { at } from "@braid/parser";
import pg from "pg";
import type { TextRow } from "../sql/driver/connection.js";
import { cleanUp, FOUND_SETTINGS, ownSettings } from "./settings.js";
import type { Result, Wire } from "./wire.js";

/** A statement that cannot run in a transaction, and a procedure that commits. */
const NEEDS_NO_TRANSACTION = ["25001", "2D000"];
const TRANSACTION_COMMANDS = ["BEGIN", "START", "COMMIT", "ROLLBACK"];

/** SQL to send around a statement, in the same message. */
export type Frame = readonly [before: string, after: string];

interface Pooled {
  /** What each transaction starts with. */
  readonly settings: string;
  readonly init: string | undefined;
  /** The session's queries are a user's own. */
  readonly native: boolean;
}

function last(results: readonly Result[]): Result {
  return at(results, results.length - 1);
}

/**
 * Gives statements the settings of a session. Behind a pooler each transaction may get another server connection,
 * so there each one sets what it needs, and leaves nothing behind.
 */
export class Session {
  private inTransaction = false;
  /** Set while a user's SQL has run in a pooler's transaction. */
  private cleaning: string | undefined;

  constructor(
    private readonly wire: Wire,
    /** Undefined on a direct connection, which has been set up once and for all. */
    private readonly pooled: Pooled | undefined,
  ) {}

  async send(sql: string): Promise<Result> {
    const { pooled } = this;
    if (/^BEGIN\b/.test(sql)) return this.begin(sql);
    if (!pooled || this.inTransaction) return last(await this.wire.exchange(sql));
    if (!pooled.init) return last(await this.wire.exchange(`${pooled.settings}; ${sql}`));
    return this.transaction(() => this.send(sql));
  }

  /** Runs `work` in a transaction, which is its own unless one is open. */
  async transaction<T>(work: () => Promise<T>): Promise<T> {
    if (this.inTransaction) return work();
    try {
      await this.begin("BEGIN");
      const result = await work();
      await this.end("COMMIT");
      return result;
    } catch (error) {
      if (error instanceof pg.DatabaseError) await this.end("ROLLBACK").catch(() => undefined);
      throw error;
    }
  }

  async end(how: string): Promise<void> {
    if (this.inTransaction) await this.wire.exchange(this.ending(how));
  }

  /** The frame of a query that stands alone, or with `isLast`, that ends the open transaction. */
  async frame(sql: string, isLast: boolean): Promise<Frame> {
    const { pooled } = this;
    if (this.inTransaction) return ["", isLast ? `; ${this.ending("COMMIT")}` : ""];
    if (!pooled?.init && !pooled?.native) return [pooled ? `${pooled.settings}; ` : "", ""];
    await this.begin("BEGIN", pooled.native ? sql : "");
    return this.frame(sql, true);
  }

  /** Runs whatever a user wrote, on a session that is closed afterwards. */
  async run(sql: string): Promise<Result> {
    const { wire, pooled } = this;
    if (!pooled) return last(await wire.exchange(sql));
    await this.begin("BEGIN", sql);
    try {
      // Should it commit, the last BEGIN keeps the server connection for cleaning up.
      const results = (await wire.exchange(`${sql}\n; BEGIN`)).slice(0, -1);
      const control = results.findLast(({ command }) => TRANSACTION_COMMANDS.includes(command))?.command;
      await this.end(control === "BEGIN" || control === "START" ? "ROLLBACK" : "COMMIT");
      return results.at(-1) ?? { command: "", rowCount: 0, oid: 0, fields: [], rows: [] };
    } catch (error) {
      if (!(error instanceof pg.DatabaseError)) throw error;
      await this.end("ROLLBACK").catch(() => undefined);
      if (!NEEDS_NO_TRANSACTION.includes(error.code ?? "")) throw error;
      if (pooled.init)
        throw new Error(`${error.message}, and behind a pooler sessionInitStatement holds only inside one`);
      return last(
        await wire.exchange(sql, true).catch((again) => Promise.reject(again?.code === "42601" ? error : again)),
      );
    }
  }

  private async begin(opening: string, userSql = ""): Promise<Result> {
    const { wire, pooled } = this;
    this.inTransaction = true;
    if (!pooled) return last(await wire.exchange(opening));
    const { settings, init = "" } = pooled;
    if (!init && !userSql) return last(await wire.exchange(`${settings}; ${opening}`));
    // The look at the settings has its own transaction, since an isolation level must come before any query.
    const results = await wire.exchange(`BEGIN; ${FOUND_SETTINGS}; COMMIT; ${settings}; ${opening}`);
    this.cleaning = cleanUp(`${init} ${userSql}`, at(results, 1).rows as TextRow[]);
    if (init) await this.initialize(init);
    return last(results);
  }

  /** A default that `init` sets would only bind a later transaction, and there is none. */
  private async initialize(init: string): Promise<void> {
    const { wire } = this;
    const sql = `${init}\n; BEGIN; ${ownSettings("SET LOCAL")}; SHOW default_transaction_read_only`;
    if (String(last(await wire.exchange(sql)).rows) === "on") await wire.exchange("SET TRANSACTION READ ONLY");
  }

  private ending(how: string): string {
    const { cleaning } = this;
    this.inTransaction = false;
    this.cleaning = undefined;
    if (!cleaning) return how;
    // Deferred triggers must still see the settings, and nothing that can fail may follow a commit.
    return how === "COMMIT" ? `SET CONSTRAINTS ALL IMMEDIATE; ${cleaning}; COMMIT` : `${how}; ${cleaning}`;
  }
}
