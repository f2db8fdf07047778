import { writeFile } from "node:fs/promises";
import { anonymous, type Checked, checkSystem, counted, type Finding, printable, type Session } from "@braid/executor";
import { messageOf } from "@braid/parser";
import type { Arguments } from "./arguments.js";
import { report } from "./report.js";

function isFaulty({ verdict }: Finding): boolean {
  return verdict === "differs" || verdict === "fails";
}

function summary({ findings }: Checked, detail: "detail" | "shareable"): string[] {
  const ofKind = (kind: Finding["kind"]): Finding[] => findings.filter((finding) => finding.kind === kind);
  const named = (verdict: Finding["verdict"]): Finding[] => findings.filter((finding) => finding.verdict === verdict);
  const list = (title: string, names: readonly string[]): string[] =>
    names.length > 0 ? [`  ${title}: ${names.join(", ")}`] : [];
  const writes = ofKind("write").length;
  return [
    `connected, ${counted(findings.length - writes, "rule")}${writes > 0 ? ` and ${counted(writes, "write")}` : ""} checked`,
    ...(["holds", "not pushed"] as const).flatMap((verdict) =>
      list(
        verdict,
        named(verdict).map(({ name }) => name),
      ),
    ),
    ...[...named("differs"), ...named("fails")].map((each) => `  ${each.verdict}: ${each.name}: ${each[detail]}`),
    ...list(
      "To turn these off, give the system the option disabledRules",
      ofKind("rule")
        .filter(isFaulty)
        .map(({ name }) => `"${name}"`),
    ),
  ];
}

function section(title: string, [first, ...rest]: readonly string[]): string {
  return `${[`${title}: ${first}`, ...rest].map(printable).join("\n")}\n`;
}

/** `braid check`. True if every system could be reached and nothing differs or fails. */
export async function check(session: Session, args: Arguments, version: string): Promise<boolean> {
  const names = args.system === undefined ? session.systems : [args.system];
  if (names.length === 0)
    throw new Error(
      "No systems are configured: write a braid.yaml with braid init, or name one with --config or BRAID_CONFIG.",
    );
  // The report is made of Braid's own words and constants, so there is no name or secret to take out.
  const shared = [`Braid ${version}, Node ${process.versions.node}, ${process.platform} ${process.arch}\n`];
  let isSound = true;
  for (const [index, name] of names.entries()) {
    const title = `System ${index + 1}`;
    try {
      const checked = await checkSystem(session, name, args.write, (notice) => report(`Notice: ${notice}`));
      const facts = Object.entries(checked.facts).map(([fact, value]) => `  ${fact}: ${value}`);
      isSound &&= !checked.findings.some(isFaulty);
      process.stdout.write(section(name, summary(checked, "detail")));
      shared.push(section(title, summary(checked, "shareable").toSpliced(1, 0, ...facts)));
    } catch (error) {
      isSound = false;
      process.stdout.write(section(name, [messageOf(error)]));
      shared.push(section(title, [anonymous(error)]));
    }
  }
  if (args.report !== undefined) await writeFile(args.report, shared.join("\n"));
  return isSound;
}
