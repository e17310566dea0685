// The buildings that pass the filters, in rank order, each a link to its card.

const ROWS_AT_A_TIME = 50;

function buildingButton(map, record) {
  const sections = cardSections(record);
  const [[, title]] = sections.get("title");
  const [[, riskClass]] = sections.get("class");
  const [[, action]] = sections.get("verdict") ?? [[]];
  return element(
    "button.building",
    { onclick: () => openBuilding(map, record.building, travelTo) },
    element("span.title", title),
    record.value("name") && element("span.address", record.value("address")),
    element("span.note", classChip(record, riskClass), action),
  );
}

function startRanking(map) {
  let limit = ROWS_AT_A_TIME;
  const redraw = latestOnly(async (isStale, firstNewRow = null) => {
    if (byId("ranking").hidden) return;
    const records = await Promise.all(Array.from(await firstByRank(limit), recordOf));
    if (isStale()) return;
    const more = () => {
      limit += ROWS_AT_A_TIME;
      redraw(records.length);
    };
    const headings = [element("th.figure", words.rank), element("th", words.building)];
    const rows = records.map((record) => rankingRow(map, record));
    byId("ranking").replaceChildren(
      element("table.ranked", element("thead", element("tr", headings)), element("tbody", rows)),
      element(
        "button.more",
        { onclick: more, hidden: records.length === census.whole.total },
        words.more,
      ),
    );
    rows[firstNewRow]?.querySelector("button").focus();
    markChosenRow();
  });
  byId("ranking-tab").addEventListener("click", () => redraw());
  census.listeners.push(() => {
    limit = ROWS_AT_A_TIME;
    redraw();
  });
  watch(["id"], markChosenRow);
}

function rankingRow(map, record) {
  const rank = element("th.figure", { scope: "row" }, record.shown("rank") || "–");
  const top = record.option("top_percent");
  if (top.focus) rank.append(element("span.top", top.label));
  const row = element("tr", rank, element("td", buildingButton(map, record)));
  row.dataset.id = record.value("id");
  return row;
}

function markChosenRow() {
  for (const row of byId("ranking").querySelectorAll("tbody tr"))
    row.ariaCurrent = row.dataset.id === state.id;
}
