import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { scratchDirectory } from "../runtime/scratch.fixture.js";
import { decodeStatusDetails, encodeStatusDetails } from "./status-details.js";

const SCHEMA = `syntax = "proto3";
package google.rpc;
import "google/protobuf/any.proto";
message Status { int32 code = 1; string message = 2; repeated google.protobuf.Any details = 3; }
message RetryInfo {}
message BadRequest {
  message FieldViolation { string field = 1; string description = 2; string reason = 3; }
  repeated FieldViolation field_violations = 1;
}`;

/** buf is the independent reader and writer. */
function convert(input, from, to) {
  const schema = join(scratchDirectory(), "status.proto");
  writeFileSync(schema, SCHEMA);
  const args = ["convert", schema, "--type=google.rpc.Status", `--from=-#format=${from}`, `--to=-#format=${to}`];
  return execFileSync("node_modules/.bin/buf", args, { input });
}

const violation = { field: "links[2].delayUs", description: "“Genève” has none", reason: "NO_DELAY" };
const badRequest = { "@type": "type.googleapis.com/google.rpc.BadRequest", fieldViolations: [violation] };

test("writes a google.rpc.Status with a BadRequest", () => {
  const status = JSON.parse(convert(encodeStatusDetails(3, "no", violation), "binpb", "json"));
  expect(status).toEqual({ code: 3, message: "no", details: [badRequest] });
});

test("reads the BadRequest among other details, and takes broken bytes for none", () => {
  const details = [{ "@type": "type.googleapis.com/google.rpc.RetryInfo" }, badRequest];
  const bytes = convert(JSON.stringify({ code: 3, details }), "json", "binpb");
  expect(decodeStatusDetails(bytes)).toEqual({ field: violation.field, reason: "NO_DELAY" });
  expect(decodeStatusDetails(bytes.subarray(0, -3))).toEqual({});
});
