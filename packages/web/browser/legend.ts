import type { View } from "../report/data.js";
import type { Container } from "./dom.js";
import type { MapLayout } from "./map-layout.js";
import { UTILIZATION_STYLES } from "./palette.js";

export function addLegend(container: Container, views: readonly View[], layout: MapLayout): void {
  const legend = container.append("div").attr("class", "legend");
  /** Returns the entry's sample of a line, for the caller to style. */
  const addLineEntry = (label: string) => {
    const entry = legend.append("span");
    const sample = entry.append("i");
    entry.append("span").text(label);
    return sample;
  };
  if (views.some(({ utilization }) => utilization)) {
    for (const { label, colour, width } of UTILIZATION_STYLES) {
      addLineEntry(label).style("border-top", `${width}px solid ${colour}`);
    }
  }
  if (views.some(({ down }) => down.length > 0)) addLineEntry("down").attr("class", "down");
  if (layout.hasCollapsibleAreas) legend.append("span").text("Click an area to open it");
  if (!layout.geography) legend.append("span").text("Positions are not geographic");
}
