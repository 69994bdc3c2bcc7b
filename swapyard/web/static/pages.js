// Fetching a page and putting part of it in place. The server renders everything; scripts only move it in.

const NOT_ANSWERING = "the server or its database is not answering.";
const CAUSES = {
  401: "you are signed out, as the server's token has changed.",
  404: "what it shows is no longer stored.",
  422: "the server refused the request.",
};

// The part with this id of the page at an address, or null if the answer lacks it; and the answer's status.
async function fetchPart(address, id) {
  try {
    const response = await fetch(address);
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    return { fresh: page.getElementById(id), status: response.status };
  } catch {
    return { fresh: null };
  }
}

// Says why the page is not updating. Loading it again leads to the sign-in form, and from there back here.
function explainStale(notice, status) {
  if (notice.dataset.status === String(status)) return;
  notice.dataset.status = status;
  notice.textContent = `This page is not updating: ${CAUSES[status] ?? NOT_ANSWERING} `;
  if (status === 401) notice.append(Object.assign(document.createElement("a"), { href: "", textContent: "Sign in again" }));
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
  const { fresh, status } = await fetchPart(address, id);
  const notice = document.getElementById("stale");
  notice.hidden = fresh !== null;
  if (!fresh) explainStale(notice, status);
  if (fresh && stillWanted()) update(document.getElementById(id), fresh);
  return fresh !== null;
}
