// Spark as the engine, and Hive tables on either engine. The suites are one file's, so that they share a real cluster.
import "./spark/engine.js";
import "./spark/databases.js";
import "./spark/hive.js";
import "./spark/hive-tables.js";
import "./spark/hive-commits.js";
import "./spark/link.js";
