import type { Command } from "commander";
import { type BindAction, examples } from "../../declarations/command.js";
import { timerMs, wholeNumber } from "../../declarations/parsers.js";
import { addNatsOptions, setting } from "../../declarations/server-options.js";
import { LOG_LEVELS, type ServeFlags } from "./flags.js";

function commaList(text: string, earlier: unknown = []): string[] {
  return [...(earlier as string[]), ...text.split(/[\s,]+/).filter(Boolean)];
}

export function addServe(program: Command, bind: BindAction): void {
  const command = program
    .command("serve")
    .description("run the suite, or some of its services, until SIGINT or SIGTERM")
    .argument(
      "[service...]",
      "topology, path, area, optimizer, analysis, admission, policy, pcep, gateway " +
        "(default: $SRTE_SERVICES, or all but policy and pcep)",
    )
    .addOption(
      setting("--without <services>", "leave these out, such as the analysis that optimizer starts", commaList),
    )
    .addOption(
      setting("--listen <host:port>", "the gateway's address; port 0 picks a free one (default: 127.0.0.1:50051)"),
    )
    .addOption(setting("--metrics-listen <host:port>", "serve /metrics, /healthz and /readyz over HTTP"))
    .addOption(setting("--data <dir>", "the store, without --nats").env("SRTE_DATA_DIR").default("srte-data"))
    .addOption(setting("--areas <list>", "the areas whose agents run here, such as 1-40,55 (default: all)"))
    .addOption(setting("--threads <n>", "searches at once in each solver (default: one per core)", wholeNumber(1, 256)))
    .addOption(setting("--keep-revisions <n>", "revisions and plans kept (default: 100)", wholeNumber(2, 10_000)))
    .addOption(
      setting(
        "--path-cache-mib <n>",
        "the path service's memory for SR graphs and fronts (default: 1400)",
        wholeNumber(1, 65_536),
      ),
    )
    .addOption(setting("--drain-time <time>", "how long calls get to finish at the end (default: 10s)", timerMs))
    .addOption(setting("--log-level <level>", "for the log on standard error").choices(LOG_LEVELS).default("info"))
    .optionsGroup("Routers:")
    .addOption(setting("--pcep-listen <host:port>", "start policy and pcep, listening here; routers expect port 4189"))
    .addOption(setting("--pcep-network <name>", 'the stored network that they serve (default: "default")'))
    .addOption(
      setting("--pcep-allow <prefixes>", "the peers beside loopback, such as 192.0.2.0/24,10.0.0.1", commaList),
    )
    .addOption(setting("--pcep-max-sessions <n>", "connections at once (default: 2000)", wholeNumber(1)))
    .addOption(setting("--pcep-max-rate <n>", "messages a second from each router (default: 1000)", wholeNumber(1)))
    .addOption(
      setting("--pcep-keepalive <seconds>", "the dead timer is four times this (default: 30)", wholeNumber(1, 63)),
    )
    .optionsGroup("Security:")
    .addOption(setting("--tls-cert <file>", "serve TLS with this certificate"))
    .addOption(setting("--tls-key <file>", "its key"))
    .addOption(setting("--tls-client-ca <file>", "require client certificates from these authorities"))
    .addOption(setting("--tokens <file>", 'require bearer tokens: lines of "read|write TOKEN [NAME]"'))
    .option("--insecure", "allow other addresses than loopback without TLS and authentication (env: SRTE_INSECURE)");
  addNatsOptions(command).addHelpText(
    "after",
    examples(
      "srte serve --listen 127.0.0.1:50051 --data /var/lib/srte",
      "srte serve optimizer --nats nats://127.0.0.1:4222",
    ),
  );
  bind<ServeFlags>(command, async (flags, services) => (await import("./serve.js")).serve(services, flags));
}
