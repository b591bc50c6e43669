/** The name of the table that holds a network's reservations, by id. */
export const TABLE_NAME = "reservations";
