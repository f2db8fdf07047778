import { fork } from "node:child_process";
import { once } from "node:events";
import { WorkerClient } from "../sql/workers/client.js";
import type { Reply } from "../sql/workers/replies.js";
import type { Request } from "./messages.js";

/** Time to cancel, roll back and log off. A driver that is blocked in a native call does none of them. */
const CLOSE_TIMEOUT_MS = 2000;
const STANDARD_ERROR = 2;

/** The driver, in a process that can be killed in the middle of a blocking call and that takes its leaks with it. */
export class DriverProcess {
  readonly client: WorkerClient<Request>;
  // What the driver prints, such as the address for a logon by code, must not mix with a query's result.
  private readonly child = fork(new URL("./teradata-worker.js", import.meta.url), {
    serialization: "advanced",
    execArgv: [],
    stdio: ["ignore", STANDARD_ERROR, STANDARD_ERROR, "ipc"],
  });
  readonly exited: Promise<void>;

  constructor(system: string) {
    this.client = new WorkerClient(
      { post: (request) => this.post(request), keepProcessAlive: (keep) => this.keepProcessAlive(keep) },
      system,
    );
    this.child.on("message", (reply: Reply) => this.client.deliver(reply));
    const lose = (): void => this.client.lose("the driver's process has stopped");
    this.exited = once(this.child, "exit").then(lose, lose);
  }

  /** Kills the process unless `work` settles in time. */
  within<T>(milliseconds: number, work: Promise<T>): Promise<T> {
    const timer = setTimeout(() => {
      this.client.lose(`the server gave no answer in ${milliseconds / 1000} s`);
      this.child.kill("SIGKILL");
    }, milliseconds);
    return work.finally(() => clearTimeout(timer));
  }

  close(): Promise<void> {
    this.client.isAlive = false;
    this.keepProcessAlive(true);
    this.post({ kind: "close" });
    return this.within(CLOSE_TIMEOUT_MS, this.exited);
  }

  private post(request: Request): void {
    this.child.send(request, () => undefined);
  }

  private keepProcessAlive(keep: boolean): void {
    for (const handle of [this.child, this.child.channel]) {
      if (keep) handle?.ref();
      else handle?.unref();
    }
  }
}
