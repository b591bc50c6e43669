import { type Call, type History, outcomeOf } from "../history.js";
import { type Violation, violatedBy } from "./violation.js";

/** The rules that each call or process keeps or breaks alone. */
export function checkOutcomes({ calls, processFailures }: History): Violation[] {
  const open = calls.filter((call) => outcomeOf(call) === "open");
  const errors = calls.filter((call) => outcomeOf(call) === "error");
  const failed = (step: Call["failedStep"]) => calls.filter(({ failedStep }) => failedStep === step);
  const deletes = calls.filter(
    ({ request, code, failedStep }) =>
      request.type === "delete" && (code === "RESOURCE_EXHAUSTED" || failedStep === "delete on a full store"),
  );
  return [
    ...violatedBy(open, "hang", `${open.length} calls had not ended long after the faults had healed`),
    ...violatedBy(errors, "unexpected-error", "a call was neither answered, refused nor given up"),
    ...violatedBy(calls.filter(isPathTooOld), "path-too-old", "a path is from a revision below its minRevision"),
    ...violatedBy(deletes, "store-stays-full", "a network could not be deleted from a full store"),
    ...violatedBy(failed("write after freeing the store"), "store-stays-full", "writes failed after the deletion"),
    ...violatedBy(failed("call after healing"), "no-recovery", "a call went on failing after the faults had healed"),
    ...processFailures.map(({ process, time, problem }): Violation => {
      return { kind: "process-failure", message: `${process} at ${(time / 1000).toFixed(3)}: ${problem}`, calls: [] };
    }),
  ];
}

function isPathTooOld({ request, answer }: Call): boolean {
  return request.type === "path" && answer !== undefined && (answer.revision ?? 0) < request.minRevision;
}
