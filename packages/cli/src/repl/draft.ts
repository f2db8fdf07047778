const segmenter = new Intl.Segmenter();

/** Text that is being edited, with a cursor. Places are offsets into it. */
export class Draft {
  text = "";
  cursor = 0;

  set(text: string, cursor = text.length): void {
    [this.text, this.cursor] = [text, cursor];
  }

  /** Puts `text` in place of what lies between the cursor and `place`, and returns that. */
  replace(place: number, text = ""): string {
    const [from, to] = [Math.min(place, this.cursor), Math.max(place, this.cursor)];
    const old = this.text.slice(from, to);
    this.set(this.text.slice(0, from) + text + this.text.slice(to), from + text.length);
    return old;
  }

  insert(text: string): void {
    this.replace(this.cursor, text);
  }

  get characterBefore(): number {
    return segmenter.segment(this.text).containing(this.cursor - 1)?.index ?? 0;
  }

  get characterAfter(): number {
    return this.cursor + (segmenter.segment(this.text).containing(this.cursor)?.segment.length ?? 0);
  }

  get wordBefore(): number {
    const words = [...this.text.slice(0, this.cursor).matchAll(/[\p{L}\p{N}_]+/gu)];
    return words.at(-1)?.index ?? 0;
  }

  get wordAfter(): number {
    return this.cursor + (/^[^\p{L}\p{N}_]*[\p{L}\p{N}_]*/u.exec(this.text.slice(this.cursor))?.[0].length ?? 0);
  }

  get lineStart(): number {
    return this.startOfLine(this.cursor);
  }

  get lineEnd(): number {
    return this.endOfLine(this.cursor);
  }

  /** The same column of the line above or below. Undefined if there is no such line. */
  lineBeside(step: -1 | 1): number | undefined {
    const inside = step < 0 ? this.lineStart - 1 : this.lineEnd + 1;
    if (inside < 0 || inside > this.text.length) return undefined;
    const place = Math.min(this.startOfLine(inside) + this.cursor - this.lineStart, this.endOfLine(inside));
    return segmenter.segment(this.text).containing(place)?.index ?? place;
  }

  private startOfLine(place: number): number {
    return place === 0 ? 0 : this.text.lastIndexOf("\n", place - 1) + 1;
  }

  private endOfLine(place: number): number {
    return `${this.text}\n`.indexOf("\n", place);
  }
}
