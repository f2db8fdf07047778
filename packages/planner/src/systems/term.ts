import type { SqlType } from "@braid/parser";
import type { Origin } from "./stored.js";

/** A dialect's ordinary answer to work that it cannot do exactly. It is thrown for control flow, so it has no stack. */
export class Declined {
  constructor(readonly reason: string) {}
}

export function decline(reason: string): never {
  throw new Declined(reason);
}

export function orDeclined<T>(attempt: () => T): T | Declined {
  try {
    return attempt();
  } catch (thrown) {
    if (thrown instanceof Declined) return thrown;
    throw thrown;
  }
}

export interface Literal {
  readonly kind: "literal";
  readonly type: SqlType;
  /** The value as DuckDB casts it to text. */
  readonly text: string | null;
  /** A string or integer as the user typed it, which DuckDB adapts to its surroundings. */
  readonly untyped?: boolean;
}

export interface TermFacts {
  readonly literal?: Literal | undefined;
  /** Set when the term is a table's column. `raw` names it with no conversion, so an index can serve it. */
  readonly stored?: (Origin & { readonly raw: string }) | undefined;
  /** A column rather than a computation, so NULL in an outer join's missing row. */
  readonly isColumn?: boolean;
  readonly neverNull?: boolean;
  /** For text: no value has more characters. */
  readonly maxLength?: number | undefined;
  /** In a dialect with no boolean values, the same thing as a condition. */
  readonly condition?: string | undefined;
  /** Computed from a column of the query around this one. */
  readonly isBorrowed?: boolean;
  /** Too costly to write out more than once. */
  readonly heavy?: boolean;
}

/** An expression in one dialect's SQL, safe to place anywhere without brackets. */
export class Term {
  constructor(
    private readonly text: string | Declined,
    readonly type: SqlType,
    readonly facts: TermFacts = {},
  ) {}

  /** Declines if the dialect has no SQL for it; a translation may still use its `facts`. */
  get sql(): string {
    if (this.text instanceof Declined) throw this.text;
    return this.text;
  }

  /** A literal's text, unless it is NULL or no literal. */
  get constant(): string | undefined {
    return this.facts.literal?.text ?? undefined;
  }

  /** A literal's value if it is a whole number of a size that any system takes as an argument. */
  get smallInteger(): number | undefined {
    return /^-?\d{1,9}$/.test(this.constant ?? "") ? Number(this.constant) : undefined;
  }

  /** As a key it changes nothing, and a bare number would be taken for a column's position. */
  get isConstantKey(): boolean {
    return this.facts.literal !== undefined || (typeof this.text === "string" && /^\(*-?\d+\)*$/.test(this.text));
  }

  with(facts: TermFacts): Term {
    return new Term(this.text, this.type, { ...this.facts, ...facts });
  }

  toString(): string {
    return this.sql;
  }
}

/** An outer query's column is not NULL in an outer join's missing row, so it counts as computed. */
export function borrowed(term: Term): Term {
  const { maxLength, condition, literal, heavy = false } = term.facts;
  return new Term(term.sql, term.type, { isBorrowed: true, maxLength, condition, literal, heavy });
}
