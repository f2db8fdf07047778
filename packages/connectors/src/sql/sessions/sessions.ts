import { at, BraidError, type ErrorCode, messageOf } from "@braid/parser";
import { SourceGaveUp } from "../../columns/misfit.js";
import { unlessAborted } from "../../common/attempts.js";
import type { Logon, SystemSettings, WriteRequest } from "../../common/connector.js";
import { redact } from "../../common/urls.js";
import type { Connection } from "../driver/connection.js";
import type { Driver } from "../driver/driver.js";
import type { Writing } from "../driver/writing.js";
import { type Lease, Pool, type Wanted } from "./pool.js";
import { NoRoom, SplitRefused } from "./refusals.js";

export interface Use {
  readonly signal: AbortSignal;
  readonly count?: number;
  readonly forWriting?: boolean;
  /** The work is SQL that a user wrote, so it gets a new session with the server's own settings. */
  readonly native?: boolean | undefined;
  /** The work can be done again if a kept connection turns out to have been cut. */
  readonly repeatable?: boolean;
}

/** Logs on to one system, lends its connections out, and words its failures. */
export class Sessions {
  readonly system: string;
  protected readonly pool: Pool;
  private logon: Promise<Logon> | undefined;
  private readonly passwords = new Set<string | undefined>();

  constructor(
    protected readonly settings: SystemSettings,
    readonly driver: Driver,
  ) {
    const { endpoint } = driver;
    this.system = settings.system;
    this.pool = new Pool(
      `${endpoint?.host}:${endpoint?.port}`,
      (wanted) => this.connect(wanted),
      () => this.reportReconnection(),
    );
  }

  get writing(): Writing {
    if (this.driver.writing) return this.driver.writing;
    throw new BraidError("UNSUPPORTED", `${this.system} has no transactions.`, { system: this.system });
  }

  /** Lends connections to `work`. If it fails or is cancelled they are closed, which stops it on the server too. */
  async use<T>(use: Use, work: (first: Connection, all: readonly Connection[]) => Promise<T>): Promise<T> {
    const { signal, count = 1, forWriting = false, native = false } = use;
    const { pool } = this;
    signal.throwIfAborted();
    // Waiting for some connections while holding others could last for ever.
    const wanted = { signal, forWriting, native, waits: count === 1 };
    const acquire = (): Promise<Lease> =>
      unlessAborted(pool.acquire(wanted), signal, ({ connection }) => pool.discard(connection));
    const attempts = await Promise.allSettled(Array.from({ length: count }, acquire));
    const leases = attempts.flatMap((attempt) => (attempt.status === "fulfilled" ? [attempt.value] : []));
    const failures = attempts.flatMap((attempt): unknown[] => (attempt.status === "rejected" ? [attempt.reason] : []));
    const connections = leases.map(({ connection }) => connection);
    const closeAll = (): Promise<unknown> => Promise.all(connections.map((connection) => pool.discard(connection)));
    try {
      for (const failure of failures) if (count === 1 || !(failure instanceof NoRoom)) throw failure;
      if (failures.length > 0) throw new SplitRefused(leases.length);
      signal.throwIfAborted();
      const result = await unlessAborted(work(at(connections, 0), connections), signal, () => undefined);
      await (native ? closeAll() : Promise.all(connections.map((connection) => pool.release(connection))));
      return result;
    } catch (error) {
      // A refused split closes some connections itself.
      const wasCut =
        !(error instanceof SplitRefused) && leases.some(({ connection, reused }) => reused && !connection.isAlive);
      await closeAll();
      signal.throwIfAborted();
      if (wasCut) await pool.noteLoss();
      if (wasCut && use.repeatable) return this.use(use, work);
      throw this.failure(error, "SOURCE_FAILED", this.system);
    }
  }

  /** A connection of its own, for a snapshot or lock that must outlast other work. The caller closes it. */
  async hold(signal: AbortSignal): Promise<Connection> {
    signal.throwIfAborted();
    return unlessAborted(this.connect({ signal, forWriting: false, native: false }), signal, (late) => late.close());
  }

  /** Spark's options for reaching this system. They hold its password. */
  jdbcOptions(signal: AbortSignal): Promise<Record<string, string>> {
    return this.use({ signal, repeatable: true }, async (connection) => {
      const { jdbc } = this.driver;
      const request = { logon: (await this.logon) ?? {}, sessionInit: this.settings.sessionInit };
      const options = Object.entries({ driver: jdbc?.driverClass, ...jdbc?.options(request, connection) });
      return Object.fromEntries(options.filter((entry): entry is [string, string] => entry[1] !== undefined));
    });
  }

  close(): Promise<void> {
    return this.pool.close();
  }

  withoutSecrets(text: string): string {
    return redact(text, [...this.driver.secrets, ...this.passwords]);
  }

  failure(error: unknown, code: ErrorCode, subject: string, dataset?: string): BraidError {
    if (error instanceof BraidError) return error;
    return new BraidError(code, `${subject}: ${this.withoutSecrets(messageOf(error))}`, {
      system: this.system,
      dataset,
    });
  }

  /** Runs a step of a write, and reports its failure as the write's. */
  guarded<T>({ label }: WriteRequest, step: () => Promise<T>): Promise<T> {
    return step().catch((error: unknown) => {
      throw this.failure(error, "WRITE_FAILED", `Cannot write to ${label}`, label);
    });
  }

  gaveUp(error: unknown): SourceGaveUp {
    return this.failureAs(SourceGaveUp, error);
  }

  /** A failed query, as a kind of error that its caller can act on. */
  protected failureAs<T>(Kind: new (...details: ConstructorParameters<typeof BraidError>) => T, error: unknown): T {
    const { code, message } = this.failure(error, "SOURCE_FAILED", this.system);
    return new Kind(code, message, { system: this.system });
  }

  private async connect({ forWriting, native, signal }: Omit<Wanted, "waits">): Promise<Connection> {
    const { driver, settings } = this;
    try {
      this.logon ??= driver.endpoint ? settings.logon(driver.endpoint) : Promise.resolve({});
      const logon = await this.logon;
      this.passwords.add(logon.password);
      return await driver.connect({ logon, forWriting, native, signal, sessionInit: settings.sessionInit });
    } catch (error) {
      const failure = this.failure(error, "CONNECTION_FAILED", `Cannot connect to ${this.system}`);
      if (driver.isConnectionLimit?.(error)) throw this.failureAs(NoRoom, failure);
      // The password may have been changed or renewed by the next attempt.
      this.logon = undefined;
      throw failure;
    }
  }

  /** Settings and views live in Braid, so all that a server's session holds is what `sessionInitStatement` made. */
  private reportReconnection(): void {
    const state = this.settings.sessionInit
      ? "The old session's state on the server is lost, and sessionInitStatement has run again."
      : "Settings and views are kept.";
    this.settings.notify(`The connection to ${this.system} was dropped, and Braid has reconnected. ${state}`);
  }
}
