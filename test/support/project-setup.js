import { PROJECTS } from "./projects.js";
import { isInstalled } from "./tools.js";

/** Skips a project that lacks a tool. Vitest calls this only if some file of the project is to run. */
export default (project) => {
  if (!(PROJECTS[project.name].needs ?? []).every(isInstalled)) project.config.testNamePattern = /(?!)/;
};
