import { describe } from "vitest";
import { MemorySouthbound } from "./memory-southbound.fixture.js";
import { testSouthboundContract } from "./southbound-contract.fixture.js";

describe.each([true, false])("with confirms: %s", (confirms) => {
  testSouthboundContract(async () => {
    const southbound = new MemorySouthbound({ confirms });
    return { southbound, connect: async (address, msd) => southbound.connect(address, msd) };
  });
});
