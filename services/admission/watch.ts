import {
  type Call,
  Reservation,
  type Transport,
  type WatchReservationsRequest,
  type WatchReservationsResponse,
} from "#api";
import { TableCopy, tableClient } from "#runtime";
import { TABLE_NAME } from "./table-name.js";

export async function* watchReservations(
  bus: Transport,
  { network, afterSequence: sequence }: WatchReservationsRequest,
  { signal }: Call,
): AsyncIterable<WatchReservationsResponse> {
  const table = new TableCopy(bus, Reservation, { network, table: TABLE_NAME, sequence });
  let isFirst = true;
  const news = async function* () {
    const before = table.head.sequence;
    for (const { sequence, rows, whole } of await table.refresh({ signal })) {
      if (!isFirst && sequence === 0 && before === 0) continue;
      const released = [...rows].flatMap(([id, row]) => (row ? [] : [id]));
      yield { sequence, whole, released, reservations: [...rows.values()].filter((row) => row !== undefined) };
    }
    isFirst = false;
    table.rows.clear();
  };
  yield* news();
  for await (const _ of tableClient(bus).watchTable({ table: TABLE_NAME, network }, { signal })) yield* news();
}
