import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { type ClientReadableStream, type ServiceError, status } from "@grpc/grpc-js";
import { isLinkFailure } from "./errors.js";
import type { Method, Plan, Response } from "./protocol.js";

const [FIRST_WAIT_MS, LONGEST_WAIT_MS] = [50, 2000];
/** The cluster keeps what it has sent until it is told, which is worth a call for this much. */
const RELEASED_BYTES = 1 << 20;

/** What an execution needs of its session. */
export interface Carrier {
  readonly reconnectMs: number;
  readonly closed: AbortSignal;
  /** When the cluster last answered anything. */
  readonly heardAt: number;
  /** `abandon` replaces the link that the stream is on. */
  stream(method: Method, request: object): { responses: ClientReadableStream<Response>; abandon(): void };
  /** Sends a request whose outcome does not matter. */
  tell(method: Method, request: object): void;
}

/** One request's responses, each exactly once, over as many streams and links as that takes. */
export class Execution {
  private readonly operationId = randomUUID();
  /** Received on an earlier stream, and not yet asked for. */
  private readonly backlog: Response[] = [];
  private attachment: ReturnType<Carrier["stream"]>;
  private failure: ServiceError | undefined;
  private last: Response | undefined;
  private wake: (() => void) | undefined;
  private attachedAt = 0;
  private failingSince: number | undefined;
  private waitMs = FIRST_WAIT_MS;
  private unreleasedBytes = 0;
  private wasSentAgain = false;

  constructor(
    private readonly carrier: Carrier,
    private readonly plan: Plan,
  ) {
    this.attachment = this.attach("ExecutePlan");
  }

  /** Undefined after the last response. Rejects with gRPC's own error. */
  async next(): Promise<Response | undefined> {
    for (;;) {
      const { responses } = this.attachment;
      const response = this.backlog.shift() ?? this.receive();
      if (response) this.release(response);
      if (response || this.last?.complete) return response;
      if (this.failure) await this.recover(this.failure);
      else if (responses.readableEnded) this.attachment = this.attach("ReattachExecute");
      else await new Promise<void>((resolve) => (this.wake = resolve));
    }
  }

  /** The cluster ends each stream after a while, and gives up a job that then has none. A slow reader would not notice in time. */
  stayAttached(everyMs: number): void {
    const isRead = this.wake !== undefined || this.failure !== undefined;
    if (isRead || Date.now() - this.attachedAt < everyMs) return;
    const { responses } = this.attachment;
    for (let left = responses.readableLength; left > 0; left--) this.backlog.push(this.receive() as Response);
    if (this.last?.complete) return;
    responses.cancel();
    this.attachment = this.attach("ReattachExecute");
  }

  /** With `release`, the cluster stops the job and forgets its responses. */
  end(release: boolean): void {
    if (this.last?.complete) this.attachment.responses.resume();
    else this.attachment.responses.cancel();
    // While the cluster remembers the operation, it refuses a first copy of the request that turns up late.
    if (release && !(this.wasSentAgain && this.last?.complete))
      this.carrier.tell("ReleaseExecute", { operationId: this.operationId, all: {} });
  }

  private release({ arrowBatch, responseId }: Response): void {
    this.unreleasedBytes += arrowBatch?.data.length ?? 0;
    if (this.unreleasedBytes < RELEASED_BYTES) return;
    this.unreleasedBytes = 0;
    this.carrier.tell("ReleaseExecute", { operationId: this.operationId, until: { responseId } });
  }

  private receive(): Response | undefined {
    const response: Response | null = this.attachment.responses.read();
    if (response === null) return undefined;
    this.last = response;
    this.failingSince = undefined;
    return response;
  }

  private attach(method: "ExecutePlan" | "ReattachExecute"): ReturnType<Carrier["stream"]> {
    const { operationId, plan } = this;
    const attachment = this.carrier.stream(
      method,
      method === "ExecutePlan"
        ? { operationId, plan, options: [{ reattaching: { reattachable: true } }] }
        : { operationId, lastResponseId: this.last?.responseId },
    );
    const wake = (): void => {
      this.wake?.();
      this.wake = undefined;
    };
    const fail = (error: ServiceError): void => {
      if (this.attachment === attachment) this.failure = error;
      wake();
    };
    attachment.responses.on("readable", wake).on("end", wake).on("error", fail);
    this.failure = undefined;
    this.attachedAt = Date.now();
    return attachment;
  }

  private async recover(failure: ServiceError): Promise<void> {
    const { carrier } = this;
    const handle = this.last ? undefined : /^\[INVALID_HANDLE\.OPERATION_(\w+)/.exec(failure.details)?.[1];
    const neverArrived = handle === "NOT_FOUND";
    if (carrier.closed.aborted || !(neverArrived || handle === "ALREADY_EXISTS" || isLinkFailure(failure)))
      throw failure;
    if (this.failingSince === undefined || carrier.heardAt > this.attachedAt + LONGEST_WAIT_MS) {
      this.failingSince = Date.now();
      this.waitMs = FIRST_WAIT_MS;
    }
    if (Date.now() - this.failingSince >= carrier.reconnectMs) {
      const details = `the link was lost, and did not come back in ${carrier.reconnectMs / 1000} s (reconnect_seconds): ${failure.details}`;
      throw Object.assign(failure, { code: status.UNAVAILABLE, details });
    }
    if (failure.code !== status.INTERNAL) this.attachment.abandon();
    await sleep(this.waitMs, undefined, { signal: carrier.closed }).catch(() => Promise.reject(failure));
    this.waitMs = Math.min(this.waitMs * 4, LONGEST_WAIT_MS);
    this.wasSentAgain ||= neverArrived;
    this.attachment = this.attach(neverArrived ? "ExecutePlan" : "ReattachExecute");
  }
}
