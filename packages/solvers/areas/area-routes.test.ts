import { expect, test } from "vitest";
import { buildNetwork } from "#network";
import { AreaRoutes } from "./area-routes.js";
import { randomAreas } from "./networks.fixture.js";
import { Ospf } from "./ospf.fixture.js";

test("a node segment crosses the links that OSPF's tables take it over", () => {
  for (let seed = 0; seed < 100; seed++) {
    const topology = randomAreas(seed, seed % 2 === 0);
    const routes = new AreaRoutes(buildNetwork(topology));
    const ospf = new Ospf(topology);
    for (const [source, from] of ospf.names.entries()) {
      for (const [destination, to] of ospf.names.entries()) {
        const expected = new Set(ospf.branches(from, to).flat());
        if (expected.size > 0)
          expect(new Set(routes.linksCrossed(source, destination).map((link) => topology.links[link]))).toEqual(
            expected,
          );
      }
    }
  }
});
