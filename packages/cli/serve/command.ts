import { type Command, Option } from "commander";
import { type Bind, examples, type GlobalFlags } from "../command.js";
import { nonEmpty } from "../flags.js";

const LOG_LEVELS = ["debug", "info", "warn", "error", "silent"] as const;

export interface ServeFlags extends GlobalFlags {
  readonly listen: string;
  readonly data: string;
  readonly logLevel: (typeof LOG_LEVELS)[number];
}

export function addServe(program: Command, bind: Bind): void {
  const command = program
    .command("serve")
    .description("serve the suite over gRPC until SIGINT or SIGTERM")
    .argument("[service...]", "topology, path, optimizer (default: all)")
    .option("--listen <host:port>", "the address; port 0 picks a free one", "127.0.0.1:50051")
    .option("--data <dir>", "where networks and demand sets are kept", nonEmpty, "srte-data")
    .addOption(new Option("--log-level <level>", "for the log on standard error").choices(LOG_LEVELS).default("info"))
    .addHelpText("after", examples("srte serve --listen 127.0.0.1:50051 --data /var/lib/srte"));
  bind<ServeFlags>(command, async (flags, services) => (await import("./serve.js")).serve(services, flags));
}
