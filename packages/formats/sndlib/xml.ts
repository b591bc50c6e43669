import { invalid } from "../errors.js";
import { childrenOf, type Element, rootName, XmlFile } from "../xml.js";
import { type Instance, numberAt, sndlibFormat } from "./instance.js";

export const sndlibXml = sndlibFormat("SNDlib's XML", (text) => rootName(text) === "network", parse);

function parse(text: string): Instance {
  const file = new XmlFile(text);
  const textAt = (element: Element, ...path: string[]): string | undefined =>
    childrenOf(element, ...path)[0]?.text.trim();
  const numbersAt = (element: Element, ...path: string[]) =>
    childrenOf(element, ...path).map((each) => numberAt(file.placeOf(each), each.name, each.text.trim()));
  const connection = (element: Element) => {
    const place = file.placeOf(element);
    const from = textAt(element, "source");
    const to = textAt(element, "target");
    if (!from || !to) throw invalid(`${place()}: the ${element.name} needs a source and a target`);
    return { name: file.attribute(element, "id"), from, to, place };
  };
  const nodes = childrenOf(file.root, "networkStructure", "nodes").flatMap((list) =>
    childrenOf(list, "node").map((node) => {
      const [[longitude], [latitude]] = ["x", "y"].map((axis) => numbersAt(node, "coordinates", axis));
      return {
        id: file.attribute(node, "id"),
        place: file.placeOf(node),
        ...(list.attributes.coordinatesType !== "pixel" && { longitude, latitude }),
      };
    }),
  );
  return {
    unit: textAt(file.root, "meta", "unit"),
    nodes,
    links: childrenOf(file.root, "networkStructure", "links", "link").map((link) => ({
      ...connection(link),
      installed: numbersAt(link, "preInstalledModule", "capacity")[0] ?? 0,
      modules: numbersAt(link, "additionalModules", "addModule", "capacity"),
    })),
    demands: childrenOf(file.root, "demands", "demand").map((demand) => ({
      ...connection(demand),
      bandwidthMbps: numberAt(file.placeOf(demand), "demandValue", textAt(demand, "demandValue")),
    })),
  };
}
