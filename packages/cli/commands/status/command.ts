import type { Command } from "commander";
import { type Bind, examples } from "../../declarations/command.js";
import { type ServerFlags, serverOption } from "../../declarations/parsers.js";
import { addNatsOptions, type NatsFlags } from "../../session/connection.js";

export type StatusFlags = ServerFlags & NatsFlags;

export function addStatus(program: Command, bind: Bind): void {
  const command = program.command("status").description("list the live replicas").addOption(serverOption());
  addNatsOptions(command).addHelpText(
    "after",
    examples("srte status --server 127.0.0.1:50051", "srte status --nats nats://127.0.0.1:4222"),
  );
  bind<StatusFlags>(command, async (flags) => (await import("./status.js")).status(flags));
}
