// Rearranging a floor by dragging, by tapping or by keyboard. Each step asks the server for the page anew.
import { show } from "./pages.js";
import { dragOf, edgeUnder, isOnFloor, stepOfKey, stretched } from "./placing.js";

const DRAG_PIXELS = 6;
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

const byId = (id) => document.getElementById(id);
const tiles = () => [...document.querySelectorAll(".editable .tile")];
const tileOf = (element) => element?.closest(".editable .tile[id]") ?? null;
const chosen = () => document.querySelector('.editable .tile[aria-pressed="true"]');
const canMove = (tile) => "department" in tile.dataset;

// Steps queue, so that a quick second one builds on the first.
let queue = Promise.resolve();
let waiting = 0;
let carried = null; // the id of the tile that the arrow keys move, on a floor

function go(addressNow) {
  waiting += 1;
  queue = queue.then(async () => {
    waiting -= 1;
    const address = addressNow();
    const focused = tileOf(document.activeElement)?.id;
    if (!address || !(await show(address, "what-if"))) return;
    if (press) press.tile = byId(press.tile.id); // the next drag may have begun on a tile that is now replaced
    if (carried) byId(carried).setAttribute("aria-pressed", "true");
    history.replaceState(null, "", byId("what-if").dataset.address);
    if (focused) focus(byId(focused));
  });
}

function step(fields) {
  byId("department").value = fields.department;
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

function carry(tile) {
  chosen()?.removeAttribute("aria-pressed");
  tile?.setAttribute("aria-pressed", "true");
  carried = tile?.id ?? null;
}

// Returns whether the key means something on a floor.
function takeKeyOnFloor(event, tile) {
  const act = stepOfKey(event, carried === tile.id);
  if (event.key === "Enter" || event.key === " ") carry(carried === tile.id ? null : tile);
  else if (!act) return false;
  // A key that is held down must not run ahead of the picture.
  else if (!event.repeat || !waiting) step({ act, department: tile.dataset.department });
  return true;
}

// A tap or Enter picks a department up, and a second one puts it down. A floor has no sites, so there a tap pins.
function choose(tile) {
  const held = chosen();
  held?.removeAttribute("aria-pressed");
  if (isOnFloor()) {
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
  if (command && event.key === "z" && event.target.id !== "title") undo();
  else if (!tile || command || event.altKey) return;
  else if (isOnFloor() && takeKeyOnFloor(event, tile)) event.preventDefault();
  else if (event.key in ARROWS) focus(neighbour(tile, ARROWS[event.key]));
  else if (event.key === "Enter" || event.key === " ") choose(tile);
  else if (event.key === "Escape") carry(null);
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
  if (carried) carry(null);
  if (!tile || !event.isPrimary || event.button !== 0) return;
  press = { tile, x: event.clientX, y: event.clientY, edge: edgeUnder(tile, event) };
});

document.addEventListener("pointermove", (event) => {
  const pointed = !press && isOnFloor() && tileOf(event.target);
  if (pointed) pointed.dataset.edge = edgeUnder(pointed, event);
  if (!press || !canMove(press.tile)) return;
  const [across, down] = [event.clientX - press.x, event.clientY - press.y];
  if (!press.ghost && Math.hypot(across, down) < DRAG_PIXELS) return;
  press.ghost ??= ghostOf(press.tile);
  const scale = press.tile.ownerSVGElement.getScreenCTM().a;
  const by = [across / scale, down / scale];
  press.ghost.setAttribute("transform", press.edge ? stretched(press, by) : `translate(${by})`);
  if (isOnFloor()) return;
  document.querySelector(".tile.target")?.classList.remove("target");
  tileUnder(event)?.classList.add("target");
});

document.addEventListener("pointerup", (event) => {
  if (!press) return;
  const { tile, ghost } = press;
  const target = tileUnder(event);
  const dragged = ghost && isOnFloor() && dragOf(press, event);
  release();
  if (dragged) step(dragged);
  else if (!ghost && target === tile) choose(tile);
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
