import { once } from "node:events";
import { createServer } from "node:net";

const MAX_TRIES = 1_000;
/** A port is unused between being chosen and being listened on, so it must not be chosen again. */
const chosen = new Set<number>();

/** From below the range that the system hands out, so that nothing else takes it while a server restarts. */
export async function freePort(): Promise<number> {
  for (let tries = 0; tries < MAX_TRIES; tries++) {
    const port = 10_000 + Math.floor(Math.random() * 20_000);
    if (chosen.has(port)) continue;
    chosen.add(port);
    const probe = createServer().listen(port, "127.0.0.1");
    const listening = await once(probe, "listening").catch(() => undefined);
    if (!listening) continue;
    await once(probe.close(), "close");
    return port;
  }
  throw new Error("found no free port");
}
