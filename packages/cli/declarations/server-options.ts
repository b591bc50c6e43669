import { type Command, Option } from "commander";
import { durationMs, nonEmpty, wholeNumber } from "./parsers.js";

export function serverOption(): Option {
  return new Option("--server <host:port>", "the address of a running `srte serve`");
}

export function revisionOption(description: string): Option {
  const parser = wholeNumber(1, Number.MAX_SAFE_INTEGER);
  return new Option("--revision <n>", `${description} (default: the newest)`).argParser(parser);
}

export const revisionNumber = wholeNumber(1, Number.MAX_SAFE_INTEGER);

export const EXPECT_REVISION_OPTION = [
  "--expect-revision <n>",
  "refuse unless this is the newest revision",
  revisionNumber,
] as const;

/** A flag that an environment variable can set too: `--tls-ca` by SRTE_TLS_CA. */
export function setting(
  flags: string,
  description: string,
  parse: (text: string, earlier: unknown) => unknown = nonEmpty,
): Option {
  const option = new Option(flags, description);
  return option.env(`SRTE_${option.name().toUpperCase().replaceAll("-", "_")}`).argParser(parse);
}

export function addConnectionOptions(command: Command): void {
  command
    .optionsGroup("With --server (a bearer token may also be in SRTE_TOKEN):")
    .option("--timeout <time>", "give up on a call after this long, such as 30s", durationMs)
    .option("--tls", "use TLS, trusting the system's authorities (env: SRTE_TLS)")
    .addOption(setting("--tls-ca <file>", "use TLS, trusting these authorities"))
    .addOption(setting("--client-cert <file>", "a certificate for mutual TLS"))
    .addOption(setting("--client-key <file>", "its key"))
    .addOption(setting("--token-file <file>", "holds a bearer token"));
}

export function addNatsOptions(command: Command): Command {
  return command
    .optionsGroup("NATS:")
    .addOption(setting("--nats <url>", "the servers, separated by commas, such as nats://127.0.0.1:4222"))
    .addOption(setting("--nats-prefix <name>", "keeps suites on one NATS apart (default: srte)"))
    .addOption(setting("--nats-replicas <n>", "copies of new streams (default: 3 on a cluster)", wholeNumber(1, 5)))
    .addOption(setting("--nats-creds <file>", "a .creds file, or an NKey seed"))
    .addOption(setting("--nats-ca <file>", "use TLS, trusting these authorities"))
    .addOption(setting("--nats-cert <file>", "a certificate for mutual TLS"))
    .addOption(setting("--nats-key <file>", "its key"));
}
