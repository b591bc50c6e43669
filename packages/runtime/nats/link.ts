import type { Log } from "../log.js";
import type { Store } from "../store/store.js";
import { Nats } from "./connection.js";
import { NatsBus } from "./nats-bus.js";
import { NatsStore } from "./nats-store.js";
import type { NatsOptions } from "./options.js";
import { Streams } from "./streams.js";

/** All that the rest of the suite sees of NATS. Only this folder imports its library. */
export interface NatsLink {
  readonly bus: NatsBus;
  /** The servers, without any login. */
  readonly address: string;
  openStore(): Promise<Store>;
  /** Closes the bus and the connection. A store is closed by whoever opened it, before this. */
  close(): Promise<void>;
}

export async function linkToNats(options: NatsOptions, log: Log): Promise<NatsLink> {
  const nats = await Nats.open(options, log);
  try {
    const streams = new Streams(nats);
    const bus = await NatsBus.open(streams);
    const stopChecking = streams.keepChecking(bus.status.problems);
    return {
      bus,
      address: nats.address,
      openStore: () => NatsStore.open(streams),
      async close() {
        stopChecking();
        await bus.close();
        await nats.close();
      },
    };
  } catch (caught) {
    await nats.close();
    throw caught;
  }
}
