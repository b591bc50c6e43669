import { readdir, readFile, rm } from "node:fs/promises";
import { join, resolve } from "node:path";
import { SrteError } from "#network";
import { lockDirectory, type Unlock } from "./directory-lock.js";
import { isFull, makeDirectory, overwrite, replaceFile, systemCode, unlessMissing } from "./files.js";

/** Covers the layout of the directory and of each file. What a value holds has a version of its own. */
export const FORMAT_VERSION = 2;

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
    await readFormat(root);
    await makeDirectory(join(root, LOCK_FOLDER));
    unlock = await lockDirectory(join(root, LOCK_FOLDER));
    // A lock or a full disk can pass, so neither is reported as the user's mistake, which a supervisor would not retry.
    if (!unlock) throw new SrteError("UNAVAILABLE", `the data directory ${root} is in use by another process`);

    const scratch = join(root, SCRATCH_FOLDER);
    await rm(scratch, { recursive: true, force: true });
    await makeDirectory(scratch);
    const format = await readFormat(root);
    if (!format) {
      const content = `${JSON.stringify({ formatVersion: FORMAT_VERSION }, null, 2)}\n`;
      await replaceFile(join(root, FORMAT_FILE), [Buffer.from(content)], scratch);
    } else if (format.version < FORMAT_VERSION) {
      // Files of format 1 are read as they are. The new number only keeps an older srte from misreading later ones.
      await overwrite(join(root, FORMAT_FILE), format.position, `${FORMAT_VERSION}`);
    }
    return { records: join(root, "records"), scratch, unlock };
  } catch (cause) {
    await unlock?.();
    if (cause instanceof SrteError) throw cause;
    const reason = systemCode(cause) === "ENOTDIR" ? "it is not a directory" : SrteError.from(cause).message;
    const code = isFull(cause) ? "UNAVAILABLE" : "FAILED_PRECONDITION";
    throw new SrteError(code, `cannot use ${root} as the data directory: ${reason}`, { cause });
  }
}

/**
 * The version, and where it stands in its file. Undefined for a directory that holds no store yet.
 * Throws for one that this srte must not touch.
 */
async function readFormat(root: string): Promise<{ version: number; position: number } | undefined> {
  const hasRecords = (await readdir(root)).includes("records");
  const text = await unlessMissing(readFile(join(root, FORMAT_FILE), "utf8"));
  if (text === undefined) {
    if (!hasRecords) return undefined;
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
  return { version, position: text.indexOf(`${version}`, text.indexOf("formatVersion")) };
}

function parseVersion(text: string): number | undefined {
  try {
    const { formatVersion } = JSON.parse(text);
    return Number.isInteger(formatVersion) && formatVersion >= 1 ? formatVersion : undefined;
  } catch {
    return undefined;
  }
}
