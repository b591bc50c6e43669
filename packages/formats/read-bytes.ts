import { open } from "node:fs/promises";
import { getSystemErrorMap } from "node:util";
import { SrteError } from "#network";
import { invalid } from "./errors.js";

/** A file is parsed as one string, and V8's strings end at twice this. It holds some three million demands as JSON. */
export const MAX_FILE_BYTES = 256 * 2 ** 20;

/** Reads a whole file, pipe or device, but never more than the limit. */
export async function readBytes(path: string): Promise<Buffer> {
  try {
    const file = await open(path);
    try {
      const status = await file.stat();
      if (status.isDirectory()) throw invalid("is a directory, not a file");
      checkSize(status.size);
      return status.isFile() ? await file.readFile() : await readStream(file.createReadStream({ autoClose: false }));
    } finally {
      await file.close();
    }
  } catch (caught) {
    if (!(caught instanceof Error && "errno" in caught)) throw caught;
    const [name, reason = caught.message] = getSystemErrorMap().get(Number(caught.errno)) ?? [];
    throw new SrteError(name === "ENOENT" ? "NOT_FOUND" : "INVALID_ARGUMENT", reason, { cause: caught });
  }
}

async function readStream(stream: AsyncIterable<Buffer>): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of stream) {
    size += chunk.length;
    checkSize(size);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks, size);
}

function checkSize(bytes: number): void {
  if (bytes <= MAX_FILE_BYTES) return;
  throw new SrteError("RESOURCE_EXHAUSTED", `the file is over the limit of ${MAX_FILE_BYTES / 2 ** 20} MiB`);
}
