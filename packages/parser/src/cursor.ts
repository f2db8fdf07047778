import { at, type BraidError } from "./errors.js";
import { errorAt, type Position } from "./position.js";
import { isKeyword, isName, isSymbol, type Token } from "./tokenizer.js";

export interface Name {
  readonly parts: readonly string[];
  readonly position: Position;
  /** Its one part is the path of a file or folder, or a pattern of paths. */
  readonly isPath?: boolean;
}

/** Reads the head of one statement, token by token. */
export class Cursor {
  index = 0;

  constructor(
    readonly script: string,
    readonly tokens: readonly Token[],
  ) {}

  peek(ahead = 0): Token | undefined {
    return this.tokens[this.index + ahead];
  }

  get position(): Position {
    return { script: this.script, offset: this.peek()?.start ?? this.tokens.at(-1)?.end ?? 0 };
  }

  /** Takes the keywords if they all come next. */
  accept(...keywords: string[]): boolean {
    const found = keywords.every((keyword, ahead) => isKeyword(this.peek(ahead), keyword));
    if (found) this.index += keywords.length;
    return found;
  }

  acceptSymbol(symbol: string): boolean {
    const found = isSymbol(this.peek(), symbol);
    if (found) this.index++;
    return found;
  }

  expect(...keywords: string[]): void {
    if (!this.accept(...keywords)) throw this.expected(keywords.join(" "));
  }

  expectSymbol(symbol: string): void {
    if (!this.acceptSymbol(symbol)) throw this.expected(`"${symbol}"`);
  }

  expectEnd(): void {
    if (this.peek()) throw this.expected("the end of the statement");
  }

  identifier(what: string): string {
    if (!isName(this.peek())) throw this.expected(what);
    return at(this.tokens, this.index++).value;
  }

  name(what: string): Name {
    const { position } = this;
    const parts = [this.identifier(what)];
    while (isSymbol(this.peek(), ".") && isName(this.peek(1))) {
      this.index++;
      parts.push(this.identifier(what));
    }
    return { parts, position };
  }

  /** Reads `(item, item, …)`. */
  list<T>(item: () => T): T[] {
    this.expectSymbol("(");
    const items = [item()];
    while (this.acceptSymbol(",")) items.push(item());
    this.expectSymbol(")");
    return items;
  }

  rest(): readonly Token[] {
    return this.tokens.slice(this.index);
  }

  expected(what: string): BraidError {
    return errorAt(this.position, "SYNTAX", `Expected ${what}.`);
  }
}
