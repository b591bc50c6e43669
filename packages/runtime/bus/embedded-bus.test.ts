import { testBusContract } from "./bus-contract.fixture.js";
import { EmbeddedBus } from "./embedded-bus.js";

testBusContract(async () => new EmbeddedBus());
