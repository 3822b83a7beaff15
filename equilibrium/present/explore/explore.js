// Sends the choices to the server, and shows what it answers. It draws nothing itself.
const form = document.querySelector("form");
const element = id => document.getElementById(id);
const token = new URLSearchParams(location.search).get("token");
let values = JSON.parse(form.dataset.values);
let busy = false, stale = false, swapped = false;

function query() {
  const asked = new URLSearchParams({token, banks: element("banks").value, shock: element("shock").value});
  if (element("hold").checked) asked.append("hold", "");
  if (swapped) asked.append("swapped", "");
  for (const [name, value] of Object.entries(values)) asked.append("set", `${name}=${value}`);
  for (const box of form.querySelectorAll("[data-shows]:checked")) asked.append("name", box.dataset.shows);
  return asked;
}

// One request at a time. Moves that are made meanwhile become the next one.
async function redraw() {
  stale = true;
  if (busy) return;
  busy = true;
  while (stale) {
    const asked = query();
    stale = swapped = false;
    element("charts").ariaBusy = "true";
    try {
      const reply = await fetch(`view?${asked}`);
      if (reply.ok) show(await reply.json());
      else fail(await reply.text());
    } catch {
      fail("The server does not answer. Start it again, and open the address that it prints.");
    }
  }
  element("charts").ariaBusy = "false";
  busy = false;
}

function show(view) {
  element("charts").innerHTML = view.charts;
  element("notes").innerHTML = view.notes;
  element("command").textContent = view.command;
  if (view.controls) {
    element("controls").innerHTML = view.controls;
    values = view.values;
  }
  for (const slider of form.querySelectorAll(".slider")) {
    const name = slider.dataset.parameter, isSet = Object.hasOwn(values, name);
    const value = isSet ? view.controls && values[name] : view.calibrated?.[name]?.toPrecision(6);
    slider.classList.toggle("set", isSet);
    if (value === undefined) continue;
    for (const input of slider.querySelectorAll("input:not(:focus)")) input.value = value;
  }
}

function fail(text) {
  const message = Object.assign(document.createElement("p"), {className: "warning", textContent: text});
  element("charts").replaceChildren(message);
  element("notes").textContent = element("command").textContent = "";
}

function find(text) {
  for (const group of form.querySelectorAll("details:has(.slider)")) {
    const sliders = [...group.querySelectorAll(".slider")];
    for (const slider of sliders) slider.hidden = !slider.textContent.toLowerCase().includes(text);
    group.hidden = sliders.every(slider => slider.hidden);
    group.open = text !== "";
  }
}

form.addEventListener("input", ({target}) => {
  if (target.id === "find") return find(target.value.toLowerCase());
  const slider = target.closest(".slider");
  if (slider) {
    if (target.value === "") return;  // a number that is still being typed
    values[slider.dataset.parameter] = Number(target.value);
    for (const input of slider.querySelectorAll("input")) if (input !== target) input.value = target.value;
  }
  swapped ||= target.id === "banks";
  redraw();
});
form.addEventListener("submit", event => event.preventDefault());
element("reset").addEventListener("click", () => location.reload());
