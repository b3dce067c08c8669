// Brings a panel up to date in place, so that the focus, an open list and half-typed text all stay.
"use strict";

// `isBeingEdited` tells the fields that the server has yet to hear of.
function patch(panel, html, isBeingEdited) {
  const keyOf = (node) => {
    const own = node.dataset && (node.dataset.key ?? node.dataset.name ?? node.id);
    const inner = node.matches?.(".field, .tick") && node.querySelector("[data-name]")?.dataset.name;
    return `${node.nodeName} ${own || inner || node.className || ""}`;
  };

  function children(old, fresh) {
    const spare = new Map();
    for (const node of old.childNodes) spare.set(keyOf(node), [...(spare.get(keyOf(node)) ?? []), node]);
    const pairs = [...fresh.childNodes].map((node) => [spare.get(keyOf(node))?.shift(), node]);
    [...spare.values()].flat().forEach((node) => node.remove());
    let next = old.firstChild;
    for (const [kept, node] of pairs) {
      if (kept && kept === next) next = next.nextSibling;
      else old.insertBefore(kept ?? node, next);
      if (kept) update(kept, node);
    }
  }

  function update(old, fresh) {
    if (!old.attributes) return void (old.nodeValue = fresh.nodeValue);
    if (old.matches("[data-whole]")) return old.replaceChildren(...fresh.childNodes);
    if (old.matches('[type="search"], .picker > summary') || isBeingEdited(old.dataset.name)) return;
    const [value, isTicked] = [fresh.value, fresh.checked];
    // What the server newly unfolds is unfolded. Otherwise the visitor folds, and filters, for themselves.
    if (fresh.open && !old.wasUnfolded) old.open = true;
    old.wasUnfolded = fresh.open;
    const isOurs = (name) => name !== "open" && name !== "hidden";
    for (const name of old.getAttributeNames()) if (isOurs(name) && !fresh.hasAttribute(name)) old.removeAttribute(name);
    for (const { name, value } of fresh.attributes) {
      if (isOurs(name) && old.getAttribute(name) !== value) old.setAttribute(name, value);
    }
    const listed = (select) => [...select.options].map((option) => option.value + option.text).join();
    if (old.nodeName !== "SELECT") children(old, fresh);
    else if (listed(old) !== listed(fresh)) old.replaceChildren(...fresh.childNodes);
    if (old.type === "checkbox") old.checked = isTicked;
    else if (old.matches('select, input:not([type="file"])') && old.value !== value) old.value = value;
  }

  const template = Object.assign(document.createElement("template"), { innerHTML: html });
  children(panel, template.content);
}
