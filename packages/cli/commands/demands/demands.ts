import {
  DeleteDemandSetResponse,
  GetDemandSetResponse,
  ListDemandSetsResponse,
  PutDemandSetResponse,
  UpdateDemandSetResponse,
} from "#api";
import { usageError } from "../../exit-codes.js";
import { loadDemandsForStored } from "../../input/files.js";
import { attributeToInput } from "../../input/origins.js";
import { describeStoredDemands } from "../../output/describe.js";
import { count, decimal, delay, moreRows, rate, SHOWN_ROWS, table } from "../../output/display.js";
import { describeRouteRules } from "../../output/route-rules.js";
import { printResponse } from "../../output/terminal.js";
import { callOnce, withSession } from "../../session/session.js";
import type { DemandSetFlags, PutDemandsFlags, UpdateDemandsFlags } from "./flags.js";

const ORIGINS = {
  flags: { "changes.name": "the update", "changes.bandwidthMbps": "--set-bandwidth", removeDemands: "--remove" },
};

export async function putDemands(name: string | undefined, flags: PutDemandsFlags): Promise<undefined> {
  const { network } = flags;
  const { stored, amount } = await withSession(flags, async (session) => {
    const { demands } = await loadDemandsForStored(session, flags.demands, { name: network }, flags);
    const stored = await session.call((client, options) =>
      client.topology.putDemandSet({ network, name, demands }, options),
    );
    return { stored, amount: demands.length };
  });
  await printResponse(flags, PutDemandSetResponse, stored, () => [describeStoredDemands(stored, amount)]);
}

export async function getDemands(name: string | undefined, flags: DemandSetFlags): Promise<undefined> {
  const request = { network: flags.network, name, revision: flags.revision };
  const response = await callOnce(flags, (client, options) => client.topology.getDemandSet(request, options));
  await printResponse(flags, GetDemandSetResponse, response, describeDemands);
}

export async function listDemands(flags: DemandSetFlags): Promise<undefined> {
  const request = { network: flags.network };
  const response = await callOnce(flags, (client, options) => client.topology.listDemandSets(request, options));
  await printResponse(flags, ListDemandSetsResponse, response, ({ demandSets }) =>
    table("lrrr", [
      ["DEMAND SET", "REVISION", "DEMANDS", "TOTAL"],
      ...demandSets.map((set) => [
        set.name,
        String(set.revision),
        decimal(set.demandCount),
        rate(set.totalBandwidthMbps),
      ]),
    ]),
  );
}

export async function deleteDemands(name: string | undefined, flags: DemandSetFlags): Promise<undefined> {
  const request = { network: flags.network, name };
  const response = await callOnce(flags, (client, options) => client.topology.deleteDemandSet(request, options));
  await printResponse(flags, DeleteDemandSetResponse, response, () => [
    `Deleted demand set ${name ?? "default"} of ${flags.network}`,
  ]);
}

function describeDemands({ network, name, revision, demands }: GetDemandSetResponse): string[] {
  const shown = demands.slice(0, SHOWN_ROWS);
  const header = ["DEMAND", "FROM", "TO", "BANDWIDTH", "MAX DELAY", "RULES"];
  const rows = shown.map(({ name, from, to, bandwidthMbps, maxDelayUs, rules }) => [
    name,
    from,
    to,
    rate(bandwidthMbps),
    delay(maxDelayUs),
    describeRouteRules(rules),
  ]);
  const alignment = shown.some(({ rules }) => rules) ? "lllrrl" : "lllrr";
  return [
    `Demand set ${name} of ${network}, revision ${revision}: ${count(demands.length, "demand")}`,
    "",
    ...table(
      alignment,
      [header, ...rows].map((row) => row.slice(0, alignment.length)),
    ),
    ...moreRows(demands.length, "--json lists all"),
  ];
}

export async function updateDemands(name: string | undefined, flags: UpdateDemandsFlags): Promise<undefined> {
  const { network, setBandwidth = [], remove: removeDemands = [], expectRevision: expectedRevision } = flags;
  if (!flags.demands && setBandwidth.length + removeDemands.length === 0)
    throw usageError("give a change, such as --set-bandwidth NAME=RATE");
  const changes = setBandwidth.map(([demand, bandwidthMbps]) => ({ name: demand, bandwidthMbps }));
  const response = await withSession(flags, async (session) => {
    const putDemands = flags.demands
      ? (await loadDemandsForStored(session, flags.demands, { name: network }, flags)).demands
      : [];
    const request = { network, name, expectedRevision, changes, putDemands, removeDemands };
    return session.call((client, options) =>
      client.topology
        .updateDemandSet(request, options)
        .catch((caught) => Promise.reject(attributeToInput(caught, ORIGINS))),
    );
  });
  await printResponse(flags, UpdateDemandSetResponse, response, (stored) => [
    `Stored demand set ${stored.name} of ${network}, revision ${stored.revision}`,
  ]);
}
