// Sends each change to the server at once, and patches the page with what the server then shows.
// The server holds every choice, so this script holds none.
"use strict";

const main = document.querySelector("main");
const notice = document.getElementById("notice");
const GONE = "exact_mba no longer answers. Start it again, and use the page that it opens.";
// Requests go one after another, in the order of the user's actions.
let queue = Promise.resolve(), waiting = 0, timer = 0;
// The control with a change that is not sent yet, and whether the keyboard made it.
let unsent = null, byKeyboard = false;

function enqueue(work, isQuiet) {
  waiting += 1;
  if (!isQuiet) main.setAttribute("aria-busy", "true");
  queue = queue.then(work).catch(() => { notice.textContent = GONE; }).then(() => {
    if ((waiting -= 1) === 0) main.removeAttribute("aria-busy");
  });
}

function post(address, body) {
  notice.textContent = "";
  enqueue(async () => {
    const reply = await fetch(address, {method: "POST", body, redirect: "follow"});
    const text = await reply.text();
    if (reply.redirected) return location.assign(reply.url), new Promise(() => {});
    if (!reply.ok) notice.textContent = text;
    else if (text) return show(text);
    await refresh();
  });
}

async function refresh() {
  // A later request will show the page, and this one would undo on screen what that changes.
  if (waiting > 1) return;
  const reply = await fetch(location.href), text = await reply.text();
  if (reply.redirected) location.replace(reply.url);
  else if (waiting === 1) show(text);
}

function show(text) {
  const next = new DOMParser().parseFromString(text, "text/html"), focused = document.activeElement;
  document.title = next.title;
  patchChildren(main, next.querySelector("main"));
  // A remedy's button goes with its doubt.
  if (!focused.isConnected) main.querySelector("[data-landing]")?.focus({preventScroll: true});
  follow();
}

// While a command runs, the page asks how far it is.
function follow() {
  clearTimeout(timer);
  if (main.querySelector("[data-running]")) timer = setTimeout(() => enqueue(refresh, true), 250);
}

// Elements stay in place where they can, so that focus, typing and clicks outlast a patch.
function patchChildren(old, next) {
  const named = new Map([...old.children].filter(child => child.id).map(c => [c.id, c]));
  let at = old.firstChild;
  const dropUntil = end => { while (at !== end) { const gone = at; at = at.nextSibling; gone.remove(); } };
  for (const wanted of [...next.childNodes]) {
    const twin = named.get(wanted.id);
    if (twin?.parentNode === old) dropUntil(twin);
    if (at?.nodeName === wanted.nodeName && at.id === wanted.id) {
      patch(at, wanted);
      at = at.nextSibling;
    } else old.insertBefore(wanted, at);
  }
  dropUntil(null);
}

function patch(old, next) {
  if (old.nodeType !== Node.ELEMENT_NODE) {
    if (old.data !== next.data) old.data = next.data;
    return;
  }
  if (old === unsent || old.hasAttribute("data-keep")) return;
  const {value, checked} = next;
  for (const name of new Set([...old.getAttributeNames(), ...next.getAttributeNames()])) {
    if (name === "open" || name === "style" || old.getAttribute(name) === next.getAttribute(name)) continue;
    if (next.hasAttribute(name)) old.setAttribute(name, next.getAttribute(name));
    else old.removeAttribute(name);
  }
  if (next.open) old.open = true;
  patchChildren(old, next);
  if (old.matches("input, select") && old.value !== value) old.value = value;
  if (old.matches("input")) old.checked = checked;
}

function changeOf(control) {
  const value = control.type === "checkbox" && !control.checked ? "" : control.value;
  return new URLSearchParams([[control.name, value]]);
}

function send() {
  if (unsent) post(main.dataset.change, changeOf(unsent));
  unsent = null;
}

function upload(files) {
  for (const file of files) {
    const body = new FormData();
    body.append("file", file);
    if (file.size <= main.dataset.most) post(main.dataset.upload, body);
    else enqueue(() => { notice.textContent = `${file.name} ${main.dataset.tooLarge}`; });
  }
}

const isSetting = control => control.matches("input[name*=':'], select[name*=':']");
addEventListener("pointerdown", () => { byKeyboard = false; });
addEventListener("keydown", event => {
  byKeyboard = event.key !== "Enter";
  // A list that is open takes its value only after this event.
  if (!byKeyboard && event.target === unsent) setTimeout(send);
});
addEventListener("input", ({target}) => { if (isSetting(target)) unsent = target; });
addEventListener("focusout", send);
addEventListener("change", ({target}) => {
  if (target.type === "file") {
    upload([...target.files]);
    target.value = "";
  // Arrow keys pass through a list's entries, and each role would be taken from another column.
  } else if (!(byKeyboard && target.matches("select"))) send();
});
addEventListener("submit", event => {
  event.preventDefault();
  const form = event.target;
  if (form.dataset.confirm && !confirm(form.dataset.confirm)) return;
  send();
  post(form.getAttribute("action"), new URLSearchParams(new FormData(form, event.submitter)));
});
addEventListener("click", event => {
  const link = event.target.closest("a[href]");
  if (link && waiting && !link.target) {
    event.preventDefault();
    enqueue(() => location.assign(link.href));
  }
});
addEventListener("dragover", event => event.preventDefault());
addEventListener("drop", event => {
  event.preventDefault();
  if (main.querySelector("input[type=file]")) upload([...event.dataTransfer.files]);
});
addEventListener("beforeunload", () => {
  if (unsent) navigator.sendBeacon(main.dataset.change, changeOf(unsent));
});
addEventListener("pageshow", event => { if (event.persisted) location.reload(); });

// The report's frame is as high as the report.
document.addEventListener("load", ({target}) => {
  const report = target.contentDocument?.documentElement;
  if (!report) return;
  target.classList.add("loaded");
  new ResizeObserver(() => { target.style.height = `${report.offsetHeight + 4}px`; }).observe(report);
}, true);

// A link to a field opens the section that it is in.
function reveal() {
  const field = document.getElementById(location.hash.slice(1));
  field?.closest("details")?.setAttribute("open", "");
  field?.focus();
}
addEventListener("hashchange", reveal);
reveal();
follow();
