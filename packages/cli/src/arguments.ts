import { parseArgs } from "node:util";
import { didYouMean, messageOf } from "@braid/parser";
import { FORMATS, type Format, formatNamedBy } from "./formats.js";

export const USAGE = `Usage: braid [--config FILE] [-c SQL | -f FILE]... [--format FORMAT] [-o FILE]
       braid init [--config FILE]
       braid check [SYSTEM] [--config FILE] [--write DATABASE] [--report FILE]

  --config FILE      the systems (default: $BRAID_CONFIG, else ./braid.yaml)
  -c, --command SQL  run this script
  -f, --file FILE    run the script in this file
  --format FORMAT    ${FORMATS.join(", ")}
                     (default: by the extension of -o, else table)
  -o, --output FILE  write the results to this file, gzipped if it ends in .gz
  -h, --help         show this text
  -V, --version      show the version

-c and -f may repeat, and run in order in one session.
With no SQL, braid reads standard input, or opens a REPL on a terminal.
braid init writes a commented config.
braid check logs on to a system, or to all, and compares its answers with DuckDB's.
  --write DATABASE   also try writes, in a scratch table there that it then drops
  --report FILE      also save the findings, with no names or secrets, to attach to an issue
`;

/** `pipe` is for the Python package. */
const VERBS = ["check", "init", "pipe"] as const;

export class UsageError extends Error {}

export interface Arguments {
  readonly config: string | undefined;
  /** Each -c and -f, in order. */
  readonly scripts: readonly { readonly isFile: boolean; readonly value: string }[];
  readonly output: string | undefined;
  readonly format: Format;
  readonly notice: string | undefined;
  readonly verb: (typeof VERBS)[number] | undefined;
  /** The system to check. */
  readonly system: string | undefined;
  /** The database in which the check may make a scratch table. */
  readonly write: string | undefined;
  readonly report: string | undefined;
  readonly help: boolean;
  readonly version: boolean;
}

const OPTIONS = {
  config: { type: "string" },
  command: { type: "string", short: "c" },
  file: { type: "string", short: "f" },
  output: { type: "string", short: "o" },
  format: { type: "string" },
  write: { type: "string" },
  report: { type: "string" },
  help: { type: "boolean", short: "h", default: false },
  version: { type: "boolean", short: "V", default: false },
} as const;

function formatOf(given: string | undefined, output: string | undefined): Pick<Arguments, "format" | "notice"> {
  if (given !== undefined) {
    const format = FORMATS.find((each) => each === given.toLowerCase());
    if (format) return { format, notice: undefined };
    throw new UsageError(`Unknown format ${given}.${didYouMean(given, FORMATS)}`);
  }
  const { format, extension, isData } = formatNamedBy(output ?? "");
  if (format) return { format, notice: undefined };
  const advice = `Choose with --format or the file's extension: ${FORMATS.join(", ")}.`;
  if (isData) throw new UsageError(`Braid cannot write .${extension} files. ${advice}`);
  return { format: "table", notice: `.${extension} names no format, so ${output} gets a table as text. ${advice}` };
}

const SYNTAX = { options: OPTIONS, allowPositionals: true, tokens: true } as const;

function parse(args: string[]): ReturnType<typeof parseArgs<typeof SYNTAX>> {
  try {
    return parseArgs({ args, ...SYNTAX });
  } catch (error) {
    throw new UsageError(messageOf(error));
  }
}

export function parseArguments(given: readonly string[]): Arguments {
  // A script can start with a `--` comment, which would be taken for an option.
  const args = given.flatMap((arg, index) =>
    /^(-c|--command)$/.test(given[index - 1] ?? "")
      ? [`--command=${arg}`]
      : /^(-c|--command)$/.test(arg) && index < given.length - 1
        ? []
        : [arg],
  );
  const { values, positionals, tokens } = parse(args);
  const { config, output, write, report, help, version } = values;
  const scripts = tokens.flatMap((token) =>
    token.kind === "option" && (token.name === "command" || token.name === "file")
      ? [{ isFile: token.name === "file", value: token.value }]
      : [],
  );
  const verb = VERBS.find((each) => each === positionals[0]);
  const [, system] = positionals;
  const extra = positionals[verb === "check" ? 2 : verb ? 1 : 0];
  if (extra !== undefined) throw new UsageError(`Unexpected argument '${extra}'.`);
  if (verb && (scripts.length > 0 || output !== undefined))
    throw new UsageError(`braid ${verb} takes no -c, -f or -o.`);
  if (verb !== "check" && (write ?? report) !== undefined)
    throw new UsageError("--write and --report are for braid check.");
  if (write !== undefined && system === undefined) throw new UsageError("braid check --write needs a system's name.");
  return { config, scripts, output, ...formatOf(values.format, output), help, version, verb, system, write, report };
}
