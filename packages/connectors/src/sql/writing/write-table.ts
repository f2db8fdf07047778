import { BraidError } from "@braid/parser";
import { following } from "../../common/attempts.js";
import type { WriteRequest } from "../../common/connector.js";
import { refusal } from "./destination.js";
import { dropDrafts } from "./drafts.js";
import { IN_DOUBT, type Progress, TableWrite } from "./protocol.js";
import type { TargetSystem } from "./target-system.js";

/** How long a write that is cancelled waits to hear how its COMMIT ended. */
const COMMIT_GRACE_MS = 5000;

/** Systems have their own words, often obscure, for a table that another writer made first. */
async function lostRace(system: TargetSystem, request: WriteRequest, error: unknown): Promise<boolean> {
  if (request.existing || request.receipts.length > 0) return false;
  if (!(error instanceof BraidError) || error.code !== "WRITE_FAILED" || error.message.includes(IN_DOUBT)) return false;
  return (
    (await system.describe(request.name, { ...request, textColumns: new Set() }).catch(() => undefined)) !== undefined
  );
}

export async function writeTable(system: TargetSystem, request: WriteRequest): Promise<number> {
  const progress: Progress = { scratch: new Set() };
  const { signal: outer, label } = request;
  const unanswered = `Cannot write to ${label}: COMMIT got no answer, ${IN_DOUBT}`;
  let isCommitting = false;
  const onCommit = (signal: AbortSignal): void => {
    signal.throwIfAborted();
    isCommitting = true;
  };
  try {
    return await following(
      outer,
      // Once COMMIT is sent, cancelling could only hide how it ended.
      (abortIn) =>
        isCommitting
          ? abortIn(COMMIT_GRACE_MS, new BraidError("WRITE_FAILED", unanswered, { dataset: label }))
          : abortIn(0, outer.reason),
      (signal) =>
        system.use({ signal, forWriting: true }, (connection) =>
          system.guarded(request, () =>
            new TableWrite(system, connection, request, progress, () => onCommit(signal)).run(),
          ),
        ),
    );
  } catch (error) {
    await dropDrafts(system, progress.scratch);
    if (progress.count !== undefined) return progress.count;
    if (!(await lostRace(system, request, error))) throw error;
    const code = request.creation.exclusive ? "ALREADY_EXISTS" : "WRITE_FAILED";
    throw refusal(request, "another writer made it first, so it already exists", "", code);
  }
}
