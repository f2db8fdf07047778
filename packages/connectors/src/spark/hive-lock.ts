import { setTimeout as sleep } from "node:timers/promises";
import type { TableName } from "../common/connector.js";
import { uniqueName } from "../sql/driver/statements.js";
import type { SparkConnection } from "./connection.js";
import { SparkError, unlessMissing } from "./errors.js";
import { beside, prefixOf, tablesLike } from "./hive-names.js";
import { quote, textLiteral } from "./types.js";

const [EXPIRY, SESSION, USER] = ["braid.expires", "braid.session", "braid.user"];
const BUSY = "_busy";
const [SHORTEST_LEASE_MS, LONGEST_LEASE_MS] = [10_000, 30_000];
const POLL_MS = 1000;

/**
 * A writer's turn at a table. Spark has no locks, so each writer makes a view with an expiry, and has the turn if it then
 * finds no other. A view that has expired is dropped by the next writer, which makes its owner's commit fail.
 */
export class HiveLock {
  private readonly own: string;
  private readonly view: string;
  /** The view's name while the cluster runs a request that could outlive Braid. */
  private readonly busyView: string;
  private readonly leaseMs: number;
  /** Expiries are in the cluster's time, since writers' clocks may disagree. */
  private clockOffsetMs = 0;
  private hasView = false;
  private isBusy = false;
  private renewal: Promise<unknown> | undefined;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly connection: SparkConnection,
    private readonly name: TableName,
  ) {
    this.own = uniqueName(prefixOf("lock", name));
    [this.view, this.busyView] = [beside(name, this.own), beside(name, this.own + BUSY)];
    this.leaseMs = Math.max(SHORTEST_LEASE_MS, Math.min(LONGEST_LEASE_MS, connection.client.timeouts.detachedMs));
  }

  /** It leaves a turn alone in which the cluster is still busy. */
  get releasing(): string {
    return `DROP VIEW IF EXISTS ${this.view}`;
  }

  /** `onWait` is told the view that is in the way. */
  async acquire(onWait: (rival: string) => void): Promise<void> {
    const { connection, view } = this;
    this.clockOffsetMs = Number((await connection.query("SELECT unix_millis(now())"))[0]?.[0]) - Date.now();
    this.timer = setInterval(() => void this.renew(), this.leaseMs / 4).unref();
    let rival: string | undefined;
    for (let attempt = 0; ; attempt++) {
      if (!rival && !this.hasView) {
        await connection.execute(`CREATE VIEW ${view} TBLPROPERTIES ${this.properties()} AS SELECT 1 AS held`);
        this.hasView = true;
      }
      rival = await this.liveRival();
      if (!rival && this.hasView) return;
      if (!rival) continue;
      if (attempt === 0) onWait(rival);
      // Of two who find each other, only one steps back.
      if (this.hasView && rival < view) {
        this.hasView = false;
        await connection.execute(this.releasing);
      }
      await sleep(POLL_MS);
    }
  }

  /** Runs statements as one request. However late that arrives, it starts only if the turn is still this writer's. */
  async run(statements: readonly string[], andRelease = false): Promise<void> {
    const { connection, view, busyView } = this;
    const resuming = `ALTER VIEW ${busyView} RENAME TO ${view}`;
    this.isBusy = true;
    try {
      const last = andRelease ? `DROP VIEW ${busyView}` : resuming;
      await connection.script([`ALTER VIEW ${view} RENAME TO ${busyView}`, ...statements, last]);
    } catch (error) {
      if (!(error instanceof SparkError && error.isAnswer)) throw error;
      if (error.message.includes(quote(this.own))) throw new TurnLost();
      await connection.execute(resuming).catch(() => undefined);
      throw error;
    } finally {
      this.isBusy = false;
    }
  }

  /** Waits for a renewal that is under way, since interrupting an embedded metastore costs it a connection. */
  async stopRenewing(): Promise<void> {
    clearInterval(this.timer);
    if (this.connection.isAlive) await this.renewal;
  }

  private async renew(): Promise<void> {
    if (!this.connection.isAlive) return this.stopRenewing();
    if (!this.hasView || this.renewal) return;
    const view = this.isBusy ? this.busyView : this.view;
    this.renewal = this.connection
      .execute(`ALTER VIEW ${view} SET TBLPROPERTIES ${this.properties()}`)
      .catch(() => undefined);
    await this.renewal;
    this.renewal = undefined;
  }

  private properties(): string {
    const { sessionId, user } = this.connection.client.identity;
    const expiry = Date.now() + this.clockOffsetMs + this.leaseMs;
    return `('${EXPIRY}' = '${expiry}', '${SESSION}' = '${sessionId}', '${USER}' = ${textLiteral(user.userId)})`;
  }

  /** The first by name. It drops those that have expired; one of them may have been renamed just before, so it looks again. */
  private async liveRival(): Promise<string | undefined> {
    const { connection, name } = this;
    const { client } = connection;
    for (;;) {
      const rival = (await tablesLike(connection, name, `${prefixOf("lock", name)}*`))
        .sort()
        .find((each) => each !== this.own);
      if (!rival) return undefined;
      const view = beside(name, rival);
      const found = await unlessMissing(connection.query(`SHOW TBLPROPERTIES ${view}`));
      if (!found) continue;
      const { [EXPIRY]: expiry, [SESSION]: sessionId, [USER]: userId } = Object.fromEntries(found);
      const isBusy = rival.endsWith(BUSY);
      if (Number(expiry) + (isBusy ? client.timeouts.orphanMs : 0) > Date.now() + this.clockOffsetMs) return view;
      // Spark 4.0 sometimes misses that a job has lost its client, and lets it run until the session times out.
      if (isBusy && sessionId) await client.releaseOrphan({ sessionId, user: { userId } }).then(() => sleep(POLL_MS));
      await unlessMissing(connection.execute(`DROP VIEW IF EXISTS ${view}`));
    }
  }
}

export class TurnLost extends Error {
  constructor() {
    super("another writer took the table while Braid was out of touch. Nothing was written.");
  }
}
