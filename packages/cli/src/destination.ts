import { once } from "node:events";
import { createWriteStream, existsSync, statSync } from "node:fs";
import { rename, rm } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import type { Writable } from "node:stream";
import { finished } from "node:stream/promises";
import { BraidError, messageOf } from "@braid/parser";

/** The reader of standard output has gone, as `head` does when it has enough. */
export class OutputClosed extends Error {}

/** Where results go. A file appears, whole, only when the script has succeeded. */
export class Destination {
  beforeWrite: (() => void) | undefined;
  private stream: Writable | undefined;
  private failure: unknown;
  private readonly draft: string | undefined;

  constructor(private readonly path: string | undefined) {
    // A device or a pipe is written directly, since it cannot be replaced.
    const isSpecial = path !== undefined && existsSync(path) && !statSync(path).isFile();
    this.draft =
      path === undefined || isSpecial ? undefined : join(dirname(path), `.${basename(path)}.${process.pid}.tmp`);
  }

  get isFile(): boolean {
    return this.path !== undefined;
  }

  get isTerminal(): boolean {
    return this.path === undefined && process.stdout.isTTY;
  }

  async write(data: Uint8Array | string): Promise<void> {
    this.beforeWrite?.();
    const target = this.draft ?? this.path;
    this.stream ??= (target === undefined ? process.stdout : createWriteStream(target)).on("error", (error) => {
      this.failure = error;
    });
    if (!this.failure && !this.stream.write(data)) await once(this.stream, "drain").catch(() => undefined);
    this.check();
  }

  async commit(): Promise<void> {
    if (this.path === undefined || !this.stream) return;
    await finished(this.stream.end()).catch(() => undefined);
    this.check();
    if (this.draft) await rename(this.draft, this.path);
  }

  async discard(): Promise<void> {
    if (!this.draft || !this.stream) return;
    await finished(this.stream.end()).catch(() => undefined);
    await rm(this.draft, { force: true });
  }

  private check(): void {
    if (!this.failure) return;
    if ((this.failure as NodeJS.ErrnoException).code === "EPIPE") throw new OutputClosed();
    const reason = messageOf(this.failure).replace(/, open .*/, "");
    throw new BraidError("WRITE_FAILED", `Cannot write to ${this.path ?? "standard output"}: ${reason}`);
  }
}
