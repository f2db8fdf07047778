import type { Notify, OptionName } from "@braid/catalog";
import type { Capability } from "@braid/connectors";
import type { OpenSystem } from "./context.js";
import { transferOf } from "./source-options.js";

/** What was asked for, if anything, and what a system must be able to do for it. */
type Wish = readonly [asked: string | false, needs: Capability];

function report({ connector }: OpenSystem, wishes: readonly Wish[], notify: Notify): void {
  for (const [asked, needs] of wishes) {
    if (asked && !connector.capabilities.includes(needs))
      notify(`${asked} does not apply to ${connector.system}, so it has no effect.`);
  }
}

function given({ options }: OpenSystem, name: OptionName): string | false {
  return options.isSet(name) && options.get(name) !== false && name;
}

export function reportUnusedForLogon(system: OpenSystem, notify: Notify): void {
  if (given(system, "keytab") || given(system, "principal")) {
    notify(
      `keytab and principal have no effect, since the driver of ${system.connector.system} takes neither. For Teradata, run kinit and put LOGMECH=KRB5 in the URL.`,
    );
  }
}

export function reportUnusedForReading(system: OpenSystem, notify: Notify): void {
  const bulk = transferOf(system.options, "FASTEXPORT").bulk === true;
  report(
    system,
    [
      [bulk && "FASTEXPORT", "bulk"],
      [given(system, "teradata.accessLock"), "accessLock"],
      [given(system, "TMODE"), "transactionMode"],
    ],
    notify,
  );
}

export function reportUnusedForWriting(system: OpenSystem, isPartitioned: boolean, notify: Notify): void {
  const wishes: Wish[] = [
    [transferOf(system.options, "FASTLOAD").bulk === true && "FASTLOAD", "bulk"],
    [isPartitioned ? "PARTITIONED BY" : given(system, "partitionFields"), "partitionFolders"],
    [system.options.get("isolationLevel") !== "NONE" && given(system, "isolationLevel"), "isolation"],
    [given(system, "cascadeTruncate"), "cascade"],
    [given(system, "createTableOptions"), "nativeDdl"],
    [given(system, "createTableColumnTypes"), "nativeDdl"],
  ];
  report(system, wishes, notify);
}
