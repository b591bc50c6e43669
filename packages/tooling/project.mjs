// The scripts that build a fresh clone run before anything is installed, so they use only Node's own modules.
import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join, relative, sep } from "node:path";

/**
 * Runs a program to its end and exits if it fails. Its output goes to standard error, which keeps
 * `npm pack --json` and `npm start --silent` clean.
 * @param {string} program
 * @param {readonly string[]} args
 */
export function runOrExit(program, args) {
  const { status, error } = spawnSync(program, args, { stdio: ["ignore", process.stderr, process.stderr] });
  if (error) console.error(`cannot run ${program}: ${error.message}`);
  if (status !== 0) process.exit(status ?? 1);
}

/**
 * Runs the npm that started this script, or else the one on the path.
 * @param {readonly string[]} args
 */
export function npm(args) {
  const script = process.env.npm_execpath;
  if (script?.endsWith("npm-cli.js")) runOrExit(process.execPath, [script, ...args]);
  else runOrExit("npm", args);
}

/**
 * @param {string} path
 * @returns {unknown} undefined if there is no such file
 */
export function readJson(path) {
  return existsSync(path) ? JSON.parse(readFileSync(path, "utf8")) : undefined;
}

/**
 * The files below a folder, sorted, as paths from the working directory with forward slashes.
 * @param {string} folder
 * @returns {string[]}
 */
export function filesUnder(folder) {
  if (!existsSync(folder)) return [];
  return readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => relative(".", join(entry.parentPath, entry.name)).replaceAll(sep, "/"))
    .sort();
}
