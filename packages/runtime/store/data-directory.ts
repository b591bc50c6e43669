import { readdir, readFile, rm } from "node:fs/promises";
import { join, resolve } from "node:path";
import { SrteError } from "#network";
import { lockDirectory, type Unlock } from "./directory-lock.js";
import { makeDirectory, replaceFile, systemCode, unlessMissing } from "./files.js";

/** Covers the layout of the directory and of each file. What a value holds has a version of its own. */
export const FORMAT_VERSION = 1;

const FORMAT_FILE = "srte-store.json";
const LOCK_FOLDER = "srte-lock";
const SCRATCH_FOLDER = "srte-scratch";

export interface DataDirectory {
  readonly records: string;
  readonly scratch: string;
  readonly unlock: Unlock;
}

/** Makes the directory if need be, checks its format and locks it. */
export async function openDataDirectory(path: string): Promise<DataDirectory> {
  if (path === "") throw new SrteError("INVALID_ARGUMENT", "the data directory needs a path");
  const root = resolve(path);
  let unlock: Unlock | undefined;
  try {
    await makeDirectory(root);
    // First without the lock, to leave no trace in a directory that is refused.
    await hasFormat(root);
    await makeDirectory(join(root, LOCK_FOLDER));
    unlock = await lockDirectory(join(root, LOCK_FOLDER));
    if (!unlock) throw new SrteError("FAILED_PRECONDITION", `the data directory ${root} is in use by another process`);

    const scratch = join(root, SCRATCH_FOLDER);
    await rm(scratch, { recursive: true, force: true });
    await makeDirectory(scratch);
    if (!(await hasFormat(root))) {
      const content = `${JSON.stringify({ formatVersion: FORMAT_VERSION }, null, 2)}\n`;
      await replaceFile(join(root, FORMAT_FILE), [Buffer.from(content)], scratch);
    }
    return { records: join(root, "records"), scratch, unlock };
  } catch (cause) {
    await unlock?.();
    if (cause instanceof SrteError) throw cause;
    const reason = systemCode(cause) === "ENOTDIR" ? "it is not a directory" : SrteError.from(cause).message;
    throw new SrteError("FAILED_PRECONDITION", `cannot use ${root} as the data directory: ${reason}`, { cause });
  }
}

/** False for a directory that holds no store yet. Throws for one that this version must not touch. */
async function hasFormat(root: string): Promise<boolean> {
  const hasRecords = (await readdir(root)).includes("records");
  const text = await unlessMissing(readFile(join(root, FORMAT_FILE), "utf8"));
  if (text === undefined) {
    if (!hasRecords) return false;
    throw new SrteError(
      "FAILED_PRECONDITION",
      `${root} has a "records" entry but no ${FORMAT_FILE}; choose another directory`,
    );
  }
  const version = parseVersion(text);
  if (version === undefined) throw new SrteError("DATA_LOSS", `${join(root, FORMAT_FILE)} is damaged`);
  if (version > FORMAT_VERSION) {
    throw new SrteError(
      "FAILED_PRECONDITION",
      `${root} has format version ${version}, from a newer srte; this one reads up to version ${FORMAT_VERSION}`,
    );
  }
  return true;
}

function parseVersion(text: string): number | undefined {
  try {
    const { formatVersion } = JSON.parse(text);
    return Number.isInteger(formatVersion) && formatVersion >= 1 ? formatVersion : undefined;
  } catch {
    return undefined;
  }
}
