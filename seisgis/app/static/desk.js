/** The casework screens: a selection that outlasts pages, and the map's choices made usable. */

const WATCH_MS = 250;
const KEY = `picked ${document.body.dataset.project}`;

/** @type {(id: string) => HTMLInputElement | null} */
const input = (id) => /** @type {HTMLInputElement | null} */ (document.getElementById(id));
/** @type {(selector: string) => HTMLInputElement[]} */
const inputs = (selector) =>
  /** @type {HTMLInputElement[]} */ ([...document.querySelectorAll(selector)]);

const form = document.getElementById("choice");
const ticks = inputs("input[type=checkbox][name=id]");
/** @type {Set<string>} */
const picked = new Set(form ? JSON.parse(sessionStorage.getItem(KEY) ?? "[]") : []);

/** Show the selection, and give the form those of it that are not on this page. */
function showPicked() {
  for (const tick of ticks) tick.checked = picked.has(tick.value);
  for (const all of inputs("[data-ticks-all]")) all.checked = ticks.every((tick) => tick.checked);
  const [label, unpick, card] = ["picked", "unpick", "pick-card"].map(input);
  if (!(form && label && unpick)) return;
  sessionStorage.setItem(KEY, JSON.stringify([...picked]));
  if (card) card.checked = picked.has(card.value);
  const count = picked.size.toLocaleString("en-US");
  label.textContent = `${input("toolbar")?.dataset.picked}`.replace("#", count);
  unpick.hidden = !picked.size;
  for (const radio of inputs(`[name=scope][value=${picked.size ? "picked" : "matching"}]`))
    radio.checked = true;
}

/** @type {(boxes: HTMLInputElement[], isPicked: boolean) => void} */
function pick(boxes, isPicked) {
  for (const { value } of boxes) picked[isPicked ? "add" : "delete"](value);
  showPicked();
}

/**
 * The map keeps all that is chosen in its address, and changes it without an event.
 * @param {HTMLIFrameElement} frame
 */
function followMap(frame) {
  const keys = `${frame.dataset.keys}`.split(" ");
  let [lastState, lastQuery] = ["", "?"];

  const view = () => {
    const name = frame.contentDocument?.querySelector(".folium-map")?.id ?? "";
    /** @type {L.Map | undefined} */
    const map = Reflect.get(frame.contentWindow ?? {}, name);
    return map?.getBounds().toBBoxString() ?? "";
  };

  /** @param {string} query */
  async function count(query) {
    const { text } = await (await fetch(`${frame.dataset.count}?${query}`)).json();
    if (query === lastQuery) input("matching")?.replaceChildren(text);
  }

  function look() {
    if (frame.contentDocument?.body?.dataset.busy === undefined) return; // not started yet
    const state = new URLSearchParams(frame.contentWindow?.location.hash.slice(1));
    const filter = new URLSearchParams([...state].filter(([key]) => keys.includes(key)));
    if (input("in-view")?.checked && state.has("at")) filter.set("box", view());
    if (`${state}` !== lastState) {
      lastState = `${state}`;
      history.replaceState(null, "", `?${state}`); // so that a reload or Back shows the same
      showCard(state.get("id"));
    }
    if (`${filter}` === lastQuery) return;
    lastQuery = `${filter}`;
    for (const hidden of inputs("[name=query]")) hidden.value = lastQuery;
    Object.assign(input("to-list") ?? {}, { search: lastQuery });
    count(lastQuery).catch(() =>
      input("matching")?.replaceChildren(`${document.body.dataset.offline}`),
    );
  }

  // The app's own bar names the page. The map's keeps its warnings.
  frame.addEventListener("load", () => {
    for (const part of frame.contentDocument?.querySelectorAll("#masthead :is(h1, a, .dated)") ??
      [])
      part.setAttribute("hidden", "");
  });
  setInterval(look, WATCH_MS);
  for (const event of ["click", "submit"]) form?.addEventListener(event, look);
}

/** @param {string | null} id */
function showCard(id) {
  input("on-card")?.toggleAttribute("hidden", !id);
  Object.assign(input("open-case") ?? {}, { search: `${new URLSearchParams({ id: id ?? "" })}` });
  const tick = input("pick-card");
  // A click looks at the map before it is counted, and must not be undone for the same building.
  if (tick && tick.value !== id) Object.assign(tick, { value: id, checked: picked.has(id ?? "") });
}

document.addEventListener("change", ({ target }) => {
  if (!(target instanceof HTMLInputElement)) return;
  if ("ticksAll" in target.dataset) pick(ticks, target.checked);
  else if (ticks.includes(target) || target.id === "pick-card") pick([target], target.checked);
});

form?.addEventListener("formdata", ({ formData }) => {
  formData.delete("id");
  for (const id of picked) formData.append("id", id);
});

document.addEventListener("click", (event) => {
  const { target } = event;
  if (!(target instanceof HTMLElement)) return;
  for (const menu of document.querySelectorAll("details.menu[open]"))
    if (!menu.contains(target)) menu.removeAttribute("open");
  if ("back" in target.dataset && history.length > 1) {
    event.preventDefault();
    history.back();
  }
  if (target.id === "unpick") {
    picked.clear();
    showPicked();
  }
});

document.addEventListener("keydown", ({ key }) => {
  const menu = document.querySelector("details.menu[open]");
  if (key !== "Escape" || !menu) return;
  menu.removeAttribute("open");
  menu.querySelector("summary")?.focus();
});

const frame = document.getElementById("map");
if (frame instanceof HTMLIFrameElement) followMap(frame);
if (document.querySelector("[data-unpicks]")) sessionStorage.removeItem(KEY);
if (form) showPicked();
