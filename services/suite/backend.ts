import type { ServiceName } from "#api";
import { type Bus, EmbeddedBus, type Log, type Service, type Store } from "#runtime";
import { createOptimizerService } from "#services/optimizer";
import { createPathService } from "#services/path";
import { createTopologyService } from "#services/topology";

interface Environment {
  readonly bus: Bus;
  readonly log: Log;
  /** Opens the store on first use, so that a suite with no stored state leaves the data directory alone. */
  store(): Promise<Store>;
}

const FACTORIES: Record<ServiceName, (environment: Environment) => Promise<Service>> = {
  topology: async ({ bus, log, store }) => createTopologyService({ bus, log, store: await store() }),
  path: async ({ bus }) => createPathService({ bus }),
  optimizer: async ({ bus }) => createOptimizerService({ bus }),
};

export const SERVICE_NAMES = Object.keys(FACTORIES) as ServiceName[];

/** Running services and the bus that reaches them. */
export interface Backend {
  readonly bus: Bus;
  close(): Promise<void>;
}

export async function startBackend(
  names: readonly ServiceName[],
  openStore: () => Promise<Store>,
  log: Log,
): Promise<Backend> {
  const bus = new EmbeddedBus();
  const services: Service[] = [];
  let opened: Store | undefined;
  const store = async () => {
    opened ??= await openStore();
    return opened;
  };
  const close = async () => {
    await bus.close();
    await Promise.all(services.map((service) => service.close()));
    await opened?.close();
  };
  try {
    for (const name of names) {
      const service = await FACTORIES[name]({ bus, log, store });
      services.push(service);
      await bus.serve(service);
    }
  } catch (caught) {
    await close();
    throw caught;
  }
  return { bus, close };
}
