import { Cursor } from "./cursor.js";
import { StatementLimits } from "./limits.js";
import { ParameterBinder, type Parameters } from "./parameters.js";
import { errorAt } from "./position.js";
import { QueryText } from "./query-text.js";
import { parseStatement, type Statement } from "./statements.js";
import { isKeyword, isSymbol, nextToken, skipBlanks, type Token, tokenize } from "./tokenizer.js";

const SETTING_KEY = /(?:"(?:[^"]|"")*"|`[^`]*`|[^\s=;"`])+/y;
const ASSIGNMENT = /\s*=[ \t]*|\s+TO\s+|(?<=\bTIME)\s+ZONE\s+/iy;

interface Parsed {
  readonly statement: Statement;
  readonly end: number;
}

/** A value is raw text up to `;`, so that URLs and passwords need no quotes. */
function settingValue(script: string, start: number): { value: string; end: number } {
  const semicolon = script.indexOf(";", start);
  const rawEnd = semicolon < 0 ? script.length : semicolon;
  const raw = script.slice(start, rawEnd).trim();
  const token = /^['"]/.test(raw) ? nextToken(script, start) : undefined;
  const end = token ? skipBlanks(script, token.end) : -1;
  return token && (end === script.length || script[end] === ";")
    ? { value: token.value, end }
    : { value: raw, end: rawEnd };
}

function parseSetting(script: string, head: Token): Parsed {
  const mark = /^MARK\s+(?!TO\s|=)/i.exec(script.slice(skipBlanks(script, head.end), head.end + 200))?.[0] ?? "";
  const offset = skipBlanks(script, head.end) + mark.length;
  const position = { script, offset };
  const resetting = isKeyword(head, "RESET");
  SETTING_KEY.lastIndex = offset;
  const key = SETTING_KEY.exec(script)?.[0];
  if (key === undefined) {
    if (!resetting && (script[offset] ?? ";") === ";") return { statement: { kind: "listSettings" }, end: offset };
    throw errorAt(position, "SYNTAX", "Expected an option name.");
  }
  const markName = key.replace(/^(['"`])(.*)\1$/s, "$2");
  if (mark && resetting)
    return { statement: { kind: "setMark", name: markName, value: undefined }, end: offset + key.length };
  if (resetting) return { statement: { kind: "reset", key, position }, end: offset + key.length };
  ASSIGNMENT.lastIndex = offset + key.length;
  const assignment = ASSIGNMENT.exec(script)?.[0];
  if (assignment === undefined) throw errorAt(position, "SYNTAX", "Expected SET key=value.");
  const { value, end } = settingValue(script, ASSIGNMENT.lastIndex);
  if (mark) return { statement: { kind: "setMark", name: markName, value }, end };
  return { statement: { kind: "set", key: /zone/i.test(assignment) ? "TimeZone" : key, value, position }, end };
}

function statementTokens(script: string, first: Token): Token[] {
  const tokens: Token[] = [];
  const limits = new StatementLimits({ script, offset: first.start });
  for (
    let token: Token | undefined = first;
    token && !isSymbol(token, ";");
    token = nextToken(script, token.end, token)
  ) {
    limits.admit(token);
    tokens.push(token);
  }
  return tokens;
}

/** Splits a script, or several that run as one, into statements and reads their heads. Queries stay text, for DuckDB's parser. */
export function parseScript(
  script: string | readonly string[],
  parameters?: Parameters,
  registered: Iterable<string> = [],
): Statement[] {
  const shortNames = new Set(registered);
  return [script].flat().flatMap((part) => parseStatements(part, parameters, shortNames));
}

function parseStatements(script: string, parameters: Parameters | undefined, shortNames: Set<string>): Statement[] {
  const binder = new ParameterBinder(script, parameters);
  const statements: Statement[] = [];
  let offset = 0;
  for (let head = nextToken(script, offset); head; head = nextToken(script, offset)) {
    if (isSymbol(head, ";")) {
      offset = head.end;
    } else if (isKeyword(head, "SET") || isKeyword(head, "RESET")) {
      const { statement, end } = parseSetting(script, head);
      statements.push(statement);
      offset = end;
    } else {
      const tokens = statementTokens(script, head);
      const statement = parseStatement(
        new Cursor(script, tokens),
        (cursor) => new QueryText(cursor, binder, shortNames),
      );
      if (statement.kind === "register") shortNames.add(statement.target.parts.join(".").toLowerCase());
      statements.push(statement);
      offset = tokens.at(-1)?.end ?? script.length;
    }
  }
  binder.checkAllUsed();
  return statements;
}

/** Whether text that is being typed ends with a `;` that is in no string or comment. */
export function endsStatement(script: string): boolean {
  try {
    return isSymbol(tokenize(script).at(-1), ";");
  } catch {
    // The raw value of a SET may hold a lone quote.
    return /^\s*set\s[^=]*=\s*[^'"\s].*;\s*$/is.test(script);
  }
}
