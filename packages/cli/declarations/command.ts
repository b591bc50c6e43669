import type { Command } from "commander";
import type { GlobalFlags } from "../flags/common.js";

/**
 * Gives a command its work, which resolves to the exit code, or to nothing for success.
 * The work imports its own module, so that start-up pays only for the command that runs.
 */
export type BindAction = <Flags extends GlobalFlags>(
  command: Command,
  work: (flags: Flags, operands: string[]) => Promise<number | undefined>,
) => void;

export function examples(...commands: string[]): string {
  return `\nExample${commands.length > 1 ? "s" : ""}:\n${commands.map((command) => `  ${command}`).join("\n")}`;
}
