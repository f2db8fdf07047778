import { at, BraidError, decimalType, MAX_DECIMAL_PRECISION, typeSql } from "@braid/parser";
import type { DescribeRequest, Host } from "../../common/connector.js";
import type { Spelling } from "../csv-dialect.js";
import { spellingsFor } from "./spellings.js";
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

function areRivals(first: Spelling, other: Spelling): boolean {
  return first.choice !== undefined && other.type === first.type;
}

/** Narrows down the spellings to try by a sample of a column's values. */
class Candidates {
  private readonly patterns: readonly RegExp[];

  constructor(private readonly all: readonly Spelling[]) {
    this.patterns = all.map(({ pattern }) => new RegExp(`^(?:${pattern})$`, "i"));
  }

  /** Those of the narrowest type that fits the whole sample as it is. */
  likely(values: readonly string[]): Spelling[] {
    const fits = this.matching(values, (pattern) => values.every((value) => pattern.test(value)));
    return fits.filter((each) => each === fits[0] || areRivals(at(fits, 0), each));
  }

  /** Those that fit half of it, once trimmed. */
  possible(values: readonly string[]): Spelling[] {
    const bare = values.map((value) => value.trim()).filter((value) => value !== "");
    return this.matching(bare, (pattern) => 2 * bare.filter((value) => pattern.test(value)).length >= bare.length);
  }

  private matching(values: readonly string[], fits: (pattern: RegExp) => boolean): Spelling[] {
    return values.length > 0 ? this.all.filter((_, index) => fits(at(this.patterns, index))) : [];
  }
}

async function samplesOf(columns: readonly TextColumn[], from: string, host: Host): Promise<string[][]> {
  if (columns.length === 0) return [];
  const limit = Math.min(SAMPLED_ROWS, Math.ceil(SAMPLED_CELLS / columns.length));
  const rows = await host.rows(`SELECT [${columns.map(({ sql }) => sql).join(", ")}] FROM ${from} LIMIT ${limit}`);
  return columns.map((_, index) => rows.flatMap(([row]) => (row as (string | null)[])[index] ?? []));
}

/** Most columns are settled by one pass that tries one spelling on each. A second is for the rest. */
async function survey(
  columns: readonly TextColumn[],
  counted: readonly string[],
  from: string,
  { host, csv = {} }: DescribeRequest,
): Promise<{ surveys: Survey[]; counts: number[] }> {
  const candidates = new Candidates(spellingsFor(csv));
  const samples = await samplesOf(columns, from, host);
  // A column that starts blank is sampled by the first pass.
  const blank = columns.filter((_, index) => at(samples, index).every((value) => value.trim() === ""));
  const first = await runTrials(
    columns.map(({ sql }, index) => ({ sql, spellings: candidates.likely(at(samples, index)) })),
    [...blank.map(({ sql }) => trimmed(sql)), ...counted],
    from,
    host,
  );
  const isSettled = first.trials.map((trials) => trials.some(({ misfits }) => misfits === 0));
  const retried = columns.map((column, index): Probe => {
    const values = first.tallies[blank.indexOf(column)]?.examples ?? at(samples, index);
    return { sql: trimmed(column.sql), spellings: isSettled[index] ? [] : candidates.possible(values) };
  });
  const second = await runTrials(retried, [], from, host);
  const surveys = columns.map((column, index) => ({
    column,
    trials: at((isSettled[index] ? first : second).trials, index),
    isPadded: !isSettled[index],
  }));
  return { surveys, counts: first.tallies.slice(blank.length).map(({ count }) => count) };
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
    /^0\d+$/.test(nearest.misfit)
  )
    return { spelling: undefined };
  const odd = `${nearest.misfits} of its ${nearest.count} values, such as "${nearest.misfit.slice(0, 60)}"`;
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
