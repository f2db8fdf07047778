import { BraidError, messageOf } from "@braid/parser";
import pg from "pg";
import type { LoadedColumn } from "../common/connector.js";
import type { TextRow } from "../sql/driver/connection.js";
import { needsProof } from "./target.js";
import { catalogOf } from "./types.js";

/** Has the server convert text to a type that Braid has no rule for, and compares what it prints with what was given. */

const LONGEST_SHOWN_VALUE = 60;
/** A number, a word, blanks that end a field, or a sign. Quotes, brackets, commas and other blanks only arrange these. */
const TOKEN =
  /(?<number>(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)|\p{L}[\p{L}\d]*|(?<! ) +(?=\\*"*(?:[,)}]|$))|[^\s"'\\,;:+()[\]{}<>]/gu;
const SHORT_WORDS = new Map([
  ["true", "t"],
  ["false", "f"],
]);

/** One spelling for each number, and none for zero, which types add as padding. */
function numberToken(text: string): string {
  const [mantissa = "", exponent = "0"] = text.split("e");
  const [whole = "", fraction = ""] = mantissa.split(".");
  const digits = (whole + fraction).replace(/^0+/, "");
  let end = digits.length;
  while (digits[end - 1] === "0") end--;
  return digits && `${digits.slice(0, end)}e${Number(exponent) - fraction.length + digits.length}`;
}

/** What a text says, whatever its order and layout. Nothing can be rounded, cut or dropped without changing it. */
function contentOf(text: string): string {
  return Array.from(text.toLowerCase().matchAll(TOKEN), ({ 0: token, groups }) =>
    groups?.number ? numberToken(token) : (SHORT_WORDS.get(token) ?? token),
  )
    .filter(Boolean)
    .sort()
    .join("\n");
}

export function aboutColumn(error: unknown, column: LoadedColumn | undefined): unknown {
  if (error instanceof pg.DatabaseError && column)
    Object.assign(error, {
      message: `column ${column.name} (${catalogOf(column.stored).declared}): ${messageOf(error)}`,
    });
  return error;
}

type Query = (sql: string) => Promise<TextRow[]>;
type Constants = readonly (readonly string[])[];

/** Each distinct text of a column that the server prints differently, with what it prints. */
function respellings(query: Query, column: LoadedColumn, rows: Constants, index: number): Promise<TextRow[]> {
  const constants = [...new Set(rows.map((row) => row[index]))];
  return query(
    `SELECT given, printed FROM unnest(CAST(ARRAY[${constants.join(",")}] AS text[])) AS given,
      format('%s', CAST(given AS ${catalogOf(column.stored).declared})) AS printed WHERE printed <> given`,
  ).catch((error: unknown) => {
    throw aboutColumn(error, column);
  });
}

/** Names the column of a text that the server cannot read, for statements whose own errors would not. */
export async function tryInput(query: Query, columns: readonly LoadedColumn[], rows: Constants): Promise<void> {
  for (const [index, column] of columns.entries())
    if (column.checkedLocally && !needsProof(column.stored)) await respellings(query, column, rows, index);
}

/** It needs no right but to name the type. */
export async function prove(query: Query, columns: readonly LoadedColumn[], rows: Constants): Promise<void> {
  for (const [index, column] of columns.entries()) {
    if (!needsProof(column.stored)) continue;
    const { declared } = catalogOf(column.stored);
    const respelled = await respellings(query, column, rows, index);
    const changed = respelled.find(([given, printed]) => contentOf(given ?? "") !== contentOf(printed ?? ""));
    if (!changed) continue;
    const [given, printed] = changed.map((text) => text?.slice(0, LONGEST_SHOWN_VALUE));
    throw new BraidError(
      "VALUE_DOES_NOT_FIT",
      `Column ${column.name} (${declared}) cannot hold ${given}: it would become ${printed}. Nothing was written.`,
    );
  }
}
