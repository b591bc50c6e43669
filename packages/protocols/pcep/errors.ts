import type { ErrorCode } from "./messages.js";

/** The PCErr codes that are sent, or that routers commonly send. */
export const ERRORS = {
  badOpen: [1, 1],
  openWaitExpired: [1, 2],
  unacceptableProposal: [1, 6],
  keepWaitExpired: [1, 7],
  unsupportedVersion: [1, 8],
  unsupportedCapability: [2, 0],
  unknownClass: [3, 1],
  unknownType: [3, 2],
  unsupportedClass: [4, 1],
  unsupportedType: [4, 2],
  unsupportedParameter: [4, 4],
  unsupportedPerformanceConstraint: [4, 5],
  missingRequestId: [6, 1],
  missingEndPoints: [6, 3],
  missingLsp: [6, 8],
  missingRoute: [6, 9],
  unknownRequest: [8, 0],
  secondSession: [9, 0],
  processingFlagClear: [10, 1],
  badLabel: [10, 2],
  tooManySegments: [10, 3],
  depthAboveSession: [10, 9],
  missingSrCapability: [10, 12],
  zeroDepth: [10, 21],
  notDelegated: [19, 1],
  unknownLsp: [19, 3],
  reportWithoutCapability: [19, 5],
  initiationLimit: [19, 6],
  notInitiated: [19, 9],
  unsupportedSetupType: [21, 1],
  nameInUse: [23, 1],
  unacceptableParameters: [24, 1],
  internalError: [24, 2],
} as const satisfies Record<string, ErrorCode>;

export function describeError([type, value]: ErrorCode): string {
  const [name] = Object.entries(ERRORS).find(([, code]) => code[0] === type && code[1] === value) ?? [];
  return `error ${type}/${value}${name ? ` (${name.replace(/[A-Z]/g, (capital) => ` ${capital.toLowerCase()}`)})` : ""}`;
}
