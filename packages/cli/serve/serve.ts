import { once } from "node:events";
import { resolve } from "node:path";
import { serveSuite } from "#services/suite";
import { checkAddress } from "../session.js";
import { withStopSignal } from "../signals.js";
import { printJson, printLines } from "../terminal.js";
import type { ServeFlags } from "./command.js";

export async function serve(services: readonly string[], flags: ServeFlags): Promise<undefined> {
  const options = {
    services,
    listen: checkAddress("--listen", flags.listen),
    dataDirectory: resolve(flags.data),
    logLevel: flags.logLevel,
  };
  await withStopSignal(async (signal) => {
    const suite = await serveSuite(options);
    try {
      await (flags.json ? printJson({ listening: suite.address }) : printLines([`srte listening on ${suite.address}`]));
      if (!signal.aborted) await once(signal, "abort");
    } finally {
      await suite.close();
    }
  });
}
