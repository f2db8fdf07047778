// Spark as the engine, and Hive tables on either engine. The suites are one file's, so that they share a real cluster.
import "./engine.js";
import "./databases.js";
import "./hive.js";
import "./hive-tables.js";
import "./hive-commits.js";
import "./link.js";
