import type { Message } from "#protocols/pcep";
import type { Southbound } from "#queries/policy";
import { Delegations } from "./delegations.js";
import type { Dependencies } from "./dependencies.js";
import { Listener, type ListenerOptions } from "./listener.js";
import { PathRequests } from "./path-requests.js";
import type { PccSession } from "./pcc-session.js";
import { PcepSouthbound } from "./southbound.js";

export type { ListenerOptions };

export interface PcepService {
  /** HOST:PORT, with the port that was really bound. */
  readonly address: string;
  /** For the policy service, to install its policies with. */
  readonly southbound: Southbound;
  /** Closes the sessions. */
  retire(): Promise<void>;
}

/** The type and value of the notification that cancels requests (RFC 5440, section 7.14). */
const CANCELLED_BY_PCC = "1,1";

/** A stateful PCE (RFC 8231): it holds the sessions with PCCs, answers their requests, and steers what they delegate. */
export async function startPcepService(deps: Dependencies, options: ListenerOptions): Promise<PcepService> {
  const listener = new Listener(options, { onMessage, onDown: (pcc) => southbound.notifyChange(pcc) }, deps.log);
  const pathRequests = new PathRequests(deps);
  const delegations = new Delegations(deps, listener.pccs);
  const southbound: PcepSouthbound = new PcepSouthbound(listener.pccs);

  function onMessage(pcc: PccSession, message: Message): void {
    switch (message.kind) {
      case "PCReq":
        pathRequests.handlePCReq(pcc, message.requests);
        break;
      case "PCRpt":
        for (const entry of message.entries) pcc.handlePCRpt(entry);
        break;
      case "PCErr":
        pcc.handlePCErr(message);
        break;
      case "PCNtf":
        if (message.codes.some((code) => `${code}` === CANCELLED_BY_PCC)) pathRequests.cancel(pcc, message.requests);
        break;
    }
    if (!pcc.isSynchronized) return;
    delegations.markDirty(pcc);
    southbound.notifyChange(pcc);
  }

  const address = await listener.start();
  const closing = new AbortController();
  const steering = delegations.run(closing.signal);
  return {
    address,
    southbound,
    async retire() {
      closing.abort();
      await Promise.all([steering, listener.close()]);
    },
  };
}
