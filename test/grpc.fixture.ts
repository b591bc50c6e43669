import { credentials, makeGenericClientConstructor } from "@grpc/grpc-js";
import { service } from "grpc-health-check";
import { onTestFinished } from "vitest";

/** Asks the standard health service, on a connection of its own. */
export function healthChecker(address: string): (service?: string) => Promise<string> {
  const client = new (makeGenericClientConstructor(service, "Health"))(address, credentials.createInsecure(), {
    "grpc.enable_http_proxy": 0,
  });
  onTestFinished(() => client.close());
  return (service = "") =>
    new Promise((resolve, reject) => {
      client.Check({ service }, (error, response) => (error ? reject(error) : resolve(response.status)));
    });
}
