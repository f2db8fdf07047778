import { checkSystem, counted, type Finding, printable, type Session } from "@braid/executor";
import { messageOf } from "@braid/parser";
import { report } from "./report.js";

function summary(findings: readonly Finding[]): string[] {
  const named = (verdict: Finding["verdict"]): Finding[] => findings.filter((finding) => finding.verdict === verdict);
  const listed = (verdict: Finding["verdict"]): string[] =>
    named(verdict).length > 0
      ? [
          `  ${verdict}: ${named(verdict)
            .map(({ rule }) => rule)
            .join(", ")}`,
        ]
      : [];
  const faulty = [...named("differs"), ...named("fails")];
  return [
    ...listed("holds"),
    ...listed("not pushed"),
    ...faulty.map(({ rule, verdict, detail }) => `  ${verdict}: ${rule}: ${detail}`),
    ...(faulty.length > 0
      ? [
          `  To turn these off, give the system the option disabledRules: ${faulty.map(({ rule }) => `"${rule}"`).join(", ")}`,
        ]
      : []),
  ];
}

/** `braid check`. True if every system could be reached and no rule differs or fails. */
export async function check(session: Session, system: string | undefined): Promise<boolean> {
  const names = system === undefined ? session.systems : [system];
  if (names.length === 0)
    throw new Error(
      "No systems are configured: write a braid.yaml with braid init, or name one with --config or BRAID_CONFIG.",
    );
  let isSound = true;
  for (const name of names) {
    let lines: string[];
    try {
      let findings: Finding[] = [];
      const task = async (run: Parameters<typeof checkSystem>[1]): Promise<object> => {
        findings = await checkSystem(name, run);
        return {};
      };
      await (await session.perform(task, {}, (notice) => report(`Notice: ${notice}`))).run.end();
      isSound &&= findings.every(({ verdict }) => verdict !== "differs" && verdict !== "fails");
      lines = [`${name}: connected, ${counted(findings.length, "rule")} checked`, ...summary(findings)];
    } catch (error) {
      isSound = false;
      lines = [`${name}: ${messageOf(error)}`];
    }
    process.stdout.write(`${lines.map(printable).join("\n")}\n`);
  }
  return isSound;
}
