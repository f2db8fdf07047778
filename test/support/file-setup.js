import { afterAll, vi } from "vitest";

// The files of a project share their worker's process.
afterAll(() => vi.unstubAllEnvs());
