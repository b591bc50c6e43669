import type { Section } from "../section.js";
import { cuts } from "./cuts.js";
import { delay } from "./delay.js";
import { deployment } from "./deployment.js";
import { detours } from "./detours.js";
import { order } from "./order.js";
import { withdrawal } from "./withdrawal.js";

export const PLAN_SECTIONS: readonly Section[] = [deployment, cuts, detours, delay, withdrawal, order];
