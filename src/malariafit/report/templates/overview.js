const table = document.getElementById("places");
const finder = document.getElementById("finder");
const search = finder.querySelector("input");
const rows = [...table.tBodies[0].rows];
const folded = (text) => text.normalize("NFKD").replace(/[\u0300-\u036f]/g, "").toLowerCase();

function filter() {
  const wanted = folded(search.value.trim());
  for (const row of rows) {
    const parts = [row.cells[0], row.cells[1].querySelector("small"), row.querySelector(".alert")];
    const texts = [row.cells[0].dataset.region, ...parts.map((part) => part.textContent)];
    row.hidden = !texts.some((text) => folded(text).includes(wanted));
  }
  finder.querySelector("output").value = `${rows.filter((row) => !row.hidden).length} of ${rows.length}`;
}

// Names go up first, and numbers down. A row with no figure stays last either way.
function sort(head) {
  const column = head.cellIndex;
  const up = head.hasAttribute("aria-sort") ? head.getAttribute("aria-sort") !== "ascending" : !column;
  for (const other of head.parentNode.cells) other.removeAttribute("aria-sort");
  head.setAttribute("aria-sort", up ? "ascending" : "descending");
  const value = (row) => (column ? row.cells[column].dataset.value : row.cells[0].textContent);
  const order = (a, b) => (column ? a - b : a.localeCompare(b, undefined, { numeric: true }));
  rows.sort((a, b) => !value(a) - !value(b) || (up ? 1 : -1) * order(value(a), value(b)));
  table.tBodies[0].append(...rows);
}

finder.hidden = false;
search.addEventListener("input", filter);
for (const button of table.tHead.querySelectorAll("button")) {
  button.addEventListener("click", () => sort(button.parentNode));
}
// On the document, as some maps come after this script.
document.addEventListener("click", (event) => {
  const shape = event.target.closest("[data-place]");
  if (!shape) return;
  search.value = "";
  filter();
  location.hash = shape.dataset.place;
});
