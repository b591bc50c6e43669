import type { Server } from "@grpc/grpc-js";
import { ReflectionService } from "@grpc/reflection";
import { FILE_DESCRIPTORS } from "#api";

/** Lets tools such as grpcurl list and describe the named services, and the health service. */
export function addReflection(server: Server, serviceNames: readonly string[]): void {
  const fileDescriptorProtos = FILE_DESCRIPTORS.map((file) => Buffer.from(file, "base64"));
  // The library expects loaded message types, but reads nothing of them except these descriptors.
  const api = { format: "Protocol Buffer 3 EnumDescriptorProto" as const, type: {}, fileDescriptorProtos };
  new ReflectionService({ api }, { services: [...serviceNames, "grpc.health.v1.Health"] }).addToServer(server);
}
