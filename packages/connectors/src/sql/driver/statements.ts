import { randomBytes } from "node:crypto";
import type { SqlType } from "@braid/parser";
import { type Dialect, literal } from "@braid/planner";
import type { TableName } from "../../common/connector.js";
import type { Connection, TextRow } from "./connection.js";
import type { KeyTables } from "./driver.js";

/** What several drivers spell alike. */

export const DRAFT_PREFIX = "braid_staging_";
const INSERT_LENGTH = 250_000;

export function uniqueName(prefix: string): string {
  return prefix + randomBytes(8).toString("hex");
}

/** For a draft whose owner can hold no lock: a name with its time of birth. */
export function datedDraftName(): string {
  return uniqueName(`${DRAFT_PREFIX}${Math.floor(Date.now() / 1000)}_`);
}

export function inBackticks(identifier: string): string {
  return `\`${identifier.replaceAll("`", "``")}\``;
}

export function qualifiedName({ database, table }: TableName, dialect: Dialect): string {
  return `${dialect.quote(database)}.${dialect.quote(table)}`;
}

/** Up to `most` rows of a query, given as what follows SELECT. */
export function firstRows(connection: Connection, query: string, most = 1): Promise<TextRow[]> {
  const limit = connection.dialect.limit?.(BigInt(most), 0n);
  return connection.query(limit ? `SELECT ${query} ${limit}` : `SELECT TOP ${most} ${query}`);
}

export async function hasRow(connection: Connection, from: string): Promise<boolean> {
  return (await firstRows(connection, `1 FROM ${from}`)).length > 0;
}

export async function countRows(connection: Connection, from: string): Promise<number> {
  return Number((await connection.query(`SELECT COUNT(*) FROM ${from}`))[0]?.[0]);
}

export function numberOrUndefined(text: string | null | undefined): number | undefined {
  return text === null || text === undefined ? undefined : Number(text);
}

export function assignments(columns: readonly string[]): string {
  return columns.map((column) => `${column} = s.${column}`).join(", ");
}

export function updateFrom(table: string, staging: string, columns: readonly string[], match: string): string {
  return `UPDATE ${table} AS t SET ${assignments(columns)} FROM ${staging} AS s WHERE ${match}`;
}

export function longestText(type: SqlType, values: readonly string[]): number {
  return type.id === "VARCHAR" ? values.reduce((most, value) => Math.max(most, value.length), 1) : 0;
}

/** Plans tables of keys that are filled by INSERTs, given the statement that makes one and any that follow. */
export function filledByInserts(statements: (table: string, type: SqlType) => string[]): KeyTables["plan"] {
  return (table, type, values, dialect) => {
    const [create = "", ...finish] = statements(table, type);
    const constants = values.map((value) => dialect.literal(literal(type, value)));
    if (constants.includes(undefined)) return undefined;
    const inserts: string[] = [];
    const step = Math.ceil(INSERT_LENGTH / constants.reduce((most, each = "") => Math.max(most, each.length + 3), 1));
    for (let start = 0; start < constants.length; start += step)
      inserts.push(`INSERT INTO ${table} VALUES (${constants.slice(start, start + step).join("),(")})`);
    return {
      table,
      create: async (connection) => {
        for (const sql of [create, ...inserts, ...finish]) await connection.execute(sql);
      },
    };
  };
}
