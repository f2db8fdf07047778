export { Catalog, type DatasetAddress, splitName } from "./catalog.js";
export { type ConfigSource, loadConfig, type System, type SystemDefinition } from "./config.js";
export type { OptionName } from "./option-table.js";
export type { ColumnType } from "./option-types.js";
export { describeOption, type GivenOptions, type Notify, type Options, optionNames } from "./options.js";
export { resolveOptions, Settings } from "./settings.js";
export { decodeText } from "./text-files.js";
