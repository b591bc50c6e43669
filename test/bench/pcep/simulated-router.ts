import { EventEmitter, once } from "node:events";
import { connect, type Socket } from "node:net";
import {
  decodeMessage,
  encodeMessage,
  Framer,
  type LspEntry,
  type LspObject,
  type Message,
  NO_ATTRIBUTES,
  type Open,
  SEGMENT_ROUTING,
} from "#protocols/pcep";

export type SimulatedPath = Omit<LspEntry, "srp" | "lsp"> & { readonly name: string; readonly isDelegated: boolean };

const NOT_DELEGATED = [19, 1] as const;
const OPEN: Open = {
  kind: "Open",
  version: 1,
  keepaliveS: 30,
  deadTimerS: 120,
  sessionId: 0,
  msd: 8,
  stateful: { update: true, instantiate: true },
  setupTypes: [SEGMENT_ROUTING],
};

/** A PCC on a loopback address of its own. It does as it is told, and its paths outlive its sessions. Emits "message". */
export class SimulatedRouter extends EventEmitter {
  readonly address: string;
  readonly paths = new Map<number, SimulatedPath>();
  /** All that the PCE has sent, as it came. */
  readonly received: Buffer[] = [];
  /** If set, every PCUpd and PCInitiate is answered with this error. */
  refusal: readonly [number, number] | undefined;
  /** While set, every PCUpd and PCInitiate is ignored. */
  isMute = false;
  isConnected = false;
  private socket: Socket | undefined;
  private lastPlspId = 0;

  constructor(address: string, paths: readonly SimulatedPath[] = []) {
    super();
    this.address = address;
    for (const path of paths) this.paths.set(this.newPlspId(), path);
  }

  /** Resolves once it has reported its paths, which get new PLSP-IDs. */
  async connect(port: number, open: Partial<Open> = {}): Promise<void> {
    const socket = connect({ host: "127.0.0.1", port, localAddress: this.address, noDelay: true });
    const framer = new Framer();
    const keepaliveTimer = setInterval(
      () => this.send({ kind: "Keepalive" }),
      1_000 * (open.keepaliveS ?? OPEN.keepaliveS),
    ).unref();
    this.socket = socket;
    socket
      .on("error", () => {})
      .on("close", () => {
        clearInterval(keepaliveTimer);
        if (this.socket === socket) this.isConnected = false;
      });
    socket.on("data", (bytes) => {
      framer.push(bytes);
      for (let next = framer.next(); next; next = framer.next()) this.receive(next);
    });
    this.send({ ...OPEN, ...open });
    await this.next("Keepalive");
    this.isConnected = true;
    this.send({ kind: "Keepalive" });
    const paths = [...this.paths.values()];
    this.paths.clear();
    for (const path of paths) this.report(this.newPlspId(), path, 0, { isSyncing: true });
    this.send({ kind: "PCRpt", entries: [{ lsp: lspOf(0, {}), ero: [], attributes: NO_ATTRIBUTES }] });
  }

  async disconnect(): Promise<void> {
    if (this.socket && !this.socket.closed) await once(this.socket.end(), "close");
  }

  send(message: Message | Buffer): void {
    // A request may still come in while the router disconnects.
    if (this.socket?.writable) this.socket.write(Buffer.isBuffer(message) ? message : encodeMessage(message));
  }

  /** The next message of any of these kinds. */
  next<Kind extends Message["kind"]>(...kinds: Kind[]): Promise<Message & { kind: Kind }> {
    return new Promise((resolve) => {
      const listener = (message: Message & { kind: Kind }) => {
        if (!kinds.includes(message.kind)) return;
        this.off("message", listener);
        resolve(message);
      };
      this.on("message", listener);
    });
  }

  private receive(bytes: Buffer): void {
    const message = decodeMessage(bytes);
    this.received.push(bytes);
    if (message.kind === "PCUpd" || message.kind === "PCInitiate")
      for (const entry of message.entries) this.carryOut(entry);
    this.emit("message", message);
  }

  private carryOut({ srp, lsp, ...given }: LspEntry): void {
    if (this.isMute) return;
    const srpId = srp?.id ?? 0;
    const plspId = lsp?.plspId ?? 0;
    const known = this.paths.get(plspId);
    const refusal = this.refusal ?? (srp?.removes && known && !known.isDelegated ? NOT_DELEGATED : undefined);
    if (refusal) {
      this.send({ kind: "PCErr", requests: [], srpIds: [srpId], codes: [refusal] });
    } else if (!known) {
      this.report(this.newPlspId(), { ...given, name: lsp?.name ?? "", isDelegated: true }, srpId, {
        isPceInitiated: true,
      });
    } else if (!lsp?.isDelegated) {
      this.report(plspId, { ...known, isDelegated: false }, srpId, {});
    } else {
      const updated = { ...known, ero: given.ero ?? known.ero, isDelegated: true };
      this.report(plspId, updated, srpId, { isRemoved: srp?.removes });
    }
  }

  private newPlspId(): number {
    this.lastPlspId++;
    return this.lastPlspId;
  }

  private report(plspId: number, path: SimulatedPath, srpId: number, flags: Partial<LspObject>): void {
    const { name, isDelegated, endPoints, ero, attributes } = path;
    if (flags.isRemoved) this.paths.delete(plspId);
    else this.paths.set(plspId, path);
    const srp = { id: srpId, removes: false, setupType: SEGMENT_ROUTING };
    this.send({
      kind: "PCRpt",
      entries: [{ srp, lsp: lspOf(plspId, { name, isDelegated, endPoints, ...flags }), ero, attributes }],
    });
  }
}

function lspOf(plspId: number, values: Partial<LspObject>): LspObject {
  return {
    plspId,
    isDelegated: false,
    isSyncing: false,
    isRemoved: false,
    isAdminUp: true,
    isPceInitiated: false,
    operationalState: 1,
    ...values,
  };
}
