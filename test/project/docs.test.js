import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { OPTION_GROUPS } from "../../packages/catalog/src/option-table.ts";

const INTRODUCTION = `# Options

Names ignore case and underscores. Later sources win: the default, the system's \`options\` in the config, the catalog
entry, \`SET key=value\`, \`SET <dataset>.key=value\`, the call's argument. \`RESET key\` undoes a \`SET\`, and \`SET\` alone
lists them. A value is the raw text up to \`;\`, or a quoted string.

An unknown key is an error, except under \`spark.\` and \`gimel.\`, where it is a notice. So is an option that a system has
no use for.

<!-- Generated from packages/catalog/src/option-table.ts by: npx vitest run test/project/docs.test.js --update -->
`;
const SCOPES = { session: " Set it for the session.", dataset: " Set it for one dataset." };

function row([name, { aliases = [], type, default: fallback = "", help, scope }]) {
  const names = [name, ...aliases].map((each) => `\`${each}\``).join("<br>");
  return `| ${names} | ${type.expects} | ${String(fallback) && `\`${fallback}\``} | ${help}${SCOPES[scope] ?? ""} |`;
}

test("the option reference is the option table's", async () => {
  const sections = Object.entries(OPTION_GROUPS).map(([title, options]) =>
    [
      `\n## ${title}\n`,
      "| Name | Value | Default | Meaning |",
      "|---|---|---|---|",
      ...Object.entries(options).map(row),
      "",
    ].join("\n"),
  );
  await expect(INTRODUCTION + sections.join("")).toMatchFileSnapshot("../../docs/options.md");
});

test("links between the pages lead somewhere", () => {
  for (const page of ["README.md", ...readdirSync("docs").map((name) => join("docs", name))]) {
    const targets = [...readFileSync(page, "utf8").matchAll(/\]\((?!https?:|#)([^)#]+)/g)].map(([, path]) =>
      join(dirname(page), path),
    );
    expect(
      targets.filter((path) => !existsSync(path)),
      page,
    ).toEqual([]);
  }
});
