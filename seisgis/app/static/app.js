/** Comforts on top of ordinary links and forms, all of which work without this script. */

const POLL_MS = 1000;
const { project, offline, restored } = document.body.dataset;

/** @param {string} text @param {string} className */
function paragraph(text, className) {
  const element = Object.assign(document.createElement("p"), { textContent: text, className });
  element.setAttribute("role", "status");
  return element;
}

/** Follow a run, changing only what differs so that the cancel button keeps the focus. */
async function followRun() {
  const shown = document.getElementById("progress");
  if (!shown || !["waiting", "running"].includes(shown.dataset.state ?? "")) return;
  await new Promise((resolve) => setTimeout(resolve, POLL_MS));
  try {
    const answer = await fetch(`${shown.dataset.from}`, { headers: { "X-Polling": "1" } });
    const page = new DOMParser().parseFromString(await answer.text(), "text/html");
    const fresh = page.getElementById("progress");
    if (fresh?.dataset.state === shown.dataset.state) {
      for (const part of ["[role=status]", "progress", "ol"]) {
        const [old, now] = [shown.querySelector(part), fresh?.querySelector(part)];
        if (old && now && !old.isEqualNode(now)) old.replaceWith(now);
      }
    } else if ("reloads" in shown.dataset) {
      return location.reload();
    } else if (fresh) {
      shown.replaceWith(fresh);
    } else {
      return;
    }
  } catch {
    shown.querySelector("[role=status]")?.replaceChildren(offline ?? "");
  }
  followRun();
}

/** @param {HTMLFormElement} form */
function draftKey(form) {
  return `draft ${project} ${location.pathname} ${form.getAttribute("action")} ${form.getAttribute("id")}`;
}

/** Keep what is typed into a form until the server has taken it. @param {HTMLFormElement} form */
function keepDraft(form) {
  const key = draftKey(form);
  /** @type {Record<string, string>} */
  const draft = JSON.parse(localStorage.getItem(key) ?? "{}");
  /** @type {NodeListOf<HTMLInputElement>} */
  const all = form.querySelectorAll("input[name], select[name], textarea[name]");
  const unkept = ["hidden", "password", "file", "checkbox", "radio"];
  const fields = [...all].filter((field) => !unkept.includes(field.type));
  const differing = fields.filter(({ name, value }) => name in draft && draft[name] !== value);
  for (const field of differing) field.value = draft[field.name];
  if (differing.length) form.prepend(paragraph(restored ?? "", "notice"));
  for (const field of fields) {
    field.addEventListener("input", () => {
      draft[field.name] = field.value;
      localStorage.setItem(key, JSON.stringify(draft));
    });
  }
}

function forgetSentDraft() {
  const sent = sessionStorage.getItem("sent");
  sessionStorage.removeItem("sent");
  const wasRefused = document.querySelector(".notice.error[role=alert]");
  if (sent && !wasRefused) localStorage.removeItem(sent);
}

document.addEventListener("submit", ({ target: form, defaultPrevented }) => {
  if (!(form instanceof HTMLFormElement) || defaultPrevented) return;
  sessionStorage.setItem("sent", draftKey(form));
  if (form.dataset.busy) {
    form.setAttribute("aria-busy", "true");
    document.body.append(paragraph(form.dataset.busy, "busy"));
  }
});

document.addEventListener("click", ({ target, ctrlKey, metaKey, shiftKey }) => {
  if (target instanceof HTMLElement && "prints" in target.dataset) print();
  const text = target instanceof HTMLAnchorElement && target.dataset.busy;
  if (text && !(ctrlKey || metaKey || shiftKey)) document.body.append(paragraph(text, "busy"));
});

// A choice marked data-sends needs no button.
document.addEventListener("change", ({ target }) => {
  const isField = target instanceof HTMLInputElement || target instanceof HTMLSelectElement;
  if (isField && "sends" in target.dataset) target.form?.requestSubmit();
});

addEventListener("pageshow", () => {
  for (const busy of document.querySelectorAll(".busy")) busy.remove();
  for (const form of document.forms) form.removeAttribute("aria-busy");
});

followRun();
forgetSentDraft();
for (const form of document.forms) if ("keep" in form.dataset) keepDraft(form);
