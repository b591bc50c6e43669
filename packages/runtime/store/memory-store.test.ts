import { MemoryStore } from "./memory-store.js";
import { testStoreContract } from "./store-contract.fixture.js";

testStoreContract(async () => new MemoryStore());
