import { accessSync, constants, statSync } from "node:fs";
import { dirname } from "node:path";
import { InvalidArgumentError, Option } from "commander";
import { nonEmpty } from "./parsers.js";

/** Checks an output file before the work starts, so that a mistyped path does not lose a long search's result. */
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
