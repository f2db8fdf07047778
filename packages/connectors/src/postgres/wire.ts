import pg from "pg";
import type { Admitted } from "./logon/log-on.js";

export type Result = pg.QueryArrayResult<(string | null)[]>;

const GOODBYE_MS = 1000;

/** Sends messages to a server as they are, and knows whether it is still there and still busy. */
export class Wire {
  isAlive = true;
  private running = 0;
  /** Why the server hung up while nothing was running. */
  private farewell: unknown;

  constructor(readonly admitted: Admitted) {
    const lose = (error?: unknown): void => {
      this.isAlive = false;
      this.farewell ??= error;
    };
    admitted.client.on("error", lose).on("end", lose);
  }

  /** One result for each statement in `text`. With `isSingle`, the server refuses more than one. */
  async exchange(text: string, isSingle = false): Promise<Result[]> {
    const query = { text, rowMode: "array" as const, ...(isSingle && { queryMode: "extended" }) };
    return [await this.track((client) => client.query<(string | null)[]>(query))].flat();
  }

  /** Work that failed on this side counts as still running, since it may have been abandoned half way. */
  async track<T>(work: (client: pg.Client) => Promise<T>): Promise<T> {
    if (this.farewell) throw this.farewell;
    this.running++;
    try {
      const result = await work(this.admitted.client);
      this.running--;
      return result;
    } catch (error) {
      if (error instanceof pg.DatabaseError) this.running--;
      if (error instanceof pg.DatabaseError && error.severity === "FATAL") this.isAlive = false;
      throw error;
    }
  }

  /** It takes a bounded time, even if the link has gone silent. */
  async close(): Promise<void> {
    const { client, socket, cancel } = this.admitted;
    const { isAlive } = this;
    this.isAlive = false;
    socket.ref();
    if (isAlive && this.running === 0) {
      const timer = setTimeout(() => socket.destroy(), GOODBYE_MS);
      await client.end();
      clearTimeout(timer);
    } else if (isAlive) {
      // The server notices a closed socket only when it next writes to it.
      await cancel();
    }
    socket.destroy();
  }
}
