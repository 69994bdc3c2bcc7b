// Files that are dropped anywhere on the page, or chosen, are sent at once.
const form = document.getElementById("plant");
const files = document.getElementById("files");
const check = () => form.requestSubmit(document.getElementById("check"));

// The server would refuse these as well, but only by leaving the form.
function sendFiles() {
  const bytes = [...files.files].reduce((sum, file) => sum + file.size, 0);
  const fits = bytes < Number(files.dataset.mostBytes) && files.files.length <= Number(files.dataset.mostFiles);
  document.getElementById("too-large").hidden = fits;
  if (fits) check();
  else files.value = "";
}

form.addEventListener("change", (event) => {
  if (event.target === files) sendFiles();
  else if (!event.target.closest(".solve")) document.body.classList.add("edited");
});

document.addEventListener("dragover", (event) => {
  if (!event.dataTransfer.types.includes("Files")) return;
  event.preventDefault();
  document.body.classList.add("dropping");
});

document.addEventListener("dragleave", (event) => {
  if (!event.relatedTarget) document.body.classList.remove("dropping");
});

document.addEventListener("drop", (event) => {
  document.body.classList.remove("dropping");
  if (!event.dataTransfer.files.length) return;
  event.preventDefault();
  files.files = event.dataTransfer.files;
  sendFiles();
});

// Cells that are pasted with no field in focus go to the empty box for them.
document.addEventListener("paste", (event) => {
  const cells = event.clipboardData.getData("text/plain");
  if (event.target.matches("input, textarea") || !cells.trim()) return;
  document.getElementById("pasted").value = cells;
  check();
});

// Reading takes a moment for a large plant.
form.addEventListener("submit", () => form.setAttribute("aria-busy", "true"));
addEventListener("pageshow", () => form.removeAttribute("aria-busy"));
