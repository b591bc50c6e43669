import type { Section } from "../section.js";
import { events } from "./events.js";
import { frozen } from "./frozen.js";
import { replicas } from "./replicas.js";
import { soak } from "./soak.js";
import { updates } from "./updates.js";

export const CLUSTER_SECTIONS: readonly Section[] = [replicas, events, updates, frozen, soak];
