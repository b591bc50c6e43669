export interface LineStyle {
  readonly colour: string;
  readonly width: number;
}

/**
 * The style of a link by its utilization. The steps go from light to dark and from thin to thick, along a blue-orange
 * axis, so that none depends on telling red from green.
 */
export const UTILIZATION_STYLES = [
  { upTo: 0.25, label: "to 25%", colour: "#b4c4d4", width: 1.6 },
  { upTo: 0.5, label: "50%", colour: "#74a9cf", width: 2.1 },
  { upTo: 0.75, label: "75%", colour: "#2b74b4", width: 2.7 },
  { upTo: 0.9, label: "90%", colour: "#f5b63f", width: 3.4 },
  { upTo: 1, label: "100%", colour: "#e06c0a", width: 4.2 },
  { upTo: Infinity, label: "over", colour: "#7a0c3c", width: 5.6 },
];

/** For a view that has no loads. */
export const PLAIN_LINK_STYLE: LineStyle = { colour: "#93a6ba", width: 1.5 };

/** For a chart's series and a path's segments: Okabe and Ito's colours, without their yellow. */
export const SERIES_COLOURS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#222222"];

export const TEXT_COLOUR = "#1c2733";
