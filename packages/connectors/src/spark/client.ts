import { randomUUID } from "node:crypto";
import { userInfo } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { type ServiceError, status } from "@grpc/grpc-js";
import type { SparkAddress } from "./address.js";
import { type Failure, isLinkFailure, SparkError } from "./errors.js";
import { type Carrier, Execution } from "./execution.js";
import { Link } from "./link.js";
import {
  decodeConfigured,
  decodeErrorChain,
  errorIdIn,
  type Method,
  type Plan,
  type Response,
  type StringMap,
} from "./protocol.js";

const LOGON_MS = 60_000;
const FAREWELL_MS = 2000;
const BEAT_MS = 2000;
/** A link that leaves a call unanswered for this long is taken for dead. */
const [SHORTEST_SILENCE_MS, LONGEST_SILENCE_MS] = [2000, 20_000];
const MS_IN: Readonly<Record<string, number>> = { "": 1, ms: 1, s: 1e3, m: 6e4, min: 6e4, h: 36e5, d: 864e5 };
const NO_TIMEOUT_MS = 3_600_000;

/** The cluster's settings, with Spark's defaults. */
const TIMEOUTS = {
  stream: ["spark.connect.execute.reattachable.senderMaxStreamDuration", "2m"],
  detached: ["spark.connect.execute.manager.detachedTimeout", "5m"],
  sweep: ["spark.connect.execute.manager.maintenanceInterval", "30s"],
} as const;

interface Timeouts {
  /** How long a job may go without a client. */
  readonly detachedMs: number;
  /** How long after its client was last heard from the cluster should have cancelled a job. */
  readonly orphanMs: number;
}

function timeoutsIn(settings: StringMap): Timeouts {
  const ms = ([key, usual]: readonly [string, string]): number => {
    const [, count, unit = ""] = /^(\d+)([a-z]*)$/.exec((settings[key] ?? usual).trim().toLowerCase()) ?? [];
    return Number(count) * (MS_IN[unit] ?? 0) || NO_TIMEOUT_MS;
  };
  return {
    detachedMs: ms(TIMEOUTS.detached),
    orphanMs: Object.values(TIMEOUTS).reduce((sum, each) => sum + ms(each), 0),
  };
}

/** One session on a Spark Connect server. While it is in use, a heartbeat keeps it there and finds a silent link. */
export class SparkClient implements Carrier {
  readonly reconnectMs: number;
  timeouts = timeoutsIn({});
  heardAt = 0;
  private link: Link;
  private readonly closing = new AbortController();
  readonly closed: AbortSignal = this.closing.signal;
  readonly identity: { readonly sessionId: string; readonly user: { readonly userId: string } };
  private readonly silenceMs: number;
  /** A server that has restarted would make a new session under the same name, without its settings and views. */
  private serverSession: string | undefined;
  /** Each with whether it must be left to finish. */
  private readonly running = new Map<Execution, boolean>();
  private heartbeat: NodeJS.Timeout | undefined;
  private isBeating = false;
  /** Releases go one at a time, since the cluster logs an error for one that is overtaken. */
  private told: Promise<unknown> = Promise.resolve();

  constructor(private readonly address: SparkAddress) {
    this.link = new Link(address);
    this.reconnectMs = address.reconnectMs;
    this.silenceMs = Math.max(SHORTEST_SILENCE_MS, Math.min(LONGEST_SILENCE_MS, address.reconnectMs / 4));
    const user = { userId: address.userId ?? userInfo().username };
    this.identity = { sessionId: randomUUID(), user };
  }

  /** Makes the session, and returns those of `keys` that the cluster sets. A cluster that is not there is not waited for. */
  async logOn(keys: readonly string[]): Promise<StringMap> {
    const get = { keys: [...keys, ...Object.values(TIMEOUTS).map(([key]) => key)] };
    const settings = await this.config({ get }, Math.min(LOGON_MS, 4 * this.silenceMs));
    this.timeouts = timeoutsIn(settings);
    return settings;
  }

  /** Starts a spell of use, which `rest` ends. */
  async configure(settings: StringMap): Promise<void> {
    await this.config(
      { set: { pairs: Object.entries(settings).map(([key, value]) => ({ key, value })) } },
      LONGEST_SILENCE_MS,
    );
    this.heartbeat ??= setInterval(() => void this.beat(), BEAT_MS).unref();
  }

  rest(): void {
    clearInterval(this.heartbeat);
    this.heartbeat = undefined;
  }

  async *execute(plan: Plan, outlivesClient: boolean): AsyncGenerator<Response> {
    this.closed.throwIfAborted();
    const execution = new Execution(this, plan);
    this.running.set(execution, outlivesClient);
    let isOutOfReach = false;
    try {
      for (let response = await execution.next(); response; response = await execution.next()) {
        this.hear(response.serverSession);
        yield response;
      }
    } catch (error) {
      if (error instanceof SparkError) throw error;
      isOutOfReach = isLinkFailure(error as ServiceError);
      throw new SparkError(await this.withCause(error as ServiceError));
    } finally {
      this.running.delete(execution);
      execution.end(!isOutOfReach);
    }
  }

  /** Stops what the session is running, and drops its views, unless a job must be left to finish. */
  async close(isReachable: boolean): Promise<void> {
    if (this.closed.aborted) return;
    this.closing.abort();
    this.rest();
    if (isReachable && this.heardAt > 0 && ![...this.running.values()].includes(true)) {
      await Promise.race([this.told, sleep(FAREWELL_MS / 4, undefined, { ref: false })]);
      await this.link.call("ReleaseSession", this.signed({}), FAREWELL_MS).catch(() => undefined);
    }
    for (const execution of this.running.keys()) execution.end(false);
    this.link.close();
  }

  /** Ends the session of a Braid that has died, if this server still has it, and so whatever that is running. */
  async releaseOrphan(identity: SparkClient["identity"]): Promise<void> {
    await this.link.call("ReleaseSession", identity, LOGON_MS).catch((error: ServiceError) => {
      throw new SparkError(error);
    });
  }

  stream(method: Method, request: object): ReturnType<Carrier["stream"]> {
    const { link } = this;
    if (this.closed.aborted) throw new SparkError({ code: status.CANCELLED, details: "the session is closed" });
    return { responses: link.stream(method, this.signed(request)), abandon: () => this.replace(link) };
  }

  tell(method: Method, request: object): void {
    const send = (): unknown => this.closed.aborted || this.link.call(method, this.signed(request), this.silenceMs);
    this.told = this.told.then(send).catch(() => undefined);
  }

  private signed(request: object): object {
    return { ...this.identity, clientType: this.address.userAgent, serverSession: this.serverSession, ...request };
  }

  private hear(serverSession: string | undefined): void {
    this.heardAt = Date.now();
    this.serverSession ??= serverSession;
    if (serverSession && serverSession !== this.serverSession)
      throw new SparkError({ code: status.INTERNAL, details: "[INVALID_HANDLE.SESSION_CHANGED]" });
  }

  private replace(failed: Link): void {
    if (failed !== this.link || this.closed.aborted) return;
    this.link = new Link(this.address);
    failed.close();
  }

  private async config(operation: object, patienceMs: number): Promise<StringMap> {
    const { link } = this;
    const bytes = await link.call("Config", this.signed({ operation }), patienceMs).catch((error: ServiceError) => {
      if (error.code !== status.DEADLINE_EXCEEDED) throw new SparkError(error);
      this.replace(link);
      throw new SparkError({ code: error.code, details: `it did not answer in ${patienceMs / 1000} s` });
    });
    const { pairs = [], serverSession } = decodeConfigured(bytes);
    this.hear(serverSession);
    return Object.fromEntries(pairs.flatMap(({ key, value }) => (value ? [[key, value]] : [])));
  }

  private async beat(): Promise<void> {
    for (const execution of this.running.keys()) execution.stayAttached(this.timeouts.detachedMs / 4);
    if (this.isBeating) return;
    this.isBeating = true;
    // Whatever is wrong, the next call that matters reports it.
    await this.config({ get: { keys: [] } }, this.silenceMs).catch(() => undefined);
    this.isBeating = false;
  }

  /** When two stages fail at once, Spark says only that, and keeps the cause until it is asked. */
  private async withCause(error: ServiceError): Promise<Failure> {
    const [details] = error.details?.startsWith("Multiple failures")
      ? error.metadata.get("grpc-status-details-bin")
      : [];
    if (!(details instanceof Buffer)) return error;
    const chain = await this.link
      .call("FetchErrorDetails", this.signed({ errorId: errorIdIn(details) }), this.silenceMs)
      .then(decodeErrorChain, () => []);
    return { code: error.code, details: chain[1] ?? error.details };
  }
}
