// Every page works without this script. It keeps them live, and takes a dropped file.
"use strict";

const pollEvery = 3000;
const pollTimeout = 8000;

// Countdowns start from the gateway's figure, so a wrong clock on this machine cannot mislead.
const deadlines = new WeakMap();

function tick() {
  for (const countdown of document.querySelectorAll("[data-seconds]")) {
    if (!deadlines.has(countdown)) deadlines.set(countdown, Date.now() + countdown.dataset.seconds * 1000);
    const left = Math.round((deadlines.get(countdown) - Date.now()) / 1000);
    countdown.textContent = left > 0 ? `${Math.floor(left / 60)}m ${String(left % 60).padStart(2, "0")}s left` : "Overdue";
    countdown.classList.toggle("soon", left < 300);
  }
}

// What was last drawn in each live region, leaving out the seconds of its countdowns.
const drawn = new Map();

function signature(region) {
  const copy = region.cloneNode(true);
  for (const countdown of copy.querySelectorAll("[data-seconds]")) countdown.replaceWith(countdown.dataset.due);
  return copy.outerHTML;
}

// redraw leaves an unchanged region alone, and otherwise keeps the focus and what was unfolded.
function redraw(region, fresh) {
  const now = signature(fresh);
  if (drawn.get(region.id) === now) return;
  drawn.set(region.id, now);
  const focused = region.contains(document.activeElement) && document.activeElement.id;
  for (const open of region.querySelectorAll("details[id][open]")) fresh.querySelector(`#${open.id}`)?.setAttribute("open", "");
  Object.assign(region.dataset, fresh.dataset);
  region.replaceChildren(...fresh.childNodes);
  if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
}

let lastHeard = new Date();

// A page that has stopped updating must never look like a quiet night.
function setStale(why) {
  const text = why && `Not live: ${why} This page is as it was at ${lastHeard.toLocaleTimeString("en-GB", { timeZone: "Europe/London" })}.`;
  const banner = document.getElementById("stale");
  if (banner.textContent !== text) banner.textContent = text;
  if (!why) lastHeard = new Date();
}

async function refresh() {
  const version = document.querySelector("[data-version]")?.dataset.version;
  const response = await fetch(location.href, {
    headers: version ? { "X-Shown-Version": version } : {},
    signal: AbortSignal.timeout(pollTimeout),
  });
  if (response.redirected) return location.assign(response.url);
  if (!response.ok && response.status !== 400) return setStale("the gateway reports a problem.");
  if (response.status !== 204) {
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    for (const region of document.querySelectorAll("[data-live]")) redraw(region, page.getElementById(region.id));
    document.title = page.title;
    tick();
  }
  setStale("");
}

async function poll() {
  await refresh().catch(() => setStale("the gateway is not answering."));
  setTimeout(poll, pollEvery);
}

if (document.querySelector("[data-live]")) {
  for (const region of document.querySelectorAll("[data-live]")) drawn.set(region.id, signature(region));
  tick();
  setInterval(tick, 1000);
  setTimeout(poll, pollEvery);
}

// The back button must not bring back a page from before a sign-out, or one that is out of date.
addEventListener("pageshow", (event) => event.persisted && location.reload());

const workbench = document.getElementById("workbench");
if (workbench) {
  const file = document.getElementById("file");
  file.addEventListener("change", () => workbench.requestSubmit());
  addEventListener("dragover", (event) => event.dataTransfer.types.includes("Files") && event.preventDefault());
  addEventListener("drop", (event) => {
    if (event.dataTransfer.files.length === 0) return;
    event.preventDefault();
    file.files = event.dataTransfer.files;
    workbench.requestSubmit();
  });
}
