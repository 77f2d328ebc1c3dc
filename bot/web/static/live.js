// Keeps the live panel fresh, and says so when it cannot.
//
// The server gives every age and lifetime as seconds from its own present. This script only adds the time that has
// passed since, so a device whose clock is wrong shows the right age.

const SECOND = 1000;
const REFRESH_EVERY = 30 * SECOND;
const RETRY_EVERY = 10 * SECOND;
const GIVE_UP_AFTER = 20 * SECOND; // on one request
const UNCONFIRMED_AFTER = 75 * SECOND; // without an answer, the panel is no longer called live

const live = document.getElementById("live");
const holder = live.querySelector(".holder");
const status = live.querySelector(".status");
const texts = live.dataset;

let steady = performance.now();
let wall = Date.now();
let elapsed = steady; // since the page was asked for
let panelAskedAt = 0;
let nextRequestAt = REFRESH_EVERY;
let isAsking = false;
let refusal = "";

// The steady clock may stop while the device sleeps, and the wall clock may be set back. The larger step counts.
function now() {
  const [newSteady, newWall] = [performance.now(), Date.now()];
  elapsed += Math.max(newSteady - steady, newWall - wall);
  [steady, wall] = [newSteady, newWall];
  return elapsed;
}

function ageText(seconds) {
  const minutes = Math.floor(seconds / 60);
  if (minutes >= 24 * 60) return "";
  const text = minutes >= 60 ? texts.hoursAgo : minutes ? texts.minutesAgo : texts.justNow;
  return text.replace("{hours}", Math.floor(minutes / 60)).replace("{minutes}", minutes % 60);
}

// Screen readers announce the status whenever it is written.
function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

function draw() {
  const passed = now() - panelAskedAt;
  const seconds = passed / SECOND;
  const isUnconfirmed = passed > UNCONFIRMED_AFTER;
  for (const part of holder.querySelectorAll("[data-lasts]")) {
    part.classList.toggle("expired", isUnconfirmed || seconds > Number(part.dataset.lasts));
  }
  for (const age of holder.querySelectorAll("[data-age]")) setText(age, ageText(Number(age.dataset.age) + seconds));
  const warning = holder.querySelector(".expired[data-warning]")?.dataset.warning;
  setText(status, refusal || (isUnconfirmed ? texts.offline : warning) || "");
  live.classList.toggle("unconfirmed", isUnconfirmed);
}

async function refresh() {
  if (isAsking) return;
  isAsking = true;
  const askedAt = now();
  const request = new AbortController();
  const timer = setTimeout(() => request.abort(), GIVE_UP_AFTER);
  nextRequestAt = askedAt + RETRY_EVERY;
  try {
    const response = await fetch(texts.source, { signal: request.signal });
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    const panel = response.ok && page.querySelector("[data-panel]"); // a hotel's login page is no panel
    if (panel) {
      holder.replaceChildren(panel);
      [panelAskedAt, nextRequestAt, refusal] = [askedAt, askedAt + REFRESH_EVERY, ""];
    } else if (page.querySelector("[data-message]") && [403, 404].includes(response.status)) {
      holder.replaceChildren();
      [nextRequestAt, refusal] = [askedAt + REFRESH_EVERY, response.status === 403 ? texts.ended : texts.notShared];
    }
  } catch {
    // No answer. The panel goes on ageing, and draw() says so.
  } finally {
    clearTimeout(timer);
    isAsking = false;
    draw();
  }
}

function tick() {
  draw();
  if (!document.hidden && now() >= nextRequestAt) refresh();
}

async function keepScreenOn() {
  const note = document.getElementById("may-sleep");
  if (!note || document.hidden) return;
  try {
    const lock = await navigator.wakeLock.request("screen");
    note.hidden = true;
    lock.addEventListener("release", () => (note.hidden = false));
  } catch {
    note.hidden = false;
  }
}

// A page that the browser restored from its history may be of any age.
if (document.wasDiscarded || performance.getEntriesByType("navigation")[0]?.type === "back_forward") {
  [panelAskedAt, nextRequestAt] = [-UNCONFIRMED_AFTER, 0];
}
live.classList.add("running");
setInterval(tick, SECOND);
addEventListener("pageshow", tick);
addEventListener("online", refresh);
addEventListener("click", keepScreenOn); // some browsers allow it only after a touch
document.addEventListener("visibilitychange", () => {
  tick();
  keepScreenOn();
});
tick();
keepScreenOn();
