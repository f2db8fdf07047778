import { BraidError, type ErrorCode, type ErrorContext } from "./errors.js";

export interface Position {
  readonly script: string;
  readonly offset: number;
}

/** With its label, an excerpt fits 80 columns, so that the caret is not parted from it by a wrap. */
const EXCERPT_WIDTH = 64;
/** Loose enough for a misspelt key or a missing `=`, since those are the lines that errors show. */
const SECRET_ASSIGNMENT =
  /((?:pas+w\w*|pwd|secret|token|url|properties|statement)['"`]?(?:\s*(?:=|\bto\b)\s*|\s+(?=['"]))|\bset\s+[\w.]*pas+w\w*\s+)('(?:[^']|'')*'|"[^"]*"|[^;]*)/gi;

/** An error that shows the user's own line, with a caret under `position`. */
export function errorAt(position: Position, code: ErrorCode, message: string, context: ErrorContext = {}): BraidError {
  const { script } = position;
  const offset = Math.min(position.offset, script.trimEnd().length);
  const lineStart = offset === 0 ? 0 : script.lastIndexOf("\n", offset - 1) + 1;
  const lineEnd = script.indexOf("\n", offset);
  const text = maskSecrets(script).slice(lineStart, lineEnd < 0 ? undefined : lineEnd);
  const line = script.slice(0, lineStart).split("\n").length;
  const index = offset - lineStart;
  const column = [...script.slice(lineStart, offset)].length + 1;
  return new BraidError(code, `${message}\n${excerpt(text, index, line)}`, { ...context, line, column });
}

/** Keeps every offset, so the caret still lands on the right character. */
function maskSecrets(script: string): string {
  return script.replace(SECRET_ASSIGNMENT, (_, key: string, value: string) => key + value.replace(/[^\n]/g, "*"));
}

function excerpt(text: string, index: number, line: number): string {
  const from = Math.max(0, Math.min(index - EXCERPT_WIDTH / 2, text.length - EXCERPT_WIDTH));
  const to = from + EXCERPT_WIDTH;
  const before = `LINE ${line}: ${from > 0 ? "..." : ""}${text.slice(from, index)}`;
  const after = text.slice(index, to).trimEnd() + (to < text.length ? "..." : "");
  return `${before}${after}\n${before.replace(/[^\t]/gu, " ")}^`;
}
