import { npm, readJson } from "./project.mjs";

/** @typedef {{ version?: string, optional?: boolean }} LockedPackage */

/** Installs the locked dependencies unless they are all there, however they got there. */
export function installIfNeeded() {
  const lock = /** @type {{ packages: Record<string, LockedPackage> }} */ (readJson("package-lock.json"));
  if (Object.entries(lock.packages).every(([folder, locked]) => isInstalled(folder, locked))) return;
  console.error("Installing dependencies…");
  // An outer `npm install --global` or `npm pack --dry-run` hands its settings down, so they are undone here.
  // Without scripts, because this package's `prepare` would start the same work again.
  const settings = ["--include=dev", "--global=false", "--location=project", "--dry-run=false", "--ignore-scripts"];
  npm(["ci", ...settings, "--no-audit", "--no-fund"]);
}

/**
 * @param {string} folder
 * @param {LockedPackage} locked
 */
function isInstalled(folder, locked) {
  // Optional packages are mostly binaries for other platforms.
  if (folder === "" || locked.optional) return true;
  const installed = /** @type {LockedPackage | undefined} */ (readJson(`${folder}/package.json`));
  return installed?.version === locked.version;
}
