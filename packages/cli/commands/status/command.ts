import type { Command } from "commander";
import { type BindAction, examples } from "../../declarations/command.js";
import { addNatsOptions, serverOption } from "../../declarations/server-options.js";
import type { StatusFlags } from "./flags.js";

export function addStatus(program: Command, bind: BindAction): void {
  const command = program.command("status").description("list the live replicas").addOption(serverOption());
  addNatsOptions(command).addHelpText(
    "after",
    examples("srte status --server 127.0.0.1:50051", "srte status --nats nats://127.0.0.1:4222"),
  );
  bind<StatusFlags>(command, async (flags) => (await import("./status.js")).status(flags));
}
