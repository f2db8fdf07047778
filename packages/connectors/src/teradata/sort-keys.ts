import { type CallSite, Term } from "@braid/planner";
import { inCodePointOrder, isText } from "./text.js";
import { unicodeText } from "./types.js";

/** The server merges its AMPs' rows by only this much of their sort key, in which text counts at its declared width. */
const SORT_KEY_BYTES = 4096;
/** The widest number, with a length, a flag for NULL and the text's last character. */
const BYTES_PER_KEY = 32;
const BYTES_PER_CHARACTER = 2;

function widthOf({ type, facts }: Term): number {
  return type.id === "VARCHAR" ? (facts.maxLength ?? Number.POSITIVE_INFINITY) : 0;
}

/** The greatest width to which texts can be cut so that together they fit in `room`. */
function widestFit(widths: readonly number[], room: number): number {
  let left = room;
  for (const [index, width] of widths.toSorted((a, b) => a - b).entries()) {
    const share = Math.floor(left / (widths.length - index));
    if (width > share) return share;
    left -= width;
  }
  return Number.POSITIVE_INFINITY;
}

/** Narrows wide text so that the keys after it count too. The server gives up on a value that is really so long. */
export function withinSortKey(terms: readonly Term[], site: CallSite): Term[] | undefined {
  const room = (SORT_KEY_BYTES - BYTES_PER_KEY * terms.length) / BYTES_PER_CHARACTER;
  const ordered = terms.map((term) => (isText(term) && !term.isConstantKey ? inCodePointOrder(term) : term));
  const most = widestFit(ordered.map(widthOf), room);
  if (most < 1) return undefined;
  return ordered.map((term) => {
    if (term.isConstantKey || widthOf(term) <= most) return term;
    const short = site.onlyIf(`CHARACTER_LENGTH(${term}) <= ${most}`, term.sql);
    return new Term(`CAST(${short} AS ${unicodeText(most)})`, term.type, { neverNull: term.facts.neverNull ?? false });
  });
}
