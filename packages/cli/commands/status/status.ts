import { GetStatusResponse } from "#api";
import { EXIT, usageError } from "../../exit-codes.js";
import { decimal, table } from "../../output/display.js";
import { printResponse } from "../../output/terminal.js";
import { natsOptions } from "../../session/connection.js";
import { callOnce } from "../../session/session.js";
import type { StatusFlags } from "./flags.js";

export async function status(flags: StatusFlags): Promise<number> {
  const response = await fetchStatus(flags);
  await printResponse(flags, GetStatusResponse, response, ({ replicas }) => [
    ...table("llrllrll", [
      ["SERVICES", "HOST", "PID", "VERSION", "STARTED", "CALLS", "READY", "ADDRESS"],
      ...replicas.map((each) => [
        each.roles.join(","),
        each.host,
        `${each.pid}`,
        each.version,
        each.startedAt,
        decimal(each.calls),
        each.ready ? "yes" : "no",
        each.address,
      ]),
    ]),
    ...replicas.flatMap(({ host, pid, problems }) =>
      problems.map((problem) => `Process ${pid} on ${host}: ${problem}`),
    ),
  ]);
  return response.replicas.length > 0 ? EXIT.success : EXIT.noSolution;
}

async function fetchStatus(flags: StatusFlags): Promise<GetStatusResponse> {
  if (flags.server !== undefined) return callOnce(flags, (client, options) => client.suite.getStatus({}, options));
  const nats = natsOptions(flags);
  if (!nats) throw usageError("give --server HOST:PORT or --nats URL");
  const { replicasOnNats } = await import("#services/suite");
  return { replicas: await replicasOnNats(nats) };
}
