// The colouring, the filters and their live counts.

import {
  areaByCode,
  census,
  censusChanged,
  extentOf,
  fullName,
  isJudged,
  onCensus,
  townshipOf,
  townships,
} from "./areas.js";
import { restyle } from "./buildings.js";
import {
  buildingCount,
  chosenCodes,
  facetByName,
  facetNamed,
  recount,
  varies,
} from "./inventory.js";
import { swatch, undecidedIn } from "./legend.js";
import { byId, config, counted, element, fill, words } from "./page.js";
import { showBox } from "./shapes.js";
import { choose, state, watch } from "./state.js";

/** @import { Area, Facet } from "./types.js" */

const OPEN_AT_FIRST = ["risk_class", "top_percent", "action"];

/** @type {(facet: Facet) => boolean} */
const isColouring = (facet) => Boolean(facet.share);
const chosenColouring = () =>
  config.facets.find((facet) => facet.name === state.colour && isColouring(facet)) ??
  config.facets[0];

export function followFilters() {
  watch(["colour", "area", ...facetByName.keys()], () => {
    census.facet = chosenColouring();
    recount();
    restyle();
    censusChanged();
  });
}

export function startColouring() {
  const [classes, provisional] = ["risk_class", "provisional_class"].map(facetNamed);
  const littleKnown = classes.options.findIndex(({ unknown }) => unknown);
  const offered = config.facets.filter((facet) => isColouring(facet) && facet !== provisional);
  /** @type {HTMLSelectElement} */
  const select = element(
    "select",
    { id: "colour", ariaLabel: words.colour_by, onchange: () => choose({ colour: select.value }) },
    offered.map(({ name, title }) => element("option", { value: name }, title)),
  );
  const onchange = () => choose({ colour: box.checked && provisional.name });
  const box = element("input", { id: "provisional", type: "checkbox", onchange });
  const toggle = element("label", box, words.show_provisional);
  byId("legend-choice").append(select, toggle);
  onCensus(() => {
    box.checked = census.facet === provisional;
    select.value = box.checked ? classes.name : census.facet.name;
    toggle.hidden = select.value !== classes.name || !classes.all[littleKnown];
  });
}

/** @param {L.Map} map */
export function startFilters(map) {
  const isOffered = (/** @type {Facet} */ facet) =>
    facet.name !== "provisional_class" && (varies(facet) || facet === config.facets[0]);
  const first = OPEN_AT_FIRST.map(facetNamed);
  const offered = [...new Set([...first, ...config.facets])].filter(isOffered);
  byId("filters").append(areaFilter(map), ...offered.map(facetFilter));
  byId("clear").onclick = () =>
    choose(Object.fromEntries(["area", ...facetByName.keys()].map((key) => [key, null])));
  onCensus(() => {
    const { total } = census.whole;
    const narrowed = census.filtered || areaByCode.has(state.area);
    const unpinned = facetNamed("pin").counts[1];
    byId("count").textContent = fill(narrowed ? words.count_of : words.count, {
      count: counted(total),
      all: counted(buildingCount),
    });
    byId("count-note").textContent = [
      unpinned && state.pin !== "pinned" && fill(words.unpinned, { count: counted(unpinned) }),
      undecidedIn(census.whole),
    ]
      .filter(Boolean)
      .join(" ");
    byId("filtered-by").textContent = narrowed ? `${words.filtered_by} ${filtersInWords()}` : "";
    byId("clear").toggleAttribute("disabled", !narrowed);
    byId("export").toggleAttribute("disabled", !total);
  });
}

/** A printed map has no panel to show that buildings were left out. */
function filtersInWords() {
  const chosen = config.facets.flatMap((facet) => {
    const labels = facet.options
      .filter(({ code }) => chosenCodes(facet).includes(code))
      .map(({ label }) => label);
    return labels.length ? `${facet.title} (${labels.join(" / ")})` : [];
  });
  const area = areaByCode.get(state.area);
  return [...(area ? [fullName(area)] : []), ...chosen].join(" · ");
}

/** @type {(facet: Facet) => HTMLElement} */
function facetFilter(facet) {
  const rows = facet.options.map((option, index) => {
    const box = element("input", {
      type: "checkbox",
      name: facet.name,
      value: option.code,
      onchange,
    });
    const figure = element("span.figure");
    const symbol = isColouring(facet) && swatch(option);
    return {
      box,
      figure,
      label: element(
        "label",
        { hidden: option.demolished ? !facet.all[index] : option.unused },
        box,
        symbol,
        element("span", option.label),
        figure,
      ),
    };
  });
  function onchange() {
    choose({
      [facet.name]: rows
        .filter(({ box }) => box.checked)
        .map(({ box }) => box.value)
        .join(","),
    });
  }
  const open = OPEN_AT_FIRST.includes(facet.name) || facet.name in state;
  const group = element(
    "details",
    { open },
    element("summary", facet.title),
    rows.map(({ label }) => label),
  );
  onCensus(() => {
    const held = facet.options.filter((_, option) => facet.counts[option]);
    const isBlind = held.some(({ unknown }) => unknown) && !held.some(isJudged);
    rows.forEach(({ box, figure }, option) => {
      box.checked = chosenCodes(facet).includes(box.value);
      figure.textContent = isBlind && !facet.counts[option] ? "–" : counted(facet.counts[option]);
    });
    // Only the colours that are on the map have a meaning.
    group.classList.toggle("coloured", facet === census.facet);
    group.classList.toggle(
      "active",
      rows.some(({ box }) => box.checked),
    );
  });
  return group;
}

/** @type {(map: L.Map) => HTMLElement} */
function areaFilter(map) {
  const severalCounties = new Set(townships.map(({ county }) => county)).size > 1;
  const nameOf = (/** @type {Area} */ area) =>
    severalCounties && !area.towncode ? fullName(area) : area.name;
  /** @type {(everything: string, listed: Area[]) => HTMLElement[]} */
  const choices = (everything, listed) => [
    element("option", { value: "" }, everything),
    ...listed.map((area) => element("option", { value: area.code }, nameOf(area))),
  ];
  const go = (/** @type {string} */ code) => {
    choose({ area: code });
    const area = areaByCode.get(code);
    if (area) showBox(map, extentOf(area));
  };
  /** @type {HTMLSelectElement} */
  const district = element(
    "select",
    { id: "district", ariaLabel: words.district, onchange: () => go(district.value) },
    choices(words.all_districts, townships),
  );
  /** @type {HTMLSelectElement} */
  const village = element("select", {
    id: "village",
    ariaLabel: words.village,
    onchange: () => go(village.value || district.value),
  });
  watch(["area"], () => {
    const area = areaByCode.get(state.area);
    const township = area ? townshipOf(area) : townships.length === 1 ? townships[0] : null;
    district.value = area ? townshipOf(area).code : "";
    village.replaceChildren(...choices(words.all_villages, township?.villages ?? []));
    village.value = area?.towncode ? area.code : "";
    village.disabled = !township?.villages.length;
  });
  return element("div.places", district, village);
}
