import { type LinkChange, UpdateNetworkResponse, WatchNetworkResponse } from "#api";
import { usageError } from "../../exit-codes.js";
import { attributeToInput } from "../../input/origins.js";
import { delay, rate } from "../../output/display.js";
import { printResponse } from "../../output/terminal.js";
import { callOnce } from "../../session/session.js";
import { printWatch } from "../../session/watch.js";
import type { UpdateNetworkFlags, WatchNetworkFlags } from "./flags.js";

const ORIGINS = {
  flags: {
    "changes.name": "the update",
    "changes.cost": "--set-cost",
    "changes.capacityMbps": "--set-capacity",
  },
};

function rethrowWithFlag(caught: unknown): never {
  throw attributeToInput(caught, ORIGINS);
}

export async function updateNetwork(name: string, flags: UpdateNetworkFlags): Promise<undefined> {
  const { linkDown = [], linkUp = [], setCost = [], setDelay = [], setCapacity = [] } = flags;
  const changes = [
    ...linkDown.map((link) => ({ name: link, down: true })),
    ...linkUp.map((link) => ({ name: link, down: false })),
    ...setCost.map(([link, cost]) => ({ name: link, cost })),
    ...setDelay.map(([link, delayUs]) => ({ name: link, delayUs })),
    ...setCapacity.map(([link, capacityMbps]) => ({ name: link, capacityMbps })),
  ];
  if (changes.length === 0) throw usageError("give a change, such as --link-down NAME");
  if (linkDown.some((link) => linkUp.includes(link))) throw usageError("--link-down and --link-up name the same link");
  const request = { name, changes, expectedRevision: flags.expectRevision };
  const response = await callOnce(flags, (client, options) =>
    client.topology.updateNetwork(request, options).catch(rethrowWithFlag),
  );
  await printResponse(flags, UpdateNetworkResponse, response, ({ revision }) => [
    `Stored network ${name}, revision ${revision}`,
  ]);
}

export function watchNetwork(name: string, flags: WatchNetworkFlags): Promise<undefined> {
  return callOnce(flags, (client, options) =>
    printWatch<WatchNetworkResponse>(flags, options, {
      open: (last) => client.topology.watchNetwork({ name, afterRevision: last?.revision ?? flags.after }, options),
      toJSON: WatchNetworkResponse.toJSON,
      describe: ({ revision, replaced, changes }) => [
        `Revision ${revision}: ${replaced ? "a whole topology" : changes.map(describeChange).join("; ")}`,
      ],
    }),
  );
}

function describeChange({ name, down, cost, delayUs, capacityMbps }: LinkChange): string {
  const parts = [
    down !== undefined && (down ? "down" : "up"),
    cost !== undefined && `cost ${cost}`,
    delayUs !== undefined && `delay ${delay(delayUs)}`,
    capacityMbps !== undefined && `capacity ${rate(capacityMbps)}`,
  ];
  return `${name} ${parts.filter(Boolean).join(", ")}`;
}
