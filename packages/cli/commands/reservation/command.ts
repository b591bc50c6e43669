import type { Command } from "commander";
import { type Bind, examples } from "../../declarations/command.js";
import { reportOption } from "../../declarations/output-options.js";
import { durationUs, nonEmpty, number, rateMbps, type ServerFlags, wholeNumber } from "../../declarations/parsers.js";
import { addSourceOptions, type SourceFlags } from "../../declarations/source-options.js";
import { SERVER, verb } from "../../declarations/subcommand.js";
import {
  addPolicyOptions,
  type NamedPolicy,
  namedPolicy,
  POLICY_HELP,
  type PolicyFlags,
} from "../../input/admission-policy.js";

export interface AdmitFlags extends SourceFlags, PolicyFlags {
  readonly policy?: NamedPolicy;
}

export interface SimulateFlags extends SourceFlags, PolicyFlags {
  readonly policy?: NamedPolicy[];
  readonly load?: number;
  readonly minBandwidth?: number;
  readonly maxBandwidth?: number;
  readonly requests?: number;
  readonly runs?: number;
  readonly seed?: number;
}

export interface ReservationFlags extends ServerFlags {
  readonly network: string;
  readonly after?: number;
}

export interface ReserveFlags extends ReservationFlags, PolicyFlags {
  readonly from: string;
  readonly to: string;
  readonly bandwidth: number;
  readonly maxDelay?: number;
  readonly policy?: NamedPolicy;
}

const OVERLOAD = ["--may-overload", "q-sr: let prices alone decide, as the paper does"] as const;

function addOnePolicy(command: Command): Command {
  command.optionsGroup("Policy:").option("--policy <name>", `${POLICY_HELP} (default: q-sr)`, namedPolicy);
  return addPolicyOptions(command).option(
    "--pair <from-and-to...>",
    "mira: two nodes to keep room between (repeatable)",
  );
}

export function addAdmit(program: Command, bind: Bind): void {
  const command = addOnePolicy(addSourceOptions(program.command("admit")))
    .description("offer the demands to an admission policy, in the order of their file")
    .option(...OVERLOAD)
    .addHelpText("after", examples("srte admit --topology network.json --demands requests.json --policy fid"));
  bind<AdmitFlags>(command, async (flags) => (await import("../admit/admit.js")).admit(flags));
}

export function addSimulate(program: Command, bind: Bind): void {
  const command = addSourceOptions(program.command("simulate"))
    .description("compare admission policies under random arrivals and departures")
    .optionsGroup("Requests:")
    .option("--pair <from-and-to...>", "an ingress and an egress (repeatable; default: those of the 4 largest demands)")
    .option("--load <x>", "for each pair, arrival rate times mean holding time (default: 150)", number)
    .option("--min-bandwidth <rate>", "sizes are multiples of this (default: 1/120 of the thinnest link)", rateMbps)
    .option("--max-bandwidth <rate>", "and are drawn evenly up to this (default: 3 times that)", rateMbps)
    .option("--requests <n>", "in each run (default: 10000)", wholeNumber(1))
    .option("--runs <n>", "of each policy (default: 5)", wholeNumber(1))
    .option("--seed <n>", "seeds the requests (default: 0)", wholeNumber(0))
    .optionsGroup("Policies:")
    .option("--policy <name>", `${POLICY_HELP} (repeatable; default: all)`, (text, earlier: NamedPolicy[] = []) => [
      ...earlier,
      namedPolicy(text),
    ]);
  addPolicyOptions(command)
    .option(...OVERLOAD)
    .optionsGroup("Output:")
    .addOption(reportOption())
    .addHelpText(
      "after",
      examples("srte simulate --topology network.json --pair Lisbon Warsaw --pair Oslo Rome --load 200"),
    );
  bind<SimulateFlags>(command, async (flags) => (await import("../simulate/simulate.js")).simulate(flags));
}

export function addReservation(program: Command, bind: Bind): void {
  const load = () => import("./reservation.js");
  const group = program
    .command("reservation")
    .description("reserve bandwidth on a stored network")
    .addHelpText("after", examples(`srte reservation list --network europe ${SERVER}`));
  const add = (name: string, description: string, example = "") =>
    verb(group, name, description, `${example} --network europe`.trim()).requiredOption(
      "--network <name>",
      "the network",
      nonEmpty,
    );

  const create = add(
    "create",
    "ask for bandwidth; repeating it changes nothing",
    "video-7 --from Lisbon --to Warsaw --bandwidth 2Gbps",
  )
    .argument("<id>", "your name for it", nonEmpty)
    .requiredOption("--from <node>", "the head-end", nonEmpty)
    .requiredOption("--to <node>", "the destination", nonEmpty)
    .requiredOption("--bandwidth <rate>", "such as 2Gbps", rateMbps)
    .option("--max-delay <time>", "the most delay on any branch, such as 8ms", durationUs);
  bind<ReserveFlags>(addOnePolicy(create), async (flags, [id]) => (await load()).reserve(id, flags));
  bind<ReservationFlags>(
    add("release", "end a reservation", "video-7").argument("<id>", "the reservation", nonEmpty),
    async (flags, [id]) => (await load()).release(id, flags),
  );
  bind<ReservationFlags>(add("list", "list the reservations"), async (flags) => (await load()).list(flags));
  bind<ReservationFlags>(
    add("watch", "print the reservations, and then each change").option(
      "--after <sequence>",
      "resume after this change",
      wholeNumber(0, Number.MAX_SAFE_INTEGER),
    ),
    async (flags) => (await load()).watch(flags),
  );
}
