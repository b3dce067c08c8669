// Sends each action to the server with every field as it stands, so that what runs is what is seen.
"use strict";

const root = document.documentElement;
const main = document.querySelector("main");
const all = (selector, within = main) => [...within.querySelectorAll(selector)];
const named = (name) => main.querySelector(`[data-name="${name}"]`);
const finder = () => main.querySelector('#accounts input[type="search"]');
let sent = 0;
let state = {};
let place = null; // where the visitor was when the page was last locked

function fields() {
  const found = {};
  const put = (name, value) => {
    const [owner, key] = name.split(":");
    (found[owner] ??= {})[key] = value;
  };
  all(":is(input, select)[data-name]").forEach((field) => put(field.dataset.name, field.value));
  all(".picker").forEach((picker) => put(picker.dataset.name, all(":checked", picker).map((box) => box.value)));
  return found;
}

function send(...action) {
  if (action[0] !== "type") {
    // What is typed while a panel is being drawn again would be lost.
    const open = all("details[id][open]").map((part) => part.id);
    place = { name: document.activeElement.dataset.name, open, sought: finder()?.value };
    main.inert = true;
  }
  // Only the server's answer to the latest request can call results current.
  if (root.dataset.results === "current") root.dataset.results = "unknown";
  root.dataset.busy = action[0];
  Shiny.setInputValue("request", { number: ++sent, action, fields: fields() }, { priority: "event" });
}

function receive(answer) {
  if (answer.number !== sent) return;
  state = answer;
  sessionStorage.setItem("visit", state.key);
  root.dataset.results = state.results;
  root.dataset.unchecked = state.unchecked;
  for (const [name, text] of Object.entries(state.defaults)) named(name)?.setAttribute("placeholder", text);
  all("[data-hint]").forEach((hint) => (hint.textContent = state.hints[hint.dataset.hint] ?? ""));
  all(".picker").forEach(summarise);
  if (state.tab) showTab(state.tab);
  markFault();
  if (place) {
    main.inert = false;
    place.open.forEach((id) => document.getElementById(id)?.setAttribute("open", ""));
    if (place.sought && finder()) filter(Object.assign(finder(), { value: place.sought }));
    named(place.name)?.focus({ preventScroll: true });
    if (state.failed) scrollTo(0, 0);
    place = null;
  }
  delete root.dataset.busy;
}

// Marks the line that the message is about, and shows its tab when the message is new.
function markFault() {
  all(".at-fault").forEach((line) => line.classList.remove("at-fault"));
  const line = named(state.at_fault)?.closest(".line, .setting, .notice, .scenario");
  line?.classList.add("at-fault");
  if (line && state.failed) showTab(line.closest(".tab-pane").dataset.value);
}

function showTab(name) {
  const tab = main.querySelector(`#tab a[data-value="${name}"]`);
  if (tab) bootstrap.Tab.getOrCreateInstance(tab).show();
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

function upload(input) {
  const [file] = input.files;
  if (!file) return;
  if (file.size > Number(main.dataset.mostBytes)) return send("upload", input.dataset.table, file.name, null);
  main.inert = true;
  root.dataset.busy = "upload";
  const reader = new FileReader();
  reader.onloadend = () => send("upload", input.dataset.table, file.name, reader.result?.split(",")[1] ?? "");
  reader.readAsDataURL(file);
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

main.addEventListener("input", ({ target }) => {
  if (target.type === "search") filter(target);
  else if (target.type === "text" || target.type === "checkbox") send("type");
});

main.addEventListener("change", ({ target }) => {
  if (target.type === "file") upload(target);
  else if (target.dataset.send) send(target.dataset.send, target.value);
  else if (target.tagName === "SELECT") send(target.dataset.change ?? "type");
});

main.addEventListener("keydown", ({ key, target }) => {
  if (key === "Escape") all(".picker[open]").forEach((picker) => (picker.open = false));
  if (key === "Enter" && target.type === "text") {
    send(target.closest("#reading") ? "read" : target.closest("#accounts") ? "correct" : "run");
  }
});

document.addEventListener("click", ({ target }) => {
  all(".picker[open]").forEach((picker) => (picker.open = picker.contains(target)));
  const { do: action, confirm: question, save, options } = target.dataset;
  for (const [key, text] of Object.entries(JSON.parse(options ?? "{}"))) named(`reading:${key}`).value = text;
  if (action && (!question || !state.edited || confirm(question))) send(...action.split(" "));
  if (save) saveChart(target.closest("figure").querySelector("img"), save);
});

main.addEventListener("shown.bs.tab", ({ target, relatedTarget }) => {
  sessionStorage.setItem("tab", target.dataset.value);
  scrollTo(0, 0);
  // The other tabs show what follows from the accounts.
  const mayHaveChanged = state.unchecked || root.dataset.busy;
  if (relatedTarget?.dataset.value === "accounts" && mayHaveChanged && !main.inert) send("correct");
});

root.dataset.busy = "arrive";
main.inert = true;
Shiny.addCustomMessageHandler("state", receive);
Shiny.initializedPromise.then(() => {
  showTab(sessionStorage.getItem("tab"));
  send("arrive", root.lang, sessionStorage.getItem("visit") ?? "");
});
$(document).on("shiny:disconnected", () => {
  root.dataset.gone = main.inert = true;
  delete root.dataset.busy;
});
