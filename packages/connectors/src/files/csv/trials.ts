import { at, quoteString } from "@braid/parser";
import type { Host } from "../../common/connector.js";
import type { Spelling } from "../csv-dialect.js";

/** Tries spellings on all the values of columns, in one pass whose plan does not grow with the number of columns. */

const SAFE_DIGITS = 15;

export interface Probe {
  /** A column's text. */
  readonly sql: string;
  readonly spellings: readonly Spelling[];
}

/** How all of a column's values fare under one spelling. */
export interface Trial {
  readonly spelling: Spelling;
  readonly count: number;
  readonly misfits: number;
  readonly misfit: string;
  /** Of a column that has rival spellings: a value with a comma, if any has one. */
  readonly example: string;
  /** Equal for two rival spellings that read the column alike. */
  readonly digest: string;
  /** Of a number that a double would round: the most digits before and after the point. */
  readonly digits: readonly [number, number] | undefined;
}

/** Picks by `kind` the SQL for a value's spelling. */
function byKind(spellings: readonly Spelling[], sqlOf: (spelling: Spelling) => string | undefined): string {
  const cases = spellings.flatMap((spelling, kind) => {
    const sql = sqlOf(spelling);
    return sql === undefined ? [] : [`WHEN kind = ${kind} THEN ${sql}`];
  });
  return cases.length > 0 ? `CASE ${cases.join(" ")} END` : "NULL";
}

/** One row for each value of each text, as `trial`, `kind` and `v`, and then the `facts` about each trial. */
async function factsOf(
  texts: readonly { readonly sql: string; readonly kind: number }[],
  derived: string,
  facts: readonly string[],
  from: string,
  host: Host,
): Promise<string[][]> {
  if (texts.length === 0) return [];
  const lists = [texts.map((_, index) => index), texts.map(({ kind }) => kind), texts.map(({ sql }) => sql)];
  const [trial, kind, text] = lists.map((list) => `unnest([${list.join(", ")}])`);
  const values = `SELECT ${trial} AS trial, ${kind} AS kind, ${text} AS v FROM ${from}`;
  const rows = await host.rows(
    `SELECT trial, [${facts.map((fact) => `coalesce(CAST(${fact} AS VARCHAR), '')`).join(", ")}]
     FROM (SELECT *, ${derived} FROM (${values}) WHERE v IS NOT NULL) GROUP BY trial`,
  );
  const found = new Map(rows.map(([index, own]) => [Number(index), own as string[]]));
  return texts.map((_, index) => found.get(index) ?? []);
}

function roundsSql({ read, plain }: Spelling): string | undefined {
  return plain && `NOT contains(lower(v), 'e') AND CAST(${read("v")} AS VARCHAR) <> ${plain("v")}`;
}

/** Also counts the values of each of `counted` that are not NULL, and picks two. */
export async function runTrials(
  probes: readonly Probe[],
  counted: readonly string[],
  from: string,
  host: Host,
): Promise<{ trials: Trial[][]; tallies: { count: number; examples: string[] }[] }> {
  const kinds = [...new Set(probes.flatMap(({ spellings }) => spellings))];
  const tried = probes.flatMap(({ sql, spellings }) =>
    spellings.map((spelling) => ({ sql, spelling, kind: kinds.indexOf(spelling) })),
  );
  const hashed = byKind(
    kinds,
    ({ pattern, read }) =>
      `CASE WHEN regexp_full_match(v, ${quoteString(pattern)}, 'i') THEN nullif(hash(${read("v")}), hash(NULL)) END`,
  );
  const facts = [
    "count(*)",
    "count(hashed)",
    "sum(hashed)",
    "min(CASE WHEN hashed IS NULL THEN v END)",
    "max(CASE WHEN hashed IS NULL THEN v END)",
    `bool_or(CASE WHEN strlen(v) > ${SAFE_DIGITS} AND hashed IS NOT NULL THEN ${byKind(kinds, roundsSql)} END)`,
  ];
  if (probes.some(({ spellings }) => spellings.length > 1))
    facts.push(
      `coalesce(${[",", ".", ""].map((mark) => `max(CASE WHEN contains(v, '${mark}') THEN v END)`).join(", ")})`,
    );
  const found = await factsOf(
    [...tried, ...counted.map((sql) => ({ sql, kind: -1 }))],
    `${hashed} AS hashed`,
    facts,
    from,
    host,
  );

  const rounded = tried.filter((_, index) => at(found, index)[5] === "true");
  const lengths = [1, 2].map((part) => `max(length(split_part(plain, '.', ${part})))`);
  const digits = await factsOf(rounded, `${byKind(kinds, ({ plain }) => plain?.("v"))} AS plain`, lengths, from, host);
  const trials = tried.map((each, index): Trial => {
    const [count = "0", fits = "0", digest = "", misfit = "", , , example = ""] = at(found, index);
    const [whole, scale] = digits[rounded.indexOf(each)] ?? [];
    return {
      ...{ spelling: each.spelling, count: Number(count), misfits: Number(count) - Number(fits) },
      ...{ misfit, example, digest, digits: whole === undefined ? undefined : [Number(whole), Number(scale)] },
    };
  });
  return {
    trials: probes.map(({ spellings }) => trials.splice(0, spellings.length)),
    tallies: found
      .slice(tried.length)
      .map(([count = "0", , , least = "", greatest = ""]) => ({ count: Number(count), examples: [least, greatest] })),
  };
}
