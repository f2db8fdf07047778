import type { Connection } from "./driver.js";

const MOST_IDLE = 8;

/** A connection that cannot change between idle and in use is closed instead. */
async function settled(connection: Connection, idle: boolean): Promise<boolean> {
  try {
    await connection.setIdle(idle);
    return true;
  } catch {
    await connection.close();
    return false;
  }
}

/** Keeps connections between statements. */
export class Pool {
  private idle: Connection[] = [];
  private closed = false;
  private hasLostOne = false;

  constructor(
    private readonly connect: (forWriting: boolean) => Promise<Connection>,
    private readonly onReconnect: () => void,
  ) {}

  async acquire(forWriting: boolean): Promise<{ connection: Connection; reused: boolean }> {
    for (let connection = this.idle.pop(); connection; connection = this.idle.pop()) {
      if (connection.isAlive && (await settled(connection, false))) return { connection, reused: true };
      this.hasLostOne = true;
    }
    const connection = await this.connect(forWriting);
    if (this.hasLostOne) this.onReconnect();
    this.hasLostOne = false;
    return { connection, reused: false };
  }

  async release(connection: Connection): Promise<void> {
    if (this.closed || !connection.isAlive || this.idle.length >= MOST_IDLE) return connection.close();
    if (await settled(connection, true)) this.idle.push(connection);
  }

  /** When one connection has been cut, the others usually have been too. */
  noteLoss(): Promise<void> {
    this.hasLostOne = true;
    return this.clear();
  }

  private async clear(): Promise<void> {
    const { idle } = this;
    this.idle = [];
    await Promise.all(idle.map((connection) => connection.close()));
  }

  close(): Promise<void> {
    this.closed = true;
    return this.clear();
  }
}
