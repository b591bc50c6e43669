import { onTestFinished } from "vitest";
import { decodeMessage } from "#protocols/pcep";
import { tedLoader } from "#queries/policy";
import { EmbeddedBus, SILENT_LOG } from "#runtime";
import { startPcepService } from "#services/pcep";
import { testSouthboundContract } from "../packages/queries/policy/southbound-contract.fixture.js";
import { SimulatedRouter } from "./bench/pcep/simulated-router.js";

testSouthboundContract(async () => {
  const bus = new EmbeddedBus();
  const deps = { bus, log: SILENT_LOG, network: "default", loadTed: tedLoader(bus, "default") };
  const service = await startPcepService(deps, { listen: { host: "127.0.0.1", port: 0 } });
  onTestFinished(service.retire);
  return {
    southbound: service.southbound,
    async connect(address, msd) {
      const router = new SimulatedRouter(address);
      await router.connect(Number(service.address.split(":")[1]), { msd });
      return {
        held: () =>
          Array.from(router.paths.values(), ({ name, color, endPoints, ero }) => ({
            name,
            color,
            endpoint: endPoints.destination,
            labels: ero,
          })),
        changeCount: () =>
          router.received.map(decodeMessage).filter(({ kind }) => kind === "PCUpd" || kind === "PCInitiate").length,
        disconnect: () => router.disconnect(),
      };
    },
  };
});
