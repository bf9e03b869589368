// Runs before the page's own script, and leaves what it saw in the document for the test to read.
const errors = [];
addEventListener("error", (event) => errors.push(String(event.message)), true);
addEventListener("securitypolicyviolation", (event) => errors.push(`blocked ${event.blockedURI}`));
// Frames do not follow the headless browser's virtual time, but timers do.
window.requestAnimationFrame = (callback) => setTimeout(callback, 100);
window.cancelAnimationFrame = (handle) => clearTimeout(handle);

function look() {
  const view = document.getElementById("view");
  const pixels = view ? view.getContext("2d").getImageData(0, 0, view.width, view.height).data : [];
  const counts = {};
  for (let i = 0; i < pixels.length; i += 4) {
    const colour = pixels[i + 3] ? `rgb(${pixels[i]}, ${pixels[i + 1]}, ${pixels[i + 2]})` : "none";
    counts[colour] = (counts[colour] ?? 0) + 1;
  }
  const swatch = document.querySelector("#legend i");
  return {
    errors,
    hacked: "hacked" in window,
    fetched: performance.getEntriesByType("resource").length,
    embedded: document.querySelectorAll("[src], img, iframe, object").length,
    protocols: [...new Set([...document.links].map((link) => link.protocol))],
    heading: document.querySelector("h1").textContent,
    listing: document.querySelector(".listing")?.textContent,
    options: [...document.querySelectorAll("option")].map((option) => option.textContent),
    readout: document.getElementById("readout")?.textContent,
    address: location.hash,
    canvasWidth: view?.width,
    emptyShare: (4 * counts.none) / pixels.length,
    lowestOrderPixels: counts[swatch?.style.backgroundColor] ?? 0,
  };
}

addEventListener("load", () => {
  const actions = new URLSearchParams(location.search);
  const view = document.getElementById("view");
  document.getElementById(actions.get("click"))?.click();
  if (actions.has("wheel")) {
    // At the middle of the right edge.
    const { right, top, height } = view.getBoundingClientRect();
    view.dispatchEvent(new WheelEvent("wheel", { deltaY: Number(actions.get("wheel")), clientX: right, clientY: top + height / 2 }));
  }
  setTimeout(() => (document.body.textContent = `PROBE ${encodeURIComponent(JSON.stringify(look()))} `), 8000);
});
