import { widthOf } from "@braid/executor";
import { endsStatement } from "@braid/parser";
import { isCommand } from "./commands.js";
import type { Completer } from "./completion.js";
import { Draft } from "./draft.js";
import type { History } from "./history.js";
import type { Keyboard, Stroke } from "./keyboard.js";
import type { Screen } from "./screen.js";

const MOST_LISTED_ROWS = 8;

type Place = "characterBefore" | "characterAfter" | "wordBefore" | "wordAfter" | "lineStart" | "lineEnd";

const MOVES: Readonly<Record<string, Place>> = {
  ...{ left: "characterBefore", "ctrl-b": "characterBefore", right: "characterAfter", "ctrl-f": "characterAfter" },
  ...{ "ctrl-left": "wordBefore", "alt-left": "wordBefore", "alt-b": "wordBefore" },
  ...{ "ctrl-right": "wordAfter", "alt-right": "wordAfter", "alt-f": "wordAfter" },
  ...{ home: "lineStart", "ctrl-a": "lineStart", end: "lineEnd", "ctrl-e": "lineEnd" },
};
const DELETIONS: Readonly<Record<string, Place>> = {
  backspace: "characterBefore",
  delete: "characterAfter",
  "ctrl-d": "characterAfter",
};
/** Deletions that Ctrl-Y can put back. */
const CUTS: Readonly<Record<string, Place>> = {
  ...{
    "ctrl-w": "wordBefore",
    "alt-backspace": "wordBefore",
    "alt-d": "wordAfter",
    "ctrl-u": "lineStart",
    "ctrl-k": "lineEnd",
  },
};

function commonStart(texts: readonly string[]): string {
  const [first = ""] = texts;
  let length = first.length;
  while (!texts.every((text) => text.toLowerCase().startsWith(first.slice(0, length).toLowerCase()))) length--;
  return first.slice(0, length);
}

function inColumns(items: readonly string[], width: number): string[] {
  const step = Math.max(...items.map(widthOf)) + 2;
  const across = Math.max(1, Math.floor(width / step));
  const rows = Array.from({ length: Math.min(MOST_LISTED_ROWS, Math.ceil(items.length / across)) }, (_, row) =>
    items
      .slice(row * across, (row + 1) * across)
      .map((item) => item + " ".repeat(step - widthOf(item)))
      .join("")
      .trimEnd(),
  );
  const rest = items.length - rows.length * across;
  return rest > 0 ? [...rows, `and ${rest} more`] : rows;
}

/** Edits one entry, of any number of lines. Node's own readline can go back to no earlier line, and colours nothing. */
export class Editor {
  private readonly draft = new Draft();
  private below: readonly string[] = [];
  private cut = "";
  /** The entry of the history that is shown, and what was being typed before it. */
  private recalled: { readonly index: number; readonly typed: string } | undefined;
  private search: string | undefined;

  constructor(
    private readonly keyboard: Keyboard,
    private readonly screen: Screen,
    private readonly history: History,
    private readonly completer: Completer,
  ) {}

  /** The next entry, or undefined if the user is leaving. */
  async read(): Promise<string | undefined> {
    const { draft, keyboard, screen } = this;
    this.reset();
    for (;;) {
      if (!keyboard.hasMore) screen.draw(draft, this.below);
      const stroke = await keyboard.next();
      if (!stroke) return undefined;
      this.below = [];
      if (this.search !== undefined && this.continueSearch(this.search, stroke)) continue;
      const { text } = draft;
      const isLeaving = stroke.name === "ctrl-d" && text === "";
      if (isLeaving || (stroke.name === "enter" && (text.trim() === "" || isCommand(text) || endsStatement(text)))) {
        screen.finish(text);
        return isLeaving ? undefined : text;
      }
      await this.edit(stroke);
    }
  }

  private reset(): void {
    this.draft.set("");
    [this.below, this.recalled, this.search] = [[], undefined, undefined];
  }

  private async edit({ name, text }: Stroke): Promise<void> {
    const { draft, screen } = this;
    const [move, deletion, cut] = [MOVES[name], DELETIONS[name], CUTS[name]];
    if (move) draft.cursor = draft[move];
    else if (deletion) draft.replace(draft[deletion]);
    else if (cut) this.cut = draft.replace(draft[cut]);
    else if (name === "text") draft.insert(text);
    else if (name === "enter" || name === "alt-enter") draft.insert("\n");
    else if (name === "ctrl-y") draft.insert(this.cut);
    else if (name === "up" || name === "ctrl-p") this.step(-1);
    else if (name === "down" || name === "ctrl-n") this.step(1);
    else if (name === "tab") await this.complete();
    else if (name === "ctrl-r") this.find("", this.history.entries.length);
    else if (name === "ctrl-l") screen.clear();
    else if (name === "ctrl-c") {
      screen.finish(`${draft.text}^C`);
      this.reset();
    } else if (name === "ctrl-z") {
      screen.finish(draft.text);
      this.keyboard.suspend();
    }
  }

  /** Up and down move within the entry, and past its first or last line through the history. */
  private step(direction: -1 | 1): void {
    const { draft, history } = this;
    const place = draft.lineBeside(direction);
    const index = (this.recalled?.index ?? history.entries.length) + direction;
    if (place !== undefined) draft.cursor = place;
    else if (index >= 0 && index <= history.entries.length) this.recall(index);
  }

  private recall(index: number): void {
    const { draft, history, recalled } = this;
    const typed = recalled && recalled.index < history.entries.length ? recalled.typed : draft.text;
    this.recalled = { index, typed };
    draft.set(history.entries[index] ?? typed);
  }

  private find(search: string, before: number): void {
    const { entries } = this.history;
    const index = search
      ? entries.findLastIndex((entry, place) => place < before && entry.toLowerCase().includes(search.toLowerCase()))
      : -1;
    if (index >= 0) this.recall(index);
    this.search = search;
    this.below = [`${search && index < 0 ? "not found" : "search"}: ${search}`];
  }

  /** False if the key ends the search and has its usual effect. */
  private continueSearch(search: string, { name, text }: Stroke): boolean {
    const { length } = this.history.entries;
    if (name === "text") this.find(search + text, length);
    else if (name === "backspace") this.find(search.slice(0, -1), length);
    else if (name === "ctrl-r") this.find(search, this.recalled?.index ?? length);
    else this.search = undefined;
    return this.search !== undefined;
  }

  private async complete(): Promise<void> {
    const { draft } = this;
    if (draft.text.slice(draft.lineStart, draft.cursor).trim() === "") return draft.insert("  ");
    const { start, candidates } = await this.completer.complete(draft);
    const common = commonStart(candidates);
    if (common.length >= draft.cursor - start) draft.replace(start, common);
    if (candidates.length > 1) this.below = inColumns(candidates, this.screen.width);
  }
}
