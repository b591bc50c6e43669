import type { Command } from "commander";
import { addSingleAdmissionPolicyOptions } from "../../declarations/admission-options.js";
import { type BindAction, examples } from "../../declarations/command.js";
import { durationUs, nonEmpty, rateMbps, wholeNumber } from "../../declarations/parsers.js";
import { addRouteRuleOptions } from "../../declarations/route-rule-options.js";
import { EXAMPLE_SERVER, networkSubcommand } from "../../declarations/subcommand.js";
import type { ReservationFlags, ReserveFlags } from "./flags.js";

export function addReservation(program: Command, bind: BindAction): void {
  const load = () => import("./reservation.js");
  const group = program
    .command("reservation")
    .description("reserve bandwidth on a stored network")
    .addHelpText("after", examples(`srte reservation list --network europe ${EXAMPLE_SERVER}`));
  const add = (name: string, description: string, example = "") => networkSubcommand(group, name, description, example);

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
  addRouteRuleOptions(addSingleAdmissionPolicyOptions(create));
  bind<ReserveFlags>(create, async (flags, [id]) => (await load()).reserve(id, flags));
  bind<ReservationFlags>(
    add("release", "end a reservation", "video-7").argument("<id>", "the reservation", nonEmpty),
    async (flags, [id]) => (await load()).release(id, flags),
  );
  bind<ReservationFlags>(
    add("get", "show a reservation", "video-7").argument("<id>", "the reservation", nonEmpty),
    async (flags, [id]) => (await load()).get(id, flags),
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
