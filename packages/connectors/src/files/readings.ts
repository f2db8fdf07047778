import type { Stats } from "node:fs";

const MOST_KEPT = 500;
/** A file that changed this recently could change again within the same tick of its file system's clock. */
const SETTLED_AFTER_MS = 2000;

export function versionOf(files: readonly Stats[]): string {
  return files.map(({ ino, size, mtimeMs, ctimeMs }) => [ino, size, mtimeMs, ctimeMs]).join();
}

/** What was learnt by reading files, kept for as long as they stay the same. Finding a CSV file's types reads all of it. */
export class Readings<T> {
  private readonly kept = new Map<string, { readonly version: string; readonly reading: T }>();

  async of(question: string, files: readonly Stats[], read: () => Promise<T>): Promise<T> {
    const version = versionOf(files);
    const known = this.kept.get(question);
    if (known?.version === version) return known.reading;
    const isSettled = files.every(({ ctimeMs }) => Date.now() - ctimeMs > SETTLED_AFTER_MS);
    const reading = await read();
    if (this.kept.size >= MOST_KEPT) this.kept.clear();
    if (isSettled) this.kept.set(question, { version, reading });
    return reading;
  }
}
