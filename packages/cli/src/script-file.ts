import { readFile } from "node:fs/promises";
import { decodeText, messageOf } from "@braid/parser";

export async function readScriptFile(file: string): Promise<string> {
  try {
    return decodeText(await readFile(file));
  } catch (error) {
    throw new Error(`Cannot read ${file}: ${messageOf(error).replace(/^\w+: |, \w+( '.*)?$/g, "")}`);
  }
}
