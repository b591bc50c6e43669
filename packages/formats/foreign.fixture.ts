// One small network, as each format would write it. Bern and Köln have two links between them.

export const GML = `# made up
graph [
  node [ id 7 label "Bern" Longitude 7.45 Latitude 46.95 ]
  node [ id 8 label "K&#246;ln &amp; Bonn" Longitude 6.96 Latitude 50.94 ]
  node [ id 9 label "Bern" hyperedge 1 graphics [ x 1 ] ]
  edge [ source 9 target 8 ]
  edge [ source 7 target 8 LinkSpeed "10" LinkSpeedUnits "G" LinkSpeedRaw 10000000000.0 ]
  edge [ source 7 target 8 LinkSpeedRaw 2.5E9 ]
]
`;

export const GRAPHML = `<?xml version="1.0" encoding="utf-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key id="d4" for="node" attr.name="label"/><key id="d0" for="node" attr.name="Latitude"/>
  <key id="d1" for="node" attr.name="Longitude"/><key id="d2" for="edge" attr.name="LinkSpeedRaw"/>
  <graph edgedefault="undirected">
    <node id="7"><data key="d4">Bern</data><data key="d1">7.45</data><data key="d0">46.95</data></node>
    <node id="8"><data key="d4">Köln &amp;amp; Bonn</data><data key="d1">6.96</data><data key="d0">50.94</data></node>
    <node id="9"><data key="d4">Bern</data></node>
    <edge source="8" target="7"><data key="d2">1e10</data></edge>
    <edge source="7" target="8"><data key="d2">2500000000</data></edge>
    <edge source="8" target="9"/>
  </graph>
</graphml>
`;

export const NODE_LINK = JSON.stringify(
  {
    directed: false,
    graph: { demands: { 7: { 8: 120 } } },
    nodes: [
      { id: 7, name: "Bern", pos: [7.45, 46.95] },
      { id: "8", name: "Köln & Bonn", pos: [6.96, 50.94] },
      { id: 9, name: "Bern" },
    ],
    links: [
      { source: 7, target: "8", capacity: "10G" },
      { source: 7, target: 8, "capacity (Gbps)": 2.5 },
      { source: 8, target: 9 },
    ],
  },
  null,
  1,
);

export const SNDLIB = `?SNDlib native format; type: network; version: 1.0
META (
  unit = MBITPERSEC
)
NODES (
  Bern ( 7.45 46.95 )
  Köln ( 6.96 50.94 )
)
# the second has nothing installed
LINKS (
  L1 ( Bern Köln ) 10000.00 0.00 0.00 0.00 ( 40000.00 9.00 )
  L2 ( Bern Köln ) 0.00 0.00 0.00 0.00 ( 622.00 90000.00 2500.00 7.00 )
)
DEMANDS (
  D1 ( Bern Köln ) 1 120.00 UNLIMITED
)
ADMISSIBLE_PATHS (
  D1 (
    P1 ( L1 )
  )
)
`;

export const SNDLIB_XML = `<?xml version="1.0" encoding="ISO-8859-1"?>
<network xmlns="http://sndlib.zib.de/network" version="1.0">
 <networkStructure>
  <nodes coordinatesType="geographical">
   <node id="Bern"><coordinates><x>7.45</x><y>46.95</y></coordinates></node>
   <node id="Köln"><coordinates><x>6.96</x><y>50.94</y></coordinates></node>
  </nodes>
  <links>
   <link id="L1"><source>Bern</source><target>Köln</target><preInstalledModule><capacity>10000</capacity></preInstalledModule></link>
   <link id="L2"><source>Bern</source><target>Köln</target><additionalModules><addModule><capacity>2500</capacity></addModule></additionalModules></link>
  </links>
 </networkStructure>
 <demands><demand id="D1"><source>Bern</source><target>Köln</target><demandValue> 120 </demandValue></demand></demands>
</network>
`;

const edge = (from, to, values, sids = []) => ({
  "edge-id": `${from}`,
  origin: "ISIS_L2",
  "local-vertex-id": from,
  "remote-vertex-id": to,
  metric: 10,
  "edge-attributes": { "max-link-bandwidth": 1.25e9, "max-resv-link-bandwidth": 1, ...values },
  "segment-routing": sids,
});

export const FRR = JSON.stringify(
  {
    ted: {
      verticesCount: 2,
      vertices: [
        {
          "vertex-id": 1,
          name: "bern",
          "router-id": "192.0.2.1",
          "segment-routing": { "srgb-lower": 20000, "srgb-size": 100, msd: 4 },
        },
        { "vertex-id": 2, "router-id": "192.0.2.2" },
      ],
      edges: [
        edge(1, 2, { "local-address-v6": "2001:db8::1" }),
        edge(1, 2, { "local-address": "10.0.0.1", delay: 2200, "admin-group": 2 ** 31 + 2 }, [
          { "adj-sid": 15001, flags: "0x70" },
          { "adj-sid": 15000, flags: "0x30" },
        ]),
        edge(2, 1, { "local-address": "10.0.0.2", "remote-address": "10.0.0.1" }),
        edge(2, undefined, { "local-address": "10.9.9.9" }),
      ],
      subnets: [
        { "subnet-id": "192.0.2.1/32", "vertex-id": 1, "segment-routing": { "pref-sid": 5, algo: 0, flags: "0x40" } },
      ],
    },
  },
  null,
  1,
);

const router = (id, other, sidIndex) => ({
  routerID: id,
  hostname: `pe${sidIndex}`,
  srgbBegin: 800_000,
  srgbEnd: 804_096,
  prefixes: [{ prefix: `10.255.0.${sidIndex}/32`, sidIndex }],
  links: [
    {
      remoteNode: other,
      localIP: "None",
      adjSid: 299_776,
      metrics: [
        { type: "METRIC_TYPE_TE", value: 3 },
        { type: "METRIC_TYPE_IGP", value: 7 },
      ],
    },
  ],
});
export const POLA = JSON.stringify({ ted: [router("a", "b", 0), router("b", "a", 2)] }, null, 1);

export const LINKS_CSV =
  "from,to,cost,capacity (Mbps),delay (ms)\nBern,Köln,10,10000,2.5\nKöln,Œting,1200,2500,0.125\n";
export const DEMANDS_CSV = "from,to,bandwidth (Mbps)\nBern,Köln,1200.5\nKöln,Bern,30\n";
export const MATRIX_CSV = "Mbps,Bern,Köln\nBern,,1200.5\nKöln,30,\n";
