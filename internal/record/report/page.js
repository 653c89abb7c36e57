"use strict";
// Moves the page through time. A user's text enters it only as textContent.

const byId = (id) => document.getElementById(id);
const flight = JSON.parse(byId("flight").textContent);
const frames = flight.frames;
const slider = byId("slider");
const percent = (share) => `${100 * share}%`;
const areaOf = (chart) => chart.dataset.area.trim().split(" ").map(Number);

const overlayWidth = 760;
const mostNames = 30;
const playSeconds = 30;
const [west, north, east, south] = flight.view;
const scale = overlayWidth / (east - west);
const overlayHeight = (north - south) * scale;
const place = ([x, y]) => [(x - west) * scale, (north - y) * scale];

function shape(parent, name, attributes) {
  const element = document.createElementNS(parent.namespaceURI, name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  return parent.appendChild(element);
}

// Tracks graze the rim, so a name goes in the middle where it fits.
const nameOffset = (radius) => (radius > 14 ? 4 : -radius - 4);

function drawSpheres(layer, spheres) {
  const named = spheres.filter((sphere) => sphere.id).length <= mostNames;
  return spheres.map((sphere) => {
    const group = shape(layer, "g", { transform: `translate(${place(sphere.at)})` });
    for (const radius of [sphere.radius, sphere.slice]) shape(group, "circle", { r: radius * scale });
    if (sphere.id) shape(group, "title", {}).textContent = sphere.id;
    if (sphere.id && named) shape(group, "text", { y: nameOffset(sphere.radius * scale) }).textContent = sphere.id;
    return { sphere, group };
  });
}

const still = drawSpheres(byId("still"), flight.spheres ?? []);
const timedCharts = [...document.querySelectorAll(".timed")];

function show() {
  const frame = frames[slider.value];
  byId("time").textContent = `${frame.time.toFixed(1)} s`;
  byId("state").textContent = frame.state;
  byId("reason").textContent = frame.reason;
  byId("state").parentElement.classList.toggle("unsafe", frame.unsafe);
  byId("readout").querySelectorAll("dd").forEach((cell, i) => (cell.textContent = frame.readout[i] || "–"));
  byId("plan").setAttribute("points", (frame.plan ?? []).map(place).join(" "));
  byId("aircraft").setAttribute("transform", `translate(${place(frame.at)}) rotate(${frame.heading})`);
  byId("moving").replaceChildren();
  drawSpheres(byId("moving"), frame.spheres ?? []);
  for (const { sphere, group } of still) {
    group.style.display = sphere.from <= frame.time && frame.time <= sphere.until ? "" : "none";
  }
  for (const chart of timedCharts) {
    const [left, , right] = areaOf(chart);
    chart.lastElementChild.style.left = percent(left + ((right - left) * frame.time) / flight.span);
  }
}

function seek(time) {
  const apart = frames.map((frame) => Math.abs(frame.time - time));
  slider.value = apart.indexOf(Math.min(...apart));
  show();
}

let playing = null;

function togglePlay() {
  byId("play").textContent = playing ? "Play" : "Pause";
  if (playing) {
    playing = clearInterval(playing);
    return;
  }
  if (slider.value === slider.max) slider.value = 0;
  playing = setInterval(() => {
    slider.stepUp();
    show();
    if (slider.value === slider.max) togglePlay();
  }, (1000 * Math.min(flight.span, playSeconds)) / frames.length);
}

function setUp() {
  const [left, top, right, bottom] = areaOf(byId("map"));
  const overlay = byId("overlay");
  overlay.setAttribute("viewBox", `0 0 ${overlayWidth} ${overlayHeight}`);
  Object.assign(overlay.style, { left: percent(left), top: percent(top), width: percent(right - left), height: percent(bottom - top) });
  for (const chart of timedCharts) {
    const [left, top, right, bottom] = areaOf(chart);
    Object.assign(chart.lastElementChild.style, { top: percent(top), height: percent(bottom - top) });
    chart.addEventListener("click", (event) => {
      const box = chart.getBoundingClientRect();
      seek((((event.clientX - box.left) / box.width - left) / (right - left)) * flight.span);
    });
  }
  for (const button of document.querySelectorAll("[data-time]")) {
    button.addEventListener("click", () => {
      seek(Number(button.dataset.time));
      byId("map").scrollIntoView({ block: "center" });
    });
  }
  [...byId("readout").children].forEach((row, i) => (row.hidden = !frames.some((frame) => frame.readout[i])));
  slider.max = frames.length - 1;
  slider.addEventListener("input", show);
  byId("play").addEventListener("click", togglePlay);
  seek(flight.opening);
}

setUp();
