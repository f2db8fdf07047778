import { emitKeypressEvents, type Key } from "node:readline";

/** A key by name, such as `up` or `ctrl-a`, or `text` for what is typed or pasted. */
export interface Stroke {
  readonly name: string;
  readonly text: string;
}

const [PASTE_MARKS_ON, PASTE_MARKS_OFF] = ["\x1b[?2004h", "\x1b[?2004l"];

/** The terminal's keys. Those that are typed while a statement runs wait for the next prompt. */
export class Keyboard {
  /** While it is set, Ctrl-C goes here, and drops what was typed ahead. */
  onInterrupt: (() => void) | undefined;
  private readonly strokes: Stroke[] = [];
  private wake: (() => void) | undefined;
  private pasted: string | undefined;
  private hasEnded = false;
  private last = "";
  private readonly onKey = (_: string, key: Key): void => this.take(key);

  constructor(
    private readonly input: NodeJS.ReadStream,
    private readonly output: NodeJS.WriteStream,
  ) {
    emitKeypressEvents(input);
    input
      .on("keypress", this.onKey)
      .on("end", () => this.end())
      .on("error", () => this.end());
    output.on("resize", () => this.push({ name: "resize", text: "" }));
    this.seize();
  }

  get hasMore(): boolean {
    return this.strokes.length > 0;
  }

  /** Undefined once the terminal has gone. */
  async next(): Promise<Stroke | undefined> {
    while (this.strokes.length === 0 && !this.hasEnded) {
      await new Promise<void>((resolve) => {
        this.wake = resolve;
      });
    }
    return this.strokes.shift();
  }

  /** Hands the terminal to the shell, until that brings Braid back. */
  suspend(): void {
    if (process.platform === "win32") return;
    this.release();
    process.kill(process.pid, "SIGTSTP");
    this.seize();
  }

  close(): void {
    this.input.off("keypress", this.onKey).pause();
    if (!this.hasEnded) this.release();
  }

  private seize(): void {
    this.input.setRawMode(true);
    this.output.write(PASTE_MARKS_ON);
  }

  private release(): void {
    this.output.write(PASTE_MARKS_OFF);
    this.input.setRawMode(false);
  }

  private take({ name = "", sequence = "", ctrl, meta }: Key): void {
    const isSecondHalf = this.last === "\r" && sequence === "\n";
    this.last = sequence;
    if (isSecondHalf) return;
    if (name === "paste-start") this.pasted = "";
    else if (name === "paste-end") {
      this.push({ name: "text", text: this.pasted ?? "" });
      this.pasted = undefined;
    } else if (this.pasted !== undefined) this.pasted += sequence.replace("\r", "\n");
    else if (ctrl && name === "c" && this.onInterrupt) {
      this.strokes.length = 0;
      this.onInterrupt();
    } else if (/^\P{Cc}+$/u.test(sequence)) this.push({ name: "text", text: sequence });
    else
      this.push({
        name: `${ctrl ? "ctrl-" : meta && name !== "escape" ? "alt-" : ""}${name.replace("return", "enter")}`,
        text: "",
      });
  }

  private push(stroke: Stroke): void {
    this.strokes.push(stroke);
    this.wake?.();
  }

  private end(): void {
    this.hasEnded = true;
    this.onInterrupt?.();
    this.wake?.();
  }
}
