export { type Asker, Catalog, type DatasetAddress, type SystemAddress, statementOptions } from "./catalog.js";
export { type ConfigSource, loadConfig } from "./config.js";
export { LOGON_OPTIONS, resolveLogon } from "./credentials.js";
export { datasetKey, splitName } from "./names.js";
export type { OptionName } from "./option-table.js";
export { type GivenOptions, layerOf, type Notify, type Options } from "./options.js";
export { Settings } from "./settings.js";
export type { Mark } from "./state.js";
export { decodeText } from "./text-files.js";
