import type { Section } from "../section.js";
import { admission } from "./admission.js";
import { strata } from "./strata.js";
import { throughput } from "./throughput.js";

export const PLANNING_SECTIONS: readonly Section[] = [throughput, strata, admission];
