// The tests of other packages may import only fixtures from here.
export { killChildren } from "./child.js";
export { freePort } from "./free-port.js";
export { clusterSettings, configureNats, natsBinary, natsProcess } from "./nats-server.js";
