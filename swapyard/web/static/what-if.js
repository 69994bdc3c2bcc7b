// Rearranging a floor by dragging, by tapping or by keyboard. Each step asks the server for the page anew.
import { show } from "./pages.js";

const DRAG_PIXELS = 6;
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

const byId = (id) => document.getElementById(id);
const tiles = () => [...document.querySelectorAll(".editable .tile")];
const tileOf = (element) => element?.closest(".editable .tile[id]") ?? null;
const chosen = () => document.querySelector('.editable .tile[aria-pressed="true"]');
const canMove = (tile) => "site" in tile.dataset && "department" in tile.dataset;

// Steps queue, so that a quick second one builds on the first.
let queue = Promise.resolve();

function go(addressNow) {
  queue = queue.then(async () => {
    const address = addressNow();
    const focused = tileOf(document.activeElement)?.id;
    if (!address || !(await show(address, "what-if"))) return;
    history.replaceState(null, "", byId("what-if").dataset.address);
    if (focused) focus(byId(focused));
  });
}

function step(fields) {
  go(() => `${byId("what-if").dataset.address}&${new URLSearchParams(fields)}`);
}

const move = (from, to) => step({ act: "move", department: from.dataset.department, site: to.dataset.site });
const undo = () => go(() => byId("undo").dataset.address);

function pin(tile) {
  if ("department" in tile.dataset) step({ act: "pin", department: tile.dataset.department });
}

function focus(tile) {
  for (const other of tiles()) other.setAttribute("tabindex", other === tile ? 0 : -1);
  tile.focus({ preventScroll: true });
}

// A tap or Enter picks a department up, and a second one puts it down. Areas do not move, so there it pins.
function choose(tile) {
  const held = chosen();
  held?.removeAttribute("aria-pressed");
  if (!("site" in tile.dataset)) {
    pin(tile);
  } else if (held && held !== tile && !held.matches(".pinned") && !tile.matches(".pinned")) {
    move(held, tile);
  } else if (held !== tile && canMove(tile)) {
    tile.setAttribute("aria-pressed", "true");
    byId("department").value = tile.dataset.department;
  }
}

// The nearest tile in a direction, where straying to the side counts for more than going far.
function neighbour(tile, [across, down]) {
  const centre = (shape) => {
    const box = shape.getBBox();
    return [box.x + box.width / 2, box.y + box.height / 2];
  };
  const [x, y] = centre(tile);
  let [nearest, least] = [tile, Infinity];
  for (const other of tiles()) {
    const [otherX, otherY] = centre(other);
    const ahead = (otherX - x) * across + (otherY - y) * down;
    const aside = Math.abs((otherX - x) * down + (otherY - y) * across);
    if (ahead > 1 && ahead + 2.5 * aside < least) [nearest, least] = [other, ahead + 2.5 * aside];
  }
  return nearest;
}

document.addEventListener("keydown", (event) => {
  const tile = tileOf(event.target);
  const command = event.ctrlKey || event.metaKey;
  if (command && event.key === "z") undo();
  else if (!tile || command || event.altKey) return;
  else if (event.key in ARROWS) focus(neighbour(tile, ARROWS[event.key]));
  else if (event.key === "Enter" || event.key === " ") choose(tile);
  else if (event.key === "Escape") chosen()?.removeAttribute("aria-pressed");
  else if (event.key.toLowerCase() === "p") pin(tile);
  else return;
  event.preventDefault();
});

// A copy of a tile and its name, which follows the pointer.
function ghostOf(tile) {
  const floor = tile.ownerSVGElement;
  const ghost = document.createElementNS(floor.namespaceURI, "g");
  const copy = tile.cloneNode(true);
  copy.removeAttribute("id");
  ghost.append(copy, floor.querySelector(`text[data-department="${tile.dataset.department}"]`)?.cloneNode(true) ?? "");
  ghost.classList.add("ghost");
  tile.classList.add("lifted");
  return floor.appendChild(ghost);
}

let press = null;

function release() {
  press?.ghost?.remove();
  for (const tile of tiles()) tile.classList.remove("lifted", "target");
  press = null;
}

const tileUnder = (event) => tileOf(document.elementFromPoint(event.clientX, event.clientY));

document.addEventListener("pointerdown", (event) => {
  release();
  const tile = tileOf(event.target);
  if (tile && event.isPrimary && event.button === 0) press = { tile, x: event.clientX, y: event.clientY };
});

document.addEventListener("pointermove", (event) => {
  if (!press || !canMove(press.tile)) return;
  const [across, down] = [event.clientX - press.x, event.clientY - press.y];
  if (!press.ghost && Math.hypot(across, down) < DRAG_PIXELS) return;
  press.ghost ??= ghostOf(press.tile);
  const scale = press.tile.ownerSVGElement.getScreenCTM().a;
  press.ghost.setAttribute("transform", `translate(${across / scale} ${down / scale})`);
  document.querySelector(".tile.target")?.classList.remove("target");
  tileUnder(event)?.classList.add("target");
});

document.addEventListener("pointerup", (event) => {
  if (!press) return;
  const { tile, ghost } = press;
  const target = tileUnder(event);
  release();
  if (!ghost && target === tile) choose(tile);
  else if (ghost && target && target !== tile) move(tile, target);
});

document.addEventListener("pointercancel", release);

// The forms work without this script too, but would load the whole page.
document.addEventListener("submit", (event) => {
  if (event.target.method !== "get") return;
  event.preventDefault();
  if (event.submitter.id === "undo") undo();
  else go(() => `?${new URLSearchParams(new FormData(event.target, event.submitter))}`);
});
