// The server makes every page. This script sends the forms, and brings the page up to date in
// place, so that the focus, the scrolling and any half-typed text stay as they are.
"use strict";
const token = location.pathname.split("/")[1];
const one = (selector) => document.querySelector(selector);
const parse = (html) => new DOMParser().parseFromString(html, "text/html");
let queue = Promise.resolve(), waiting = 0, sent = 0, timer;

function morph(old, fresh) {
  if (old.nodeName !== fresh.nodeName || old.id !== fresh.id) return old.replaceWith(fresh);
  if (old.nodeType !== Node.ELEMENT_NODE) {
    if (old.data !== fresh.data) old.data = fresh.data;
    return;
  }
  const { value, checked } = fresh;
  for (const name of old.getAttributeNames())
    if (name !== "open" && !fresh.hasAttribute(name)) old.removeAttribute(name);
  for (const { name, value } of fresh.attributes)
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  const olds = [...old.childNodes], freshes = [...fresh.childNodes];
  freshes.forEach((node, i) => (olds[i] ? morph(olds[i], node) : old.append(node)));
  olds.slice(freshes.length).forEach((node) => node.remove());
  const typing = old === document.activeElement && old.matches("input:not([type=checkbox]), textarea");
  if (old.matches("input:not([type=file]), select, textarea") && !typing)
    Object.assign(old, { value, checked });
}

function complain(text) {
  const box = Object.assign(document.createElement("p"), { className: "problem", textContent: text });
  one("#messages").replaceChildren(box);
  box.scrollIntoView({ block: "nearest" });
}

// Requests go one after another, so that no change overtakes an earlier one.
function inTurn(task, shown = true) {
  const count = (change) => document.documentElement.classList.toggle("busy", (waiting += change) > 0);
  if (shown) count(1);
  queue = queue
    .then(task)
    .catch(() => complain(document.body.dataset.lost))
    .finally(() => shown && count(-1));
}

async function ask(address, options) {
  const response = await fetch(address, options);
  if (!response.ok && response.status !== 500) throw new Error(response.statusText);
  return response;
}

function show(page) {
  document.documentElement.lang = page.documentElement.lang;
  document.title = page.title;
  morph(document.body, page.body);
  settle();
}

function send(body, next) {
  const number = ++sent;
  inTurn(async () => {
    const options = { method: "POST", body, headers: { "X-Lengthwise-Token": token } };
    const page = parse(await (await ask(location.href, options)).text());
    const said = page.querySelector("#messages").children.length;
    if (next && !said) return location.assign(next);
    if (number === sent || said) show(page); // else a later change is on its way
    if (said) one("#messages").scrollIntoView({ block: "nearest" });
  });
}

function upload(files) {
  const { limit, tooLarge } = document.body.dataset, body = new FormData();
  if (files.reduce((sum, file) => sum + file.size, 0) > Number(limit)) return complain(tooLarge);
  body.append("do", "add");
  files.forEach((file) => body.append("files", file));
  send(body);
}

function download(link) {
  inTurn(async () => {
    const response = await ask(link.href);
    if (!response.ok) {
      morph(one("#messages"), parse(await response.text()).querySelector("#messages"));
      return one("#messages").scrollIntoView({ block: "nearest" });
    }
    const href = URL.createObjectURL(await response.blob());
    Object.assign(document.createElement("a"), { href, download: link.pathname.split("/").pop() }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  });
}

function label(slider) {
  const output = slider.parentNode.querySelector("[data-unit]"), { unit, zero } = output.dataset;
  const value = Number(slider.value);
  output.textContent = (!value && zero) || value.toLocaleString(document.documentElement.lang) + unit;
  slider.setAttribute("aria-valuetext", output.textContent);
}

// While one answer is on its way, only the slider's latest position is kept.
let asking = false;
async function slide() {
  if (asking) return;
  asking = true;
  const position = () => `?${new URLSearchParams(new FormData(one("#sliders")))}`;
  try {
    let query;
    while (query !== position()) {
      query = position();
      const answer = parse(await (await ask(`answer${query}`)).text()).querySelector("#answer");
      if (!answer) return location.reload();
      morph(one("#answer"), answer);
    }
    one("#answer").dataset.query = query;
    clearTimeout(timer);
    timer = setTimeout(() => history.replaceState(null, "", query), 200);
  } catch {
    complain(document.body.dataset.lost);
  } finally {
    asking = false;
  }
}

function settle() {
  document.querySelectorAll("[type=range]").forEach(label);
  clearTimeout(timer);
  const refresh = async () => {
    const page = parse(await (await ask(location.href)).text());
    waiting ? settle() : show(page);
  };
  if (one("[data-running]")) timer = setTimeout(() => inTurn(refresh, false), 500);
}

addEventListener("submit", (event) => {
  event.preventDefault();
  if (event.target.method === "post") send(new FormData(event.target), event.target.dataset.next);
});
addEventListener("change", ({ target }) => {
  if (target.type === "file") {
    upload([...target.files]);
    target.value = "";
  } else if (target.form?.id === "which") {
    history.replaceState(null, "", `?stock=${target.value}`);
    inTurn(async () => show(parse(await (await ask(location.href)).text())));
  } else if (target.form?.hasAttribute("data-live")) send(new FormData(target.form));
});
addEventListener("input", ({ target }) => {
  if (target.type !== "range") return;
  label(target);
  slide();
});
addEventListener("click", (event) => {
  const link = event.target.closest("a");
  if (!link || link.hash || !(link.hasAttribute("download") || (waiting && !link.target))) return;
  event.preventDefault();
  link.hasAttribute("download") ? download(link) : inTurn(() => location.assign(link.href));
});
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  if (!event.dataTransfer.files.length) return;
  event.preventDefault();
  upload([...event.dataTransfer.files]);
});
settle();
