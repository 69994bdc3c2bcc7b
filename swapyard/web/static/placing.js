// What keys and drags mean on a floor that is drawn to scale. The server does the snapping.

const EDGE_PIXELS = 10;
const NUDGES = { ArrowLeft: "west", ArrowRight: "east", ArrowUp: "north", ArrowDown: "south" };
const RESIZES = { ArrowLeft: "narrower", ArrowRight: "wider", ArrowUp: "shallower", ArrowDown: "deeper" };

const resizable = () => document.getElementById("what-if").dataset.resizable?.split(" ");
export const isOnFloor = () => resizable() !== undefined;

export function stepOfKey(event, isCarried) {
  if (event.key.toLowerCase() === "r") return "turn";
  if (event.shiftKey) return RESIZES[event.key];
  return isCarried ? NUDGES[event.key] : undefined;
}

// "east" or "south" if dragging from here would resize the department, and otherwise "".
export function edgeUnder(tile, { clientX, clientY }) {
  if (!resizable()?.includes(tile.dataset.department)) return "";
  const { right, bottom, width, height } = tile.getBoundingClientRect();
  if (right - clientX < Math.min(EDGE_PIXELS, width / 4)) return "east";
  return bottom - clientY < Math.min(EDGE_PIXELS, height / 4) ? "south" : "";
}

// The transform that shows a tile with its edge dragged so far, and its area kept.
export function stretched({ tile, edge }, [across, down]) {
  const { x, y, width, height } = tile.getBBox();
  const growth = Math.max(0.1, 1 + (edge === "east" ? across / width : down / height));
  const factors = edge === "east" ? [growth, 1 / growth] : [1 / growth, growth];
  return `translate(${x} ${y}) scale(${factors}) translate(${-x} ${-y})`;
}

// The fields of the step that a drag asks for.
export function dragOf({ tile, edge, x, y }, { clientX, clientY }) {
  const toScene = tile.ownerSVGElement.getScreenCTM().inverse();
  const end = [edge === "south" ? x : clientX, edge === "east" ? y : clientY];
  const points = [[x, y], end].map((point) => new DOMPoint(...point).matrixTransform(toScene));
  const drag = points.flatMap((point) => [point.x.toFixed(2), point.y.toFixed(2)]).join();
  return { act: edge ? "stretch" : "by", department: tile.dataset.department, drag };
}
