import { setMaxListeners } from "node:events";
import type { Options } from "@braid/catalog";
import { BraidError } from "@braid/parser";
import { UnreadWatch } from "./unread-watch.js";

export function cancelled(): BraidError {
  return new BraidError("CANCELLED", "The statement was cancelled.");
}

/** How long a statement lives: what stops it, what it waits for, and what is done when it ends. */
export class Lifetime {
  readonly unread = new UnreadWatch((seconds) => this.letGo(seconds));
  private readonly controller = new AbortController();
  readonly signal: AbortSignal = this.controller.signal;
  private readonly startedAt = performance.now();
  private readonly endings: (() => unknown)[] = [];
  private readonly timers: NodeJS.Timeout[] = [];
  private readonly tasks = new Set<Promise<unknown>>();
  private endedAt: number | undefined;
  private ending: Promise<void> | undefined;

  constructor() {
    setMaxListeners(0, this.signal);
  }

  get elapsedMs(): number {
    return (this.endedAt ?? performance.now()) - this.startedAt;
  }

  /** Stops the statement when `outer` aborts. */
  follow(outer: AbortSignal, reason: () => BraidError): void {
    const stop = (): void => this.abort(reason());
    outer.addEventListener("abort", stop);
    this.onEnd(() => outer.removeEventListener("abort", stop));
    if (outer.aborted) stop();
  }

  /** The shortest timeout among the session and the datasets that the statement touches wins. */
  limit(options: Options): void {
    this.unread.limit(options);
    const seconds = options.get("queryTimeout");
    if (seconds === 0) return;
    const timeOut = (): void =>
      this.abort(new BraidError("TIMEOUT", `The statement was cancelled after its queryTimeout of ${seconds} s.`));
    this.timers.push(setTimeout(timeOut, Math.max(0, seconds * 1000 - this.elapsedMs)).unref());
  }

  /** The statement does not end until `task` has. */
  track<T>(task: Promise<T>): Promise<T> {
    const forget = (): boolean => this.tasks.delete(task);
    this.tasks.add(task);
    task.then(forget, forget);
    return task;
  }

  /** Actions run after the tasks, the latest first. */
  onEnd(action: () => unknown): void {
    this.endings.unshift(action);
  }

  /** Stops the statement. Whoever is reading it gets `reason`. */
  abort(reason: BraidError): void {
    this.controller.abort(reason);
    void this.end();
  }

  end(): Promise<void> {
    this.ending ??= this.cleanUp();
    return this.ending;
  }

  /** With no task left, every source has been read, and the rows can wait for as long as they like. */
  private letGo(seconds: number): void {
    if (this.tasks.size === 0) return;
    const message = `The result went unread for its unreadResultTimeout of ${seconds} s, so its query was stopped to free the source's locks. Run it again, or raise that option.`;
    this.abort(new BraidError("TIMEOUT", message));
  }

  private async cleanUp(): Promise<void> {
    this.endedAt = performance.now();
    this.controller.abort(cancelled());
    for (const timer of this.timers) clearTimeout(timer);
    this.unread.stop();
    while (this.tasks.size > 0) await Promise.allSettled(this.tasks);
    for (const action of this.endings) await action();
  }
}
