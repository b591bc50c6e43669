import type { Section } from "../section.js";
import { cuts } from "./cuts.js";
import { delay } from "./delay.js";
import { detours } from "./detours.js";

export const PLAN_SECTIONS: readonly Section[] = [cuts, detours, delay];
