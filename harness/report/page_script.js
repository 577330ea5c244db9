// A click on a column's title sorts by it, and a second click reverses. Empty cells stay last.
document.addEventListener("click", (event) => {
  const title = event.target.closest("th");
  if (!title) return;
  const sign = title.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of title.parentNode.cells) other.removeAttribute("aria-sort");
  title.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");

  const body = title.closest("table").tBodies[0];
  const names = new Intl.Collator("en", { numeric: true });
  const keyed = Array.from(body.rows, (row) => {
    const cell = row.cells[title.cellIndex];
    return { row, text: cell.textContent.trim(), number: Number(cell.dataset.n) };
  });
  keyed.sort((a, b) => {
    if (!a.text || !b.text) return !a.text - !b.text;
    const difference = a.number - b.number;
    return sign * (Number.isNaN(difference) ? names.compare(a.text, b.text) : difference);
  });
  body.replaceChildren();
  for (const { row } of keyed) body.append(row);
});
