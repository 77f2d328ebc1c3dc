// Sorts the table of patients by the column whose heading is pressed, and narrows it to the names that are typed.

const table = document.getElementById("patients");
const body = table.tBodies[0];
const ranked = [...body.rows];
const collator = new Intl.Collator(document.documentElement.lang, { numeric: true, sensitivity: "base" });

function sortBy(heading) {
  const before = heading.getAttribute("aria-sort");
  const order = before ? (before === "ascending" ? "descending" : "ascending") : heading.dataset.first;
  const sign = order === "ascending" ? 1 : -1;
  const compare = "isText" in heading.dataset ? collator.compare : (one, other) => one - other;
  const key = (row) => row.cells[heading.cellIndex].dataset.key;
  const known = ranked.filter(key).sort((one, other) => sign * compare(key(one), key(other)));
  body.append(...known, ...ranked.filter((row) => !key(row))); // a missing figure is last in both orders
  for (const each of heading.parentElement.cells) each.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", order);
}

const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase().trim();

for (const heading of table.querySelectorAll("th[data-first]")) {
  heading.querySelector("button").addEventListener("click", () => sortBy(heading));
}
document.getElementById("find").addEventListener("input", ({ target }) => {
  for (const row of ranked) row.hidden = !plain(row.cells[0].dataset.key).includes(plain(target.value));
});
