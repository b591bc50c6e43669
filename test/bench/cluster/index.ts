import type { Section } from "../section.js";
import { events } from "./events.js";
import { replicas } from "./replicas.js";
import { soak } from "./soak.js";

export const CLUSTER_SECTIONS: readonly Section[] = [replicas, events, soak];
