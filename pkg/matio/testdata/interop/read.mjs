// Reads Arrow IPC from standard input, and prints each column's name, type and
// values as JSON. Values are strings, so that 64-bit integers keep their digits.
import { buffer } from "node:stream/consumers";
import { tableFromIPC } from "apache-arrow";

const table = tableFromIPC(await buffer(process.stdin));
const columns = table.schema.fields.map((field, i) => ({
  name: field.name,
  type: String(field.type),
  values: Array.from(table.getChildAt(i), String),
}));
console.log(JSON.stringify(columns));
