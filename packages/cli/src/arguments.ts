import { extname } from "node:path";
import { parseArgs } from "node:util";
import { didYouMean, messageOf } from "@braid/parser";

export const FORMATS = ["table", "csv", "json", "jsonl", "arrow", "parquet"] as const;
export type Format = (typeof FORMATS)[number];

export const USAGE = `Usage: braid [--config FILE] [-c SQL | -f FILE] [--format FORMAT] [-o FILE]
       braid init [--config FILE]
       braid check [SYSTEM] [--config FILE]

  --config FILE      the systems (default: $BRAID_CONFIG, else ./braid.yaml)
  -c, --command SQL  run this script
  -f, --file FILE    run the script in this file
  --format FORMAT    ${FORMATS.join(", ")} (default: by the extension of -o, else table)
  -o, --output FILE  write the results to this file
  -h, --help         show this text
  -V, --version      show the version

With no SQL, braid reads standard input, or opens a REPL on a terminal.
braid init writes a commented config.
braid check logs on to a system, or to all, and compares its answers with DuckDB's.
`;

/** `pipe` is for the Python package. */
const VERBS = ["check", "init", "pipe"] as const;

export class UsageError extends Error {}

export interface Arguments {
  readonly config: string | undefined;
  readonly command: string | undefined;
  readonly file: string | undefined;
  readonly output: string | undefined;
  readonly format: Format;
  readonly verb: (typeof VERBS)[number] | undefined;
  /** The system to check. */
  readonly system: string | undefined;
  readonly help: boolean;
  readonly version: boolean;
}

const OPTIONS = {
  config: { type: "string" },
  command: { type: "string", short: "c" },
  file: { type: "string", short: "f" },
  output: { type: "string", short: "o" },
  format: { type: "string" },
  help: { type: "boolean", short: "h", default: false },
  version: { type: "boolean", short: "V", default: false },
} as const;

export function parseArguments(given: readonly string[]): Arguments {
  // A script can start with a `--` comment, which would be taken for an option.
  const args = given.flatMap((arg, index) =>
    /^(-c|--command)$/.test(given[index - 1] ?? "")
      ? [`--command=${arg}`]
      : /^(-c|--command)$/.test(arg) && index < given.length - 1
        ? []
        : [arg],
  );
  let values: ReturnType<typeof parseArgs<{ options: typeof OPTIONS }>>["values"];
  let positionals: string[];
  try {
    ({ values, positionals } = parseArgs({ args, options: OPTIONS, allowPositionals: true }));
  } catch (error) {
    throw new UsageError(messageOf(error));
  }
  const { config, command, file, output, help, version } = values;
  if (command !== undefined && file !== undefined) throw new UsageError("Give either -c or -f, not both.");
  const verb = VERBS.find((each) => each === positionals[0]);
  const [, system] = positionals;
  const extra = positionals[verb === "check" ? 2 : verb ? 1 : 0];
  if (extra !== undefined) throw new UsageError(`Unexpected argument '${extra}'.`);
  if (verb && (command ?? file ?? output) !== undefined) throw new UsageError(`braid ${verb} takes no -c, -f or -o.`);
  const byName = (name: string): Format | undefined => FORMATS.find((each) => each === name.toLowerCase());
  const format =
    values.format === undefined ? (byName(extname(output ?? "").slice(1)) ?? "table") : byName(values.format);
  if (!format) throw new UsageError(`Unknown format ${values.format}.${didYouMean(values.format ?? "", FORMATS)}`);
  return { config, command, file, output, format, help, version, verb, system };
}
