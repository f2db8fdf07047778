import { printable } from "@braid/executor";
import { messageOf } from "@braid/parser";

/** Writes a message to standard error. Its own line breaks and tabs are kept. */
export function report(message: string): void {
  process.stderr.write(`${message.replace(/[^\n\t]+/g, printable)}\n`);
}

export function reportError(error: unknown): void {
  report(`Error: ${messageOf(error)}`);
}
