// Every page works without this script. It keeps them live, sounds the alarm, and takes a dropped file.
import * as alarm from "./alarm.js";

const pollEvery = 3000;
const pollTimeout = 8000;
const warningSeconds = 120; // before a session ends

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

function announce(id, text) {
  const banner = document.getElementById(id);
  if (banner.textContent !== text) banner.textContent = text;
}

let lastHeard = new Date();

// A page that has stopped updating must never look like a quiet night.
function setStale(why) {
  announce("stale", why && `Not live: ${why} This page is as it was at ${lastHeard.toLocaleTimeString("en-GB", { timeZone: "Europe/London" })}.`);
  if (!why) lastHeard = new Date();
}

// Typing, clicking and scrolling are activity, so a long summary is not lost to the idle limit.
let used = false;
for (const type of ["keydown", "pointerdown", "wheel"]) addEventListener(type, () => (used = true), { passive: true });

class GatewayProblem extends Error {}
class SignedOut extends Error {}

async function ask(url, headers) {
  const response = await fetch(url, { headers, signal: AbortSignal.timeout(pollTimeout) });
  if (new URL(response.url).pathname === "/sign-in") throw new SignedOut();
  if (!response.ok && response.status !== 400) throw new GatewayProblem();
  return response;
}

const automatic = { "X-Automatic": "1" };

async function refreshRegions() {
  const version = document.querySelector("[data-version]")?.dataset.version;
  const response = await ask(location.href, version ? { ...automatic, "X-Shown-Version": version } : automatic);
  if (response.redirected) return location.assign(response.url);
  if (response.status === 204) return;
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  for (const region of document.querySelectorAll("[data-live]")) redraw(region, page.getElementById(region.id));
  title = withoutCount(page.title);
  tick();
}

const withoutCount = (text) => text.replace(/^\(\d+\) /, "");
let title = withoutCount(document.title);

// takePulse returns whether the session is about to end.
async function takePulse() {
  const headers = used ? {} : automatic;
  used = false;
  const pulse = await (await ask("/pulse", headers)).json();
  document.title = pulse.attention > 0 ? `(${pulse.attention}) ${title}` : title;
  alarm.setReasons(pulse.reasons);
  const ending = pulse.secondsLeft <= warningSeconds;
  const remedy = pulse.renewable ? "Click the page or press Shift to stay." : "Sign out, and sign in again.";
  announce("ending", ending ? `This screen is about to be signed out. ${remedy}` : "");
  return ending;
}

async function poll(withRegions) {
  let trouble = "stale";
  try {
    const ending = await takePulse();
    if (withRegions) await refreshRegions();
    setStale("");
    trouble = ending ? "ending" : "";
  } catch (error) {
    // No page may go on showing patient data once its session is over.
    if (error instanceof SignedOut) return location.replace(`/sign-in?next=${encodeURIComponent(location.pathname)}`);
    setStale(error instanceof GatewayProblem ? "the gateway reports a problem." : "the gateway is not answering.");
    document.title = `Not live: ${title}`;
  }
  setTimeout(poll, pollEvery, document.querySelector("[data-live]") !== null);
  alarm.ring(trouble);
}

if (document.getElementById("sign-out")) {
  for (const region of document.querySelectorAll("[data-live]")) drawn.set(region.id, signature(region));
  tick();
  setInterval(tick, 1000);
  poll(false);
  alarm.offer();
} else if (document.getElementById("ended")) {
  alarm.offer();
  setInterval(alarm.ring, pollEvery, "ended");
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
