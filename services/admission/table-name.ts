import { TABLES } from "#runtime";

/** The table, kept by the topology service, that holds a network's reservations by id. */
export const TABLE_NAME = TABLES.reservations;
