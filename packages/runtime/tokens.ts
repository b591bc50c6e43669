import { SrteError } from "#network";
import { hashedId } from "./store/store.js";

const MIN_TOKEN_LENGTH = 16;

interface Grant {
  readonly name: string;
  readonly canWrite: boolean;
}

/** Bearer tokens and their rights. They are kept and compared as hashes, so a look-up's time tells nothing of them. */
export class Tokens {
  private readonly grants = new Map<string, Grant>();

  /** Lines of `read|write TOKEN [NAME]`. Errors name the line and never repeat it. */
  constructor(text: string) {
    text.split("\n").forEach((line, at) => {
      const [right, token = "", ...name] = line.trim().split(/\s+/);
      if (right === "" || right.startsWith("#")) return;
      const refuse = (problem: string) => new SrteError("INVALID_ARGUMENT", `line ${at + 1}: ${problem}`);
      if (right !== "read" && right !== "write") throw refuse('expected "read" or "write", a token, and maybe a name');
      if (!/^[!-~]+$/.test(token) || token.length < MIN_TOKEN_LENGTH) {
        throw refuse(`a token needs at least ${MIN_TOKEN_LENGTH} printable ASCII characters`);
      }
      if (this.grants.has(hashedId(token))) throw refuse("repeats an earlier token");
      this.grants.set(hashedId(token), { name: name.join(" ") || `line ${at + 1}`, canWrite: right === "write" });
    });
    if (this.grants.size === 0) throw new SrteError("INVALID_ARGUMENT", "holds no token");
  }

  /** Takes an Authorization header, and returns the token's name for the log. */
  check(authorization: string | undefined, writes: boolean): string {
    const [, token] = /^Bearer +(\S+)$/i.exec(authorization ?? "") ?? [];
    if (token === undefined) throw new SrteError("UNAUTHENTICATED", "this server needs a bearer token");
    const grant = this.grants.get(hashedId(token));
    if (!grant) throw new SrteError("UNAUTHENTICATED", "the bearer token is not valid");
    if (writes && !grant.canWrite) throw new SrteError("PERMISSION_DENIED", "the bearer token may only read");
    return grant.name;
  }
}
