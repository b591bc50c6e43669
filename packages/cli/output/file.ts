import { writeFile } from "node:fs/promises";
import { getSystemErrorMap } from "node:util";
import { usageError } from "../exit-codes.js";

export async function writeOutput(flag: string, path: string, content: string): Promise<void> {
  try {
    await writeFile(path, content);
  } catch (caught) {
    const { errno = 0, message } = caught as NodeJS.ErrnoException;
    throw usageError(`${flag}: cannot write ${path}: ${getSystemErrorMap().get(errno)?.[1] ?? message}`);
  }
}
