/** Files may be dropped anywhere on the page; else a near miss would open one in the browser. */

const chooser = /** @type {HTMLInputElement} */ (document.querySelector(".drop input"));

addEventListener("dragover", (event) => {
  event.preventDefault();
  document.body.classList.add("dragging");
});
addEventListener("dragleave", () => document.body.classList.remove("dragging"));
addEventListener("drop", (event) => {
  event.preventDefault();
  document.body.classList.remove("dragging");
  if (!event.dataTransfer?.files.length) return;
  chooser.files = event.dataTransfer.files;
  chooser.form?.requestSubmit();
});

// Arrow keys pass through each role on the way, so a new one waits for its button.
for (const form of document.querySelectorAll(".role")) {
  form.addEventListener("change", () => form.classList.add("changed"));
}
