import { pointer, type Selection, type ZoomTransform, zoom, zoomIdentity, zoomTransform } from "d3";
import type { Highlight, PageData } from "../report/data.js";
import type { Container, SvgGroup } from "./dom.js";
import { drawMap, type MapState } from "./drawing.js";
import { boundsOf, type Position } from "./geometry.js";
import { resolveHighlight } from "./highlight.js";
import { addLegend } from "./legend.js";
import { linkBundlesOf } from "./link-bundles.js";
import { MapLayout, type MapNode } from "./map-layout.js";
import { mapNodeAt, tooltipLines } from "./tooltip.js";

/** In pixels. */
const MARGIN = 56;
const TOOLTIP_OFFSET = 14;
const ZOOM_STEP = 1.6;
/** Fitting a few nodes that are close together zooms in no further than this. */
const MAX_FIT_ZOOM = 16;

/** The map of the network, with its zoom, its buttons and its tooltip. */
export class NetworkMap {
  private readonly container: Container;
  private readonly data: PageData;
  private readonly layout: MapLayout;
  private readonly svg: Selection<SVGSVGElement, unknown, HTMLElement, unknown>;
  /** The land is drawn once and scaled by a transform. The network is drawn anew at each zoom. */
  private readonly geographyLayer: SvgGroup;
  private readonly networkLayer: SvgGroup;
  private readonly tooltip: Container;
  private readonly zoomBehaviour = zoom<SVGSVGElement, unknown>().scaleExtent([0.2, 2_000]);
  private viewIndex: number;
  private highlight: Highlight | undefined;
  private state: MapState;

  /** `onReset` is called when the user resets the map, which also clears its highlight. */
  constructor(container: Container, data: PageData, onReset: () => void) {
    this.container = container;
    this.data = data;
    this.layout = new MapLayout(data.network);
    this.viewIndex = data.views.length - 1;
    this.state = this.currentState();

    const { geography } = this.layout;
    this.svg = container
      .append("svg")
      .attr("role", "img")
      .attr("aria-label", "Map of the network")
      .classed("sea", geography !== undefined);
    this.geographyLayer = this.svg.append("g");
    if (geography) {
      this.geographyLayer.append("path").attr("class", "land").attr("d", geography.land);
      this.geographyLayer.append("path").attr("class", "borders").attr("d", geography.borders);
    }
    this.networkLayer = this.svg.append("g");
    this.tooltip = container.append<HTMLElement>("div").attr("class", "tooltip").attr("hidden", "");
    this.addViewButtons();
    this.addZoomButtons(onReset);
    addLegend(container, data.views, this.layout);

    this.zoomBehaviour.on("zoom", () => this.draw());
    this.svg
      .call(this.zoomBehaviour)
      .on("mousemove", (event: Event) => this.showTooltip(pointer(event)))
      .on("mouseleave", () => this.tooltip.attr("hidden", ""))
      .on("click", (event: Event) => this.expandAreaAt(pointer(event)));
    addEventListener("resize", () => this.zoomToFit(this.state.mapNodes));
    this.zoomToFit(this.state.mapNodes);
  }

  setHighlight(highlight: Highlight | undefined): void {
    this.highlight = highlight;
    this.update();
  }

  private get size(): Position {
    const element = this.container.node();
    return [element?.clientWidth ?? 0, element?.clientHeight ?? 0];
  }

  private get transform(): ZoomTransform {
    return zoomTransform(this.svg.node() as Element);
  }

  private currentState(): MapState {
    const { data, layout, viewIndex, highlight } = this;
    const { network } = data;
    const view = data.views[viewIndex];
    return {
      network,
      layout,
      view,
      mapNodes: layout.visibleNodes(),
      bundles: linkBundlesOf(network, layout, view),
      path: highlight && resolveHighlight(data, viewIndex, highlight),
    };
  }

  private update(): void {
    this.state = this.currentState();
    this.draw();
  }

  private draw(): void {
    this.geographyLayer.attr("transform", this.transform.toString());
    drawMap(this.networkLayer, this.state, this.transform, this.size);
  }

  /** This draws the map too, through the zoom event. */
  private zoomToFit(mapNodes: readonly MapNode[]): void {
    const { left, right, top, bottom } = boundsOf(mapNodes.map(({ position }) => position));
    const [width, height] = this.size;
    const scale = Math.min(MAX_FIT_ZOOM, (width - 2 * MARGIN) / (right - left), (height - 2 * MARGIN) / (bottom - top));
    const fitted = zoomIdentity
      .translate(width / 2, height / 2)
      .scale(scale)
      .translate(-(left + right) / 2, -(top + bottom) / 2);
    this.svg.call(this.zoomBehaviour.transform, fitted);
  }

  private showTooltip([x, y]: Position): void {
    const lines = tooltipLines(this.state, this.transform, [x, y]);
    const [width] = this.size;
    // The tooltip opens towards the middle, so that it stays on the map.
    const opensLeft = x > width / 2;
    this.tooltip
      .attr("hidden", lines.length > 0 ? null : "")
      .style("top", `${y + TOOLTIP_OFFSET}px`)
      .style("left", opensLeft ? "" : `${x + TOOLTIP_OFFSET}px`)
      .style("right", opensLeft ? `${width - x + TOOLTIP_OFFSET}px` : "");
    this.tooltip.selectAll("div").data(lines).join("div").text(String);
  }

  private expandAreaAt(position: Position): void {
    const mapNode = mapNodeAt(this.state, this.transform, position);
    if (!mapNode?.members) return;
    const routers = this.layout.expand(mapNode);
    this.update();
    this.zoomToFit(routers);
  }

  private addViewButtons(): void {
    const { views } = this.data;
    const buttons = this.container
      .append("div")
      .attr("class", "buttons views")
      .selectAll("button")
      .data(views.length > 1 ? views : [])
      .join("button")
      .text(({ name }) => name);
    const markPressed = () => buttons.attr("aria-pressed", (_, at) => at === this.viewIndex);
    markPressed();
    buttons.on("click", (_, view) => {
      this.viewIndex = views.indexOf(view);
      markPressed();
      this.update();
    });
  }

  private addZoomButtons(onReset: () => void): void {
    const tools = this.container.append("div").attr("class", "buttons tools");
    const addZoomButton = (text: string, label: string, factor: number) =>
      tools
        .append("button")
        .text(text)
        .attr("aria-label", label)
        .on("click", () => this.svg.call(this.zoomBehaviour.scaleBy, factor));
    addZoomButton("+", "Zoom in", ZOOM_STEP);
    addZoomButton("−", "Zoom out", 1 / ZOOM_STEP);
    tools
      .append("button")
      .text("Reset")
      .on("click", () => {
        this.layout.collapseAll();
        this.setHighlight(undefined);
        this.zoomToFit(this.state.mapNodes);
        onReset();
      });
  }
}
