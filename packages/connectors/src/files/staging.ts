import { randomBytes, randomInt } from "node:crypto";
import { existsSync } from "node:fs";
import { mkdir, open, readFile, rename, rm, rmdir, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { FileLock } from "./file-lock.js";
import { ifPresent, namesIn } from "./layout.js";

const PREFIX = ".braid-staging-";
const OWNER = "owner";
const CLAIM = "claim";
const JOURNAL = "journal.json";
const LONGEST_WAIT_MS = 40;

/** Changes to a database's folder that belong together. Paths are relative to it. */
export interface Journal {
  readonly table: string;
  readonly moves: readonly { readonly from: string; readonly to: string }[];
  readonly removals: readonly string[];
}

export async function flush(path: string): Promise<void> {
  const handle = await open(path, "r");
  // Windows cannot flush a folder.
  await handle.sync().catch(() => undefined);
  await handle.close();
}

/** Safe to repeat, and to run beside another process that is doing the same. */
async function replay(database: string, { moves, removals }: Journal): Promise<void> {
  for (const { from, to } of moves) {
    if (!existsSync(join(database, from))) continue;
    await mkdir(dirname(join(database, to)), { recursive: true });
    await ifPresent(rename(join(database, from), join(database, to)));
  }
  for (const removal of removals) {
    await rm(join(database, removal), { force: true, recursive: true });
    // A partition that has lost its last file goes too.
    for (let folder = dirname(removal); dirname(folder) !== "."; folder = dirname(folder))
      await rmdir(join(database, folder)).catch(() => undefined);
  }
  for (const folder of new Set(moves.map(({ to }) => dirname(join(database, to))))) await flush(folder);
}

async function stagingFolders(database: string): Promise<string[]> {
  return (await namesIn(database)).filter((name) => name.startsWith(PREFIX)).map((name) => join(database, name));
}

async function journalIn(folder: string): Promise<Journal | undefined> {
  const text = await ifPresent(readFile(join(folder, JOURNAL), "utf8"));
  return text === undefined ? undefined : (JSON.parse(text) as Journal);
}

/** Finishes or clears what a dead writer left. False if the folder's owner is alive. */
async function recover(database: string, folder: string): Promise<boolean> {
  const lock = await FileLock.tryAcquire(join(folder, OWNER));
  if (!lock) return !existsSync(folder);
  try {
    const journal = await journalIn(folder);
    if (journal) await replay(database, journal);
    await discard(folder);
  } finally {
    lock.release();
  }
  return true;
}

/** The journal goes first: replaying it once its staged files are gone would remove old files and add no new ones. */
async function discard(folder: string): Promise<void> {
  await rm(join(folder, JOURNAL), { force: true });
  await rm(folder, { recursive: true, force: true, maxRetries: 3 });
}

/** Waits until no commit to `table` is half done, finishing it if its writer has died. */
export async function settle(database: string, table: string, signal: AbortSignal): Promise<void> {
  for (const folder of await stagingFolders(database)) {
    while ((await journalIn(folder))?.table === table.toLowerCase() && !(await recover(database, folder)))
      await sleep(LONGEST_WAIT_MS, undefined, { signal });
  }
}

/** A hidden folder beside the tables, where one write prepares its files. It is locked for as long as its owner lives. */
export class Staging {
  private isCommitting = false;

  private constructor(
    private readonly database: string,
    readonly id: string,
    private readonly lock: FileLock,
  ) {}

  static async open(database: string): Promise<Staging> {
    for (const folder of await stagingFolders(database)) await recover(database, folder);
    for (;;) {
      const id = randomBytes(8).toString("hex");
      const owner = join(database, PREFIX + id, OWNER);
      await mkdir(dirname(owner), { recursive: true });
      const lock = await FileLock.tryAcquire(owner);
      // Another writer can take a new folder for a dead one in the moment before it is locked.
      if (lock && existsSync(owner)) return new Staging(database, id, lock);
      lock?.release();
    }
  }

  /** A path inside the staging folder, relative to the database's. */
  relative(...steps: string[]): string {
    return join(PREFIX + this.id, ...steps);
  }

  path(...steps: string[]): string {
    return join(this.database, this.relative(...steps));
  }

  /** Becomes the table's only writer until `close`. Each claims first and looks second, so two cannot both win. */
  async claim(table: string, signal: AbortSignal): Promise<void> {
    const isRival = async (folder: string): Promise<boolean> =>
      folder !== this.path() &&
      (await ifPresent(readFile(join(folder, CLAIM), "utf8"))) === table.toLowerCase() &&
      !(await recover(this.database, folder));
    for (;;) {
      await writeFile(this.path(CLAIM), table.toLowerCase());
      if (!(await Promise.all((await stagingFolders(this.database)).map(isRival))).includes(true)) return;
      await rm(this.path(CLAIM));
      await sleep(randomInt(1, LONGEST_WAIT_MS), undefined, { signal });
    }
  }

  /** The write takes effect when its journal gets its name; from then on any reader can finish it. */
  async commit(journal: Journal): Promise<void> {
    await writeFile(this.path("draft"), JSON.stringify({ ...journal, table: journal.table.toLowerCase() }), {
      flush: true,
    });
    await rename(this.path("draft"), this.path(JOURNAL));
    this.isCommitting = true;
    await flush(this.path());
    await replay(this.database, journal);
    this.isCommitting = false;
  }

  /** Moves a file or folder in here, to be removed along with the rest. */
  async take(path: string): Promise<void> {
    await rename(path, this.path("dropped"));
  }

  async close(): Promise<void> {
    try {
      if (!this.isCommitting) await discard(this.path());
    } finally {
      this.lock.release();
    }
  }
}
