// The alarm sounds while there is a cause that nobody has silenced. It is on or off for the whole browser.

const toggle = document.getElementById("alarm");
const silence = document.getElementById("silence");
const blocked = document.getElementById("muted");

let audio;
// Marks of the cases' reasons, which hold no patient data. Silencing one holds for every tab.
let reasons = [];
// What keeps this page from knowing of new reasons, or soon will.
let trouble = "";
let silencedTrouble = "";

const isOn = () => localStorage.getItem("alarm") === "on";
const silenced = () => (localStorage.getItem("silenced") ?? "").split(" ");
const isRinging = () => isOn() && (trouble !== silencedTrouble || reasons.some((r) => !silenced().includes(r)));

// A browser plays nothing until someone has used the page. An alarm that cannot sound must say so.
function show() {
  toggle.textContent = isOn() ? "Alarm is on" : "Alarm is off";
  silence.hidden = !isRinging();
  const text = isOn() && audio && audio.state !== "running" ? "The browser is holding back the alarm's sound. Click this page to allow it." : "";
  if (blocked.textContent !== text) blocked.textContent = text;
}

function wake() {
  if (!isOn()) return;
  audio ??= Object.assign(new AudioContext(), { onstatechange: show });
  if (audio.state !== "running") audio.resume();
}

function sound() {
  if (audio?.state !== "running") return;
  const volume = new GainNode(audio, { gain: 0.3 });
  volume.connect(audio.destination);
  [880, 660, 880].forEach((frequency, i) => {
    const tone = new OscillatorNode(audio, { type: "triangle", frequency });
    tone.connect(volume);
    tone.start(audio.currentTime + i * 0.25);
    tone.stop(audio.currentTime + i * 0.25 + 0.2);
  });
}

// setReasons forgets the silencing of a reason that has ended, so that its return is heard.
export function setReasons(present) {
  reasons = present;
  localStorage.setItem("silenced", silenced().filter((r) => present.includes(r)).join(" "));
}

// ring sounds the alarm once, if it has cause.
export function ring(presentTrouble) {
  trouble = presentTrouble;
  if (!trouble) silencedTrouble = "";
  show();
  wake();
  if (isRinging()) sound();
}

export function offer() {
  toggle.hidden = false;
  toggle.addEventListener("click", async () => {
    localStorage.setItem("alarm", isOn() ? "off" : "on");
    show();
    wake();
    if (isOn()) await audio.resume().then(sound); // so that the volume can be set
  });
  silence.addEventListener("click", () => {
    localStorage.setItem("silenced", reasons.join(" "));
    silencedTrouble = trouble;
    document.getElementById("main").focus({ preventScroll: true });
    show();
  });
  for (const type of ["click", "keydown"]) addEventListener(type, wake);
  show();
  wake();
}
