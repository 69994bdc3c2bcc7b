// Fetching a page and putting part of it in place. The server renders everything; scripts only move it in.

// The part with this id of the page at an address. Null if the server does not answer with it.
async function fetchPart(address, id) {
  try {
    const response = await fetch(address);
    return new DOMParser().parseFromString(await response.text(), "text/html").getElementById(id);
  } catch {
    return null;
  }
}

// Replaces only what differs, so that the keyboard's place, a choice or a click under way is not lost.
function update(present, fresh) {
  if (present.isEqualNode(fresh)) return;
  const sameShape = present.nodeName === fresh.nodeName && present.childNodes.length === fresh.childNodes.length;
  if (!sameShape || present.nodeType !== Node.ELEMENT_NODE) {
    const focused = present.contains(document.activeElement) && document.activeElement.id;
    present.replaceWith(fresh);
    if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
    return;
  }
  for (const name of present.getAttributeNames()) {
    if (!fresh.hasAttribute(name)) present.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) {
    if (present.getAttribute(name) !== value) present.setAttribute(name, value);
  }
  const children = [...fresh.childNodes];
  [...present.childNodes].forEach((child, index) => update(child, children[index]));
}

// Shows the part with this id from another address, and says so if that fails. Returns whether it did.
export async function show(address, id, stillWanted = () => true) {
  const fresh = await fetchPart(address, id);
  document.getElementById("stale").hidden = fresh !== null;
  if (fresh && stillWanted()) update(document.getElementById(id), fresh);
  return fresh !== null;
}
