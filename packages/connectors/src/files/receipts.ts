import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import type { Receipt } from "../common/connector.js";
import { ifPresent, namesIn } from "./layout.js";
import type { Journal, Staging } from "./staging.js";

/** In a database's folder: a file for each subject, holding its latest token. */
const RECEIPTS = ".braid-receipts";

/** Moves that put receipts in place along with a write's own files. */
export async function stageReceipts(staging: Staging, receipts: readonly Receipt[]): Promise<Journal["moves"]> {
  for (const { subject, token } of receipts) await writeFile(staging.path(subject), token, { flush: true });
  return receipts.map(({ subject }) => ({ from: staging.relative(subject), to: join(RECEIPTS, subject) }));
}

export async function hasReceipt(database: string, token: string): Promise<boolean> {
  const folder = join(database, RECEIPTS);
  const tokens = await Promise.all(
    (await namesIn(folder)).map((name) => ifPresent(readFile(join(folder, name), "utf8"))),
  );
  return tokens.includes(token);
}
