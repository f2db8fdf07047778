import { cutTo, printable, widthOf } from "@braid/executor";
import { coloursOf } from "./highlight.js";

const [FIRST_PROMPT, NEXT_PROMPT] = ["braid> ", "   ... "];
const segmenter = new Intl.Segmenter();

export interface Shown {
  readonly text: string;
  readonly cursor: number;
}

interface Laid {
  readonly rows: readonly string[];
  readonly row: number;
  readonly column: number;
}

/** Breaks text into rows itself and leaves the last column free, since terminals differ on where they wrap. */
function layOut({ text, cursor }: Shown, width: number, colours: Uint8Array | undefined): Laid {
  const rows: string[] = [];
  let [line, used, colour] = [FIRST_PROMPT, FIRST_PROMPT.length, 0];
  let place: Pick<Laid, "row" | "column"> | undefined;
  const endRow = (next: string): void => {
    rows.push(colour ? `${line}\x1b[39m` : line);
    [line, used, colour] = [next, next.length, 0];
  };
  for (const [start, own] of linesOf(text)) {
    if (start > 0) endRow(NEXT_PROMPT);
    for (const { segment, index } of segmenter.segment(own)) {
      const piece = segment === "\t" ? "  " : printable(segment);
      if (used + widthOf(piece) >= width) endRow("");
      if (start + index >= cursor) place ??= { row: rows.length, column: used };
      const wanted = colours?.[start + index] ?? 0;
      line += wanted === colour ? piece : `\x1b[${wanted || 39}m${piece}`;
      [used, colour] = [used + widthOf(piece), wanted];
    }
    if (start + own.length >= cursor) place ??= { row: rows.length, column: used };
  }
  endRow("");
  return { rows, row: 0, column: 0, ...place };
}

function* linesOf(text: string): Generator<readonly [number, string]> {
  let start = 0;
  for (const line of text.split("\n")) {
    yield [start, line];
    start += line.length + 1;
  }
}

/** Draws the statement that is being edited, over what it drew last. */
export class Screen {
  private cursorRow = 0;
  /** The first row in view, when the statement is taller than the terminal. */
  private top = 0;

  constructor(private readonly terminal: NodeJS.WriteStream) {}

  get width(): number {
    return Math.max(this.terminal.columns || 80, 2 * FIRST_PROMPT.length);
  }

  draw(shown: Shown, below: readonly string[]): void {
    const { rows, row, column } = this.laid(shown);
    const height = Math.max(1, (this.terminal.rows || 24) - below.length);
    this.top = Math.max(0, Math.min(Math.max(this.top, row - height + 1), row, rows.length - height));
    const visible = [
      ...rows.slice(this.top, this.top + height),
      ...below.map((line) => cutTo(printable(line), this.width - 1)),
    ];
    const back = visible.length - 1 - (row - this.top);
    this.terminal.write(
      `${this.erasure()}${visible.join("\r\n")}${back > 0 ? `\x1b[${back}A` : ""}\x1b[${column + 1}G`,
    );
    this.cursorRow = row - this.top;
  }

  /** Leaves the whole statement on the screen, with the cursor below it. */
  finish(text: string): void {
    this.terminal.write(`${this.erasure()}${this.laid({ text, cursor: 0 }).rows.join("\r\n")}\r\n`);
    [this.cursorRow, this.top] = [0, 0];
  }

  clear(): void {
    this.terminal.write("\x1b[H\x1b[2J");
    this.cursorRow = 0;
  }

  private laid(shown: Shown): Laid {
    return layOut(
      shown,
      this.width,
      this.terminal.isTTY && this.terminal.hasColors() ? coloursOf(shown.text) : undefined,
    );
  }

  private erasure(): string {
    return `\r${this.cursorRow > 0 ? `\x1b[${this.cursorRow}A` : ""}\x1b[J`;
  }
}
