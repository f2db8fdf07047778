import { once } from "node:events";
import { createWriteStream, existsSync, realpathSync, statSync } from "node:fs";
import { chmod, rename, rm } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import type { Writable } from "node:stream";
import { finished, pipeline } from "node:stream/promises";
import { createGzip } from "node:zlib";
import { BraidError, messageOf } from "@braid/parser";
import { isGzipped } from "./formats.js";

/** The reader of standard output has gone, as `head` does when it has enough. */
export class OutputClosed extends Error {}

/** Where results go. A file appears, whole, only when the script has succeeded. */
export class Destination {
  beforeWrite: (() => void) | undefined;
  private stream: Writable | undefined;
  private failure: unknown;
  private saved: Promise<void> | undefined;
  /** A file is written as `draft`, and then takes the place of `real`, with the permissions that that had. */
  private readonly file:
    | { readonly draft: string; readonly real: string; readonly mode: number | undefined }
    | undefined;

  constructor(
    private readonly path: string | undefined,
    /** Ends the wait for a reader that takes nothing. */
    private readonly signal?: AbortSignal,
  ) {
    if (path === undefined) return;
    const old = existsSync(path) ? statSync(path) : undefined;
    // A device or a pipe is written directly, since it cannot be replaced.
    if (old && !old.isFile()) return;
    const real = old ? realpathSync(path) : path;
    this.file = { draft: join(dirname(real), `.${basename(real)}.${process.pid}.tmp`), real, mode: old?.mode };
  }

  get isFile(): boolean {
    return this.path !== undefined;
  }

  get isTerminal(): boolean {
    return this.path === undefined && process.stdout.isTTY;
  }

  async write(data: Uint8Array | string): Promise<void> {
    this.beforeWrite?.();
    this.stream ??= this.open();
    if (!this.failure && !this.stream.write(data))
      await once(this.stream, "drain", { signal: this.signal }).catch(() => this.signal?.throwIfAborted());
    this.check();
  }

  async commit(): Promise<void> {
    if (this.path === undefined || !this.stream) return;
    this.stream.end();
    await this.saved;
    this.check();
    if (!this.file) return;
    const { draft, real, mode } = this.file;
    if (mode !== undefined) await chmod(draft, mode);
    await rename(draft, real);
  }

  async discard(): Promise<void> {
    if (!this.file || !this.stream) return;
    this.stream.end();
    await this.saved;
    await rm(this.file.draft, { force: true });
  }

  private open(): Writable {
    const fail = (error: unknown): void => {
      this.failure ??= error;
    };
    if (this.path === undefined) return process.stdout.on("error", fail);
    const file = createWriteStream(this.file?.draft ?? this.path, { mode: this.file?.mode }).on("error", fail);
    const gzip = isGzipped(this.path) ? createGzip() : undefined;
    this.saved = (gzip ? pipeline(gzip, file) : finished(file)).catch(fail);
    return gzip ?? file;
  }

  private check(): void {
    if (!this.failure) return;
    if ((this.failure as NodeJS.ErrnoException).code === "EPIPE") throw new OutputClosed();
    const reason = messageOf(this.failure).replace(/, open .*/, "");
    throw new BraidError("WRITE_FAILED", `Cannot write to ${this.path ?? "standard output"}: ${reason}`);
  }
}
