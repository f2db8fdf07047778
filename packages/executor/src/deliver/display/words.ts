const ESCAPES: Readonly<Record<string, string>> = { "\n": "\\n", "\r": "\\r", "\t": "\\t" };

/** Control characters in data must not reach a terminal. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu,
    (character) => ESCAPES[character] ?? `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

export function counted(count: number, noun: string): string {
  const whole = Math.round(count);
  return `${String(whole).replace(/\B(?=(\d{3})+$)/g, ",")} ${noun}${whole === 1 ? "" : "s"}`;
}

/** What stands under some of a result's rows. An undefined `total` is more than have been read. */
export function rowCount(shown: number, total: number | undefined): string {
  if (total === undefined) return `The first ${counted(shown, "row")}; the rest have not been read`;
  return total > shown ? `${counted(total, "row")} (${shown} shown)` : counted(total, "row");
}
