import type { Section } from "../section.js";
import { kernel } from "./kernel.js";
import { large } from "./large.js";
import { peer } from "./peer.js";
import { reaction } from "./reaction.js";
import { threads } from "./threads.js";
import { zoo } from "./zoo.js";

export const MINMAX_SECTIONS: readonly Section[] = [zoo, peer, reaction, large, kernel, threads];
