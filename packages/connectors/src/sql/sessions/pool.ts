import { setTimeout as sleep } from "node:timers/promises";
import type { Connection } from "../driver/connection.js";
import { NoRoom } from "./refusals.js";

const MOST_IDLE = 8;
/** A session that has just ended still counts for a moment, and two logons at once can both be turned away. */
const RETRY_MS = [50, 200, 800];
const POLL_MS = 20;
/** How long to wait for connections that may themselves be waiting for the waiter. */
const PATIENCE_MS = 5000;

/** The open pools of each server. They compete for its connections. */
const SERVERS = new Map<string, Set<Pool>>();

export interface Wanted {
  readonly signal: AbortSignal;
  readonly forWriting: boolean;
  /** A new session, which is not kept afterwards. */
  readonly native: boolean;
  /** At a limit on connections, wait for one of Braid's own to come free. */
  readonly waits: boolean;
}

export interface Lease {
  readonly connection: Connection;
  readonly reused: boolean;
}

/** A connection that cannot change between idle and in use is closed instead. */
async function settled(connection: Connection, idle: boolean): Promise<boolean> {
  try {
    await connection.setIdle?.(idle);
    return true;
  } catch {
    await connection.close();
    return false;
  }
}

/** Keeps connections between statements, and shares out the few that a limit leaves. */
export class Pool {
  private idle: Connection[] = [];
  /** For each connection in use, whether it depends on other work: a write on its rows, or a read on its reader. */
  private readonly lent = new Map<Connection, boolean>();
  private readonly neighbours: Set<Pool>;
  private returned = 0;
  private closed = false;
  private hasLostOne = false;

  constructor(
    server: string,
    private readonly connect: (wanted: Wanted) => Promise<Connection>,
    private readonly onReconnect: () => void,
  ) {
    this.neighbours = (SERVERS.get(server) ?? new Set()).add(this);
    SERVERS.set(server, this.neighbours);
  }

  async acquire(wanted: Wanted): Promise<Lease> {
    for (let retries = 0; ; ) {
      try {
        const lease = await this.take(wanted);
        this.lent.set(lease.connection, wanted.forWriting && !wanted.native);
        return lease;
      } catch (error) {
        if (!(error instanceof NoRoom) || !wanted.waits) throw error;
        if (await this.makeRoom(wanted, error)) continue;
        const wait = RETRY_MS[retries++];
        if (wait === undefined) throw error;
        await sleep(wait * (0.5 + Math.random()), undefined, { signal: wanted.signal });
      }
    }
  }

  /** Notes that a read is held up until its reader has done `waiting`. */
  stall(connection: Connection, waiting: Promise<void>): void {
    const mark = (isStalled: boolean): unknown => this.lent.has(connection) && this.lent.set(connection, isStalled);
    const resume = (): unknown => mark(false);
    mark(true);
    waiting.then(resume, resume);
  }

  async release(connection: Connection): Promise<void> {
    if (this.closed || !connection.isAlive || this.idle.length >= MOST_IDLE) return this.discard(connection);
    if (await settled(connection, true)) this.idle.push(connection);
    this.forget(connection);
  }

  async discard(connection: Connection): Promise<void> {
    await connection.close().finally(() => this.forget(connection));
  }

  /** When one connection has been cut, the others usually have been too. */
  noteLoss(): Promise<void> {
    this.hasLostOne = true;
    return this.clear();
  }

  close(): Promise<void> {
    this.closed = true;
    this.neighbours.delete(this);
    return this.clear();
  }

  private forget(connection: Connection): void {
    this.lent.delete(connection);
    this.returned++;
  }

  private async take(wanted: Wanted): Promise<Lease> {
    if (wanted.native) return { connection: await this.connect(wanted), reused: false };
    for (let connection = this.idle.pop(); connection; connection = this.idle.pop()) {
      if (connection.isAlive && (await settled(connection, false))) return { connection, reused: true };
      this.hasLostOne = true;
    }
    const connection = await this.connect(wanted);
    if (this.hasLostOne) this.onReconnect();
    this.hasLostOne = false;
    return { connection, reused: false };
  }

  /** Frees a connection of this process, or waits for one. False if it has none. */
  private async makeRoom({ native, signal }: Wanted, refusal: NoRoom): Promise<boolean> {
    const pools = [this, ...this.neighbours];
    const returns = (): number => pools.reduce((sum, pool) => sum + pool.returned, 0);
    const before = returns();
    for (let stalledMs = 0; stalledMs < PATIENCE_MS; ) {
      const spare = pools.find(({ idle }) => idle.length > 0);
      if (spare && (spare !== this || native)) await spare.idle.shift()?.close();
      if (spare || returns() > before) return true;
      const uses = pools.flatMap(({ lent }) => [...lent.values()]);
      if (uses.length === 0) return false;
      stalledMs = uses.includes(false) ? 0 : stalledMs + POLL_MS;
      await sleep(POLL_MS, undefined, { signal });
    }
    const message = `${refusal.message}. Braid's other connections there are held by a write, or by a result that has not been read to its end.`;
    throw new NoRoom(refusal.code, message, refusal);
  }

  private async clear(): Promise<void> {
    const { idle } = this;
    this.idle = [];
    await Promise.all(idle.map((connection) => connection.close()));
  }
}
