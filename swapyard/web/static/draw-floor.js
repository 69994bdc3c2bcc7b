// Drawing a floor. The plans are held here; fixed places and lifts are held as the text of their settings.
import { between, boxOf, draw, overlap, placeOf, rectangle, rounded } from "./sketch.js";

const byId = (id) => document.getElementById(id);
const form = byId("drawing");
const board = byId("board");
const svg = board.firstElementChild;
const { tool, fix, lift, cell: cellField } = form.elements;
const sketch = JSON.parse(form.dataset.sketch);
const pieces = sketch.pieces.map(([name, area, footprint]) => ({ name, area, footprint }));
const MARKS = { floor: ".", outside: "", column: "#", aisle: "+" };
const earlier = [];

let plans = sketch.plans;
let storey = 0;
let from = { x: 0, y: 0 }; // the corners of the rectangle that is being drawn
let to = from;
let carried = null; // the box of a fixed department that is being dragged
let isDragging = false;

const say = (words) => (byId("status").textContent = words);
const cell = () => (cellField?.valueAsNumber > 0 ? cellField.valueAsNumber : (sketch.cell ?? 1));
const lines = (field) => field.value.split("\n").filter((line) => line.trim());
const piece = () => pieces[byId("piece").value];
const isNamed = (line, name) => line.replace(/=[^=]*$/, "").trim().toLowerCase() === name.toLowerCase();
const square = (area) => `${Number(area.toFixed(2)).toLocaleString("en")}${sketch.unit && ` ${sketch.unit}²`}`;
const clamp = (value, most) => Math.max(0, Math.min(value, most));
const inside = ({ x, y }) => ({ x: clamp(x, plans[0][0].length - 1), y: clamp(y, plans[0].length - 1) });

function fixedHere() {
  return lines(fix).flatMap((line) => {
    const [, label, place] = line.match(/^(.*)=([^=]*)$/) ?? [];
    const box = place && boxOf(place, cell());
    return box && box.storey === storey ? [{ ...box, kind: "fix-cells", label: label.trim() }] : [];
  });
}

function totals() {
  const open = plans.flat(2).filter((mark) => !["", "#", "+"].includes(mark)).length;
  if (sketch.cell === null) return `${open} sites, for ${pieces.length} departments.`;
  const needed = pieces.reduce((sum, { area, footprint }) => sum + (area ?? footprint[0] * footprint[1]), 0);
  const size = [plans[0][0].length, plans[0].length].map((cells) => rounded(cells * cell())).join(" × ");
  return `${`${size} ${sketch.unit}`.trim()}, with ${square(open * cell() ** 2)} of open floor. The departments take ${square(needed)}.`;
}

function show() {
  storey = Math.min(storey, plans.length - 1);
  [from, to] = [inside(from), inside(to)];
  const lifts = lines(lift).map((line) => boxOf(line, cell())).filter(Boolean);
  draw(svg, plans[storey], [...lifts.map((box) => ({ ...box, kind: "lift-cells", label: "Lift" })), ...fixedHere()]);
  byId("across").value = plans[0][0].length;
  byId("down").value = plans[0].length;
  byId("storeys").value = plans.length;
  byId("storey").replaceChildren(...plans.map((_, index) => new Option(index + 1, index, false, index === storey)));
  byId("storey-field").hidden = plans.length === 1;
  byId("totals").textContent = totals();
  byId("undo").disabled = !earlier.length;
  for (const part of form.querySelectorAll("[data-for]")) part.hidden = part.dataset.for !== tool.value;
  showCursor();
}

function showCursor() {
  svg.querySelector(".cursor")?.remove();
  svg.append(rectangle(chosenBox(), "cursor"));
}

// The box that the tool would fill. A department's has that department's size.
function chosenBox() {
  const box = between(from, to);
  if (tool.value !== "fix") return box;
  if (carried) return kept({ ...carried, x: carried.x + to.x - from.x, y: carried.y + to.y - from.y });
  const { area, footprint } = piece();
  const isTap = box.width * box.height === 1;
  if (footprint) {
    const [width, height] = footprint.map((side) => Math.ceil(rounded(side / cell(), 9)));
    return isTap ? kept({ ...box, width, height }) : box;
  }
  if (!area) return between(to, to);
  const cells = area / cell() ** 2;
  const width = isTap ? Math.max(1, Math.round(Math.sqrt(cells))) : box.width;
  const height = rounded(cells / width, 10);
  // It keeps the edge where the drag began, so that it can meet an aisle above it or below it.
  return kept({ ...box, y: to.y < from.y ? from.y + 1 - height : box.y, width, height });
}

// The box, pushed back within the plan's edges.
const kept = (box) => ({ ...box, x: clamp(box.x, plans[0][0].length - box.width), y: clamp(box.y, plans[0].length - box.height) });

function change(action, words) {
  earlier.push(JSON.stringify([plans, fix.value, lift.value]));
  if (earlier.length > 100) earlier.shift();
  action();
  show();
  say(words);
}

function undo() {
  if (!earlier.length) return;
  [plans, fix.value, lift.value] = JSON.parse(earlier.pop());
  show();
  say("Undone.");
}

function paint(box, mark) {
  for (const row of plans[storey].slice(box.y, box.y + box.height)) row.fill(mark, box.x, box.x + box.width);
}

function fixPiece(box) {
  const { name, area } = piece();
  const place = placeOf({ ...box, storey }, cell());
  const touched = { x: box.x + 1e-6, y: box.y + 1e-6, width: box.width - 2e-6, height: box.height - 2e-6 };
  const other = fixedHere().find((each) => !isNamed(`${each.label}=`, name) && overlap(each, touched));
  if (other) return say(`${name} would overlap ${other.label}.`);
  const rows = plans[storey].slice(Math.floor(touched.y), Math.ceil(touched.y + touched.height));
  const marks = rows.flatMap((row) => row.slice(Math.floor(touched.x), Math.ceil(touched.x + touched.width)));
  const overhangs = touched.x + touched.width > plans[0][0].length || touched.y + touched.height > plans[0].length;
  if (overhangs || marks.some((mark) => ["", "#", "+"].includes(mark))) return say(`${name} must stand wholly on open floor.`);
  const others = lines(fix).filter((line) => !isNamed(line, name));
  const size = area ? `, ${rounded(box.width * cell())} × ${rounded(box.height * cell())}. Drag it to move it` : "";
  change(() => (fix.value = [...others, `${name}=${place}`].join("\n")), `Fixed ${name}${size}.`);
}

function toggleLift(box) {
  const others = lines(lift).filter((line) => !overlap(boxOf(line, cell()) ?? {}, box));
  if (others.length < lines(lift).length) return change(() => (lift.value = others.join("\n")), "Removed the lift.");
  if (plans.length === 1) return say("A lift joins storeys, so first set Storeys to 2 or more.");
  change(() => (lift.value = [...others, placeOf(box)].join("\n")), `A lift on ${placeOf(box)}. Draw over it to remove it.`);
}

function useTool() {
  const box = chosenBox();
  const zone = byId("zone").value.trim();
  [from, carried] = [to, null];
  if (tool.value === "fix") fixPiece(box);
  else if (tool.value === "lift") toggleLift(box);
  else if (tool.value !== "zone") change(() => paint(box, MARKS[tool.value]), `${placeOf(box)}: ${tool.value}.`);
  else if (!/^\p{L}[\p{L}\p{N}_-]*$/u.test(zone) || boxOf(zone, 1) || sketch.reserved.includes(zone.toLowerCase())) {
    say("Name the zone with one word, such as clean, that is neither a cell's name nor a mark such as wall.");
  } else change(() => paintZone(box, zone), `${placeOf(box)}: zone ${zone}.`);
  showCursor();
}

// A zone takes only open floor, so that it can be drawn across columns and aisles.
function paintZone(box, zone) {
  for (const row of plans[storey].slice(box.y, box.y + box.height)) {
    for (let x = box.x; x < box.x + box.width; x++) if (!["", "#", "+"].includes(row[x])) row[x] = zone;
  }
}

function aim() {
  showCursor();
  const box = chosenBox();
  const size = sketch.cell === null ? "" : `, ${rounded(box.width * cell())} × ${rounded(box.height * cell())} ${sketch.unit}`;
  say(placeOf(between(from, to)) + size);
}

function cellAt(event) {
  const point = new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
  return inside({ x: Math.floor(point.x), y: Math.floor(point.y) });
}

svg.addEventListener("pointerdown", (event) => {
  if (event.button || !event.isPrimary) return;
  from = to = cellAt(event);
  const under = tool.value === "fix" && fixedHere().find((box) => overlap(box, between(to, to)));
  const index = under ? pieces.findIndex(({ name }) => isNamed(`${under.label}=`, name)) : -1;
  carried = index < 0 ? null : under;
  if (carried) byId("piece").value = index;
  isDragging = true;
  board.focus({ preventScroll: true });
  svg.setPointerCapture(event.pointerId);
  aim();
});
svg.addEventListener("pointermove", (event) => {
  if (!isDragging || !event.isPrimary) return;
  to = cellAt(event);
  aim();
});
svg.addEventListener("pointerup", (event) => {
  if (!isDragging || !event.isPrimary) return;
  isDragging = false;
  useTool();
  svg.querySelector(".cursor").remove(); // until a key or the pointer aims again
});
function giveUp() {
  [from, carried, isDragging] = [to, null, false];
  showCursor();
}
svg.addEventListener("pointercancel", giveUp);

const STEPS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
board.addEventListener("keydown", (event) => {
  if (event.key in STEPS) {
    to = inside({ x: to.x + STEPS[event.key][0], y: to.y + STEPS[event.key][1] });
    if (!event.shiftKey) from = to;
    aim();
  } else if (event.key === "Enter" || event.key === " ") useTool();
  else if (event.key === "Escape") giveUp();
  else if (event.key === "z" && (event.ctrlKey || event.metaKey)) undo();
  else return;
  event.preventDefault();
});

// New cells are open floor, and a new storey begins as a copy of the one below.
function resize(field) {
  if (!field.reportValidity()) return;
  const [across, down, storeys] = ["across", "down", "storeys"].map((id) => byId(id).validity.valid && byId(id).valueAsNumber);
  const each = (length, make) => Array.from({ length }, (_, index) => make(index));
  const resized = (plan) => each(down || plan.length, (y) => each(across || plan[0].length, (x) => plan[y]?.[x] ?? "."));
  change(() => (plans = each(storeys || plans.length, (index) => resized(plans[index] ?? plans.at(-1)))), "Changed the size.");
}

form.addEventListener("change", ({ target }) => {
  if (target.matches("#across, #down, #storeys")) return resize(target);
  if (target.id === "storey") storey = Number(target.value);
  show();
});
// Enter in a field applies that field, and does not leave the page.
form.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || !event.target.matches("input")) return;
  event.preventDefault();
  board.focus();
});
form.addEventListener("submit", (event) => {
  const empty = plans.findIndex((plan) => !plan.flat().some(Boolean));
  form.elements["drawn-floor"].value = JSON.stringify(plans);
  if (empty < 0) return;
  event.preventDefault();
  say(`Storey ${empty + 1} has no floor yet.`);
});
byId("undo").addEventListener("click", undo);
byId("free").addEventListener("click", () => {
  const { name } = piece();
  change(() => (fix.value = lines(fix).filter((line) => !isNamed(line, name)).join("\n")), `${name} may go anywhere.`);
});
addEventListener("resize", show);
show();
