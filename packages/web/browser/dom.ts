import type { Selection } from "d3";

/** An element that a part of the page is built in. */
export type Container = Selection<HTMLElement, unknown, HTMLElement, unknown>;

export type SvgGroup = Selection<SVGGElement, unknown, HTMLElement, unknown>;
