/** Walks JSON text. Unlike `JSON.parse`, it keeps each number's digits and each object's keys as they are stored. */

const NUMBER = /-?(?:(?:0|[1-9]\d*)(?:\.\d+)?(?:e[+-]?\d+)?|nan|inf(?:inity)?)/iy;
const [QUOTE, BACKSLASH, COMMA, COLON, NEW_LINE] = [34, 92, 44, 58, 10];

export type Kind = "object" | "list" | "string" | "number" | "boolean" | "null";

export class Scanner {
  offset = 0;

  /** `text` is whole lines, each with its line feed. */
  constructor(readonly text: string) {}

  /** The code of the next character on this line that is not blank. */
  peek(): number {
    let code = this.text.charCodeAt(this.offset);
    while (code === 32 || code === 9 || code === 13) code = this.text.charCodeAt(++this.offset);
    return code;
  }

  /** Takes the end of the line, if that is next. */
  endsLine(): boolean {
    return this.accept(NEW_LINE);
  }

  kind(): Kind {
    const code = this.peek();
    if (code === QUOTE) return "string";
    if (code === 123) return "object";
    if (code === 91) return "list";
    if (code === 116 || code === 102) return "boolean";
    return code === 110 && this.text.startsWith("null", this.offset) ? "null" : "number";
  }

  /** Moves past a value that has no parts. */
  skip(kind: Kind): void {
    const { text } = this;
    if (kind === "string") {
      this.skipString();
    } else if (kind === "number") {
      NUMBER.lastIndex = this.offset;
      if (!NUMBER.test(text)) throw this.expected("a value");
      this.offset = NUMBER.lastIndex;
    } else {
      const word = kind === "null" ? "null" : text[this.offset] === "t" ? "true" : "false";
      if (!text.startsWith(word, this.offset)) throw this.expected("a value");
      this.offset += word.length;
    }
  }

  /** Moves into an object or list, or past its last member. False at its end. */
  hasMember(kind: Kind, isFirst: boolean): boolean {
    const close = kind === "object" ? 125 : 93;
    if (isFirst) this.offset++;
    const mayGoOn = isFirst || this.accept(COMMA);
    if (this.accept(close)) return false;
    if (!mayGoOn) throw this.expected(`a comma or ${String.fromCharCode(close)}`);
    return true;
  }

  /** Takes a key, if it is spelled as given. */
  acceptKey(spelling: string): boolean {
    const isNext = this.text.startsWith(spelling, this.offset);
    if (isNext) this.offset += spelling.length;
    return isNext;
  }

  key(): string {
    const start = this.offset;
    if (this.peek() !== QUOTE) throw this.expected("a key in double quotes");
    this.skipString();
    return JSON.parse(this.text.slice(start, this.offset));
  }

  colon(): void {
    if (!this.accept(COLON)) throw this.expected("a colon");
  }

  expected(what: string): SyntaxError {
    const found = /^[^\r\n]*/.exec(this.text.slice(this.offset, this.offset + 20))?.[0];
    return new SyntaxError(`has ${found || "ended"} where JSON Lines needs ${what}. Each line must be one JSON value`);
  }

  private accept(code: number): boolean {
    const isNext = this.peek() === code;
    if (isNext) this.offset++;
    return isNext;
  }

  private skipString(): void {
    const { text } = this;
    let next = this.offset + 1;
    for (let code = text.charCodeAt(next); code !== QUOTE; code = text.charCodeAt(++next)) {
      if (code === BACKSLASH) code = text.charCodeAt(++next);
      if (code >= 32) continue;
      this.offset = next;
      throw this.expected("a closing quote");
    }
    this.offset = next + 1;
  }
}
