import type { GrpcOptions, GrpcServer } from "./grpc/server.js";
import type { Store } from "./store/store.js";

export type { Bus } from "./bus/bus.js";
export { EmbeddedBus } from "./bus/embedded-bus.js";
export { KeyedQueue } from "./keyed-queue.js";
export { type Log, openLog, SILENT_LOG } from "./log.js";
export { Pacer } from "./pacer.js";
export { defineService, type Handlers, type Service } from "./service.js";
export { SizedCache } from "./sized-cache.js";
export { MemoryStore } from "./store/memory-store.js";
export type { Entry, Store, Version } from "./store/store.js";
export { Wakeup } from "./wakeup.js";
export { builtFile } from "./workers/built-file.js";
export { preferQuickCompilation } from "./workers/quick-compilation.js";
export { serveTasks, type TaskContext } from "./workers/serve-tasks.js";
export { droppedSharedMemory } from "./workers/shared-garbage.js";
export { type PoolLimits, WorkerPool } from "./workers/worker-pool.js";
export type { GrpcOptions, GrpcServer };

// Only a server needs these two, so local commands and worker threads never load them.

export async function serveGrpc(options: GrpcOptions): Promise<GrpcServer> {
  return (await import("./grpc/server.js")).serveGrpc(options);
}

export async function openDiskStore(directory: string): Promise<Store> {
  return (await import("./store/disk-store.js")).DiskStore.open(directory);
}
