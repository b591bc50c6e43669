import { malformed } from "./wire.js";

/** Cuts a TCP stream into messages, by the length in their common header (RFC 5440, section 6.1). */
export class Framer {
  private unread: Buffer = Buffer.alloc(0);

  push(bytes: Buffer): void {
    this.unread = this.unread.length === 0 ? bytes : Buffer.concat([this.unread, bytes]);
  }

  /** Undefined until a whole message has come. Throws once the stream cannot be PCEP. */
  next(): Buffer | undefined {
    const { unread } = this;
    if (unread.length < 4) return undefined;
    const length = unread.readUInt16BE(2);
    if (unread[0] >> 5 !== 1) throw malformed(`it has the version ${unread[0] >> 5}`);
    if (length < 4 || length % 4 !== 0) throw malformed(`it has the length ${length}`);
    if (unread.length < length) return undefined;
    this.unread = unread.subarray(length);
    return unread.subarray(0, length);
  }
}
