// What every page does: keep #live fresh, and pick out the department that is pointed at.
import { show } from "./pages.js";
import "./zoom.js";

const live = () => document.getElementById("live");

// A department lights up with its flows, in every floor of the same plant.
function pickOut(element) {
  for (const shape of document.querySelectorAll(".pointed")) shape.classList.remove("pointed");
  const tile = element?.closest(".tile[data-department]");
  if (!tile) return;
  const { department } = tile.dataset;
  const floors = tile.closest(".floors:not(.unrelated)") ?? tile.closest("svg");
  for (const shape of floors.querySelectorAll(`.tile[data-department="${department}"], [data-ends~="${department}"]`)) {
    shape.classList.add("pointed");
  }
}

// An answer is dropped if the page has moved on to another address meanwhile.
async function showLatest() {
  const address = location.href;
  await show(address, "live", () => address === location.href);
  pickOut(document.querySelector(".tile:hover"));
}

// The server says how often to ask. A page that is slow to make is asked for less often.
async function refresh() {
  const began = performance.now();
  await showLatest();
  schedule(4 * (performance.now() - began));
}

function schedule(least) {
  const wanted = document.hidden ? 5000 : Number(live().dataset.every ?? 2000);
  setTimeout(refresh, Math.max(wanted, Math.min(least, 5000)));
}

if (live()) schedule(0);

document.addEventListener("click", (event) => {
  if (event.target.closest("[data-print]")) print();
  const link = event.target.closest("a[data-in-place]");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  history.replaceState(null, "", link.getAttribute("href"));
  showLatest();
});

document.addEventListener("pointerover", (event) => pickOut(event.pointerType === "touch" ? null : event.target));
