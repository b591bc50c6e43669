import { ServerInterceptingCall, type ServerInterceptingCallInterface } from "@grpc/grpc-js";
import { internalsOf, stopSender } from "./call-internals.js";

/** A request to health or reflection holds little more than one name. */
const MAX_REQUEST_BYTES = 4_096;
/** Reflection answers each request of a stream at once, even if the client reads none of the answers. */
const MAX_UNANSWERED = 100;

/** Bounds the memory of a call that needs no token. The limits apply as data arrives, before it is kept or inflated. */
export function allowOnlySmallRequests(call: ServerInterceptingCallInterface): ServerInterceptingCall {
  const internals = internalsOf(call);
  const { decoder } = internals;
  internals.maxReceiveMessageSize = MAX_REQUEST_BYTES;
  decoder.maxReadMessageLength = MAX_REQUEST_BYTES;

  let unanswered = 0;
  const decode = decoder.write.bind(decoder);
  decoder.write = (data) => {
    try {
      const requests = decode(data);
      unanswered += requests.length;
      if (unanswered > MAX_UNANSWERED) throw new Error(`over ${MAX_UNANSWERED} requests wait for their answers`);
      return requests;
    } catch (caught) {
      // What follows is dropped, since a second error would end the call before the first one's status has left.
      decoder.write = () => [];
      throw caught;
    }
  };
  return new ServerInterceptingCall(call, {
    // Despite its name, onCancel follows every end of a call.
    start: (listen) => listen({ onCancel: () => stopSender(call) }),
    // grpc-js takes the next answer only when the one before has been written.
    sendMessage(answer, next) {
      unanswered--;
      next(answer);
    },
  });
}
