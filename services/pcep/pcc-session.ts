import {
  type Attributes,
  CLOSE,
  describeError,
  type Ends,
  ERRORS,
  type Labels,
  type Lsp,
  type LspEntry,
  type Message,
  NO_ATTRIBUTES,
  type Open,
  SEGMENT_ROUTING,
  type Session,
} from "#protocols/pcep";

/** What a router has reported of one path. */
export interface ReportedPath {
  readonly id: number;
  readonly name: string | undefined;
  readonly ends: Ends | undefined;
  readonly labels: Labels;
  readonly attributes: Attributes;
  readonly isDelegated: boolean;
  /** By a PCE, says the router. */
  readonly isCreated: boolean;
  readonly isAdminUp: boolean;
  readonly isSegmentRouted: boolean;
  readonly state: number;
}

/** The last thing asked of the router about one path. */
export interface Order {
  readonly kind: "create" | "update" | "remove" | "reclaim" | "return";
  readonly labels: Labels;
  readonly srpId: number;
  readonly sentAt: number;
  /** Undefined while the router has not answered. One that it carries out is forgotten. */
  refusal: string | undefined;
  /** It was sent before, and got no answer. */
  readonly wasIgnored: boolean;
}

export function isAwaited(order: Order | undefined): boolean {
  return order !== undefined && !order.refusal && performance.now() - order.sentAt < RETRY_MS;
}

const MAX_PATHS = 50_000;
/** An order that failed or got no answer is sent again after this long. */
const RETRY_MS = 30_000;
const LAST_SRP_ID = 0xffff_fffe;
const RESOURCE_LIMIT = [4, 1] as const;
const PLAIN_LSP = {
  isDelegated: true,
  isAdminUp: true,
  isSyncing: false,
  isRemoved: false,
  isCreated: false,
  state: 0,
};

/** A router's paths in one session, and the orders that it is sent. */
export class Router {
  readonly address: string;
  readonly peer: Open;
  readonly session: Session;
  readonly paths = new Map<number, ReportedPath>();
  isSynchronized = false;
  /** The head-end address in its latest report or request, for one that connects from another. */
  claimedAddress: string | undefined;
  private readonly idsByName = new Map<string, number>();
  /** By the path's id, or by its name until it has one. */
  private readonly orders = new Map<number | string, Order>();
  private lastSrpId = 0;

  constructor(address: string, peer: Open, session: Session) {
    this.address = address;
    this.peer = peer;
    this.session = session;
  }

  get maxSegments(): number {
    return this.peer.maxSegments ?? 0;
  }

  named(name: string): ReportedPath | undefined {
    return this.paths.get(this.idsByName.get(name) ?? 0);
  }

  orderFor(key: number | string): Order | undefined {
    return this.orders.get(key);
  }

  /** What the path has, or will have once the router has caught up. */
  expectedLabels({ id, labels }: ReportedPath): Labels {
    const order = this.orders.get(id);
    return order?.kind === "update" && order.refusal === undefined ? order.labels : labels;
  }

  onReport({ srp, lsp, ends, labels, attributes }: LspEntry): void {
    if (!this.peer.stateful) this.session.refuse(ERRORS.reportWithoutCapability);
    else if (!lsp) this.session.sendError(ERRORS.missingLsp);
    else if (lsp.id === 0) this.isSynchronized ||= !lsp.isSyncing;
    else if (lsp.isRemoved) this.forget(lsp.id);
    else if (!labels) this.session.sendError(ERRORS.missingRoute);
    else if (this.paths.size >= MAX_PATHS && !this.paths.has(lsp.id)) {
      this.session.send({ kind: "notification", requests: [], codes: [RESOURCE_LIMIT] });
      this.session.close(CLOSE.unspecified, `it reported over ${MAX_PATHS} paths`);
    } else {
      const known = this.paths.get(lsp.id);
      const { id, isDelegated, isAdminUp, state, name = known?.name } = lsp;
      const isSegmentRouted =
        srp?.setupType === SEGMENT_ROUTING ||
        (labels.length > 0 && !labels.includes(-1)) ||
        known?.isSegmentRouted === true;
      const path = {
        id,
        name,
        labels,
        attributes,
        isDelegated,
        isAdminUp,
        state,
        isSegmentRouted,
        isCreated: lsp.isCreated || known?.isCreated === true,
        ends: lsp.ends ?? ends ?? known?.ends,
      };
      this.paths.set(id, path);
      this.claimedAddress = path.ends?.source ?? this.claimedAddress;
      if (known?.name !== undefined && known.name !== name) this.idsByName.delete(known.name);
      if (name !== undefined && this.idsByName.set(name, id)) this.orders.delete(name);
      this.settle(path, srp?.id ?? 0, lsp.errorCode);
    }
  }

  onError({ srpIds, codes }: Extract<Message, { kind: "error" }>): void {
    for (const order of srpIds.length > 0 ? this.orders.values() : []) {
      if (srpIds.includes(order.srpId))
        order.refusal = `the router answered with ${codes.map(describeError).join(", ")}`;
    }
  }

  update(path: ReportedPath, labels: Labels): void {
    const { id, isAdminUp, isDelegated } = path;
    if (!isDelegated || !this.peer.stateful?.update) return;
    // A router takes an update's attributes for its new constraints, so those are left out only if it has none.
    this.order(id, "update", "update", { id, isAdminUp }, { labels, attributes: { ...path.attributes, others: [] } });
  }

  /** Hands the path back to the router. */
  returnDelegation({ id, isAdminUp }: ReportedPath): void {
    this.order(id, "return", "update", { id, isAdminUp, isDelegated: false }, { labels: [] });
  }

  create(name: string, ends: Ends, color: number, labels: Labels): void {
    this.order(name, "create", "initiate", { id: 0, name }, { ends, labels, color });
  }

  /** The id is never 0, which would remove every path that was ever initiated. */
  remove(path: ReportedPath): void {
    if (path.isDelegated) this.order(path.id, "remove", "initiate", { id: path.id, isAdminUp: false }, {});
    else this.reclaim(path);
  }

  /** Asks for the delegation of a path that an earlier session created (RFC 8281, section 6). */
  reclaim({ id }: ReportedPath): void {
    this.order(id, "reclaim", "initiate", { id }, {});
  }

  /** Each goes in a message of its own, since FRRouting reads only one entry. */
  private order(
    key: number | string,
    kind: Order["kind"],
    message: "update" | "initiate",
    lsp: Partial<Lsp> & { id: number },
    entry: Partial<LspEntry>,
  ): void {
    const [last, labels, now] = [this.orders.get(key), entry.labels ?? [], performance.now()];
    const isRepeat = last?.kind === kind && `${last.labels}` === `${labels}`;
    // A second creation could make a second path.
    if ((isRepeat || (kind === "create" && last && !last.refusal)) && now - last.sentAt < RETRY_MS) return;
    this.lastSrpId = (this.lastSrpId % LAST_SRP_ID) + 1;
    this.orders.set(key, {
      kind,
      labels,
      srpId: this.lastSrpId,
      sentAt: now,
      refusal: undefined,
      wasIgnored: isRepeat && !last.refusal,
    });
    const srp = { id: this.lastSrpId, removes: kind === "remove", setupType: SEGMENT_ROUTING };
    this.session.send({
      kind: message,
      entries: [{ srp, lsp: { ...PLAIN_LSP, ...lsp }, attributes: NO_ATTRIBUTES, ...entry }],
    });
  }

  private settle({ id, labels }: ReportedPath, srpId: number, errorCode: number | undefined): void {
    const order = this.orders.get(id);
    if (order?.kind !== "update") return;
    if (`${labels}` === `${order.labels}` && (srpId === 0 || srpId >= order.srpId)) this.orders.delete(id);
    else if (srpId >= order.srpId)
      order.refusal = `the router kept other labels${errorCode ? `, with LSP error ${errorCode}` : ""}`;
  }

  private forget(id: number): void {
    this.idsByName.delete(this.paths.get(id)?.name ?? "");
    this.paths.delete(id);
    this.orders.delete(id);
  }
}
