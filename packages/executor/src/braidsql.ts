/** The package's entry point. Its imports are relative, so that its declarations resolve outside the workspace. */
export { BraidError, type ErrorCode } from "../../parser/src/errors.js";
export type * from "./api/types.js";
export { connect, executeBatch } from "./library/connect.js";
