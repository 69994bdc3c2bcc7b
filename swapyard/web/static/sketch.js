// Boxes of cells, {x, y, width, height, storey}: their names in the settings, and their picture.

export const rounded = (value, digits = 4) => Number(value.toPrecision(digits));
const letters = (x) => (x < 26 ? "" : letters(Math.floor(x / 26) - 1)) + String.fromCharCode(65 + (x % 26));
const columnOf = (name) => [...name.toUpperCase()].reduce((sum, letter) => 26 * sum + letter.charCodeAt(0) - 64, 0) - 1;

export function between(from, to) {
  const [width, height] = [Math.abs(to.x - from.x) + 1, Math.abs(to.y - from.y) + 1];
  return { x: Math.min(from.x, to.x), y: Math.min(from.y, to.y), width, height };
}

export const overlap = (a, b) => a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;

// A range such as 2!A1:B3, or x,y,width,height if the box does not end on the cells' edges.
export function placeOf({ x, y, width, height, storey }, cell) {
  const sides = [x, y, width, height];
  const last = width * height > 1 ? `:${letters(x + width - 1)}${y + height}` : "";
  const place = sides.every(Number.isInteger) ? `${letters(x)}${y + 1}${last}` : sides.map((side) => rounded(side * cell, 10)).join();
  return (storey ? `${storey + 1}!` : "") + place;
}

// The box of such a place. Others, such as a zone's name, have none.
export function boxOf(text, cell) {
  const [, number = 1, place] = text.trim().match(/^(?:(\d+)!)?([^]*)$/);
  const range = place.match(/^([a-z]{1,2})(\d+)(?::([a-z]{1,2})(\d+))?$/i);
  if (range) {
    const corner = (column, row) => ({ x: columnOf(column), y: row - 1 });
    return { ...between(corner(range[1], range[2]), corner(range[3] ?? range[1], range[4] ?? range[2])), storey: number - 1 };
  }
  const sides = place.split(",").map((side) => rounded(side / cell, 12));
  if (sides.length !== 4 || !sides.every((side) => side >= 0)) return null;
  return { x: sides[0], y: sides[1], width: sides[2], height: sides[3], storey: number - 1 };
}

function element(tag, attributes, text = "") {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.textContent = text;
  return made;
}

export const rectangle = ({ x, y, width, height }, kind) => element("rect", { x, y, width, height, class: kind });

const KINDS = new Map([["", "outside-cells"], [".", "floor-cells"], ["#", "column-cells"], ["+", "aisle-cells"]]);

// Draw one storey's plan, and over it the boxes that have a `kind` and a `label`.
export function draw(svg, plan, boxes) {
  const [across, down] = [plan[0].length, plan.length];
  const room = svg.getBoundingClientRect();
  const font = 12 / Math.min((room.width - 30) / across, (room.height - 30) / down); // 12 pixels, in cells
  const text = (x, y, words, kind = "") => element("text", { x, y, "font-size": font, class: kind }, words);
  const cellsOf = new Map();
  plan.forEach((row, y) => row.forEach((mark, x) => (cellsOf.get(mark) ?? cellsOf.set(mark, []).get(mark)).push([x, y])));
  const [shapes, labels] = [[], []];
  for (const [mark, cells] of cellsOf) {
    const d = cells.map(([x, y]) => `M${x} ${y}h1v1h-1z`).join("");
    shapes.push(element("path", { d, class: KINDS.get(mark) ?? `zone-cells zone-${labels.length % 4}` }));
    if (KINDS.has(mark)) continue;
    const middle = cells.filter(([, y]) => y === cells[cells.length >> 1][1]);
    const [x, y] = middle[middle.length >> 1];
    labels.push(text(x + 0.5, y + 0.5, mark, "label"));
  }
  const lines = [];
  const step = Math.ceil(1.8 * font);
  for (let x = 0; x <= across; x++) lines.push(`M${x} 0V${down}`);
  for (let y = 0; y <= down; y++) lines.push(`M0 ${y}H${across}`);
  for (let x = 0; x < across; x += step) labels.push(text(x + 0.5, -font, letters(x)));
  for (let y = 0; y < down; y += step) labels.push(text(-1.1 * font, y + 0.5, y + 1));
  shapes.push(element("path", { d: lines.join(""), class: "lines" }));
  for (const box of boxes) {
    shapes.push(rectangle(box, box.kind));
    labels.push(text(box.x + box.width / 2, box.y + box.height / 2, box.label, "label"));
  }
  svg.setAttribute("viewBox", [-2.2 * font, -2.2 * font, across + 2.5 * font, down + 2.5 * font].join(" "));
  svg.replaceChildren(...shapes, ...labels);
}
