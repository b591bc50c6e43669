import type { Command } from "commander";
import type { GlobalFlags } from "../flags/common.js";

/**
 * Sets what a command does. `work` resolves to the exit code, or to nothing for success. It must load its module with
 * `import()`, so that start-up pays only for the command that runs. A command that takes `--topology`, `--demands` or
 * `--server` also gets the flags for reading files or for connecting.
 */
export type BindAction = <Flags extends GlobalFlags>(
  command: Command,
  work: (flags: Flags, operands: string[]) => Promise<number | undefined>,
) => void;

export function examples(...commands: string[]): string {
  return `\nExample${commands.length > 1 ? "s" : ""}:\n${commands.map((command) => `  ${command}`).join("\n")}`;
}
