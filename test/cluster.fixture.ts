import { execFileSync } from "node:child_process";
import { onTestFinished } from "vitest";
import { connect } from "#api";
import { scratch, startSrte } from "./cli.fixture.js";

/** One `srte serve` process, once it is ready. */
export async function replica(...args: string[]) {
  const server = startSrte("serve", ...args);
  const [, address] = await server.printed("stdout", /listening on (\S+)\n/);
  return { ...server, address, kill: (signal = "SIGKILL") => server.child.kill(signal) && server.ended };
}

export function clientOf(address: string, options = {}) {
  const client = connect(address, options);
  onTestFinished(() => client.close());
  return client;
}

/** Repeats a call while it fails with UNAVAILABLE, as a client should. Any other error is the test's failure. */
export async function retrying<Result>(call: () => Promise<Result>): Promise<Result> {
  for (;;) {
    try {
      return await call();
    } catch (caught) {
      if (caught.code !== "UNAVAILABLE") throw caught;
      await new Promise((resolve) => setTimeout(resolve, 50));
    }
  }
}

/** A certificate for localhost that is its own authority. */
export function certificate(name: string, names = "DNS:localhost,IP:127.0.0.1") {
  const [cert, key] = [scratch(`${name}.crt`), scratch(`${name}.key`)];
  const subject = ["-subj", `/CN=${name}`, "-addext", `subjectAltName=${names}`];
  const algorithm = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:prime256v1", "-nodes"];
  execFileSync("openssl", ["req", "-x509", ...algorithm, "-days", "2", ...subject, "-keyout", key, "-out", cert], {
    stdio: "ignore",
  });
  return { cert, key };
}

/** The JSON lines of a log. */
export function entriesOf(log: string) {
  return log
    .split("\n")
    .filter((line) => line.startsWith("{") && line.endsWith("}"))
    .map((line) => JSON.parse(line));
}
