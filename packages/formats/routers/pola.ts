import type { NodeEntry } from "../assembly.js";
import { withoutDemands } from "../errors.js";
import { type JsonDialect, JsonEntry, withoutUndefined } from "../json-dialect.js";
import { noticeIf } from "../notices.js";
import { type Adjacency, draftOfTed, isIpv4 } from "./ted.js";

/** `pola ted -j`, which writes 0 or "None" for what it does not know. */
export const pola: JsonDialect = {
  recognizes: (document) => Array.isArray(document.ted),

  topology(document) {
    const routers = new JsonEntry("", document).entries("ted");
    const hasSrv6 = routers.some((router) => router.list("srv6SIDs").length > 0);
    return draftOfTed(routers.map(nodeOf), routers.flatMap(adjacenciesOf), noticeIf(hasSrv6, "SRv6 SIDs are not used"));
  },

  demands: withoutDemands("Pola's format"),
};

function nodeOf(router: JsonEntry): NodeEntry {
  const loopback = router
    .entries("prefixes")
    .find((prefix) => prefix.number("sidIndex") !== undefined && !prefix.id("prefix").includes(":"));
  const start = router.number("srgbBegin") ?? 0;
  const end = router.number("srgbEnd") ?? 0;
  const address = [loopback?.id("prefix").replace(/\/32$/, ""), router.id("routerID")].find(isIpv4);
  const values = {
    name: router.text("hostname"),
    address,
    sidIndex: loopback?.number("sidIndex"),
    labelBlocks: end > start ? [{ start, size: end - start }] : undefined,
  };
  return { id: router.id("routerID"), place: router.place, ...withoutUndefined(values) };
}

function adjacenciesOf(router: JsonEntry): Adjacency[] {
  return router.entries("links").map((link) => {
    const metric = (kind: string) =>
      link
        .entries("metrics")
        .find((each) => each.id("type").toUpperCase().endsWith(kind))
        ?.number("value");
    const [address, remoteAddress] = ["localIP", "remoteIP"].map(
      (key) => link.text(key)?.replace(/^None$/, "") || undefined,
    );
    const values = {
      cost: metric("IGP") || metric("TE") || undefined,
      delayUs: metric("DELAY"),
      adjacencyLabel: link.number("adjSid") || undefined,
    };
    return {
      from: router.id("routerID"),
      to: link.text("remoteNode"),
      address,
      remoteAddress,
      place: link.place,
      ...withoutUndefined(values),
    };
  });
}
