import {
  GetReservationResponse,
  ListReservationsResponse,
  ReleaseResponse,
  type Reservation,
  ReserveResponse,
  WatchReservationsResponse,
} from "#api";
import { quote } from "#network";
import { EXIT } from "../../exit-codes.js";
import { admissionFlagsUnder, admissionPolicyOf } from "../../input/admission-policy.js";
import { attributeToInput } from "../../input/origins.js";
import { ROUTE_RULE_FLAGS, routeRulesOf } from "../../input/route-rules.js";
import { busiestLinkTable, paragraphs, segmentText } from "../../output/describe.js";
import { rate, tableIfAny } from "../../output/display.js";
import { printResponse } from "../../output/terminal.js";
import { callOnce } from "../../session/session.js";
import { printWatch } from "../../session/watch.js";
import type { ReservationFlags, ReserveFlags } from "./flags.js";

const FLAGS = {
  ...admissionFlagsUnder("policy"),
  ...ROUTE_RULE_FLAGS,
  from: "--from",
  to: "--to",
  bandwidthMbps: "--bandwidth (in Mbps)",
  maxDelayUs: "--max-delay",
};

export async function reserve(id: string, flags: ReserveFlags): Promise<number> {
  const { network, from, to, bandwidth: bandwidthMbps, maxDelay: maxDelayUs, ignoreSids } = flags;
  const policy = admissionPolicyOf(flags.policy, flags);
  const request = { network, id, from, to, bandwidthMbps, maxDelayUs, policy, rules: routeRulesOf(flags), ignoreSids };
  const response = await callOnce(flags, ({ admission }, options) => admission.reserve(request, options)).catch(
    (caught) => Promise.reject(attributeToInput(caught, { flags: FLAGS })),
  );
  const reason = response.blocked ? "the rules leave it no segment list" : "the policy finds no route with room for it";
  await printResponse(flags, ReserveResponse, response, ({ reservation, reroutes, repeated }) =>
    paragraphs(
      reservationTable("MOVE FIRST", reroutes),
      reservation
        ? reservationTable(repeated ? "RESERVED BEFORE" : "RESERVED", [reservation])
        : [`${quote(id)} is refused: ${reason}`],
    ),
  );
  return response.accepted ? EXIT.success : EXIT.noSolution;
}

export async function release(id: string, flags: ReservationFlags): Promise<undefined> {
  const response = await callOnce(flags, ({ admission }, options) =>
    admission.release({ network: flags.network, id }, options),
  );
  await printResponse(flags, ReleaseResponse, response, ({ released, reroutes }) =>
    paragraphs(
      [released ? `Released ${quote(id)}` : `There is no reservation ${quote(id)}`],
      reservationTable("REROUTED", reroutes),
    ),
  );
}

export async function get(id: string, flags: ReservationFlags): Promise<undefined> {
  const response = await callOnce(flags, ({ admission }, options) =>
    admission.getReservation({ network: flags.network, id }, options),
  );
  await printResponse(flags, GetReservationResponse, response, ({ reservation }) =>
    reservationTable("ID", reservation ? [reservation] : []),
  );
}

export async function list(flags: ReservationFlags): Promise<undefined> {
  const response = await callOnce(flags, ({ admission }, options) =>
    admission.listReservations({ network: flags.network }, options),
  );
  await printResponse(flags, ListReservationsResponse, response, ({ reservations, links }) =>
    reservations.length > 0
      ? paragraphs(reservationTable("ID", reservations), busiestLinkTable(links))
      : ["There are no reservations"],
  );
}

export function watch(flags: ReservationFlags): Promise<undefined> {
  return callOnce(flags, ({ admission }, options) =>
    printWatch<WatchReservationsResponse>(flags, options, {
      open: (last) =>
        admission.watchReservations({ network: flags.network, afterSequence: last?.sequence ?? flags.after }, options),
      toJSON: WatchReservationsResponse.toJSON,
      describe: ({ sequence, whole, reservations, released }) => [
        whole ? `All reservations at change ${sequence}` : `Change ${sequence}`,
        ...released.map((id) => `Released ${quote(id)}`),
        ...reservationTable("ID", reservations),
      ],
    }),
  );
}

function reservationTable(heading: string, reservations: readonly Reservation[]): string[] {
  const rows = reservations.map(({ id, from, to, bandwidthMbps, broken, segments }) => [
    id,
    from,
    to,
    rate(bandwidthMbps),
    broken ? "(broken: no allowed route has room)" : segmentText(segments),
  ]);
  return tableIfAny("lllrl", [heading, "FROM", "TO", "RATE", "SEGMENTS"], rows);
}
