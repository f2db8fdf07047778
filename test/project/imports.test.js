import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import { expect, test } from "vitest";

const sourcesOf = (name) =>
  readdirSync(`packages/${name}/src`, { recursive: true })
    .filter((file) => file.endsWith(".ts"))
    .map((file) => join("packages", name, "src", file));

/** Imports of types, re-exports and dynamic imports all count. */
function importsIn(text) {
  return [...text.matchAll(/(?:\bfrom |\bimport ?\(?)"(\.[^"]*|@braid\/\w+)"/g)].map(([, specifier]) => specifier);
}

function resolved(file, specifier) {
  if (specifier.startsWith("@braid/")) return join("packages", specifier.slice("@braid/".length), "src/index.ts");
  return join(dirname(file), specifier.replace(/\.js$/, ".ts"));
}

/** Each circle that a walk of the edges closes, as the path around it. */
function circlesIn(edges) {
  const targets = new Map();
  for (const [from, to] of edges) if (from !== to) targets.set(from, new Set(targets.get(from)).add(to));
  const [circles, done] = [[], new Set()];
  const visit = (node, path) => {
    if (path.includes(node)) circles.push([...path.slice(path.indexOf(node)), node].join(" -> "));
    else if (!done.has(node)) {
      for (const next of targets.get(node) ?? []) visit(next, [...path, node]);
      done.add(node);
    }
  };
  for (const node of targets.keys()) visit(node, []);
  return circles;
}

/** An import as one between the two entries, files or folders, of the folder in which its ends part. */
function betweenSiblings(edge) {
  const [from, to] = edge.map((path) => path.split(sep));
  const depth = from.findIndex((step, index) => step !== to[index]) + 1;
  return [from, to].map((steps) => steps.slice(0, depth).join(sep));
}

const PACKAGES = readdirSync("packages");
const IMPORTS = PACKAGES.flatMap(sourcesOf).flatMap((file) =>
  importsIn(readFileSync(file, "utf8")).map((specifier) => [file, resolved(file, specifier)]),
);

test("a circle is found, among files or only among their folders", () => {
  const text = 'import type { A } from "./a.js"; export * from "../b.js"; await import("./c.js"); import "node:fs";';
  expect(importsIn(text)).toEqual(["./a.js", "../b.js", "./c.js"]);
  const edges = [
    [join("a", "1.ts"), join("b", "1.ts")],
    [join("b", "2.ts"), join("a", "2.ts")],
  ];
  expect([circlesIn(edges), circlesIn(edges.map(betweenSiblings))]).toEqual([[], ["a -> b -> a"]]);
});

test("no files import each other in a circle", () => {
  expect(circlesIn(IMPORTS)).toEqual([]);
});

test("no folders do, at any depth", () => {
  expect(circlesIn(IMPORTS.map(betweenSiblings))).toEqual([]);
});

test("the executor's folders import only downward", () => {
  const layers = "api duckdb scope prepare plan run deliver engines statements library check".split(" ");
  const layerOf = (path) => layers.indexOf(path.split(sep)[3]);
  const own = IMPORTS.filter((edge) => edge.every((path) => path.startsWith(join("packages", "executor"))));
  const isEntry = (path) => path.split(sep).length === 4;
  expect(own.filter(([from, to]) => !isEntry(from) && (layerOf(to) < 0 || layerOf(from) < layerOf(to)))).toEqual([]);
});

test.each(PACKAGES)("%s imports only the packages that its manifest names", (name) => {
  const allowed = Object.keys(JSON.parse(readFileSync(`packages/${name}/package.json`, "utf8")).dependencies ?? {});
  const imported = sourcesOf(name).flatMap((file) => importsIn(readFileSync(file, "utf8")));
  expect(imported.filter((each) => each.startsWith("@") && !allowed.includes(each))).toEqual([]);
});
