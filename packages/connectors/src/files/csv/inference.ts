import { at, BraidError, decimalType, MAX_DECIMAL_PRECISION, quoteString, typeSql } from "@braid/parser";
import type { DescribeRequest } from "../../connector.js";
import { type Spelling, spellingsFor } from "./spellings.js";

/** Finds each column's type from all of its values. The first rows only narrow down what to try. */

const SAMPLED_ROWS = 1000;
/** A column of which this share has one type was probably meant to have it. */
const NEARLY_ALL = 0.75;
const SAFE_DIGITS = 15;

export interface TextColumn {
  readonly name: string;
  /** Its text, trimmed, and NULL where it is blank. */
  readonly sql: string;
}

/** How all of a column's values fare under one spelling. */
interface Trial {
  readonly spelling: Spelling;
  readonly misfits: number;
  readonly firstMisfit: string;
  /** Equal for two spellings that read the column alike. */
  readonly digest: string;
  /** Of a number that a double would round: the most digits before and after the point. */
  readonly digits: readonly [number, number] | undefined;
}

interface Survey {
  readonly column: TextColumn;
  readonly count: number;
  /** One with a comma, if any has one. */
  readonly example: string;
  readonly trials: readonly Trial[];
}

export interface Inferred {
  /** Undefined for text. */
  readonly spelling: Spelling | undefined;
  readonly notice?: string;
}

function trialSql(text: string, { pattern, read, plain }: Spelling): string {
  const value = `CASE WHEN regexp_full_match(${text}, ${quoteString(pattern)}, 'i') THEN ${read(text)} END`;
  const misfit = `${text} IS NOT NULL AND (${value}) IS NULL`;
  const facts = [`count(*) FILTER (${misfit})`, `first(${text}) FILTER (${misfit})`, `sum(hash(${value}))`];
  if (plain) {
    const parts = [1, 2].map((part) => `max(length(split_part(${plain(text)}, '.', ${part})))`);
    const isRounded = `CASE WHEN length(${text}) > ${SAFE_DIGITS} THEN NOT contains(lower(${text}), 'e') AND CAST(${value} AS VARCHAR) <> ${plain(text)} END`;
    facts.push(`bool_or(${isRounded})`, ...parts);
  }
  return `[${facts.map((fact) => `CAST(${fact} AS VARCHAR)`).join(", ")}]`;
}

function trialOf(
  spelling: Spelling,
  [misfits, firstMisfit = "", digest = "", isRounded, whole, scale]: readonly string[],
): Trial {
  return {
    spelling,
    misfits: Number(misfits),
    firstMisfit,
    digest,
    digits: isRounded === "true" ? [Number(whole), Number(scale)] : undefined,
  };
}

async function survey(
  columns: readonly TextColumn[],
  tried: readonly Spelling[][],
  from: string,
  { host }: DescribeRequest,
): Promise<Survey[]> {
  const named = columns.map(({ sql }, index) => `${sql} AS v${index}`).join(", ");
  const cells = columns.map((_, index) => {
    const text = `v${index}`;
    const example = `coalesce(${[",", ".", ""].map((mark) => `max(${text}) FILTER (contains(${text}, '${mark}'))`).join(", ")})`;
    const own = `[CAST(count(${text}) AS VARCHAR), ${example}]`;
    return `[${[own, ...at(tried, index).map((spelling) => trialSql(text, spelling))].join(", ")}]`;
  });
  const row = at(await host.rows(`SELECT ${cells.join(", ")} FROM (SELECT ${named} FROM ${from})`), 0) as string[][][];
  return columns.map((column, index) => {
    const [[count, example = ""] = [], ...facts] = at(row, index);
    return {
      column,
      count: Number(count),
      example,
      trials: at(tried, index).map((spelling, place) => trialOf(spelling, at(facts, place))),
    };
  });
}

/** The spellings that fit every value, of the narrowest type that does, and whether they disagree. */
function fitting({ trials }: Survey): { fits: Trial[]; isAmbiguous: boolean } {
  const all = trials.filter(({ misfits }) => misfits === 0);
  const [first] = all;
  const fits = all.filter(
    (each) => each === first || (first?.spelling.choice && each.spelling.type === first.spelling.type),
  );
  return { fits, isAmbiguous: fits.some(({ digest }) => digest !== first?.digest) };
}

function ambiguity({ column, example }: Survey, fits: readonly Trial[], label: string): BraidError {
  const choices = fits.flatMap(({ spelling }) => spelling.choice ?? []);
  const { option } = at(choices, 0);
  const doubt =
    option === "csv.decimal" ? "whether its mark starts a fraction or separates thousands" : "which part is the day";
  const settings = choices.map(({ value }) => `SET ${label}.${option}='${value}'`).join(" or ");
  const message = `Column ${column.name} of ${label} holds values such as ${example}, and nothing in the file tells ${doubt}.`;
  return new BraidError("SOURCE_FAILED", `${message} Say which, with ${settings}.`, { dataset: label });
}

/** Digits that a double would round are kept by a decimal, or else by text. */
function exactly({ spelling, digits }: Trial): Spelling | undefined {
  const { plain } = spelling;
  if (!digits || !plain) return spelling;
  const [whole, scale] = digits;
  if (scale === 0 || whole + scale > MAX_DECIMAL_PRECISION) return undefined;
  const type = decimalType(MAX_DECIMAL_PRECISION, scale);
  return { ...spelling, type, read: (text) => `CAST(${plain(text)} AS ${typeSql(type)})` };
}

function asText({ column, count, trials }: Survey, label: string): Inferred {
  const [nearest] = trials.toSorted((a, b) => a.misfits - b.misfits);
  // A leading zero makes a code, which is meant to be text.
  if (
    !nearest ||
    (nearest.misfits > 1 && nearest.misfits > (1 - NEARLY_ALL) * count) ||
    /^0\d+$/.test(nearest.firstMisfit)
  )
    return { spelling: undefined };
  const odd = `${nearest.misfits} of its ${count} values, such as "${nearest.firstMisfit.slice(0, 60)}"`;
  const remedy = "If that stands for no value, set csv.nullValue.";
  return {
    spelling: undefined,
    notice: `Column ${column.name} of ${label} holds ${nearest.spelling.noun} but for ${odd}, so it is read as text. ${remedy}`,
  };
}

/** `assumed` is the decimal mark of a file that gives no sign of its own, if one can be taken for granted. */
export async function inferTypes(
  columns: readonly TextColumn[],
  from: string,
  assumed: string | undefined,
  request: DescribeRequest,
): Promise<Inferred[]> {
  if (columns.length === 0) return [];
  const { host, label, csv = {} } = request;
  const all = spellingsFor(csv).map((spelling) => ({
    spelling,
    pattern: new RegExp(`^(?:${spelling.pattern})$`, "i"),
  }));
  const sample = await host.rows(
    `SELECT ${columns.map(({ sql }) => sql).join(", ")} FROM ${from} LIMIT ${SAMPLED_ROWS}`,
  );
  const tried = columns.map((_, index) => {
    const values = sample.flatMap((row) => (row[index] === null ? [] : [String(row[index])]));
    return all.flatMap(({ spelling, pattern }) =>
      2 * values.filter((value) => pattern.test(value)).length >= values.length ? [spelling] : [],
    );
  });
  const surveys = await survey(columns, tried, from, request);
  // A file is written in one convention, so one column can settle another.
  const evidence = surveys
    .map(fitting)
    .flatMap(({ fits }) => (fits.length === 1 ? (at(fits, 0).spelling.choice?.side ?? []) : []));
  return surveys.map((each) => {
    const { fits, isAmbiguous } = fitting(each);
    if (each.count === 0) return { spelling: undefined };
    if (fits.length === 0) return asText(each, label);
    const supported = fits.filter(({ spelling }) => evidence.includes(spelling.choice?.side ?? ""));
    const isUsual = ({ spelling }: Trial): boolean =>
      spelling.choice?.side === assumed && !each.example.includes(",") && supported.length !== 1;
    const chosen = supported.length === 1 ? supported[0] : isAmbiguous ? fits.find(isUsual) : fits[0];
    if (!chosen) throw ambiguity(each, fits, label);
    return { spelling: exactly(chosen) };
  });
}
