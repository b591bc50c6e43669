import { type CallOptions, connect, parseAddress, type SrteClient } from "#api";
import { SrteError } from "#network";
import type { Role } from "#services/suite";
import { usageError } from "../exit-codes.js";
import type { ServerFlags } from "../flags/common.js";
import { connectOptions } from "./connection.js";
import { withStopSignal } from "./signals.js";

type Call<Result> = (client: SrteClient, options: CallOptions) => Promise<Result>;

/** The services, on `--server` or in this process. */
export interface Session {
  /** Ctrl-C cancels the call. Between calls there is nothing to undo, so it simply ends the process. */
  call<Result>(call: Call<Result>): Promise<Result>;
}

/** `localServices` are started in this process if there is no `--server`. */
export async function withSession<Result>(
  flags: ServerFlags,
  work: (session: Session) => Promise<Result>,
  localServices: readonly Role[] = [],
): Promise<Result> {
  const client = await openClient(flags, localServices);
  try {
    return await work({
      call: (call) =>
        withStopSignal((signal) =>
          call(client, { signal, timeoutMs: flags.timeout }).catch((caught: unknown) => {
            throw signal.aborted ? signal.reason : caught;
          }),
        ),
    });
  } finally {
    await client.close();
  }
}

export function callOnce<Result>(flags: ServerFlags, call: Call<Result>): Promise<Result> {
  return withSession(flags, (session) => session.call(call));
}

export function checkAddress(flag: string, address: string): string {
  try {
    parseAddress(address);
    return address;
  } catch (caught) {
    throw usageError(`${flag}: ${SrteError.from(caught).message}`);
  }
}

async function openClient(flags: ServerFlags, localServices: readonly Role[]): Promise<SrteClient> {
  if (flags.server !== undefined) return connect(checkAddress("--server", flags.server), connectOptions(flags));
  const { openLocalSuite } = await import("#services/suite");
  return openLocalSuite(localServices);
}
