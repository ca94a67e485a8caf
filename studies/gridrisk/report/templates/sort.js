"use strict";
const collator = new Intl.Collator("en", { numeric: true });

function sortBy(heading) {
  const table = heading.closest("table");
  const isNumber = heading.classList.contains("number");
  const before = heading.getAttribute("aria-sort");
  const descending = before ? before === "ascending" : isNumber;
  const key = (row) => {
    const cell = row.cells[heading.cellIndex];
    return isNumber ? parseFloat(cell.dataset.value) : cell.textContent;
  };
  const compare = (a, b) => (isNumber ? (a > b) - (a < b) : collator.compare(a, b));
  const rows = [...table.tBodies[0].rows].sort((first, second) => {
    const [a, b] = [key(first), key(second)];
    // What was not assessed goes last, whichever way the rest run.
    return Number.isNaN(a) - Number.isNaN(b) || (descending ? compare(b, a) : compare(a, b));
  });
  table.tBodies[0].append(...rows);
  for (const other of heading.parentElement.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", descending ? "descending" : "ascending");
}

for (const heading of document.querySelectorAll("thead th")) {
  heading.addEventListener("click", () => sortBy(heading));
}
