const panel = document.getElementById("marks");
let marks = recalled();
const saveButton = document.getElementById("save-marks");
const idsOf = (button) => JSON.parse(button.parentElement.dataset.ids);

// The browser keeps the marks across a reload, unless it keeps nothing for local files.
function recalled() {
  try {
    return new Map(JSON.parse(localStorage.getItem(panel.dataset.key) ?? panel.dataset.marks));
  } catch {
    return new Map(JSON.parse(panel.dataset.marks));
  }
}

function remember() {
  try {
    localStorage.setItem(panel.dataset.key, JSON.stringify([...marks]));
  } catch {
    panel.querySelector("output").value += ". They last only while this page is open";
  }
}

function showMarks() {
  for (const button of document.querySelectorAll("button[data-mark]")) {
    const isSet = idsOf(button).every((id) => marks.get(id) === Number(button.dataset.mark));
    button.setAttribute("aria-pressed", isSet);
  }
  for (const row of document.querySelectorAll("tr[data-id]")) {
    row.dataset.marked = marks.get(JSON.parse(row.dataset.id)) ?? "";
  }
  const outliers = [...marks.values()].filter(Boolean).length;
  panel.querySelector("output").value = `${outliers} marked as outliers, ${marks.size - outliers} as fine`;
  saveButton.disabled = !marks.size;
}

// As in nodes.csv, an apostrophe keeps a spreadsheet from running an id.
function cell(id) {
  const isFormula = /^(\s*[=+\-@]|[\t\r])/.test(id) && !/^[+-]\d+(\.\d+)?$/.test(id);
  return `"${((isFormula ? "'" : "") + id).replaceAll('"', '""')}"`;
}

for (const button of document.querySelectorAll("button[data-mark]")) {
  button.addEventListener("click", () => {
    const isSet = button.getAttribute("aria-pressed") === "true";
    for (const id of idsOf(button)) {
      if (isSet) marks.delete(id);
      else marks.set(id, Number(button.dataset.mark));
    }
    showMarks();
    remember();
  });
}
addEventListener("storage", () => {
  marks = recalled();
  showMarks();
});
saveButton.addEventListener("click", () => {
  const lines = ["id,outlier", ...[...marks].map(([id, mark]) => `${cell(id)},${mark}`), ""];
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([lines.join("\n")], { type: "text/csv" }));
  link.download = "known.csv";
  link.click();
});
showMarks();
