import type { NatsFlags, ServerFlags } from "../../flags/common.js";

export type StatusFlags = ServerFlags & NatsFlags;
