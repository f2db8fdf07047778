import { BraidError } from "@braid/parser";

/** The user lacks a right that a query needs. */
export class Refused extends BraidError {}

/** The system would not make or fill a table of keys. */
export class SetupRefused extends BraidError {}

/** The user or the server has as many connections as it may. */
export class NoRoom extends BraidError {}

/** A read cannot have a connection for each partition. No row has been read. */
export class SplitRefused extends BraidError {
  /** `available` is how many it could have had. */
  constructor(readonly available: number) {
    super("SOURCE_FAILED", `Only ${available} connections are to be had.`);
  }
}
