import { EventEmitter, once } from "node:events";
import { connect, type Socket } from "node:net";
import {
  decodeMessage,
  encodeMessage,
  Framer,
  type Lsp,
  type LspEntry,
  type Message,
  NO_ATTRIBUTES,
  type Open,
  SEGMENT_ROUTING,
} from "#protocols/pcep";

export type SimulatedPath = Omit<LspEntry, "srp" | "lsp"> & { readonly name: string; readonly isDelegated: boolean };

const NOT_DELEGATED = [19, 1] as const;
const OPEN: Open = {
  ...{ kind: "open", version: 1, keepaliveS: 30, deadTimerS: 120, sessionId: 0, maxSegments: 8 },
  ...{ stateful: { update: true, instantiate: true }, setupTypes: [SEGMENT_ROUTING] },
};

/** A PCC on a loopback address of its own. It does as it is told, and its paths outlive its sessions. Emits "message". */
export class SimulatedRouter extends EventEmitter {
  readonly address: string;
  readonly paths = new Map<number, SimulatedPath>();
  /** All that the PCE has sent, as it came. */
  readonly received: Buffer[] = [];
  /** If set, every order is answered with this error. */
  refusal: readonly [number, number] | undefined;
  isConnected = false;
  private socket: Socket | undefined;
  private lastId = 0;

  constructor(address: string, paths: readonly SimulatedPath[] = []) {
    super();
    this.address = address;
    for (const path of paths) this.paths.set(++this.lastId, path);
  }

  /** Resolves once it has reported its paths, which get new ids. */
  async connect(port: number, open: Partial<Open> = {}): Promise<void> {
    const socket = connect({ host: "127.0.0.1", port, localAddress: this.address, noDelay: true });
    const framer = new Framer();
    const beat = setInterval(
      () => this.send({ kind: "keepalive" }),
      1_000 * (open.keepaliveS ?? OPEN.keepaliveS),
    ).unref();
    this.socket = socket;
    socket
      .on("error", () => {})
      .on("close", () => {
        clearInterval(beat);
        if (this.socket === socket) this.isConnected = false;
      });
    socket.on("data", (bytes) => {
      framer.push(bytes);
      for (let next = framer.next(); next; next = framer.next()) this.receive(next);
    });
    this.send({ ...OPEN, ...open });
    await this.next("keepalive");
    this.isConnected = true;
    this.send({ kind: "keepalive" });
    const paths = [...this.paths.values()];
    this.paths.clear();
    for (const path of paths) this.report(++this.lastId, path, 0, { isSyncing: true });
    this.send({ kind: "report", entries: [{ lsp: lspOf(0, {}), labels: [], attributes: NO_ATTRIBUTES }] });
  }

  async disconnect(): Promise<void> {
    if (this.socket && !this.socket.closed) await once(this.socket.end(), "close");
  }

  send(message: Message | Buffer): void {
    // An order may still come in while the router disconnects.
    if (this.socket?.writable) this.socket.write(Buffer.isBuffer(message) ? message : encodeMessage(message));
  }

  /** The next message of any of these kinds. */
  next<Kind extends Message["kind"]>(...kinds: Kind[]): Promise<Message & { kind: Kind }> {
    return new Promise((resolve) => {
      const listener = (message: Message & { kind: Kind }) =>
        kinds.includes(message.kind) && this.off("message", listener) && resolve(message);
      this.on("message", listener);
    });
  }

  private receive(bytes: Buffer): void {
    const message = decodeMessage(bytes);
    this.received.push(bytes);
    if (message.kind === "update" || message.kind === "initiate") for (const entry of message.entries) this.obey(entry);
    this.emit("message", message);
  }

  private obey({ srp, lsp, ...given }: LspEntry): void {
    const [srpId, id, known] = [srp?.id ?? 0, lsp?.id ?? 0, this.paths.get(lsp?.id ?? 0)];
    if (this.refusal) this.send({ kind: "error", requests: [], srpIds: [srpId], codes: [this.refusal] });
    else if (!known)
      this.report(++this.lastId, { ...given, name: lsp?.name ?? "", isDelegated: true }, srpId, { isCreated: true });
    else if (srp?.removes && !known.isDelegated)
      this.send({ kind: "error", requests: [], srpIds: [srpId], codes: [NOT_DELEGATED] });
    else if (!lsp?.isDelegated) this.report(id, { ...known, isDelegated: false }, srpId, {});
    else
      this.report(id, { ...known, labels: given.labels ?? known.labels, isDelegated: true }, srpId, {
        isRemoved: srp?.removes,
      });
  }

  private report(id: number, path: SimulatedPath, srpId: number, flags: Partial<Lsp>): void {
    const { name, isDelegated, ends, labels, attributes } = path;
    if (flags.isRemoved) this.paths.delete(id);
    else this.paths.set(id, path);
    const srp = { id: srpId, removes: false, setupType: SEGMENT_ROUTING };
    this.send({
      kind: "report",
      entries: [{ srp, lsp: lspOf(id, { name, isDelegated, ends, ...flags }), labels, attributes }],
    });
  }
}

function lspOf(id: number, values: Partial<Lsp>): Lsp {
  return {
    id,
    isDelegated: false,
    isSyncing: false,
    isRemoved: false,
    isAdminUp: true,
    isCreated: false,
    state: 1,
    ...values,
  };
}
