"use strict";

const collator = new Intl.Collator(undefined, { numeric: true });
const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

function sortBy(heading) {
  const table = heading.closest("table");
  const direction = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of heading.parentElement.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
  const value = (row) => {
    const cell = row.cells[heading.cellIndex];
    return cell.dataset.value ?? cell.textContent;
  };
  const compare = heading.classList.contains("numeric") ? (a, b) => a - b : collator.compare;
  const body = table.tBodies[0];
  body.append(...[...body.rows].sort((a, b) => direction * compare(value(a), value(b))));
}

function select(row) {
  for (const other of row.parentElement.rows) {
    other.classList.toggle("selected", other === row);
    document.getElementById(other.dataset.detail).hidden = other !== row;
  }
}

function search(input) {
  const rows = [...document.getElementById(input.dataset.table).tBodies[0].rows];
  const wanted = plain(input.value.trim());
  for (const row of rows) {
    const texts = [...row.cells].filter((cell) => !cell.classList.contains("numeric"));
    row.hidden = !texts.some((cell) => plain(cell.textContent).includes(wanted));
  }
  const found = rows.filter((row) => !row.hidden);
  input.nextElementSibling.value = wanted ? `${found.length} of the ${rows.length} listed` : "";
  if (found[0]?.dataset.detail && !found.some((row) => row.matches(".selected"))) select(found[0]);
}

function step(row, sibling) {
  let next = row[sibling];
  while (next?.hidden) next = next[sibling];
  next?.focus();
}

for (const heading of document.querySelectorAll(".scroll th")) {
  heading.addEventListener("click", () => sortBy(heading));
}
for (const input of document.querySelectorAll(".search input")) {
  input.addEventListener("input", () => search(input));
}
for (const row of document.querySelectorAll("tr[data-detail]")) {
  row.addEventListener("click", () => select(row));
  row.addEventListener("focus", () => select(row));
  row.addEventListener("keydown", (event) => {
    const sibling = { ArrowDown: "nextElementSibling", ArrowUp: "previousElementSibling" }[event.key];
    if (!sibling) return;
    event.preventDefault();
    step(row, sibling);
  });
}
