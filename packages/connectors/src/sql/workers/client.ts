import { at } from "@braid/parser";
import { byteLengthOf } from "../../columns/batch.js";
import { misfitError } from "../../columns/misfit.js";
import type { StreamRequest } from "../driver/connection.js";
import type { Reply } from "./replies.js";

export class WorkerError extends Error {
  readonly code: string;
  readonly misfitColumn: number | undefined;

  constructor({ message, code, misfitColumn }: NonNullable<Reply["error"]>) {
    super(message);
    this.code = code;
    this.misfitColumn = misfitColumn;
  }
}

export interface Port<Request> {
  post(request: Request): void;
  keepProcessAlive(keep: boolean): void;
}

/** Talks to a worker that runs a blocking driver. It keeps the process alive only while a reply is awaited. */
export class WorkerClient<Request> {
  isAlive = true;
  private readonly waiting: ((reply: Reply) => void)[] = [];

  constructor(
    private readonly port: Port<Request | { readonly kind: "next" }>,
    private readonly system: string,
  ) {}

  get isBusy(): boolean {
    return this.waiting.length > 0;
  }

  deliver(reply: Reply): void {
    this.waiting.shift()?.(reply);
    this.port.keepProcessAlive(this.isBusy || !this.isAlive);
  }

  /** Call when the worker has gone. */
  lose(message: string): void {
    this.isAlive = false;
    for (const settle of this.waiting.splice(0)) settle({ error: { message, code: "" } });
  }

  async send(request: Request | { readonly kind: "next" }): Promise<Reply> {
    if (!this.isAlive) throw new Error("the connection is closed");
    const reply = await new Promise<Reply>((resolve) => {
      this.waiting.push(resolve);
      this.port.keepProcessAlive(true);
      this.port.post(request);
    });
    if (reply.error) throw new WorkerError(reply.error);
    return reply;
  }

  /** Hands on the batches of a query whose first reply is `first`. The worker makes the next while one is taken. */
  async stream(first: Promise<Reply>, { columns, sink, onBytes }: StreamRequest): Promise<void> {
    try {
      for (let next: Promise<Reply> | undefined = first; next; ) {
        const { batch, done }: Reply = await next;
        next = done ? undefined : this.send({ kind: "next" });
        next?.catch(() => undefined);
        if (!batch) continue;
        onBytes(byteLengthOf(batch.vectors));
        await sink(batch);
      }
    } catch (error) {
      if (!(error instanceof WorkerError) || error.misfitColumn === undefined) throw error;
      throw misfitError(at(columns, error.misfitColumn), error.message, this.system);
    }
  }
}
