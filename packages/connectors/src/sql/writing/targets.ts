import { BraidError } from "@braid/parser";
import type { Fingerprint, SourceTable } from "../../common/connector.js";
import { PLAIN, type Structure } from "../driver/structure.js";
import type { Sessions } from "../sessions/sessions.js";
import { takeFingerprint } from "./fingerprint.js";
import { childName, keysInUse } from "./foreign-keys.js";

/** What a statement asks about its target, apart from the write itself. */

export function structureOf(system: Sessions, table: SourceTable, signal: AbortSignal): Promise<Structure> {
  return system.use({ signal, repeatable: true }, async (connection) => ({
    ...PLAIN,
    ...(await system.driver.writing?.inspect?.(connection, table.name, false)),
  }));
}

export function fingerprintOf(system: Sessions, table: SourceTable, signal: AbortSignal): Promise<Fingerprint> {
  return system.use({ signal, repeatable: true }, (connection) => takeFingerprint(connection, system.driver, table));
}

/** SQLite would delete the rows that refer to a table along with it. */
export function checkUnreferenced(system: Sessions, table: SourceTable, signal: AbortSignal): Promise<void> {
  return system.use({ signal, repeatable: true }, async (connection) => {
    const { references = [], isView } = (await system.driver.writing?.inspect?.(connection, table.name, true)) ?? {};
    const [key] = await keysInUse(connection, isView ? [] : references.filter(({ isInternal }) => !isInternal));
    if (!key) return;
    const message = `Cannot drop ${table.label}: a foreign key of ${childName(key)} points at it.`;
    throw new BraidError("SOURCE_FAILED", message, { system: system.system, dataset: table.label });
  });
}
