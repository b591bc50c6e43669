import { accessSync, constants, statSync } from "node:fs";
import { dirname } from "node:path";
import { InvalidArgumentError, Option } from "commander";
import { nonEmpty } from "./parsers.js";

/** Checked before the work starts, so that a slip does not cost its result. */
export function outputPath(text: string): string {
  try {
    const found = statSync(nonEmpty(text), { throwIfNoEntry: false });
    accessSync(found ? text : dirname(text), constants.W_OK);
    if (!found?.isDirectory()) return text;
  } catch {
    // The message is the same for every cause.
  }
  throw new InvalidArgumentError("Expected a file that can be written, in a folder that exists.");
}

export function reportOption(): Option {
  return new Option("--report <file>", "also write a self-contained HTML page with a map").argParser(outputPath);
}
