import type { Form } from "./forms.js";
import { Scanner } from "./scanner.js";
import { type JsonFile, linesOf } from "./survey.js";

/** Rewrites lines so that DuckDB reads what they store. */
class Rewriter {
  private readonly scanner: Scanner;
  private written = "";
  private copied = 0;

  constructor(text: string) {
    this.scanner = new Scanner(text);
  }

  rewrite(form: Form): string {
    const { scanner } = this;
    while (scanner.offset < scanner.text.length) if (!scanner.endsLine()) this.value(form);
    return this.written + scanner.text.slice(this.copied);
  }

  private value(form: Form | undefined): void {
    const { scanner } = this;
    const kind = scanner.kind();
    const start = scanner.offset;
    if (kind === "object" || kind === "list") {
      for (let isFirst = true; scanner.hasMember(kind, isFirst); isFirst = false)
        this.value(kind === "list" ? form?.inner : this.member(form));
    } else {
      scanner.skip(kind);
    }
    if (form?.quoted === "everything" ? kind !== "null" : form?.quoted && kind === "number")
      this.replace(start, scanner.text.slice(start, scanner.offset));
  }

  private member(form: Form | undefined): Form | undefined {
    const start = this.scanner.offset;
    const key = this.scanner.key();
    const member = form?.members?.get(key);
    if (member && member.name !== key) this.replace(start, member.name);
    this.scanner.colon();
    return member ?? form?.inner;
  }

  /** Puts a string in place of what has been read since `start`. */
  private replace(start: number, text: string): void {
    this.written += this.scanner.text.slice(this.copied, start) + JSON.stringify(text);
    this.copied = this.scanner.offset;
  }
}

export async function* readableText(file: JsonFile, form: Form, signal: AbortSignal): AsyncGenerator<string> {
  for await (const text of linesOf(file)) {
    signal.throwIfAborted();
    yield form.needsCopy ? new Rewriter(text).rewrite(form) : text;
  }
}
