// Fills .cache/ ahead of the tests, which would otherwise fetch each tool on first use. It needs no npm package.
import { isInstalled, TOOLS } from "../test/support/tools.js";

const missing = Object.keys(TOOLS).filter((tool) => !isInstalled(tool));
process.exitCode = Number(missing.length > 0);
