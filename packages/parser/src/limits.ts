export const MAX_STATEMENT_CHARACTERS = 4_000_000;
export const MAX_BRACKET_DEPTH = 200;
/** Operators or set operations chained in one expression or query. AND, OR and IN lists do not count. */
export const MAX_CHAIN_DEPTH = 1000;
export const MAX_DATASET_REFERENCES = 1000;
