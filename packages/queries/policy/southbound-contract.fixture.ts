import { expect, test, vi } from "vitest";
import { Topology } from "#api";
import { mplsSid } from "#network";
import type { CandidatePath, Southbound } from "./southbound.js";
import { Ted } from "./ted.js";

/** The far end of a session. */
export interface TestRouter {
  /** What it really holds, whatever the southbound reports. */
  held(): { name: string; color: number; endpoint: string; labels: number[] }[];
  /** How many changes it has been sent. */
  changeCount(): number;
  disconnect(): Promise<void>;
}

export interface SouthboundUnderTest {
  readonly southbound: Southbound;
  /** Starts a session with a router that holds nothing. */
  connect(address: string, msd: number): Promise<TestRouter>;
}

const ADDRESSES = ["127.0.1.1", "127.0.1.2", "127.0.1.3"];
const nodes = ADDRESSES.map((address, node) => ({ name: `r${node}`, address }));
const TED = new Ted({ name: "default", revision: 1 }, Topology.fromPartial({ nodes }));
const PATH: CandidatePath = {
  name: "srte-gold",
  headEnd: ADDRESSES[0],
  color: 7,
  endpoint: ADDRESSES[1],
  sids: [16_003, 16_002].map(mplsSid),
};
const HELD = { name: "srte-gold", color: 7, endpoint: ADDRESSES[1], labels: [16_003, 16_002] };
const NOTHING = { held: undefined, isBeingCreated: false };

const eventually = (check) => vi.waitFor(check, { timeout: 20_000, interval: 5 });

/** What every southbound must do, whether or not its protocol confirms changes. `open` gives one with no sessions. */
export function testSouthboundContract(open: () => Promise<SouthboundUnderTest>): void {
  async function start() {
    const { southbound, connect } = await open();
    const changes = [];
    southbound.onChange((headEnd) => changes.push(headEnd));
    const router = await connect(ADDRESSES[0], 5);
    await eventually(() => expect(changes).not.toEqual([]));
    const headEnd = southbound.headEnds(TED).get(0);
    /** As the policy service does: repeats `step` after each notice of a change, and only then, until it is done. */
    async function settle(step) {
      for (;;) {
        changes.length = 0;
        const { state } = step();
        if (state === "done") return;
        expect(state).toBe("pending");
        await eventually(() => expect(changes).toContain(headEnd));
      }
    }
    const install = (path) => settle(() => headEnd.install(path));
    const holds = (...paths) => eventually(() => expect(router.held()).toEqual(paths));
    return { southbound, connect, router, headEnd, changes, settle, install, holds };
  }

  test("lists a session, and offers its head-end as the same object for as long as it lasts", async () => {
    const { southbound, router, headEnd, changes } = await start();
    expect([headEnd.msd, headEnd.acceptsPolicies, southbound.sessionCount]).toEqual([5, true, 1]);
    expect(southbound.sessions(TED)).toMatchObject([{ address: ADDRESSES[0], node: "r0", maxSegments: 5 }]);
    expect(southbound.sessions(undefined)).toMatchObject([{ address: ADDRESSES[0], node: "" }]);
    expect(southbound.headEnds(TED).get(0)).toBe(headEnd);
    changes.length = 0;
    await router.disconnect();
    await eventually(() => expect(changes).toContain(headEnd));
    expect([southbound.headEnds(TED).size, southbound.sessionCount]).toEqual([0, 0]);
  });

  test("a router that is no node is listed, but is no head-end", async () => {
    const { southbound, connect } = await start();
    await connect("127.0.1.99", 5);
    await eventually(() => expect(southbound.sessions(TED).map(({ node }) => node)).toEqual(["r0", ""]));
    expect([...southbound.headEnds(TED).keys()]).toEqual([0]);
  });

  test("installs a path and reports it, and sends it once however often it is asked to", async () => {
    const { router, headEnd, install, holds } = await start();
    expect(headEnd.report(PATH.name)).toEqual(NOTHING);
    headEnd.install(PATH);
    // From here on, dropping the policy's row would leave a path behind.
    expect(headEnd.report(PATH.name)).not.toEqual(NOTHING);
    await install(PATH);
    await install(PATH);
    await holds(HELD);
    expect(headEnd.report(PATH.name)).toMatchObject({
      held: { endpoint: PATH.endpoint, isFromController: true, sids: PATH.sids, expectedSids: PATH.sids },
      isBeingCreated: false,
    });
    expect(router.changeCount()).toBe(1);
  });

  test("changes a path's SID list in place, and expects the new one at once", async () => {
    const { router, headEnd, install, holds } = await start();
    await install(PATH);
    const changed = { ...PATH, sids: [mplsSid(16_002)] };
    headEnd.install(changed);
    expect(headEnd.report(PATH.name).held.expectedSids).toEqual(changed.sids);
    await install(changed);
    await holds({ ...HELD, labels: [16_002] });
    expect(router.changeCount()).toBe(2);
  });

  test("leaves one path when its endpoint changes", async () => {
    const { install, holds } = await start();
    await install(PATH);
    await install({ ...PATH, endpoint: ADDRESSES[2] });
    await holds({ ...HELD, endpoint: ADDRESSES[2] });
  });

  test("withdraws only the named path, says when it is gone, and sends nothing for one that is not there", async () => {
    const { router, headEnd, changes, settle, install, holds } = await start();
    await install(PATH);
    await install({ ...PATH, name: "srte-silver", color: 8 });
    await settle(() => headEnd.withdraw("srte-absent"));
    headEnd.withdraw(PATH.name);
    await eventually(() => expect(changes).toContain(headEnd));
    await settle(() => headEnd.withdraw(PATH.name));
    expect(headEnd.report(PATH.name)).toEqual(NOTHING);
    await holds({ ...HELD, name: "srte-silver", color: 8 });
    expect(router.changeCount()).toBe(3);
  });

  test("a path that is installed while it is being withdrawn ends up on the router", async () => {
    const { headEnd, install, holds } = await start();
    await install(PATH);
    headEnd.withdraw(PATH.name);
    await install(PATH);
    await holds(HELD);
  });

  test("a new session is a new head-end, which holds nothing of the old one's", async () => {
    const { southbound, connect, router, headEnd, install } = await start();
    await install(PATH);
    await router.disconnect();
    await eventually(() => expect(southbound.sessionCount).toBe(0));
    await connect(ADDRESSES[0], 5);
    await eventually(() => expect(southbound.headEnds(TED).size).toBe(1));
    expect(southbound.headEnds(TED).get(0)).not.toBe(headEnd);
    expect(southbound.headEnds(TED).get(0).report(PATH.name)).toEqual(NOTHING);
  });
}
