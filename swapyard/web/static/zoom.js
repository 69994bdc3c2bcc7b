// Zooming and panning a floor, by its buttons, the keyboard, Ctrl and the wheel, dragging or pinching.

const STEP = 1.5;
const MOST = 40;
const LEGIBLE_PIXELS = 10;
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const KEYS = { "+": STEP, "=": STEP, "-": 1 / STEP, 0: 0 };

// A view is how much a floor is enlarged, and the point in its middle. The whole floor has none.
const views = new WeakMap();
const frameOf = (floor) => floor.dataset.frame.split(" ").map(Number);
const floorOf = (element) => element.closest?.(".viewer")?.querySelector(".floor");
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

function viewOf(floor) {
  const [left, top, width, height] = frameOf(floor);
  return views.get(floor) ?? { zoom: 1, x: left + width / 2, y: top + height / 2 };
}

function look(floor, { zoom, x, y }) {
  const [left, top, width, height] = frameOf(floor);
  const [across, down] = [width / zoom / 2, height / zoom / 2];
  x = clamp(x, left + across, left + width - across);
  y = clamp(y, top + down, top + height - down);
  if (zoom > 1) views.set(floor, { zoom, x, y });
  else views.delete(floor);
  floor.setAttribute("viewBox", zoom > 1 ? [x - across, y - down, 2 * across, 2 * down].join(" ") : floor.dataset.frame);
  showLegibleNames(floor);
  refreshes.takeRecords();
}

// A name that was too small to draw takes the place of its number once it can be read.
function showLegibleNames(floor) {
  const scale = floor.getScreenCTM()?.a ?? 1;
  const named = new Set();
  for (const name of floor.querySelectorAll(".on-demand text")) {
    const legible = name.getAttribute("font-size") * scale >= LEGIBLE_PIXELS;
    name.setAttribute("visibility", legible ? "visible" : "hidden");
    if (legible) named.add(name.dataset.department);
  }
  for (const number of floor.querySelectorAll("text.number")) {
    number.setAttribute("visibility", named.has(number.dataset.department) ? "hidden" : "visible");
  }
}

// What is under `pointer` stays there.
function zoomBy(floor, factor, pointer) {
  const view = viewOf(floor);
  const zoom = clamp(view.zoom * factor, 1, MOST);
  const held = pointer ? new DOMPoint(pointer.x, pointer.y).matrixTransform(floor.getScreenCTM().inverse()) : view;
  const kept = view.zoom / zoom;
  look(floor, { zoom, x: held.x + (view.x - held.x) * kept, y: held.y + (view.y - held.y) * kept });
}

function panBy(floor, across, down) {
  const { zoom, x, y } = viewOf(floor);
  const scale = floor.getScreenCTM().a;
  look(floor, { zoom, x: x + across / scale, y: y + down / scale });
}

// A page that keeps itself fresh puts the server's attributes back, so each view is then restored.
function restoreAll() {
  for (const floor of document.querySelectorAll(".viewer .floor")) look(floor, viewOf(floor));
}
const refreshes = new MutationObserver(restoreAll);
refreshes.observe(document.body, { subtree: true, childList: true, attributeFilter: ["viewBox", "visibility"] });
addEventListener("resize", restoreAll);
addEventListener("beforeprint", () => document.querySelectorAll(".viewer .floor").forEach((floor) => zoomBy(floor, 0)));
restoreAll();

document.addEventListener("click", (event) => {
  const button = event.target.closest("[data-zoom]");
  if (button) zoomBy(floorOf(button), KEYS[button.dataset.zoom]);
});

// On a floor that can be rearranged, the arrow keys and dragging belong to the departments.
const isForEditing = (element) => element.closest(".editable .tile, .editable [tabindex], [data-drawing]") !== null;

document.addEventListener("keydown", (event) => {
  const floor = floorOf(event.target);
  if (!floor || event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.key in KEYS) zoomBy(floor, KEYS[event.key]);
  else if (event.key in ARROWS && views.has(floor) && !isForEditing(event.target)) {
    panBy(floor, ...ARROWS[event.key].map((way) => 60 * way));
  } else return;
  event.preventDefault();
});

// The wheel alone still scrolls the page. A pinch on a trackpad arrives as Ctrl and the wheel.
function onWheel(event) {
  const floor = floorOf(event.target);
  if (!floor || !(event.ctrlKey || event.metaKey)) return;
  event.preventDefault();
  zoomBy(floor, STEP ** (-clamp(event.deltaY, -40, 40) / 40), event);
}
document.addEventListener("wheel", onWheel, { passive: false });

let drag = null;

document.addEventListener("pointerdown", (event) => {
  const floor = event.target.closest(".viewer .floor");
  const pans = views.has(floor) && event.pointerType !== "touch" && !isForEditing(event.target);
  drag = pans ? { floor, x: event.x, y: event.y } : null;
});

document.addEventListener("pointermove", (event) => {
  if (!drag || !event.buttons) return;
  panBy(drag.floor, drag.x - event.x, drag.y - event.y);
  Object.assign(drag, { x: event.x, y: event.y });
});

// Two fingers zoom and pan. One pans an enlarged floor, and otherwise scrolls the page.
let grip = null;

function gripOf({ touches }) {
  const [one, other = one] = touches;
  const span = Math.hypot(one.clientX - other.clientX, one.clientY - other.clientY);
  return { x: (one.clientX + other.clientX) / 2, y: (one.clientY + other.clientY) / 2, span };
}

function onTouchMove(event) {
  const floor = event.target.closest(".viewer .floor");
  if (!floor || !grip || (event.touches.length === 1 && (!views.has(floor) || isForEditing(event.target)))) return;
  if (event.cancelable) event.preventDefault();
  const now = gripOf(event);
  if (now.span && grip.span) zoomBy(floor, now.span / grip.span, grip);
  panBy(floor, grip.x - now.x, grip.y - now.y);
  grip = now;
}
document.addEventListener("touchmove", onTouchMove, { passive: false });
for (const type of ["touchstart", "touchend", "touchcancel"]) {
  document.addEventListener(type, (event) => (grip = event.touches.length ? gripOf(event) : null));
}
