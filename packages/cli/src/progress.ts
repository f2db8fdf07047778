import { counted, cutTo, type Progress, printable } from "@braid/executor";

const QUIET_MS = 400;
const REDRAW_MS = 100;
const SPINNER = "⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏";

function size(bytes: number): string {
  return bytes < 1e6 ? `${Math.round(bytes / 1e3)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
}

/** Shows on a terminal what each source has sent, for as long as a statement keeps its user waiting. */
export class ProgressDisplay {
  private readonly fragments = new Map<number, Progress>();
  private timer: NodeJS.Timeout | undefined;
  private drawnLines = 0;

  constructor(private readonly terminal: NodeJS.WriteStream) {}

  start(): void {
    this.stop();
    this.fragments.clear();
    const startedAt = performance.now();
    if (this.terminal.isTTY && process.env.TERM !== "dumb")
      this.timer = setInterval(() => this.draw(performance.now() - startedAt), REDRAW_MS).unref();
  }

  readonly note = (progress: Progress): void => {
    this.fragments.set(progress.fragment, progress);
  };

  /** Makes way for other output. */
  erase(): void {
    if (this.drawnLines > 0) this.terminal.write(`\r\x1b[${this.drawnLines}A\x1b[J`);
    this.drawnLines = 0;
  }

  stop(): void {
    clearInterval(this.timer);
    this.erase();
  }

  private draw(elapsedMs: number): void {
    if (elapsedMs < QUIET_MS) return;
    const all = [...this.fragments.values()];
    const sources = [...new Set(all.map(({ system }) => system))].map((system) => {
      const own = all.filter((each) => each.system === system);
      const total = (what: "rows" | "bytes"): number => own.reduce((sum, each) => sum + each[what], 0);
      const tasks = own.at(-1)?.tasks;
      const waiting = tasks ? `${tasks.done} of ${counted(tasks.total, "task")}` : "working";
      const sent = `${counted(total("rows"), "row")}, ${size(total("bytes"))}`;
      return `  ${printable(system)}: ${own.every(({ done }) => done) ? `${sent}, done` : total("rows") > 0 ? sent : waiting}`;
    });
    const spinner = SPINNER[Math.floor(elapsedMs / REDRAW_MS) % SPINNER.length];
    const lines = [`${spinner} ${(elapsedMs / 1000).toFixed(1)} s, Ctrl-C cancels`, ...sources].slice(
      0,
      (this.terminal.rows || 24) - 1,
    );
    this.erase();
    this.terminal.write(lines.map((line) => `${cutTo(line, (this.terminal.columns || 80) - 1)}\n`).join(""));
    this.drawnLines = lines.length;
  }
}
