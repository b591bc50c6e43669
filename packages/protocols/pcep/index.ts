export { decodeMessage } from "./decode.js";
export { encodeMessage } from "./encode.js";
export { describeError, ERRORS } from "./errors.js";
export { Framer } from "./framer.js";
export * from "./messages.js";
export { Session, type SessionHost } from "./session.js";
export { CLASS } from "./wire.js";
