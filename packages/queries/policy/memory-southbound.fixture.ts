import { isDeepStrictEqual } from "node:util";
import type { CandidatePath, HeadEnd, Progress, Southbound } from "./southbound.js";
import type { TestRouter } from "./southbound-contract.fixture.js";

/** A southbound without a protocol. Unless it `confirms`, a change counts as made once it is sent, as with BGP. */
export class MemorySouthbound implements Southbound {
  readonly routers = new Map<string, MemoryRouter>();
  readonly confirms: boolean;
  private readonly listeners = [];

  constructor({ confirms }: { confirms: boolean }) {
    this.confirms = confirms;
  }

  get sessionCount() {
    return this.routers.size;
  }

  connect(address: string, msd = 8): MemoryRouter {
    const router = new MemoryRouter(this, address, msd);
    this.routers.set(address, router);
    this.notify(router);
    return router;
  }

  sessions(ted) {
    return Array.from(this.routers.values(), ({ address, msd, paths }) => ({
      address,
      node: ted?.network.nodes.names[ted.nodeAt(address)] ?? "",
      synchronized: true,
      maxSegments: msd,
      paths: paths.size,
      delegatedPaths: paths.size,
    }));
  }

  headEnds(ted) {
    const known = [...this.routers.values()].filter(({ address }) => ted.nodeAt(address) !== undefined);
    return new Map(known.map((router) => [ted.nodeAt(router.address), router]));
  }

  onChange(listener) {
    this.listeners.push(listener);
  }

  notify(router: MemoryRouter): void {
    for (const listener of this.listeners) listener(router);
  }
}

class MemoryRouter implements HeadEnd, TestRouter {
  readonly acceptsPolicies = true;
  readonly address: string;
  readonly msd: number;
  readonly paths = new Map<string, CandidatePath>();
  /** Each change that it was sent, such as "install srte-gold". */
  readonly received: string[] = [];
  /** While set, it confirms nothing until `confirm` is called. */
  isStalled = false;
  /** While set, every change fails for this reason. */
  refusal: string | undefined;
  private readonly southbound: MemorySouthbound;
  /** By name. Undefined stands for a withdrawal. */
  private readonly unconfirmed = new Map<string, CandidatePath | undefined>();

  constructor(southbound: MemorySouthbound, address: string, msd: number) {
    this.southbound = southbound;
    this.address = address;
    this.msd = msd;
  }

  install(path: CandidatePath) {
    return this.change(path.name, path);
  }

  withdraw(name: string) {
    return this.change(name, undefined);
  }

  report(name: string) {
    const path = this.paths.get(name);
    const next = this.unconfirmed.get(name);
    const held = path && {
      endpoint: path.endpoint,
      isFromController: true,
      sids: path.sids,
      expectedSids: (next ?? path).sids,
      operational: "up",
    };
    return { held, isBeingCreated: !path && next !== undefined };
  }

  confirm(): void {
    for (const [name, path] of this.unconfirmed) {
      if (path) this.paths.set(name, path);
      else this.paths.delete(name);
    }
    this.unconfirmed.clear();
    this.southbound.notify(this);
  }

  held() {
    return Array.from(this.paths.values(), ({ name, color, endpoint, sids }) => ({
      name,
      color,
      endpoint,
      labels: sids.map(({ label }) => label),
    }));
  }

  changeCount() {
    return this.received.length;
  }

  async disconnect() {
    this.southbound.routers.delete(this.address);
    this.southbound.notify(this);
  }

  private change(name: string, wanted: CandidatePath | undefined): Progress {
    if (this.unconfirmed.has(name)) return { state: "pending" };
    if (isDeepStrictEqual(this.paths.get(name), wanted)) return { state: "done" };
    if (this.refusal) return { state: "failed", reason: this.refusal };
    this.received.push(`${wanted ? "install" : "withdraw"} ${name}`);
    this.unconfirmed.set(name, wanted);
    if (!this.southbound.confirms) {
      this.confirm();
      return { state: "done" };
    }
    if (!this.isStalled) setImmediate(() => this.confirm());
    return { state: "pending" };
  }
}
