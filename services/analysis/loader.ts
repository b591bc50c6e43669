import { SourceLoader } from "#queries/optimize";

/** All tasks of a worker thread share this loader, and so its cache of stored networks. */
export const loader = new SourceLoader();
