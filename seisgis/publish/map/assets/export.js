// The filtered buildings as CSV, in rank order, written as csv_output.py writes its own.

import { census } from "./areas.js";
import { cardsOf, firstByRank, locate } from "./inventory.js";
import { byId, config, counted, element, fill, surely, words } from "./page.js";

const MOST_EXPORTED = 1_048_575; // what a spreadsheet can open
const EXPORT_BATCH = 100_000;
// Spreadsheets skip leading blanks, and East Asian versions accept full-width signs.
const FORMULA = /^(?:[\t\r\n]|\s*[=+\-@＝＋－＠])/;

/** @type {(value: string | number | null) => string | number} */
function csvCell(value) {
  if (typeof value !== "string") return value ?? "";
  return `"${FORMULA.test(value) ? "'" : ""}${value.replaceAll('"', '""')}"`;
}

/** @type {(values: (string | number | null)[]) => string} */
const csvLine = (values) => `${values.map(csvCell).join(",")}\r\n`;

/**
 * Rank order leaps between chunks, so the rows are read in stored order and then put in place.
 * @type {(buildings: Float64Array) => Promise<Blob>}
 */
async function csvOf(buildings) {
  const lines = Array(buildings.length);
  const inStoredOrder = [...buildings.keys()].sort((a, b) => buildings[a] - buildings[b]);
  let loaded, cards;
  for (const position of inStoredOrder) {
    const { chunk, inChunk } = locate(buildings[position]);
    if (chunk !== loaded) [loaded, cards] = [chunk, await cardsOf(chunk)];
    const own = surely(cards);
    lines[position] = csvLine([
      ...config.exported.map(([name]) => own.value(name, inChunk)),
      ...config.invented,
    ]);
  }
  return new Blob([lines.join("")]);
}

export async function exportCsv() {
  const button = byId("export");
  const total = surely(census.whole.total);
  const isCut = total > MOST_EXPORTED;
  const buildings = await firstByRank(Math.min(total, MOST_EXPORTED));
  const headings = config.exported.map(([, heading]) => heading);
  if (config.invented.length) headings.push(words.export_note);
  /** @type {BlobPart[]} */
  const parts = ["\ufeff", csvLine(headings)];
  for (let start = 0; start < buildings.length; start += EXPORT_BATCH) {
    button.textContent = `${Math.floor((100 * start) / buildings.length)}%`;
    parts.push(await csvOf(buildings.subarray(start, start + EXPORT_BATCH)));
  }
  button.textContent = words.export;
  const href = URL.createObjectURL(new Blob(parts, { type: "text/csv" }));
  element("a", { href, download: `${words.export_name}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
  if (isCut)
    byId("count-note").textContent = fill(words.export_cut, { count: counted(MOST_EXPORTED) });
}
