"use strict";

const [view, note, status, search, matches] = ["view", "note", "status", "search", "matches"].map(
  (id) => document.getElementById(id),
);
const undoButton = document.querySelector("[data-action=undo]");
const LOST = "The review is not running, so nothing was saved. Start it again, and open its new address.";

// The node on show, and its mark as this tab last saw it: null, or [1, 0 or null, note].
let shown = { node: null, state: null };
// Only this tab's own changes can be undone here.
const undoable = [];

function say(text, isProblem = false) {
  status.textContent = text;
  status.classList.toggle("problem", isProblem);
}

async function ask(path, body) {
  const post = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
  const response = await fetch(path, body ? post : {}).catch(() => null);
  const answer = await response?.json().catch(() => null);
  if (response?.ok && answer) return answer;
  throw Object.assign(new Error(answer?.problem ?? LOST), { isConflict: response?.status === 409 });
}

// A key is ignored while an answer is awaited, since it would mark a case that nobody has seen.
async function act(action) {
  if (view.ariaBusy === "true") return;
  view.ariaBusy = "true";
  try {
    await action();
  } catch (error) {
    if (error.isConflict) await open(shown.node, false).catch(() => null);
    say(error.message, true);
  } finally {
    undoButton.disabled = !undoable.length;
    view.ariaBusy = "false";
  }
}

function show(answer) {
  shown = answer;
  view.innerHTML = answer.html;
  note.value = answer.state?.[1] ?? "";
  scrollTo(0, 0);
}

async function open(node, isStep = true) {
  const from = shown.node;
  show(await ask(node === null ? "case" : `case?node=${node}`));
  if (!isStep) return;
  history.replaceState(from, "");
  history.pushState(shown.node, "");
}

async function save(body, said) {
  const [from, answer] = [shown.node, await ask("marks", body)];
  undoable.push({ changes: answer.undo, show: from });
  show(answer);
  say(`Saved: ${said}.`);
}

const nameShown = () => view.querySelector("#case .id").textContent;

async function mark(outlier, word) {
  if (shown.node === null) return;
  await save({ changes: [[shown.node, shown.state, [outlier, note.value]]] }, `${nameShown()} is ${word}`);
}

async function markGroup(outlier, word) {
  const group = view.querySelector("[data-group]")?.dataset.group;
  if (group) await save({ group, wanted: [outlier, note.value] }, `group ${group} is ${word}`);
}

const actions = {
  outlier: () => mark(1, "an outlier"),
  fine: () => mark(0, "fine"),
  unsure: () => mark(null, "unsure"),
  groupOutlier: () => markGroup(1, "outliers"),
  groupFine: () => markGroup(0, "fine"),
  async next() {
    const from = shown.node;
    await open(null);
    if (from !== null && shown.node === from) say("This is the next case. To pass over it, press u for unsure.");
  },
  async undo() {
    const last = undoable.at(-1);
    if (!last) return;
    const answer = await ask("marks", last).catch((error) => {
      if (error.isConflict) undoable.pop();
      throw error;
    });
    undoable.pop();
    show(answer);
    say("Undone, and saved.");
  },
  // On a node with no mark yet, the note waits for one.
  async note() {
    if (!shown.state || shown.state[1] === note.value) return;
    const changes = [[shown.node, shown.state, [shown.state[0], note.value]]];
    await save({ changes, show: shown.node }, "the note");
  },
  async write() {
    say("Writing the result files ...");
    say((await ask("results", {})).message);
  },
};
const keys = { o: "outlier", f: "fine", u: "unsure", z: "undo", j: "next", O: "groupOutlier", F: "groupFine" };

document.addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey || event.repeat || event.isComposing) return;
  if (event.target.matches("input")) {
    if (event.key === "Escape") matches.replaceChildren();
    if (event.key === "Enter" && event.target === search) find().then(() => matches.querySelector("button")?.click());
    if (event.key === "Enter" && event.target === note) act(actions.note);
    if (event.key === "Enter" || event.key === "Escape") event.target.blur();
    return;
  }
  const field = { n: note, "/": search }[event.key];
  if (field) {
    event.preventDefault();
    field.focus();
  }
  // Caps Lock alone must not mark a whole group.
  const action = keys[event.shiftKey ? event.key.toUpperCase() : event.key.toLowerCase()];
  if (action) act(actions[action]);
});

document.addEventListener("click", (event) => {
  const { action, node } = event.target.closest("[data-action], [data-node]")?.dataset ?? {};
  if (event.target !== search) matches.replaceChildren();
  if (action) act(actions[action]);
  else if (node) act(() => open(Number(node)));
});

async function find() {
  const text = search.value;
  const answer = await ask(`search?text=${encodeURIComponent(text)}`).catch((error) => say(error.message, true));
  if (answer && text === search.value) matches.innerHTML = text.trim() && answer.html;
}

let typing;
search.addEventListener("input", () => {
  clearTimeout(typing);
  typing = setTimeout(() => document.activeElement === search && find(), 150);
});
addEventListener("popstate", (event) => act(() => open(event.state, false)));
view.ariaBusy = "false";
act(() => open(null, false));
