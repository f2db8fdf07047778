import { checkFragment, isName, isSymbol, tokenize } from "@braid/parser";

/** Reads an option's text. `expects` completes "must be …". */
export interface OptionType<T> {
  readonly expects: string;
  parse(text: string): T | undefined;
}

export const text: OptionType<string> = { expects: "some text", parse: (value) => value };

export const flag: OptionType<boolean> = {
  expects: "true or false",
  parse: (value) => (/^(true|on|yes|1)$/i.test(value) ? true : /^(false|off|no|0)$/i.test(value) ? false : undefined),
};

export function count(least: number, greatest: number): OptionType<number> {
  return {
    expects: `a whole number from ${least} to ${greatest}`,
    parse: (value) =>
      /^\d+$/.test(value) && Number(value) >= least && Number(value) <= greatest ? Number(value) : undefined,
  };
}

/** The longest that a timer can run. */
const MOST_SECONDS = 2_000_000;

export const seconds: OptionType<number> = {
  expects: `a number of seconds, at most ${MOST_SECONDS}`,
  parse: (value) => (/^\d*\.?\d+$/.test(value) && Number(value) <= MOST_SECONDS ? Number(value) : undefined),
};

export function choice<const T extends string>(
  choices: readonly T[],
  aliases: Readonly<Record<string, T>> = {},
): OptionType<T> {
  const spellings = new Map(
    [...choices.map((each) => [each, each] as const), ...Object.entries(aliases)].map(([key, value]) => [
      key.toLowerCase(),
      value,
    ]),
  );
  return { expects: `one of ${choices.join(", ")}`, parse: (value) => spellings.get(value.toLowerCase()) };
}

export function matching(pattern: RegExp, expects: string): OptionType<string> {
  return { expects, parse: (value) => (pattern.test(value) ? value : undefined) };
}

export const sqlFragment: OptionType<string> = {
  expects: "one piece of SQL",
  parse: (value) => checkFragment(value, "This option"),
};

export const columnNames: OptionType<readonly string[]> = {
  expects: "column names, separated by commas",
  parse: (value) => {
    const names = value.match(/(?:"(?:[^"]|"")*"|`[^`]*`|[^,])+/g) ?? [];
    return names.map((name) =>
      name
        .trim()
        .replace(/^(["`])(.*)\1$/s, (_, quote: string, inner: string) => inner.replaceAll(quote + quote, quote)),
    );
  },
};

export interface ColumnType {
  readonly name: string;
  readonly type: string;
}

/** `amount DECIMAL(10,2), note STRING`. A type can hold only words, numbers and brackets, so it is safe inside SQL. */
export const columnTypes: OptionType<readonly ColumnType[]> = {
  expects: "a list such as: amount DECIMAL(10,2), note VARCHAR",
  parse: (value) => {
    const items: string[][] = [[]];
    let depth = 0;
    for (const token of tokenize(value)) {
      const current = items.at(-1) ?? [];
      depth += isSymbol(token, "(") ? 1 : isSymbol(token, ")") ? -1 : 0;
      if (isSymbol(token, ",") && depth === 0) items.push([]);
      else if (
        current.length === 0
          ? isName(token)
          : depth >= 0 && token.kind !== "quoted" && token.kind !== "string" && /^(\w+|[()[\],])$/.test(token.value)
      )
        current.push(token.value);
      else return undefined;
    }
    const complete = depth === 0 && items.every((item) => item.length > 1);
    return value.trim() === ""
      ? []
      : complete
        ? items.map(([name = "", ...type]) => ({
            name,
            type: type.join(" ").replace(/ (?=[()[\],])|(?<=[([,]) /g, ""),
          }))
        : undefined;
  },
};

/** A name that `resolve` throws for if it does not know it. */
function knownName(expects: string, resolve: (name: string) => string): OptionType<string> {
  const parse = (value: string): string | undefined => {
    try {
      return resolve(value);
    } catch {
      return undefined;
    }
  };
  return { expects, parse };
}

export const encoding = knownName("an encoding's name, such as windows-1250", (name) => new TextDecoder(name).encoding);

export const delimiter: OptionType<string> = {
  expects: "one character in quotes, or tab",
  parse: (value) => (/^(tab|\\t)$/i.test(value) ? "\t" : /^[^"\r\n]$/.test(value) ? value : undefined),
};

export const timeZone = knownName("a time zone's name, such as Europe/Paris", (name) =>
  new Intl.DateTimeFormat("en", { timeZone: name }).resolvedOptions().timeZone === "UTC" ? "UTC" : name,
);
