// A suite that drops out of a project would pass in silence.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { PROJECTS } from "../support/projects.js";

const { main: _, ...others } = PROJECTS;
const listed = Object.values(others).flatMap(({ include }) => include);

test("every suite that a project names is there", () => {
  expect(listed.filter((file) => !existsSync(file))).toEqual([]);
});

test("a suite that can use more than Node is in a project that has more", () => {
  const asksForMore = /^import \{[^}]*\b(databases|everySystem|hasFileTools|hasMySql|mayUse|servers|teradata)\b/m;
  const suites = readdirSync("test", { recursive: true })
    .filter((file) => file.endsWith(".test.js"))
    .map((file) => `test/${file.replaceAll("\\", "/")}`);
  const asking = suites.filter((file) => asksForMore.test(readFileSync(file, "utf8")));
  expect(asking).toContain("test/cross-system/conformance.test.js");
  expect(asking.filter((file) => !listed.includes(file))).toEqual([]);
});
