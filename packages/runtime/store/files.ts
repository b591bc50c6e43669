import { randomUUID } from "node:crypto";
import { constants, type FileHandle, mkdir, open, rename, rm } from "node:fs/promises";
import { dirname, join } from "node:path";

export function systemCode(caught: unknown): string | undefined {
  return (caught as NodeJS.ErrnoException | undefined)?.code;
}

export function isFull(caught: unknown): boolean {
  return ["ENOSPC", "EDQUOT", "EFBIG"].includes(systemCode(caught) ?? "");
}

export async function unlessMissing<Result>(operation: Promise<Result>): Promise<Result | undefined> {
  try {
    return await operation;
  } catch (caught) {
    if (systemCode(caught) === "ENOENT") return undefined;
    throw caught;
  }
}

/** A new, renamed or removed file survives a power cut only once its directory is synced. */
export async function syncDirectory(path: string): Promise<void> {
  const directory = await open(path, "r");
  try {
    await directory.sync();
  } finally {
    await directory.close();
  }
}

/** Makes a directory and its missing parents, durably. */
export async function makeDirectory(path: string): Promise<void> {
  try {
    await mkdir(path);
  } catch (caught) {
    if (systemCode(caught) === "ENOENT") {
      await makeDirectory(dirname(path));
      await mkdir(path).catch((again) => (systemCode(again) === "EEXIST" ? undefined : Promise.reject(again)));
    } else if (systemCode(caught) === "EEXIST") return;
    else throw caught;
  }
  await syncDirectory(dirname(path));
}

/** Whenever the process or the machine dies, `path` holds all of the old content or all of the new. */
export async function replaceFile(path: string, parts: readonly Uint8Array[], scratch: string): Promise<void> {
  const draft = join(scratch, randomUUID());
  try {
    const file = await open(draft, "wx");
    try {
      // Unlike `write`, this goes on after a short write, and so reports a full disk.
      for (const part of parts) await file.writeFile(part);
      await file.sync();
    } finally {
      await file.close();
    }
    await rename(draft, path);
  } catch (caught) {
    await rm(draft, { force: true });
    throw caught;
  }
  await syncDirectory(dirname(path));
}

export function openToAppend(path: string): Promise<FileHandle> {
  return open(path, constants.O_WRONLY | constants.O_APPEND | constants.O_DSYNC);
}

/** Adds to a file that is `length` bytes long, durably. A failure leaves it at that length, and closes it. */
export async function appendAt(file: FileHandle, length: number, bytes: Uint8Array): Promise<void> {
  try {
    await file.writeFile(bytes);
  } catch (caught) {
    await file.truncate(length).finally(() => file.close());
    throw caught;
  }
}

/** Changes bytes within one sector, which is atomic and needs no free room. */
export async function overwrite(path: string, position: number, text: string): Promise<void> {
  const file = await open(path, constants.O_WRONLY | constants.O_DSYNC);
  await file.write(text, position).finally(() => file.close());
}
