// The flame graph's boxes, each caller before its callees, with their places in percent.
const boxes = Array.from(document.querySelectorAll(".flame > svg"), (element) => ({
  element,
  name: element.querySelector("text").textContent,
  x: parseFloat(element.getAttribute("x")),
  width: parseFloat(element.getAttribute("width")),
}));
const rounding = 0.001;

function zoomTo(chosen) {
  for (const box of boxes) {
    const left = Math.max(box.x, chosen.x);
    const width = Math.min(box.x + box.width, chosen.x + chosen.width) - left;
    box.element.setAttribute("x", `${(100 * (left - chosen.x)) / chosen.width}%`);
    box.element.setAttribute("width", `${width > rounding ? (100 * width) / chosen.width : 0}%`);
  }
}

// A match within another match adds nothing to the share.
function find(text) {
  let share = 0;
  let covered = 0;
  for (const box of boxes) {
    const found = text !== "" && box !== boxes[0] && box.name.includes(text);
    box.element.classList.toggle("found", found);
    if (found && box.x + rounding >= covered) {
      share += box.width;
      covered = box.x + box.width;
    }
  }
  document.querySelector("#flame output").value = text && `${share.toFixed(1)}% of the samples`;
}

for (const box of boxes) box.element.addEventListener("click", () => zoomTo(box));
document.querySelector("#flame input")?.addEventListener("input", (e) => find(e.target.value));
