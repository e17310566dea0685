// The page's settings, wording and elements. Text is only ever set as text, never as markup.

/** @import { Absent, Config, Content, Count, ElementOf, Properties } from "./types.js" */

/** @type {<T>(value: T | null | undefined) => T} */
export function surely(value) {
  if (value === null || value === undefined) throw new TypeError("A part of the page is missing");
  return value;
}

/** @type {<T>(values: (T | Absent)[]) => T[]} */
export const present = (values) => values.flatMap((value) => (value ? [value] : []));

/** @type {(id: string) => HTMLElement} */
export const byId = (id) => surely(document.getElementById(id));
/** @type {Config} */
export const config = JSON.parse(byId("config").textContent);
export const words = config.words;
export const isNarrow = () => matchMedia("(max-width: 820px)").matches;

/** @type {(name: string) => string} */
const cssColour = (name) => getComputedStyle(document.body).getPropertyValue(`--${name}`);
export const [INK, HATCH, UNKNOWN, WITHHELD] = ["ink", "hatch", "unknown", "withheld"].map(
  cssColour,
);

/**
 * Fills {placeholders} in one pass, so that braces inside a value stay as they are.
 * @type {(template: string, values: Record<string, unknown> | ((name: string) => string)) => string}
 */
export function fill(template, values) {
  return template.replace(/\{(\w+)\}/g, (_, name) =>
    typeof values === "function" ? values(name) : `${values[name]}`,
  );
}

const wholeNumbers = new Intl.NumberFormat("en-US");
/** @type {(count: Count) => string} */
export const counted = (count) => (count === null ? words.withheld : wholeNumbers.format(count));

/**
 * element("p.note", {title: "…"}, "text", child): null and false children are left out.
 * @type {<S extends string>(selector: S, ...content: (Content | Properties<ElementOf<S>>)[]) => ElementOf<S>}
 */
export function element(selector, ...content) {
  const [tag, ...classes] = selector.split(".");
  const made = document.createElement(tag);
  made.classList.add(...classes);
  for (const part of content.flat()) {
    if (typeof part === "string" || part instanceof Node) made.append(part);
    else if (part) setProperties(made, part);
  }
  return /** @type {ElementOf<typeof selector>} */ (made);
}

/** @type {(target: HTMLElement, properties: object & { style?: object }) => void} */
function setProperties(target, { style = {}, ...properties }) {
  Object.assign(target, properties);
  for (const [name, value] of Object.entries(style)) target.style.setProperty(name, value);
}

/**
 * Remembers the results of the last `limit` keys, so that memory does not grow with the city.
 * @type {<Key, Value>(limit: number, load: (key: Key) => Value) => (key: Key) => Value}
 */
export function remembered(limit, load) {
  const kept = new Map();
  return (key) => {
    const result = kept.get(key) ?? load(key);
    kept.delete(key);
    kept.set(key, result);
    if (kept.size > limit) kept.delete(kept.keys().next().value);
    return result;
  };
}

export class MissingData extends Error {}

let unfinished = 0;

/**
 * Marks the page as busy until the work is done, and tells the reader if it fails.
 * @type {<T>(work: Promise<T>) => Promise<T | undefined>}
 */
export async function busy(work) {
  unfinished += 1;
  document.body.dataset.busy = "true";
  try {
    return await work;
  } catch (error) {
    byId("failure").textContent = error instanceof Error ? error.message : `${error}`;
    byId("failure").hidden = false;
    if (!(error instanceof MissingData)) reportError(error);
  } finally {
    unfinished -= 1;
    if (!unfinished) document.body.dataset.busy = "false";
  }
}

/**
 * Wraps an async job so that a later call makes an earlier one stale.
 * @template {unknown[]} Values
 * @param {(isStale: () => boolean, ...values: Values) => Promise<void>} job
 * @returns {(...values: Values) => Promise<void>}
 */
export function latestOnly(job) {
  let calls = 0;
  return (...values) => {
    const call = ++calls;
    return busy(job(() => call !== calls, ...values));
  };
}

const SHEETS = ["filters", "ranking", "places"].filter((id) => document.getElementById(id));

/** @type {(wanted: string | null) => void} */
export function showSheet(wanted) {
  for (const name of SHEETS) {
    byId(name).hidden = name !== wanted;
    byId(`${name}-tab`).ariaExpanded = `${name === wanted}`;
  }
  byId("panel").classList.toggle("open", wanted !== null);
}

/** A phone has room for a sheet, the matches or the map, and not for two of them. */
function giveMapRoom() {
  if (!isNarrow()) return;
  showSheet(null);
  document.getElementById("found")?.toggleAttribute("hidden", true);
}

/** On a phone a tab also closes its sheet, to give the map the room. */
export function startSheets() {
  for (const name of SHEETS) {
    byId(`${name}-tab`).addEventListener("click", () =>
      showSheet(isNarrow() && !byId(name).hidden ? null : name),
    );
  }
  showSheet(isNarrow() ? null : SHEETS[0]);
  for (const plate of ["legend", "layers"]) byId(plate).addEventListener("click", giveMapRoom);
}
