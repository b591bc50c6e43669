// Each list is in the order of its enum in the API, which starts with "unspecified".
export const ROUTINGS = ["ecmp", "single-path", "deft"];
export const THROUGHPUT_ALGORITHMS = ["balancing", "phases"];
export const OBJECTIVES = ["min-hop", "inverse-capacity", "weighted-mean-delay", "mean-delay", "fortz"];
