import { closeSync, openSync, readSync, unlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Readable } from "node:stream";
import { uniqueName } from "../sql/driver/statements.js";

const CHUNK_BYTES = 1 << 16;

/** It has no name, so it goes when the process does. */
function openScratchFile(): number {
  const path = join(tmpdir(), uniqueName("braid-spool-"));
  const file = openSync(path, "ax+", 0o600);
  unlinkSync(path);
  return file;
}

/**
 * Hands a socket's bytes to a consumer that may ask for a wait. For `patienceMs` the socket is paused meanwhile.
 * After that the bytes wait in a file instead, since a server counts a pause towards its statement timeout.
 */
export class Spool {
  private file: number | undefined;
  private written = 0;
  private read = 0;
  private isWaiting = false;
  private mayPause = true;
  private readonly timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly socket: Readable,
    patienceMs: number | undefined,
    private readonly consume: (chunk: Buffer) => Promise<void> | undefined,
    private readonly fail: (error: unknown) => void,
  ) {
    const stopPausing = (): void => {
      this.mayPause = false;
      socket.resume();
    };
    this.timer = patienceMs === undefined ? undefined : setTimeout(stopPausing, patienceMs).unref();
  }

  push(chunk: Buffer): void {
    try {
      if (!this.isWaiting) {
        this.offer(chunk);
        return;
      }
      this.file ??= openScratchFile();
      writeFileSync(this.file, chunk);
      this.written += chunk.length;
    } catch (error) {
      this.fail(error);
    }
  }

  close(): void {
    clearTimeout(this.timer);
    if (this.file !== undefined) closeSync(this.file);
    this.file = undefined;
  }

  private offer(chunk: Buffer): void {
    const waiting = this.consume(chunk);
    if (!waiting) return;
    this.isWaiting = true;
    if (this.mayPause) this.socket.pause();
    waiting.then(() => this.catchUp()).catch(this.fail);
  }

  private catchUp(): void {
    this.isWaiting = false;
    while (this.file !== undefined && this.read < this.written && !this.isWaiting) {
      const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
      const size = readSync(this.file, chunk, 0, CHUNK_BYTES, this.read);
      this.read += size;
      this.offer(chunk.subarray(0, size));
    }
    if (!this.isWaiting) this.socket.resume();
  }
}
