import type { ServiceDefinition } from "#api";
import type { Service, Store } from "#runtime";
import { type Environment, ROLES, type Role, type Started } from "./roles.js";

/** The roles that run in this process. */
export interface Backend {
  readonly definitions: readonly ServiceDefinition[];
  readonly pcepAddress: string | undefined;
  retire(): Promise<void>;
  /** Closes the bus and the services. */
  close(): Promise<void>;
}

export async function startBackend(
  roles: readonly Role[],
  environment: Environment,
  wrap: (service: Service) => Service = (service) => service,
): Promise<Backend> {
  const { bus } = environment;
  const started = new Map<Role, Started>();
  const services = () => [...started.values()].flatMap((role) => role.services);
  let retired: Promise<unknown> | undefined;
  const retire = async () => {
    retired ??= Promise.all(Array.from(started.values(), (role) => role.retire?.()));
    await retired;
  };
  const close = async () => {
    await retire();
    await bus.close();
    await Promise.all(services().map((service) => service.close()));
  };
  try {
    for (const role of roles) {
      const running: Started = await ROLES[role](environment, roles, started);
      started.set(role, running);
      for (const service of running.services) await bus.serve(wrap(service));
    }
  } catch (caught) {
    await close();
    throw caught;
  }
  return {
    definitions: services().map(({ definition }) => definition),
    pcepAddress: started.get("pcep")?.address,
    retire,
    close,
  };
}

/** A store that is opened by its first user, if it has one. */
export function onDemand(open: () => Promise<Store>): { store(): Promise<Store>; close(): Promise<void> } {
  let opened: Promise<Store> | undefined;
  return {
    store() {
      opened ??= open();
      return opened;
    },
    close: async () => (await opened?.catch(() => undefined))?.close(),
  };
}
