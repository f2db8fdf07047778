import type { Batch } from "../columns/batch.js";
import { rowsOf } from "../columns/values.js";
import { type Session, withCursor } from "./driver-api.js";
import { condense } from "./errors.js";
import type { Insert } from "./messages.js";

/** A request and its parameter rows must fit 1 MB. FastLoad sends its rows apart, so only memory bounds its batches. */
const REQUEST_BYTES = 900_000;
const FASTLOAD_BYTES = 32 << 20;
/** A number's bytes, or a text's length and alignment. */
const CELL_BYTES = 20;

function bytesOf(row: readonly unknown[]): number {
  let bytes = CELL_BYTES * row.length;
  for (const cell of row) if (typeof cell === "string" || cell instanceof Uint8Array) bytes += Buffer.byteLength(cell);
  return bytes;
}

/** One INSERT, sent in batches that are as full as they may be. */
export class Inserter {
  private rows: (readonly unknown[])[] = [];
  private bytes = 0;
  private mostBytes = REQUEST_BYTES;
  private hasSent = false;

  constructor(
    private readonly session: Session,
    private readonly insert: Insert,
  ) {}

  async add(batch: Batch): Promise<void> {
    const { sql, types, batchSize } = this.insert;
    for (const row of rowsOf(batch, types)) {
      const bytes = bytesOf(row);
      if (sql.length + this.bytes + bytes > this.mostBytes) await this.flush();
      this.rows.push(row);
      this.bytes += bytes;
      if (this.rows.length >= batchSize) await this.flush();
    }
  }

  async commit(): Promise<void> {
    await this.flush();
    this.session.commit();
    if (this.hasSent && this.insert.isFastLoad) this.checkFastLoad();
  }

  private async flush(): Promise<void> {
    const { rows } = this;
    if (rows.length === 0) return;
    [this.rows, this.bytes] = [[], 0];
    await withCursor(this.session, (cursor) => cursor.executeAsync(this.insert.sql, rows));
    if (this.insert.isFastLoad) {
      this.checkFastLoad();
      // The driver may have fallen back to plain SQL, in which case the load has no sequence number.
      if (!this.hasSent && this.ask("logon_sequence_number").length > 0) this.mostBytes = FASTLOAD_BYTES;
    }
    this.hasSent = true;
  }

  private ask(what: string): string[] {
    const text = this.session.nativeSQL(`{fn teradata_${what}}${this.insert.sql}`) ?? "";
    return text.split("\n").filter((line) => !/^\s*(at |$)/.test(line));
  }

  /** FastLoad sets bad rows aside without raising an error, and forgets them at the next batch or commit. */
  private checkFastLoad(): void {
    // A warning can be as harmless as a fall back to plain SQL. The count of rows that arrived is checked afterwards.
    const problems = [
      ...this.ask("get_errors"),
      ...this.ask("get_warnings").filter((line) => /duplicate|error table|skipped/i.test(line)),
    ];
    const shown = problems.slice(0, 4).map((line) => condense(line).message);
    if (shown.length > 0) throw new Error(`FastLoad did not take every row: ${shown.join(" ")}`);
  }
}
