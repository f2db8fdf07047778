// What a program can rely on in a built checkout, as lines that a later release must all still have.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";

const found = (text, pattern) => [...text.matchAll(pattern)].map(([, name]) => name);

/** Each declared type, and each member of an interface or class. */
function declared(text) {
  return text.split(/^export (?:declare )?/m).flatMap((part) => {
    const [, kind, name] = /^(interface|class|type) (\w+)/.exec(part) ?? [];
    const members = kind === "type" ? [] : found(part, /^ {4}(?:readonly )?(\w+)[?:(<]/gm);
    return name ? [name, ...members.map((member) => `${name}.${member}`)] : [];
  });
}

/** From the reference, which a test holds to the table of options. */
function options(reference) {
  return [...reference.matchAll(/^\| (`.*?) \| (.*?) \| (.*?) \|/gm)].flatMap(([, names, expects, fallback]) =>
    found(names, /`(.*?)`/g).flatMap((name) => [
      `${name}, by default ${fallback || "unset"}`,
      ...(/^one of /.test(expects) ? expects.slice(7).split(/, | or /) : []).map((choice) => `${name}=${choice}`),
    ]),
  );
}

export async function surfaceOf(checkout) {
  const read = (path) => readFileSync(join(checkout, path), "utf8");
  const help = execFileSync(process.execPath, [join(checkout, "bin/braid.js"), "--help"], { encoding: "utf8" });
  const entry = JSON.parse(read("package.json")).exports["."];
  const types = (name) => read(join(entry.types, "..", name));
  const reached = found(read(entry.types), /from "(.*)\.js"/g)
    .map((path) => types(`${path}.d.ts`))
    .join("\n");
  return {
    exports: Object.keys(await import(pathToFileURL(join(checkout, entry.default)))),
    types: declared(reached),
    errorCodes: found(/type ErrorCode =[^;]*/.exec(reached)[0], /"(\w+)"/g),
    options: options(read("docs/options.md")),
    flags: [...new Set(found(help, /(?<![\w-])(--?[a-zA-Z][\w-]*)/g))],
    verbs: found(help, /^ +braid (\w+)/gm),
    formats: /--format FORMAT +(\w+(?:, \w+)*)/.exec(help)[1].split(", "),
    python: found(/__all__ = .*/.exec(read("python/braidsql/__init__.py"))[0], /"(\w+)"/g),
  };
}
