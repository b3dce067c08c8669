// Sends each action to the server with the fields that were edited, one request at a time.
"use strict";

const root = document.documentElement;
const main = document.querySelector("main");
const all = (selector, within = main) => [...within.querySelectorAll(selector)];
const byId = (id) => document.getElementById(id);
const named = (name) => main.querySelector(`[data-name="${CSS.escape(name ?? "")}"]`);
const TYPING = ["type", "choose", "kind"];
// After these the page may be another, so nothing can be typed until they are answered.
const isSmall = (action) => [...TYPING, "add", "remove", "duplicate", "list", "charts", "dismiss"].includes(action);

const queue = []; // The first has been sent.
let sent = 0;
let state = {};
let isLeading = false; // the page is changing its tab, and not the visitor
let focused = null; // where the visitor was when the page was locked

function send(action, edits = new Map()) {
  const last = queue.length > 1 && queue.at(-1);
  if (last && TYPING.includes(last.action[0]) && TYPING.includes(action[0]) && [last.action[0], "type"].includes(action[0])) {
    edits.forEach((value, name) => (last.edits.delete(name), last.edits.set(name, value)));
  } else queue.push({ action, edits });
  if (!isSmall(action[0])) lock();
  // Only the server's answer to the latest request can call results current.
  if (edits.size && root.dataset.results === "current") root.dataset.results = "unknown";
  if (queue.length === 1) sendFirst();
}

function sendFirst() {
  const [{ action, edits }] = queue;
  const fields = {};
  for (const [name, value] of edits) {
    const [owner, key] = name.split(":");
    (fields[owner] ??= {})[key] = value;
  }
  root.dataset.busy = action[0];
  showProgress({});
  Shiny.setInputValue("request", { number: ++sent, action, fields }, { priority: "event" });
}

function lock() {
  if (!main.inert) focused = document.activeElement;
  main.inert = true;
}

function edited(field, action) {
  const picker = field.closest(".picker");
  const ticked = picker && all(":checked", picker).map((box) => box.value);
  const value = ticked ?? (field.type === "checkbox" ? (field.checked ? "true" : "") : field.value);
  if (picker) summarise(picker);
  send([action], new Map([[(picker ?? field).dataset.name, value]]));
}

function receive(answer) {
  const [action] = queue.shift().action;
  const scenarios = all(".scenario");
  all(".mark").forEach((mark) => mark.remove());
  all(".at-fault, [aria-invalid]").forEach((each) => (each.classList.remove("at-fault"), each.removeAttribute("aria-invalid")));
  const isBeingEdited = (name) => queue.some(({ edits }) => edits.has(name));
  for (const [name, html] of Object.entries(answer.panels ?? {})) patch(byId(name), html, isBeingEdited);
  if (answer.fault) byId("message").replaceChildren(Object.assign(document.createElement("p"), { className: "problem", textContent: answer.fault }));
  state = { ...state, at_fault: "", ...answer };
  if (Object.keys(answer.panels ?? {}).some((name) => name !== "message")) all("table").forEach(headCells);
  show();
  if (queue.every((request) => isSmall(request.action[0])) && main.inert) {
    main.inert = false;
    focused?.focus({ preventScroll: true });
  }
  if (queue.length) sendFirst();
  else {
    delete root.dataset.busy;
    root.dataset.results = state.results;
  }
  if (answer.tab) showTab(answer.tab);
  if (state.failed) goToFault();
  else if (action === "package") byId("study").click();
  else if (["reform", "add", "duplicate"].includes(action)) all(".scenario").find((each) => !scenarios.includes(each))?.scrollIntoView({ block: "center" });
  else if (!isSmall(action) && byId("told")) scrollTo(0, 0);
  if (answer.panels?.results) {
    byId("charts").replaceChildren();
    loadCharts();
  }
}

function show() {
  sessionStorage.setItem("visit", state.key);
  sessionStorage.setItem("study", state.study);
  for (const key of ["unchecked", "unfit", "unsaved"]) root.dataset[key] = state[key];
  for (const key of ["undo", "redo"]) byId(key).disabled = !state[key];
  byId("saved").textContent = state.saved;
  for (const [name, text] of Object.entries(state.defaults ?? {})) named(name)?.setAttribute("placeholder", text);
  all("[data-hint]").forEach((hint) => (hint.textContent = state.hints[hint.dataset.hint] ?? ""));
  all(".picker").forEach(summarise);
  for (const [name, textContent] of Object.entries(state.marks ?? {})) {
    const field = named(name);
    const line = field?.closest(".line > div, .setting, .tools, td, h2");
    field?.setAttribute("aria-invalid", "true");
    line?.append(Object.assign(document.createElement("p"), { className: "mark", dir: "auto", textContent }));
    if (name === state.at_fault) field?.closest(".line, .setting, .scenario, tr, h2")?.classList.add("at-fault");
  }
}

function goToFault() {
  const field = named(state.at_fault);
  if (!field) return scrollTo(0, 0);
  showTab(field.closest(".tab-pane").dataset.value);
  for (let fold = field.parentElement.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
  field.scrollIntoView({ block: "center" });
  (field.querySelector("summary") ?? field).focus({ preventScroll: true });
}

function showProgress({ text, done, total }) {
  const bar = document.querySelector("#working progress");
  byId("step").textContent = text || byId("step").dataset.usual;
  if (total) Object.assign(bar, { max: total, value: done });
  else bar.removeAttribute("value");
}

function showTab(name) {
  const tab = main.querySelector(`#tab a[data-value="${name}"]`);
  isLeading = true;
  if (tab) bootstrap.Tab.getOrCreateInstance(tab).show();
  isLeading = false;
}

function loadCharts() {
  if (byId("all-charts").open && !byId("charts").firstChild) send(["charts"]);
}

// On a phone, a table becomes a list, and each cell shows its column's heading.
function headCells(table) {
  const heads = all("thead th", table).map((head) => head.textContent);
  table.dataset.columns = heads.length > 4 ? "many" : "few";
  for (const cell of all("td", table)) cell.dataset.label = heads[cell.cellIndex] ?? "";
}

function summarise(picker) {
  const names = all(":checked", picker).map((box) => box.nextElementSibling.textContent);
  const summary = picker.querySelector("summary");
  summary.textContent = summary.title = names.join(picker.dataset.comma) || picker.dataset.empty;
}

function filter(box) {
  const fold = (text) => text.toLowerCase().replaceAll("ي", "ی").replaceAll("ك", "ک");
  const picker = box.closest(".picker");
  for (const row of picker ? all("label", picker) : all("tr[data-account]")) {
    row.hidden = !fold((picker ? row : row.querySelector("bdi")).textContent).includes(fold(box.value.trim()));
  }
}

async function upload(input) {
  const files = [...input.files];
  if (!files.length) return;
  lock();
  root.dataset.busy = "upload";
  let room = Number(main.dataset.mostBytes);
  const read = (file) =>
    new Promise((resolve) => {
      if ((room -= file.size) < 0) return resolve([file.name, null]);
      const reader = new FileReader();
      reader.onloadend = () => resolve([file.name, reader.result?.split(",")[1] ?? ""]);
      reader.readAsDataURL(file);
    });
  const contents = await Promise.all(files.map(read));
  input.value = ""; // or the same file could not be chosen again
  send([...input.dataset.upload.split(" "), ...(input.multiple ? contents : contents[0])]);
}

async function saveChart(image, name) {
  const link = Object.assign(document.createElement("a"), { download: name, href: image.src });
  if (name.endsWith(".png")) {
    image.loading = "eager";
    await image.decode();
    const width = 2400; // 20 cm at 300 dots an inch
    const height = Math.round((width * image.naturalHeight) / image.naturalWidth);
    const canvas = Object.assign(document.createElement("canvas"), { width, height });
    canvas.getContext("2d").drawImage(image, 0, 0, width, height);
    link.href = canvas.toDataURL("image/png");
  }
  link.click();
}

// The secret by which this browser finds its own saved studies. A cookie holds for any port.
function browserKey() {
  const random = () => [...crypto.getRandomValues(new Uint32Array(4))].map((part) => part.toString(36)).join("");
  const key = document.cookie.match(/(?:^|; )fcge=(\w+)/)?.[1] ?? random();
  document.cookie = `fcge=${key}; max-age=${400 * 86400}; samesite=strict`;
  return key;
}

function masterKey() {
  if (location.hash.startsWith("#key=")) {
    localStorage.setItem("master", location.hash.slice(5));
    history.replaceState(null, "", location.pathname + location.search);
  }
  return localStorage.getItem("master") ?? "";
}

main.addEventListener("input", ({ target }) => {
  if (target.type === "search") filter(target);
  else if (target.type === "text") edited(target, "type");
});

main.addEventListener("change", ({ target }) => {
  if (target.type === "file") upload(target);
  else if (target.dataset.send) send([target.dataset.send, target.value]);
  else if (target.matches('select, [type="checkbox"]')) edited(target, target.dataset.change ?? "type");
});

document.addEventListener("keydown", (event) => {
  const { key, code, target } = event;
  if (main.inert) return;
  if (key === "Escape") all(".picker[open]").forEach((picker) => (picker.open = false));
  if (key === "Enter" && target.type === "text") {
    const within = (id) => target.closest(`#${id}`);
    send([within("reading") ? "read" : within("accounts") ? "correct" : within("sensitivity") ? "sweep" : "run"]);
  }
  if ((event.ctrlKey || event.metaKey) && ["KeyZ", "KeyY"].includes(code) && !target.matches('input:not([type="checkbox"])')) {
    send([code === "KeyY" || event.shiftKey ? "redo" : "undo"]);
  }
});

document.addEventListener("click", (event) => {
  const { target } = event;
  all(".picker[open]").forEach((picker) => (picker.open = picker.contains(target)));
  const { do: action, confirm: question, save, options } = target.closest("button")?.dataset ?? {};
  const edits = new Map(Object.entries(JSON.parse(options ?? "{}")).map(([key, text]) => [`reading:${key}`, text]));
  if (action && (!question || confirm(question))) send(action.split(" "), edits);
  if (save) saveChart(target.closest("figure").querySelector("img"), save);
  if (target.id === "stop") Shiny.setInputValue("watch", "stop", { priority: "event" });
  // The server first says whether the study can be written, and then the link is followed.
  if (target.closest("a#study") && event.isTrusted) {
    event.preventDefault();
    send(["package"]);
  }
});

main.addEventListener("shown.bs.tab", ({ target, relatedTarget }) => {
  sessionStorage.setItem("tab", target.dataset.value);
  scrollTo(0, 0);
  if (isLeading) return;
  // A tab shows what follows from the others.
  const isCorrected = relatedTarget?.dataset.value === "accounts" && (state.unchecked || queue.length);
  if (isCorrected) send(["correct"]);
  else if (target.dataset.value !== "results") send([target.dataset.value === "data" ? "list" : "choose"]);
});

byId("all-charts").addEventListener("toggle", loadCharts);
addEventListener("hashchange", () => location.hash.startsWith("#key=") && location.reload());
addEventListener("beforeunload", (event) => state.unsaved && event.preventDefault());
setInterval(() => ["run", "sweep"].includes(root.dataset.busy) && Shiny.setInputValue("watch", "look", { priority: "event" }), 400);

root.dataset.busy = "arrive";
lock();
Shiny.addCustomMessageHandler("state", receive);
Shiny.addCustomMessageHandler("progress", showProgress);
Shiny.initializedPromise.then(() => {
  showTab(sessionStorage.getItem("tab"));
  const [visit, study] = ["visit", "study"].map((key) => sessionStorage.getItem(key) ?? "");
  send(["arrive", root.lang, visit, browserKey(), masterKey(), study]);
});
$(document).on("shiny:disconnected", () => {
  root.dataset.gone = main.inert = true;
  delete root.dataset.busy;
});
