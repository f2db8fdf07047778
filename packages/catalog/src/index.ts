export { type Asker, Catalog, type DatasetAddress, type SystemAddress, statementOptions } from "./catalog.js";
export { type ConfigSource, loadConfig } from "./config.js";
export { LOGON_OPTIONS, resolveLogon } from "./credentials.js";
export type { Entry } from "./entries.js";
export { datasetKey, splitName } from "./names.js";
export type { OptionName } from "./option-table.js";
export {
  type GivenOptions,
  isShareable,
  layerOf,
  NO_OPTIONS,
  type Notify,
  OPTION_SPELLINGS,
  type Options,
} from "./options.js";
export { Settings } from "./settings.js";
export type { Mark } from "./state.js";
