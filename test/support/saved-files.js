import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";

/** Writes each content under its path in `folder`. */
export function saveFiles(folder, contents) {
  for (const [name, content] of Object.entries(contents)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
}

/** Every name below `folder`, with the bytes of those that are files. */
export function contentsOf(folder) {
  const bytesOf = (path) => (statSync(path).isFile() ? readFileSync(path, "latin1") : null);
  return Object.fromEntries(
    readdirSync(folder, { recursive: true }).map((name) => [name, bytesOf(join(folder, name))]),
  );
}
