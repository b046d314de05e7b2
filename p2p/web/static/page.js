// The server escapes `answer.html`. All other text goes into the page as text.
"use strict";

const $ = (id) => document.getElementById(id);
const PAUSE_MS = 150;
let answer = null;
let asking = null;
let timer = 0;

function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

function showExport() {
  const text = answer?.exports[$("format").value];
  $("exports").hidden = text === undefined;
  $("export").textContent = text ?? "";
  $("copied").textContent = "";
}

function showStep() {
  const { steps, expansions, proof } = answer.search;
  const at = $("step").valueAsNumber;
  const step = steps[at];
  $("back").disabled = at === 0;
  $("next").disabled = at === Number($("step").max);
  $("rules").replaceChildren();
  if (!step) {
    $("count").textContent = proof ? "Done" : `Only the first ${steps.length} steps are shown`;
    $("term").textContent = proof ?? "";
    $("obligation").textContent = proof ? "This term has no hole, and has the goal’s type." : "";
    return;
  }
  $("count").textContent = `Step ${at + 1} of ${expansions}`;
  $("term").replaceChildren(step.term[0], element("mark", "_"), step.term[1]);
  $("obligation").replaceChildren(
    `The term’s likelihood is ${step.likelihood.toPrecision(3)}. The chosen hole must prove `,
    element("code", step.obligation),
  );
  for (const [rule, probability] of Object.entries(step.probabilities)) {
    const bar = Object.assign(element("progress"), { value: probability, ariaLabel: rule });
    const cells = [rule, probability.toFixed(3), bar].map((cell) => element("td", cell));
    $("rules").append(element("tr", ...cells));
  }
}

function show(found, trouble = "") {
  answer = found;
  $("answer").innerHTML = found?.html ?? "";
  if (trouble) $("answer").append(element("p", trouble));
  $("search").hidden = !found?.search;
  if (found?.search) {
    Object.assign($("step"), { max: found.search.steps.length, value: 0 });
    showStep();
  }
  showExport();
  for (const tree of document.querySelectorAll(".tree")) {
    const root = tree.querySelector("text").getBoundingClientRect();
    tree.scrollLeft = root.x + root.width / 2 - tree.getBoundingClientRect().x - tree.clientWidth / 2;
  }
  $("output").ariaBusy = "false";
}

async function ask() {
  const goal = $("goal").value;
  if (!goal.trim()) return show(null);
  const { signal } = (asking = new AbortController());
  const settings = { logic: $("logic").value, engine: $("engine").value, explain: $("explain").checked };
  try {
    const response = await fetch("prove", {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify({ goal, ...settings }),
      signal,
    });
    const text = await response.text();
    if (signal.aborted) return;
    if (response.ok) show(JSON.parse(text));
    else show(null, `No answer: ${text}`);
  } catch {
    if (!signal.aborted) show(null, "The server does not answer. Is p2p serve still running?");
  }
}

function changed() {
  asking?.abort();
  clearTimeout(timer);
  $("output").ariaBusy = "true";
  timer = setTimeout(ask, PAUSE_MS);
}

$("goal").oninput = changed;
for (const id of ["logic", "engine", "explain"]) $(id).onchange = changed;
for (const button of $("examples").children) {
  button.onclick = () => {
    $("goal").value = button.value;
    $("logic").value = button.dataset.logic ?? "intuitionistic";
    $("engine").value = button.dataset.engine ?? "auto";
    changed();
  };
}
$("format").value = "fitch";
$("format").onchange = showExport;
$("step").oninput = showStep;
$("back").onclick = () => { $("step").stepDown(); showStep(); };
$("next").onclick = () => { $("step").stepUp(); showStep(); };
$("copy").onclick = async () => {
  try {
    await navigator.clipboard.writeText($("export").textContent);
    $("copied").textContent = "Copied.";
  } catch {
    getSelection().selectAllChildren($("export"));
    $("copied").textContent = "The browser would not copy it, so it is selected.";
  }
};
changed();
