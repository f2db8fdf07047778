import { type ChildProcess, fork } from "node:child_process";
import { once } from "node:events";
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

interface Program {
  readonly path: URL;
  /** What errors call its process. */
  readonly noun: string;
  /** Where what it prints goes. */
  readonly output: "ignore" | number;
}

/**
 * A blocking driver, in a process that can be killed in the middle of a call and that takes its leaks with it.
 * It keeps Braid's own process alive only while a reply is awaited.
 */
export class WorkerProcess<Request extends object> {
  isAlive = true;
  private readonly child: ChildProcess;
  private readonly exited: Promise<void>;
  private readonly waiting: ((reply: Reply) => void)[] = [];

  constructor(
    { path, noun, output }: Program,
    private readonly system: string,
  ) {
    this.child = fork(path, { serialization: "advanced", execArgv: [], stdio: ["ignore", output, "inherit", "ipc"] });
    this.child.on("message", (reply: Reply) => {
      this.waiting.shift()?.(reply);
      this.keepProcessAlive(this.isBusy || !this.isAlive);
    });
    const lose = (): void => this.lose(`${noun} has stopped`);
    this.exited = once(this.child, "exit").then(lose, lose);
  }

  get isBusy(): boolean {
    return this.waiting.length > 0;
  }

  async send(request: Request | { readonly kind: "next" }): Promise<Reply> {
    if (!this.isAlive) throw new Error("the connection is closed");
    const reply = await new Promise<Reply>((resolve) => {
      this.waiting.push(resolve);
      this.keepProcessAlive(true);
      this.child.send(request, () => undefined);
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

  /** Kills the process unless `work` settles in time. */
  within<T>(milliseconds: number, work: Promise<T>): Promise<T> {
    const timer = setTimeout(() => {
      this.lose(`the server gave no answer in ${milliseconds / 1000} s`);
      this.child.kill("SIGKILL");
    }, milliseconds);
    return work.finally(() => clearTimeout(timer));
  }

  /** Takes no more requests, and waits for the process to end, which `stop` must bring about. */
  close(stop: (child: ChildProcess) => unknown): Promise<void> {
    this.isAlive = false;
    this.keepProcessAlive(true);
    stop(this.child);
    return this.exited;
  }

  private lose(message: string): void {
    this.isAlive = false;
    for (const settle of this.waiting.splice(0)) settle({ error: { message, code: "" } });
  }

  private keepProcessAlive(keep: boolean): void {
    for (const handle of [this.child, this.child.channel]) {
      if (keep) handle?.ref();
      else handle?.unref();
    }
  }
}
