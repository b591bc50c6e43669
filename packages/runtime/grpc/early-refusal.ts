import { ServerInterceptingCall, type ServerInterceptor } from "@grpc/grpc-js";
import { stopSender } from "./call-internals.js";
import type { Forwarder } from "./forwarder.js";
import { allowOnlySmallRequests } from "./small-requests.js";

/**
 * grpc-js reads a whole request before it calls a handler, so only an interceptor can refuse one unread. It must be
 * the server's first. A call to an unknown method never gets here: grpc-js answers that from its headers.
 */
export function refuseEarly(forwarder: Forwarder): ServerInterceptor {
  return ({ path }, call) => {
    if (!forwarder.serves(path)) return allowOnlySmallRequests(call);
    return new ServerInterceptingCall(call, {
      start: (listen) =>
        listen({
          onReceiveMetadata(headers, startReading) {
            const refusal = forwarder.authorize(path, headers, call.getPeer());
            if (refusal === undefined) return startReading(headers);
            call.sendStatus(refusal);
            stopSender(call);
          },
        }),
    });
  };
}
