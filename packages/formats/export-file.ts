import { open } from "node:fs/promises";
import { crc32 } from "node:zlib";
import { invalid, invalidLine, within } from "./errors.js";

// One JSON object a line: a header, then each network's contents and its index. docs/reference/storage.md is the specification.

const FORMAT = "srte-export";
const FORMAT_VERSION = 1;

export interface ExportPart {
  /** Empty for a network's index, which ends that network. */
  readonly key: string;
  readonly data: Uint8Array;
}

export function exportHeader(networks: readonly string[]): string {
  return `${JSON.stringify({ format: FORMAT, formatVersion: FORMAT_VERSION, networks })}\n`;
}

export function exportLine({ key, data }: ExportPart): string {
  const text = Buffer.from(data).toString("base64");
  return `${JSON.stringify({ key, crc32: crc32(key + text), data: text })}\n`;
}

/** Reads the header at once, and checks each part as it is asked for. */
export async function readExport(path: string): Promise<{ names: string[]; parts: AsyncIterable<ExportPart> }> {
  const lines = await linesOf(path);
  const next = async () => lines.next().catch((cause) => Promise.reject(invalid(`cannot be read (${cause.code})`)));
  try {
    const { format, formatVersion, networks } = parseLine((await next()).value?.replace(/^\uFEFF/, ""));
    if (format !== FORMAT || !Array.isArray(networks))
      throw invalidLine(1, "this is not the output of `srte network export`");
    if (formatVersion !== FORMAT_VERSION) {
      throw invalidLine(
        1,
        `format version ${formatVersion} is from a newer srte; this one reads up to version ${FORMAT_VERSION}`,
      );
    }
    const parts = async function* () {
      for (let line = 2, done = 0; done < networks.length; line++) {
        const { key, data, crc32: sum } = parseLine((await next()).value);
        if (typeof key !== "string" || typeof data !== "string" || sum !== crc32(key + data)) {
          throw within(
            path,
            invalidLine(line, `the file is damaged or cut short, after ${done} of ${networks.length} networks`),
          );
        }
        if (key === "") done++;
        yield { key, data: Buffer.from(data, "base64") };
      }
    };
    return { names: networks.map(String), parts: parts() };
  } catch (caught) {
    throw within(path, caught);
  }
}

async function linesOf(path: string): Promise<AsyncIterator<string, undefined>> {
  const file = await open(path).catch((cause) =>
    Promise.reject(within(path, invalid(`cannot be read (${cause.code})`))),
  );
  return file.readLines()[Symbol.asyncIterator]();
}

function parseLine(line = ""): Readonly<Record<string, unknown>> {
  try {
    return JSON.parse(line) ?? {};
  } catch {
    return {};
  }
}
