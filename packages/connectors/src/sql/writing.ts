import type { Field } from "@braid/parser";
import type { StoredColumn } from "@braid/planner";
import type { NewColumn, TargetColumn, WriteRequest } from "../connector.js";
import type { Connection } from "./driver.js";

/** Tables that outlive their session, under names that tell whether their owner is still alive. */
export interface Drafts {
  claim(connection: Connection): Promise<string>;
  isAbandoned(connection: Connection, table: string): Promise<boolean>;
  /** Gives a draft its final name. Undefined if a table that is in the way cannot be swapped out in one step. */
  publish(draft: string, name: string, displaced: string | undefined): string | undefined;
}

export interface Writing {
  /** The type that `CREATE TABLE` declares for a column. */
  declare(column: NewColumn, all: readonly NewColumn[]): string;
  /** What a stored column accepts, when it is offered values of a type. */
  target(stored: StoredColumn, offered: Field["type"]): TargetColumn;
  createTable?(table: string, columns: string, primaryKey: string, options: string | undefined): string;
  /** Set where `CREATE TABLE` cannot be rolled back. */
  readonly drafts?: Drafts;
  /** Every write goes through a staging table that is a draft, rather than a session's own table when one is needed. */
  readonly alwaysStages?: boolean;
  /** Makes `staging` with the given columns of `table` and no rows. */
  createStaging(staging: string, table: string, columns: string): string;
  clear(table: string, clearing: WriteRequest["clearing"]): string;
  /** Updates `table AS t` from `staging AS s`. */
  update(table: string, staging: string, columns: readonly string[], match: string): string;
  /** What an INSERT … SELECT starts with, given its table and columns. */
  insertInto?(table: string, columns: string): string;
}
