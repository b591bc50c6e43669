import type { Server } from "@grpc/grpc-js";
import { ReflectionService } from "@grpc/reflection";
import { service as healthService } from "grpc-health-check";
import { FILE_DESCRIPTORS } from "#api";

/** Lets tools such as grpcurl list and describe the named services, and the health service. */
export function addReflection(server: Server, serviceNames: readonly string[]): void {
  // The library reads nothing but the file descriptors that hang on each type.
  const health = healthService.Check.requestType;
  const api = { ...health, fileDescriptorProtos: FILE_DESCRIPTORS.map((file) => Buffer.from(file, "base64")) };
  new ReflectionService({ api, health }, { services: [...serviceNames, "grpc.health.v1.Health"] }).addToServer(server);
}
