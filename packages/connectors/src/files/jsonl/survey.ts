import { wideEncodingOf } from "@braid/parser";
import { bytesOf, isUndecodable, textOf, UTF8 } from "../csv/text.js";
import { Scanner } from "./scanner.js";
import { Slot } from "./slot.js";

/** Reads every record of a table's JSON Lines files, to learn what each key holds. */

const MOST_COLUMNS = 20_000;
const MOST_STRUCT_FIELDS = 200;
const DEEPEST = 200;

export interface JsonFile {
  readonly path: string;
  readonly encoding: string;
  /** DuckDB reads only UTF-8 with no byte-order mark. */
  readonly isPlain: boolean;
}

export async function openJsonFile(path: string): Promise<JsonFile> {
  for await (const bytes of bytesOf(path)) {
    const wide = wideEncodingOf(bytes as Buffer);
    return { path, encoding: wide ?? UTF8, isPlain: !wide && bytes[0] !== 0xef };
  }
  return { path, encoding: UTF8, isPlain: true };
}

/** The file in pieces of whole lines. */
export async function* linesOf({ path, encoding }: JsonFile): AsyncGenerator<string> {
  let rest = "";
  for await (const piece of textOf(path, encoding)) {
    const end = piece.lastIndexOf("\n") + 1;
    // Joining makes one flat string, which is faster to walk.
    if (end > 0) yield [rest, piece.slice(0, end)].join("");
    rest = end > 0 ? piece.slice(end) : rest + piece;
  }
  if (rest) yield `${rest}\n`;
}

export class Survey {
  readonly root = new Slot();
  rows = 0;
  longestLine = 0;
  private objects = 0;
  /** An object became a map, so the values that were seen before must be seen again. */
  private isStale = false;

  static async of(files: readonly JsonFile[], signal: AbortSignal): Promise<Survey> {
    const survey = new Survey();
    do {
      [survey.isStale, survey.rows] = [false, 0];
      for (const file of files) await survey.addFile(file, signal);
    } while (survey.isStale);
    return survey;
  }

  private async addFile(file: JsonFile, signal: AbortSignal): Promise<void> {
    let line = 1;
    try {
      for await (const text of linesOf(file)) {
        signal.throwIfAborted();
        if (this.isStale) return;
        for (const scanner = new Scanner(text); scanner.offset < text.length; line++) this.addLine(scanner);
      }
    } catch (error) {
      if (isUndecodable(error))
        throw new Error(`${file.path} holds bytes that are not ${file.encoding.toUpperCase()}.`);
      throw error instanceof SyntaxError ? new Error(`Line ${line} of ${file.path} ${error.message}.`) : error;
    }
  }

  private addLine(scanner: Scanner): void {
    const start = scanner.offset;
    if (scanner.endsLine()) return;
    this.add(scanner, this.root, 0);
    if (!scanner.endsLine()) throw scanner.expected("a new line");
    const { has } = this.root;
    if (has.object && (has.list || has.string || has.number || has.boolean))
      throw new SyntaxError("is not like those before it: either every line is an object, or none is");
    this.rows++;
    this.longestLine = Math.max(this.longestLine, scanner.offset - start);
  }

  private add(scanner: Scanner, slot: Slot, depth: number): void {
    if (depth > DEEPEST) throw new SyntaxError(`nests deeper than the limit of ${DEEPEST} levels`);
    const kind = scanner.kind();
    const start = scanner.offset;
    slot.has[kind] = true;
    if (kind === "object") {
      this.addObject(scanner, slot, depth);
    } else if (kind === "list") {
      slot.items ??= new Slot();
      for (let isFirst = true; scanner.hasMember(kind, isFirst); isFirst = false)
        this.add(scanner, slot.items, depth + 1);
    } else {
      scanner.skip(kind);
      if (kind === "number") slot.addNumber(scanner.text, start, scanner.offset);
      else if (kind === "string" && slot.mayBeTyped) slot.addString(scanner.text.slice(start + 1, scanner.offset - 1));
    }
  }

  private addObject(scanner: Scanner, slot: Slot, depth: number): void {
    const object = this.objects++;
    for (let previous: Slot | undefined; scanner.hasMember("object", !previous); ) {
      const likely = slot.values ? undefined : previous ? previous.next : slot.first;
      const member = likely && scanner.acceptKey(likely.spelling) ? likely : this.memberOf(slot, scanner.key());
      if (member.owner === object && !slot.values) throw new SyntaxError(`has the key ${member.spelling} twice`);
      member.owner = object;
      if (previous) previous.next = member;
      else slot.first = member;
      previous = member;
      scanner.colon();
      this.add(scanner, member, depth + 1);
    }
  }

  private memberOf(slot: Slot, key: string): Slot {
    const known = slot.values ?? slot.members.get(key);
    if (known) return known;
    const member = new Slot(key);
    if (slot === this.root && slot.members.size === MOST_COLUMNS)
      throw new SyntaxError(`brings the table to more than the limit of ${MOST_COLUMNS} different keys`);
    if (slot === this.root || slot.members.size < MOST_STRUCT_FIELDS) {
      slot.members.set(key, member);
    } else {
      slot.members.clear();
      slot.values = member;
      this.isStale = true;
    }
    return member;
  }
}
