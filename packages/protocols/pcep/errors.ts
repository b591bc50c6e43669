import type { Code } from "./messages.js";

/** The PCErr codes that this PCE sends, or that PCCs commonly send (RFC 5440, section 7.15, and its extensions). */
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
  missingRp: [6, 1],
  missingEndPoints: [6, 3],
  missingLsp: [6, 8],
  missingEro: [6, 9],
  unknownRequest: [8, 0],
  secondSession: [9, 0],
  processingFlagClear: [10, 1],
  badLabel: [10, 2],
  tooManySegments: [10, 3],
  msdAboveSession: [10, 9],
  missingSrCapability: [10, 12],
  zeroMsd: [10, 21],
  notDelegated: [19, 1],
  unknownLsp: [19, 3],
  reportWithoutCapability: [19, 5],
  initiationLimit: [19, 6],
  notInitiated: [19, 9],
  unsupportedSetupType: [21, 1],
  nameInUse: [23, 1],
  unacceptableParameters: [24, 1],
  internalError: [24, 2],
} as const satisfies Record<string, Code>;

/** Such as "error 19/6 (initiation limit)". */
export function describeError([type, value]: Code): string {
  const [name] = Object.entries(ERRORS).find(([, code]) => code[0] === type && code[1] === value) ?? [];
  const phrase = name?.replace(/[A-Z]/g, (capital) => ` ${capital.toLowerCase()}`);
  return phrase ? `error ${type}/${value} (${phrase})` : `error ${type}/${value}`;
}
