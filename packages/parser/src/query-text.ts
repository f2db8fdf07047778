import type { Cursor, Name } from "./cursor.js";
import { at } from "./errors.js";
import { fileMentions, tablePlaces } from "./file-mentions.js";
import { MAX_DATASET_REFERENCES, TOO_MANY_DATASETS } from "./limits.js";
import { insertionsForMixedValues } from "./mixed-values.js";
import { dottedName, quoteIdentifier } from "./names.js";
import type { ParameterBinder } from "./parameters.js";
import { errorAt, type Position } from "./position.js";
import { isKeyword, isName, isSymbol, type Token } from "./tokenizer.js";

export const DATASET_NAME_PARTS = 5;
export const DATASET_NAME_FORM = "UDC.<Storage>.<system>.<database>.<table>";

export const DATASET_PREFIXES = ["UDC", "PCATALOG"];

/** Words that can follow a table without being its alias. */
const CLAUSE_WORDS = new Set(
  `ANTI ASOF AT CROSS EXCEPT FETCH FOR FULL GROUP HAVING INNER INTERSECT JOIN LEFT LIMIT NATURAL OFFSET ON ORDER PIVOT
   POSITIONAL QUALIFY RIGHT SELECT SEMI TABLESAMPLE UNION UNPIVOT USING WHERE WINDOW`.split(/\s+/),
);
/** Words after which the grammar takes a table but no alias. */
const BARE_TABLE_WORDS = ["TABLE", "DESCRIBE", "DESC", "SUMMARIZE"];

type Span = { readonly start: number; readonly end: number };
type Piece = Span &
  (
    | { readonly sql: string }
    | { readonly column: readonly string[] }
    | { readonly catalogOf: string }
    | { readonly occurrence: number; readonly alias: string | undefined }
  );

export interface RenderedQuery {
  readonly sql: string;
  /** Where the character at `offset` in `sql` stands in the user's script. */
  positionOf(offset: number): Position;
}

interface Rendering {
  /** Another system's way to quote a name. With it, all but the datasets stays as typed. */
  readonly quote?: (identifier: string) => string;
  /** The session's views by name in lower case. They are temporary in DuckDB, so `memory.` before one becomes `temp.`. */
  readonly views?: ReadonlyMap<string, unknown>;
}

/** A query as the user typed it, with its dataset names and parameters picked out. */
export class QueryText {
  /** Every mention of a dataset as a table, in order. */
  readonly datasets: Name[] = [];
  /** Every name in the query, in lower case, with where it first stands. */
  readonly words = new Map<string, Position>();
  readonly position: Position;
  hasParameters = false;
  private readonly end: number;
  private readonly tokens: readonly Token[];
  private readonly pieces: Piece[] = [];
  private readonly paths: readonly (Span & { readonly name: Name; readonly alias: string | undefined })[];

  /** `shortNames` are the registered datasets whose names have fewer than five parts, in lower case. */
  constructor(cursor: Cursor, parameters: ParameterBinder, shortNames: ReadonlySet<string>) {
    if (!cursor.peek()) throw cursor.expected("a query");
    this.position = cursor.position;
    const tokens = cursor.rest();
    this.tokens = tokens;
    // An alias called udc makes `udc.x` a column.
    const aliases = tokens.filter((token, index) => isPrefix(token) && !isSymbol(tokens[index + 1], "."));
    const isShort = (parts: readonly string[]): boolean =>
      shortNames.has(parts.join(".").toLowerCase()) ||
      (parts.length === 2 && aliases.length === 0 && DATASET_PREFIXES.includes(at(parts, 0).toUpperCase()));
    const isMemoryAnAlias = tokens.some((token, index) => isMemory(token) && !isSymbol(tokens[index + 1], "."));
    this.end = cursor.tokens.at(-1)?.end ?? 0;
    const [skipped, places] = [cursor.index, tablePlaces(tokens)];
    this.paths = fileMentions(tokens, places).map(({ path, from, to }) => {
      const [{ start }, { end }] = [at(tokens, from), at(tokens, to)];
      const alias = takesDefaultAlias(tokens[from - 1], tokens[to + 1]) ? pathAlias(path) : undefined;
      return {
        start,
        end,
        alias,
        name: { parts: [path], position: { script: cursor.script, offset: start }, isPath: true },
      };
    });
    for (let token = cursor.peek(); token; token = cursor.peek()) {
      if (this.readDatasetName(cursor, isShort, places.has(cursor.index - skipped))) continue;
      const { start, end, value } = token;
      if (isName(token) && !this.words.has(value.toLowerCase())) this.words.set(value.toLowerCase(), cursor.position);
      this.hasParameters ||= token.kind === "parameter";
      const catalogOf = nameInMemory(cursor, isMemoryAnAlias);
      if (catalogOf !== undefined) this.pieces.push({ start, end, catalogOf });
      else if (token.kind === "parameter") this.pieces.push({ start, end, sql: ` ${parameters.sqlFor(token)} ` });
      else if (token.kind === "quoted" && cursor.script[start] === "`") {
        this.pieces.push({ start, end, sql: quoteIdentifier(value) });
      }
      cursor.index++;
    }
  }

  /** The same query, with the paths that `accepts` among its datasets. */
  withPaths(accepts: (path: string) => boolean): QueryText {
    const [datasets, pieces] = [[...this.datasets], [...this.pieces]];
    for (const { name, ...path } of this.paths) {
      const isTaken = this.pieces.some(({ start }) => start >= path.start && start < path.end);
      if (!isTaken && accepts(at(name.parts, 0))) pieces.push({ ...path, occurrence: datasets.push(name) - 1 });
    }
    pieces.sort((a, b) => a.start - b.start);
    return Object.assign(Object.create(QueryText.prototype), this, { datasets, pieces });
  }

  /** A VALUES list whose columns are text where a common type could round a value. Undefined if there is no such column. */
  withMixedValuesAsText(): QueryText | undefined {
    const bound = new Map(this.pieces.map((piece) => [piece.start, "sql" in piece ? piece.sql : ""]));
    const isText = ({ kind, start }: Token): boolean => kind === "string" || /^ '.*' $/s.test(bound.get(start) ?? "");
    const added = insertionsForMixedValues(this.tokens, isText).map(({ offset, sql }) => ({
      start: offset,
      end: offset,
      sql,
    }));
    if (added.length === 0) return undefined;
    const pieces = [...this.pieces, ...added].sort((a, b) => a.start - b.start || a.end - b.end);
    return Object.assign(Object.create(QueryText.prototype), this, { pieces });
  }

  private readDatasetName(cursor: Cursor, isShort: (parts: readonly string[]) => boolean, isTable: boolean): boolean {
    const from = cursor.index;
    const first = at(cursor.tokens, from);
    const before = cursor.peek(-1);
    if (!isName(first) || isSymbol(before, ".") || !isSymbol(cursor.peek(1), ".")) return false;
    const name = cursor.name("a dataset name");
    const isLong = isPrefix(first) && name.parts.length >= DATASET_NAME_PARTS - 1;
    if (!isLong && !isShort(name.parts)) {
      cursor.index = from;
      return false;
    }
    if (isLong && name.parts.length < DATASET_NAME_PARTS) {
      throw errorAt(name.position, "UNKNOWN_DATASET", `A dataset name has five parts: ${DATASET_NAME_FORM}.`);
    }
    if (isLong && isTable && name.parts.length > DATASET_NAME_PARTS) {
      const meant = dottedName(name.parts.slice(0, DATASET_NAME_PARTS));
      const message = `A dataset name has five parts, and no extension. Did you mean ${meant}?`;
      throw errorAt(name.position, "UNKNOWN_DATASET", message);
    }
    const span = { start: first.start, end: at(cursor.tokens, cursor.index - 1).end };
    const tail = name.parts.slice(isLong ? DATASET_NAME_PARTS - 1 : -1);
    if (tail.length > 1 || isSymbol(cursor.peek(), ".")) {
      this.pieces.push({ ...span, column: tail });
    } else if (this.datasets.length < MAX_DATASET_REFERENCES) {
      const alias = takesDefaultAlias(before, cursor.peek()) ? at(tail, 0) : undefined;
      this.pieces.push({ ...span, occurrence: this.datasets.push(name) - 1, alias });
    } else {
      throw errorAt(name.position, "LIMIT_EXCEEDED", TOO_MANY_DATASETS);
    }
    return true;
  }

  /** The query with each dataset as the table that `tableSql` spells. */
  render(tableSql: (name: Name, occurrence: number) => string, { quote, views }: Rendering = {}): RenderedQuery {
    const spell = (piece: Piece): string => {
      if ("catalogOf" in piece) {
        const typed = script.slice(piece.start, piece.end);
        return views?.has(piece.catalogOf) ? typed.replace(/memory/i, "temp") : typed;
      }
      if ("column" in piece) return piece.column.map(quote ?? quoteIdentifier).join(".");
      if ("sql" in piece) return quote ? script.slice(piece.start, piece.end) : piece.sql;
      const alias = piece.alias === undefined ? "" : ` AS ${(quote ?? quoteIdentifier)(piece.alias)}`;
      return tableSql(at(this.datasets, piece.occurrence), piece.occurrence) + alias;
    };
    const { script } = this.position;
    const shifts: { from: number; to: number; piece: Piece }[] = [];
    let sql = "";
    let copied = this.position.offset;
    for (const piece of this.pieces) {
      sql += script.slice(copied, piece.start);
      const from = sql.length;
      sql += spell(piece);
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

function isPrefix(token: Token): boolean {
  return isName(token) && DATASET_PREFIXES.includes(token.value.toUpperCase());
}

/** As in DuckDB, a file goes by its name up to the first dot, and a pattern by all of it. */
function pathAlias(path: string): string {
  return (/[*?[]/.test(path) ? undefined : /([^/\\.]+)[^/\\]*[/\\]?$/.exec(path)?.[1]) ?? path;
}

function isMemory(token: Token): boolean {
  return isName(token) && token.value.toLowerCase() === "memory";
}

/** The name, in lower case, that the token at the cursor puts in DuckDB's own catalog, as in `memory.main.name`. */
function nameInMemory(cursor: Cursor, isMemoryAnAlias: boolean): string | undefined {
  const token = at(cursor.tokens, cursor.index);
  if (token.kind === "string") {
    const name = /^memory\.(?:main\.)?"?(.+?)"?$/i.exec(token.value)?.[1];
    return isKeyword(cursor.peek(-2), "QUERY_TABLE") ? name?.toLowerCase() : undefined;
  }
  if (!isMemory(token) || isSymbol(cursor.peek(-1), ".") || !isSymbol(cursor.peek(1), ".")) return undefined;
  const next = cursor.peek(2)?.value.toLowerCase();
  if (next === "main" && isSymbol(cursor.peek(3), ".")) return cursor.peek(4)?.value.toLowerCase();
  return isMemoryAnAlias ? undefined : next;
}

function takesDefaultAlias(before: Token | undefined, after: Token | undefined): boolean {
  if (isSymbol(before, ":") || BARE_TABLE_WORDS.some((word) => isKeyword(before, word))) return false;
  if (after === undefined || after.kind === "symbol") return true;
  return after.kind === "word" && CLAUSE_WORDS.has(after.value.toUpperCase());
}

export function datasetLabel(name: Name): string {
  return dottedName(name.parts);
}
