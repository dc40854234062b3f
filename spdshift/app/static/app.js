// Dropping, progress and copying. Everything else is plain forms, which work without this file.
"use strict";

const GONE = "spdshift does not answer. Start it again with: spdshift app";
const find = (selector) => document.querySelector(selector);

function showError(text) {
  Object.assign(find("#error"), { textContent: text, hidden: false }).focus();
}

// Each file below a dropped entry, with its name from the dropped folder down.
async function collect(entry, files, most) {
  if (files.length > most) return;
  if (entry.isFile) {
    files.push([await new Promise((ok, fail) => entry.file(ok, fail)), entry.fullPath.slice(1)]);
    return;
  }
  const reader = entry.createReader();
  // A folder is listed in batches, until one is empty.
  for (let batch; (batch = await new Promise((ok, fail) => reader.readEntries(ok, fail))).length; ) {
    for (const child of batch) await collect(child, files, most);
  }
}

function upload(form, files) {
  const bytes = files.reduce((sum, [file]) => sum + file.size, 0);
  if (files.length > form.dataset.mostFiles || bytes > form.dataset.mostBytes) {
    return showError(form.dataset.tooLarge);
  }
  const body = new FormData(), request = new XMLHttpRequest(), bar = find("progress");
  for (const [file, name] of files) body.append("files", file, name);
  bar.hidden = false;
  request.upload.onprogress = (sent) => (bar.value = sent.loaded / sent.total);
  request.onloadend = () => {
    if (request.status === 200) return location.assign(request.responseURL);
    bar.hidden = true;
    showError(
      request.response?.querySelector("#error")?.textContent ||
        `The upload failed. If a file is open in Excel, close it and try again. Or else ${GONE}`,
    );
  };
  request.open("POST", form.action);
  request.responseType = "document";
  request.send(body);
}

function acceptFiles(form) {
  form.onchange = ({ target }) => {
    upload(form, [...target.files].map((file) => [file, file.webkitRelativePath || file.name]));
    target.value = "";
  };
  document.ondragenter = () => form.classList.add("over");
  document.ondragleave = (event) => event.relatedTarget || form.classList.remove("over");
  document.addEventListener("drop", async ({ dataTransfer }) => {
    form.classList.remove("over");
    // The items are gone after the first wait.
    const items = [...dataTransfer.items].filter((item) => item.kind === "file");
    const dropped = items.map((item) => [item.webkitGetAsEntry(), item.getAsFile()]);
    const files = [];
    try {
      for (const [entry, file] of dropped) {
        if (entry) await collect(entry, files, form.dataset.mostFiles);
        else files.push([file, file.name]);
      }
    } catch (error) {
      return showError(`A file cannot be opened (${error.message}). Copy it to this computer first.`);
    }
    upload(form, files);
  });
}

async function followProgress(form) {
  const bar = find("progress"), status = find("[role=status]"), started = Date.now();
  for (;;) {
    let now;
    try {
      now = await (await fetch(form.dataset.progress)).json(); // The server sets the pace.
    } catch {
      return showError(GONE);
    }
    if (now.finished) return location.reload();
    if (status.textContent !== `${now.step}…`) status.textContent = `${now.step}…`;
    if (now.total > 1) bar.value = now.done / now.total;
    else bar.removeAttribute("value");
    const count = now.total > 1 ? `${now.done} of ${now.total} files, ` : "";
    form.querySelector(".aside").textContent = `${count}${Math.round((Date.now() - started) / 1000)} s`;
  }
}

// The report is as tall as its content, so that the page has one scroll bar.
function fitFrame(frame) {
  const fit = () => {
    const root = frame.contentDocument.documentElement;
    if (!root || frame.contentDocument.URL === "about:blank") return;
    new ResizeObserver(() => (frame.style.height = `${root.offsetHeight + 2}px`)).observe(root);
  };
  frame.onload = fit;
  fit();
}

// A file that is dropped on any screen must not replace the page.
document.ondragover = document.ondrop = (event) => {
  if (event.dataTransfer.types.includes("Files")) event.preventDefault();
};
if (find("#drop")) acceptFiles(find("#drop"));
if (find("#working")) followProgress(find("#working"));
if (find("iframe")) fitFrame(find("iframe"));
if (!find("#error").hidden) find("#error").focus();
for (const button of document.querySelectorAll("[data-changed]")) {
  button.form.oninput = () => {
    button.textContent = button.dataset.changed;
    // The later steps would go on without what was just typed.
    for (const link of document.querySelectorAll("[aria-current] ~ li a")) link.replaceWith(link.text);
  };
}
// Going back from the settings takes them along.
for (const link of document.querySelectorAll("body:has(#settings) li:has(~ [aria-current]) a")) {
  link.onclick = (event) => {
    event.preventDefault();
    const back = Object.assign(document.createElement("button"), { name: "back", value: link.text });
    find("#settings").appendChild(back).click();
    back.remove();
  };
}
for (const button of document.querySelectorAll(".copy")) {
  button.onclick = async () => {
    await navigator.clipboard.writeText(button.parentElement.nextElementSibling.textContent);
    button.textContent = "Copied";
  };
}
