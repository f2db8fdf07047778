import { errorAt, type Position } from "./position.js";
import type { Token } from "./tokenizer.js";

export const MAX_STATEMENT_CHARACTERS = 4_000_000;
export const MAX_BRACKET_DEPTH = 200;
/** Operators or set operations chained in one expression or query. AND, OR and IN lists do not count. */
export const MAX_CHAIN_DEPTH = 1000;
/** Those in a view count each time that it is read. */
export const MAX_DATASET_REFERENCES = 1000;
export const MAX_VIEW_REFERENCES = 2000;
export const MAX_VIEW_DEPTH = 100;
/** What a query gains when DuckDB writes out its views and aliases, and the operands that it repeats. */
export const MAX_COPIED_TERMS = 100_000;

export const TOO_DEEP = `This query nests deeper than the limit of ${MAX_CHAIN_DEPTH} operators or set operations.`;
export const TOO_MANY_DATASETS = `This query names datasets more than the limit of ${MAX_DATASET_REFERENCES} times.`;
export const TOO_MANY_COPIES =
  `This query grows by more than the limit of ${MAX_COPIED_TERMS} terms when its views, aliases and repeated ` +
  "operands are written out. Compute each step in a CTE.";

const SET_OPERATORS = ["UNION", "INTERSECT", "EXCEPT"];

/** Refuses a statement at the first token that is past a limit, before DuckDB's parser spends time on it. */
export class StatementLimits {
  /** The set operations so far in the statement, and in each open bracket. */
  private readonly chains = [0];
  /** For each open CASE: the terms before it, and those of its operand once its first WHEN has come. */
  private readonly cases: { readonly before: number; operand?: number }[] = [];
  private terms = 0;
  private copied = 0;

  constructor(private readonly start: Position) {}

  admit(token: Token): void {
    if (token.end - this.start.offset > MAX_STATEMENT_CHARACTERS)
      this.refuse(`This statement is longer than the limit of ${MAX_STATEMENT_CHARACTERS} characters.`);
    if (token.kind === "symbol") this.admitSymbol(token);
    else this.terms++;
    if (token.kind === "word") this.admitWord(token.value.toUpperCase());
  }

  private admitSymbol({ value, start }: Token): void {
    if ("([{".includes(value)) this.chains.push(0);
    else if (")]}".includes(value) && this.chains.length > 1) this.chains.pop();
    if (this.chains.length - 1 > MAX_BRACKET_DEPTH)
      this.refuse(`Brackets nest deeper than the limit of ${MAX_BRACKET_DEPTH}.`, start);
  }

  private admitWord(word: string): void {
    const { chains, cases } = this;
    if (SET_OPERATORS.includes(word)) {
      const length = (chains.pop() ?? 0) + 1;
      if (length > MAX_CHAIN_DEPTH) this.refuse(TOO_DEEP);
      chains.push(length);
    }
    if (word === "CASE") cases.push({ before: this.terms + this.copied });
    if (word === "END") cases.pop();
    const open = word === "WHEN" ? cases.at(-1) : undefined;
    if (!open) return;
    // DuckDB's parser copies the operand of `CASE x WHEN …` into each branch.
    this.copied += open.operand ?? 0;
    open.operand ??= this.terms - 1 + this.copied - open.before;
    if (this.copied > MAX_COPIED_TERMS) this.refuse(TOO_MANY_COPIES);
  }

  private refuse(message: string, offset = this.start.offset): never {
    throw errorAt({ ...this.start, offset }, "LIMIT_EXCEEDED", message);
  }
}
