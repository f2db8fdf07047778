import { at, BraidError, decimalType, MAX_DECIMAL_PRECISION, typeSql } from "@braid/parser";
import type { DescribeRequest } from "../../connector.js";
import { type Spelling, spellingsFor } from "./spellings.js";
import { type Probe, runTrials, type Trial } from "./trials.js";

/** Finds each column's type from all of its values. The first rows only narrow down what to try. */

const SAMPLED_ROWS = 1000;
const SAMPLED_CELLS = 50_000;
/** A column of which this share has one type was probably meant to have it. */
const NEARLY_ALL = 0.75;

export interface TextColumn {
  readonly name: string;
  /** Its text. */
  readonly sql: string;
}

interface Survey {
  readonly column: TextColumn;
  readonly trials: readonly Trial[];
  readonly isPadded: boolean;
}

export interface Inferred {
  /** Undefined for text. */
  readonly spelling: Spelling | undefined;
  /** Its values may have blanks around them. */
  readonly isPadded?: boolean;
  readonly notice?: string;
}

export function trimmed(text: string): string {
  return `nullif(trim(${text}, ' \t\u00a0'), '')`;
}

/** The spellings of the narrowest type that fits all of a sample as it is, and those that fit half of it once trimmed. */
function candidatesFor(
  all: readonly Spelling[],
): (values: readonly string[]) => { likely: Spelling[]; possible: () => Spelling[] } {
  const whole = (pattern: string): RegExp => new RegExp(`^(?:${pattern})$`, "i");
  const patterns = all.map(({ pattern }) => whole(pattern));
  const matching = (test: (pattern: RegExp) => boolean): Spelling[] =>
    all.filter((_, index) => test(at(patterns, index)));
  return (values) => {
    const fits = values.length > 0 ? matching((pattern) => values.every((value) => pattern.test(value))) : [];
    const possible = (): Spelling[] => {
      const bare = values.map((value) => value.trim()).filter((value) => value !== "");
      return matching((pattern) => 2 * bare.filter((value) => pattern.test(value)).length >= bare.length);
    };
    return { likely: fits.filter((each) => each === fits[0] || areRivals(at(fits, 0), each)), possible };
  };
}

function areRivals(first: Spelling, other: Spelling): boolean {
  return first.choice !== undefined && other.type === first.type;
}

/** Most columns are settled by one pass that tries one spelling on each. A second is for the rest. */
async function survey(
  columns: readonly TextColumn[],
  counted: readonly string[],
  from: string,
  { host, csv = {} }: DescribeRequest,
): Promise<{ surveys: Survey[]; counts: number[] }> {
  const limit = Math.min(SAMPLED_ROWS, Math.ceil(SAMPLED_CELLS / columns.length));
  const sample =
    columns.length > 0
      ? await host.rows(`SELECT [${columns.map(({ sql }) => sql).join(", ")}] FROM ${from} LIMIT ${limit}`)
      : [];
  const candidatesOf = candidatesFor(spellingsFor(csv));
  const candidates = columns.map((_, index) =>
    candidatesOf(sample.flatMap(([row]) => (row as (string | null)[])[index] ?? [])),
  );
  const first = await runTrials(
    columns.map(({ sql }, index) => ({ sql, spellings: at(candidates, index).likely })),
    counted,
    from,
    host,
  );
  const isSettled = first.trials.map((trials) => trials.some(({ misfits }) => misfits === 0));
  const retried = columns.map(
    ({ sql }, index): Probe => ({
      sql: trimmed(sql),
      spellings: isSettled[index] ? [] : at(candidates, index).possible(),
    }),
  );
  const second = await runTrials(retried, [], from, host);
  const surveys = columns.map((column, index) => ({
    column,
    trials: at((isSettled[index] ? first : second).trials, index),
    isPadded: !isSettled[index],
  }));
  return { surveys, counts: first.counts };
}

/** The spellings that fit every value, of the narrowest type that does, and whether they disagree. */
function fitting({ trials }: Survey): { fits: Trial[]; isAmbiguous: boolean } {
  const all = trials.filter(({ misfits }) => misfits === 0);
  const [first] = all;
  const fits = all.filter((each) => first && (each === first || areRivals(first.spelling, each.spelling)));
  return { fits, isAmbiguous: fits.some(({ digest }) => digest !== first?.digest) };
}

function ambiguity({ column }: Survey, fits: readonly Trial[], label: string): BraidError {
  const choices = fits.flatMap(({ spelling }) => spelling.choice ?? []);
  const { option } = at(choices, 0);
  const doubt =
    option === "csv.decimal" ? "whether its mark starts a fraction or separates thousands" : "which part is the day";
  // A file that is named by its path takes the session's options.
  const scope = label.startsWith("'") ? "" : `${label}.`;
  const settings = choices.map(({ value }) => `SET ${scope}${option}='${value}'`).join(" or ");
  const message = `Column ${column.name} of ${label} holds values such as ${at(fits, 0).example}, and nothing in the file tells ${doubt}.`;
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

function asText({ column, trials }: Survey, label: string): Inferred {
  const [nearest] = trials.toSorted((a, b) => a.misfits - b.misfits);
  // A leading zero makes a code, which is meant to be text.
  if (
    !nearest ||
    (nearest.misfits > 1 && nearest.misfits > (1 - NEARLY_ALL) * nearest.count) ||
    /^0\d+$/.test(nearest.firstMisfit)
  )
    return { spelling: undefined };
  const odd = `${nearest.misfits} of its ${nearest.count} values, such as "${nearest.firstMisfit.slice(0, 60)}"`;
  const remedy = "If that stands for no value, set csv.nullValue.";
  return {
    spelling: undefined,
    notice: `Column ${column.name} of ${label} holds ${nearest.spelling.noun} but for ${odd}, so it is read as text. ${remedy}`,
  };
}

/**
 * `assumed` is the decimal mark of a file that gives no sign of its own, if one can be taken for granted.
 * The values of each of `counted` are counted in the same pass.
 */
export async function inferTypes(
  columns: readonly TextColumn[],
  counted: readonly string[],
  from: string,
  assumed: string | undefined,
  request: DescribeRequest,
): Promise<{ inferred: Inferred[]; counts: number[] }> {
  const { label } = request;
  const { surveys, counts } = await survey(columns, counted, from, request);
  // A file is written in one convention, so one column can settle another.
  const evidence = surveys
    .map(fitting)
    .flatMap(({ fits }) => (fits.length === 1 ? (at(fits, 0).spelling.choice?.side ?? []) : []));
  const inferred = surveys.map((each): Inferred => {
    const { fits, isAmbiguous } = fitting(each);
    if (each.trials[0]?.count === 0) return { spelling: undefined };
    if (fits.length === 0) return asText(each, label);
    const supported = fits.filter(({ spelling }) => evidence.includes(spelling.choice?.side ?? ""));
    const isUsual = ({ spelling, example }: Trial): boolean =>
      spelling.choice?.side === assumed && !example.includes(",") && supported.length !== 1;
    const chosen = supported.length === 1 ? supported[0] : isAmbiguous ? fits.find(isUsual) : fits[0];
    if (!chosen) throw ambiguity(each, fits, label);
    return { spelling: exactly(chosen), isPadded: each.isPadded };
  });
  return { inferred, counts };
}
