import type { Cursor, Name } from "./cursor.js";
import { at } from "./errors.js";
import { MAX_DATASET_REFERENCES } from "./limits.js";
import { dottedName, quoteIdentifier } from "./names.js";
import type { ParameterBinder } from "./parameters.js";
import { errorAt, type Position } from "./position.js";
import { isKeyword, isName, isSymbol, type Token } from "./tokenizer.js";

export const DATASET_NAME_PARTS = 5;
export const DATASET_NAME_FORM = "UDC.<Storage>.<system>.<database>.<table>";

/** Words that can follow a table without being its alias. */
const CLAUSE_WORDS = new Set(
  `ANTI ASOF AT CROSS EXCEPT FETCH FOR FULL GROUP HAVING INNER INTERSECT JOIN LEFT LIMIT NATURAL OFFSET ON ORDER PIVOT
   POSITIONAL QUALIFY RIGHT SELECT SEMI TABLESAMPLE UNION UNPIVOT USING WHERE WINDOW`.split(/\s+/),
);
/** Words after which the grammar takes a table but no alias. */
const BARE_TABLE_WORDS = ["TABLE", "DESCRIBE", "DESC", "SUMMARIZE"];

type Piece = { readonly start: number; readonly end: number } & (
  | { readonly sql: string }
  | { readonly occurrence: number; readonly alias: string }
);

export interface RenderedQuery {
  readonly sql: string;
  /** Where the character at `offset` in `sql` stands in the user's script. */
  positionOf(offset: number): Position;
}

/** A query as the user typed it, with its dataset names and parameters picked out. */
export class QueryText {
  /** Every mention of a dataset as a table, in order. */
  readonly datasets: Name[] = [];
  /** Every name in the query, in lower case, with where it first stands. */
  readonly words = new Map<string, Position>();
  readonly position: Position;
  private readonly end: number;
  private readonly pieces: Piece[] = [];

  constructor(cursor: Cursor, parameters: ParameterBinder) {
    if (!cursor.peek()) throw cursor.expected("a query");
    this.position = cursor.position;
    this.end = cursor.tokens.at(-1)?.end ?? 0;
    for (let token = cursor.peek(); token; token = cursor.peek()) {
      if (this.readDatasetName(cursor)) continue;
      const { start, end, value } = token;
      if (isName(token) && !this.words.has(value.toLowerCase())) this.words.set(value.toLowerCase(), cursor.position);
      if (token.kind === "parameter") this.pieces.push({ start, end, sql: ` ${parameters.sqlFor(token)} ` });
      else if (token.kind === "quoted" && cursor.script[start] === "`") {
        this.pieces.push({ start, end, sql: quoteIdentifier(value) });
      }
      cursor.index++;
    }
  }

  private readDatasetName(cursor: Cursor): boolean {
    const from = cursor.index;
    const first = at(cursor.tokens, from);
    const before = cursor.peek(-1);
    if (!isName(first) || first.value.toUpperCase() !== "UDC" || isSymbol(before, ".")) return false;
    const name = cursor.name("a dataset name");
    // Shorter names can be an alias called udc and its column.
    if (name.parts.length < DATASET_NAME_PARTS - 1) {
      cursor.index = from;
      return false;
    }
    if (name.parts.length < DATASET_NAME_PARTS) {
      throw errorAt(name.position, "UNKNOWN_DATASET", `A dataset name has five parts: ${DATASET_NAME_FORM}.`);
    }
    const span = { start: first.start, end: at(cursor.tokens, cursor.index - 1).end };
    const tail = name.parts.slice(DATASET_NAME_PARTS - 1).map(quoteIdentifier);
    if (tail.length > 1 || isSymbol(cursor.peek(), ".")) {
      this.pieces.push({ ...span, sql: tail.join(".") });
    } else if (this.datasets.length < MAX_DATASET_REFERENCES) {
      const alias = takesDefaultAlias(before, cursor.peek()) ? ` AS ${tail[0]}` : "";
      this.pieces.push({ ...span, occurrence: this.datasets.push(name) - 1, alias });
    } else {
      const message = `This query names datasets more than the limit of ${MAX_DATASET_REFERENCES} times.`;
      throw errorAt(name.position, "LIMIT_EXCEEDED", message);
    }
    return true;
  }

  /** The query in DuckDB's grammar, with each dataset as the table that `tableSql` spells. */
  render(tableSql: (name: Name, occurrence: number) => string): RenderedQuery {
    const { script } = this.position;
    const shifts: { from: number; to: number; piece: Piece }[] = [];
    let sql = "";
    let copied = this.position.offset;
    for (const piece of this.pieces) {
      sql += script.slice(copied, piece.start);
      const from = sql.length;
      sql += "sql" in piece ? piece.sql : tableSql(at(this.datasets, piece.occurrence), piece.occurrence) + piece.alias;
      shifts.push({ from, to: sql.length, piece });
      copied = piece.end;
    }
    sql += script.slice(copied, this.end);
    const positionOf = (offset: number): Position => {
      const shift = shifts.findLast(({ from }) => from <= offset);
      if (!shift) return { script, offset: this.position.offset + offset };
      return { script, offset: offset < shift.to ? shift.piece.start : shift.piece.end + offset - shift.to };
    };
    return { sql, positionOf };
  }
}

function takesDefaultAlias(before: Token | undefined, after: Token | undefined): boolean {
  if (isSymbol(before, ":") || BARE_TABLE_WORDS.some((word) => isKeyword(before, word))) return false;
  if (after === undefined || after.kind === "symbol") return true;
  return after.kind === "word" && CLAUSE_WORDS.has(after.value.toUpperCase());
}

export function datasetLabel(name: Name): string {
  return dottedName(name.parts);
}
