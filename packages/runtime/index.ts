import type { GrpcOptions, GrpcServer } from "./grpc/server.js";
import type { Log } from "./log.js";
import type { Monitor, MonitorOptions } from "./monitor.js";
import type { NatsLink } from "./nats/link.js";
import type { NatsOptions } from "./nats/options.js";
import type { Store } from "./store/store.js";

export { Broadcast } from "./broadcast.js";
export type { Bus } from "./bus/bus.js";
export { confirmWanted } from "./bus/call-scope.js";
export { EmbeddedBus } from "./bus/embedded-bus.js";
export { CallRecorder, newRequestId } from "./call-recorder.js";
export { followForever } from "./follow-forever.js";
export { KeyedQueue } from "./keyed-queue.js";
export { type Leadership, leaseLeadership, soleLeadership } from "./leadership.js";
export { cannotListen, checkTls, isExposed, type Protection } from "./listening.js";
export { type Log, openLog, SILENT_LOG } from "./log.js";
export { type HeldRevisions, NetworkLoader } from "./networks/network-loader.js";
export { FollowedVersions, readNewestVersion, watchNewestVersion } from "./networks/network-versions.js";
export { Pacer } from "./pacer.js";
export { type ProblemKind, Problems, STORE_FULL } from "./problems.js";
export { repeat } from "./repeat.js";
export { defineService, type Handlers, type Service } from "./service.js";
export { type Cache, SizedCache } from "./sized-cache.js";
export { MemoryStore } from "./store/memory-store.js";
export { type Entry, hashedId, isOutOfRoom, type Journal, type Store, type Version } from "./store/store.js";
export { Tokens } from "./tokens.js";
export { Wakeup } from "./wakeup.js";
export { builtFile } from "./workers/built-file.js";
export { clockFor, finishBy } from "./workers/clock.js";
export { preferQuickCompilation } from "./workers/quick-compilation.js";
export { serveTasks, type TaskContext } from "./workers/serve-tasks.js";
export { droppedSharedMemory } from "./workers/shared-garbage.js";
export { type PoolLimits, WorkerPool } from "./workers/worker-pool.js";
export type { GrpcOptions, GrpcServer, Monitor, NatsLink, NatsOptions };

// Only a server needs these, so local commands and worker threads never load them.

export async function serveGrpc(options: GrpcOptions): Promise<GrpcServer> {
  return (await import("./grpc/server.js")).serveGrpc(options);
}

export async function openDiskStore(directory: string): Promise<Store> {
  return (await import("./store/disk-store.js")).DiskStore.open(directory);
}

export async function linkToNats(options: NatsOptions, log: Log): Promise<NatsLink> {
  return (await import("./nats/link.js")).linkToNats(options, log);
}

export async function serveMonitor(options: MonitorOptions): Promise<Monitor> {
  return (await import("./monitor.js")).serveMonitor(options);
}
export { type RowChanges, TABLES, TableCopy, tableClient } from "./table-copy.js";
