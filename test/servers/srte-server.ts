import { builtFile } from "#runtime";
import { Child, type ChildOptions } from "./child.js";

export interface SrteOptions extends Omit<ChildOptions, "command" | "ready"> {
  /** The `srte` program. The default is this checkout's. */
  readonly program?: string | undefined;
  /** A command that replaces itself with the one that follows it. */
  readonly launcher?: readonly string[];
}

/** `srte serve`. Its start resolves to the JSON object that it prints when it is ready. */
export function srteProcess(args: readonly string[], options: SrteOptions = {}): Child {
  const { program = builtFile("packages/cli/bin.js"), launcher = [], ...rest } = options;
  const command = [...launcher, process.execPath, program, "serve", ...args, "--json"];
  return new Child({ ...rest, command, ready: /\{\s*"listening":[^}]*\}/ });
}
