// Keeps #live fresh without a reload, which would lose the keyboard's place.
const live = document.getElementById("live");

async function refresh() {
  let fresh = null;
  try {
    const response = await fetch(location.href);
    fresh = new DOMParser().parseFromString(await response.text(), "text/html").getElementById("live");
  } catch {
    // Shown as stale below.
  }
  document.getElementById("stale").hidden = fresh !== null;
  if (fresh && fresh.innerHTML !== live.innerHTML) {
    const focused = document.activeElement.id;
    const scrolled = document.getElementById("table")?.scrollLeft;
    live.replaceChildren(...fresh.childNodes);
    document.getElementById("table")?.scrollTo(scrolled ?? 0, 0);
    document.getElementById(focused)?.focus({ preventScroll: true });
  }
  setTimeout(refresh, document.hidden ? 10000 : 2000);
}

if (live) setTimeout(refresh, 2000);
