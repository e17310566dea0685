// A building's card. Python has chosen its lines; here they are only filled in and laid out.

const THRESHOLDS = [30, 45, 60];
const BULLETED = new Set(["drivers", "next", "assumed", "measures", "programmes"]);

let shownId = null;

/** The record's lines as [label, text], by section. */
function cardSections(record) {
  const valueOf = (name) => config.card.constants[name] ?? record.shown(name);
  const sections = new Map();
  config.card.lines.forEach(([section, label, text], line) => {
    if (!record.hasLine(line)) return;
    if (!sections.has(section)) sections.set(section, []);
    sections.get(section).push([label, fill(text, valueOf)]);
  });
  return sections;
}

function buildingCard(record) {
  const sections = cardSections(record);
  const opening = (name) => (sections.get(name) ?? []).map(([, text]) => text);
  const headed = [...sections].filter(([name]) => name in config.card.headings);
  const closing = Object.entries(config.card.closing).map(([name, texts]) => [
    name,
    texts.map((text) => [null, text]),
  ]);
  const [action, ...details] = opening("verdict");
  return [
    element("p.note.on-paper", config.card.notices.join(" ")),
    element("h2.line", opening("title")),
    element(
      "p.place",
      opening("place").map((text) => element("span.line", text)),
    ),
    element(
      "div.verdict",
      { style: { "--colour": record.option("risk_class").colour } },
      classChip(record, element("span.line", opening("class"))),
      action && element("p.action.line", action),
      details.map((text) => element("p.line", text)),
    ),
    element(
      "div.sections",
      [...headed, ...closing].map(([name, lines]) => cardSection(record, name, lines)),
    ),
  ];
}

function classChip(record, label) {
  const shape = record.option("basis").code === "estimate" ? "round" : "diamond";
  return element("span.chip", swatch(record.option("risk_class"), shape), label);
}

function cardSection(record, name, lines) {
  const rows = lines.map(([label, text]) =>
    label === null
      ? element(BULLETED.has(name) ? "li.line" : "p.line", text)
      : element("p.fact", element("span.term", label), element("span.line", text)),
  );
  return element(
    `section.${name}`,
    element("h3", config.card.headings[name]),
    name === "estimate" && gauge(record.value("score_low"), record.value("score_high"), "range"),
    name === "result" &&
      record.value("score") !== null &&
      gauge(record.value("score"), record.value("score"), "point"),
    BULLETED.has(name) ? element("ul", rows) : rows,
  );
}

/** The score's scale with its thresholds. The section's text says the same for screen readers. */
function gauge(low, high, kind) {
  const at = (score) => `${Math.min(Math.max(score, 0), 100)}%`;
  const edges = [0, ...THRESHOLDS, 100];
  const ticks = edges.map((score) =>
    element("span.tick", { style: { left: at(score) } }, `${score}`),
  );
  const zones = edges
    .slice(1)
    .map((end, zone) => element("span", { style: { width: at(end - edges[zone]) } }));
  const figure = element(
    "b",
    { style: { left: at(Math.min(Math.max((low + high) / 2, 8), 92)) } },
    kind === "range" ? `${low} – ${high}` : `${low}`,
  );
  const mark = element(`span.${kind}`, { style: { left: at(low), width: at(high - low) } });
  return element(
    "div.gauge",
    { ariaHidden: true },
    figure,
    element("div.zones", zones),
    mark,
    ticks,
  );
}

/** Opens a card, then calls `move(map, record)`. `stack` is what else lies at the same place. */
const openBuilding = latestOnly(async (isStale, map, building, move, stack = null) => {
  const record = await recordOf(building);
  const outline = await outlineOf(record);
  stack ??= outline ? await buildingsAt(positionOf(record), PIXEL_ZOOM) : [];
  if (isStale()) return;
  shownId = record.value("id");
  openDrawer(map, buildingCard(record), outline ?? areaOutline(record.area));
  if (stack.length > 1 && stack.includes(building)) showStack(map, building, stack);
  choose({ id: shownId, place: null });
  move?.(map, record);
});

function travelTo(map, record) {
  if (record.value("lon") !== null) {
    map.setView(positionOf(record), Math.max(map.getZoom(), 18), { animate: false });
    return;
  }
  const box =
    census.outlines.box(record.area.index) ?? census.outlines.box(townshipOf(record.area).index);
  if (box) showBox(map, box);
}

/** The card may have taken the part of the map that was clicked. */
const keepInSight = (map, record) => map.panInside(positionOf(record), { padding: [40, 40] });

function showStack(map, building, stack) {
  const position = stack.indexOf(building);
  const step = (by, label, sign) => {
    const onclick = async () => {
      await openBuilding(map, stack.at((position + by) % stack.length), null, stack);
      byId("stack").querySelectorAll("button")[by > 0 ? 1 : 0]?.focus();
    };
    return element("button", { onclick, ariaLabel: label }, sign);
  };
  const where = fill(words.stack, { position: position + 1, count: counted(stack.length) });
  byId("stack").replaceChildren(step(-1, words.previous, "‹"), where, step(1, words.next, "›"));
}

/** Opens the card that the address names. A view in the address is left as it is. */
function followId(map, hadView) {
  const open = latestOnly(async (isStale, keepView) => {
    const { id } = state;
    const building = await findId(id);
    if (isStale() || state.id !== id) return;
    if (building === null) openDrawer(map, [element("p.lead", fill(words.no_such_id, { id }))]);
    else await openBuilding(map, building, keepView ? null : travelTo);
  });
  let isFirst = true;
  watch(["id"], () => {
    if (state.id !== shownId) {
      shownId = null;
      if (state.id) open(isFirst ? hadView : Boolean(state.at));
    }
    isFirst = false;
  });
}
