// The page's settings, wording and elements. Text is only ever set as text, never as markup.

const byId = (id) => document.getElementById(id);
const config = JSON.parse(byId("config").textContent);
const words = config.words;
const isNarrow = () => matchMedia("(max-width: 820px)").matches;

/** Fills {placeholders} in one pass, so that braces inside a value stay as they are. */
function fill(template, values) {
  const valueOf = typeof values === "function" ? values : (name) => values[name];
  return template.replace(/\{(\w+)\}/g, (_, name) => valueOf(name));
}

const wholeNumbers = new Intl.NumberFormat("en-US");
const counted = (count) => (count === null ? words.withheld : wholeNumbers.format(count));

/** element("p.note", {title: "…"}, "text", child): null and false children are left out. */
function element(selector, ...content) {
  const [tag, ...classes] = selector.split(".");
  const made = document.createElement(tag);
  made.classList.add(...classes);
  for (const part of content.flat()) {
    if (part?.constructor === Object) setProperties(made, part);
    else if (part !== null && part !== undefined && part !== false) made.append(part);
  }
  return made;
}

function setProperties(target, { style = {}, ...properties }) {
  Object.assign(target, properties);
  for (const [name, value] of Object.entries(style)) target.style.setProperty(name, value);
}

const nextTask = () =>
  new Promise((resolve) => {
    const channel = new MessageChannel(); // unlike a timer, it is not slowed when nested
    channel.port1.onmessage = resolve;
    channel.port2.postMessage(null);
  });

let unfinished = 0;

/** Marks the page as busy until the work is done, and tells the reader if it fails. */
async function busy(work) {
  unfinished += 1;
  document.body.dataset.busy = "true";
  try {
    return await work;
  } catch (error) {
    byId("failure").textContent = error.message;
    byId("failure").hidden = false;
    if (!(error instanceof MissingData)) reportError(error);
  } finally {
    unfinished -= 1;
    if (!unfinished) document.body.dataset.busy = "false";
  }
}

/** Wraps an async job so that a later call makes an earlier one stale. */
function latestOnly(job) {
  let calls = 0;
  return (...values) => {
    const call = ++calls;
    return busy(job(() => call !== calls, ...values));
  };
}

const SHEETS = ["filters", "ranking"].filter(byId);

function showSheet(wanted) {
  for (const name of SHEETS) {
    byId(name).hidden = name !== wanted;
    byId(`${name}-tab`).ariaExpanded = name === wanted;
  }
  byId("panel").classList.toggle("open", wanted !== null);
}

/** On a phone a tab also closes its sheet, to give the map the room. */
function startSheets() {
  for (const name of SHEETS) {
    byId(`${name}-tab`).addEventListener("click", () =>
      showSheet(isNarrow() && !byId(name).hidden ? null : name),
    );
  }
  showSheet(isNarrow() ? null : SHEETS[0]);
}
