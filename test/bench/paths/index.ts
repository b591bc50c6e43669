import type { Section } from "../section.js";
import { cached } from "./cached.js";
import { fronts } from "./fronts.js";
import { cold, sources } from "./whole-process.js";

export const PATH_SECTIONS: readonly Section[] = [fronts, cold, sources, cached];
