// The filter by period and vehicle, and each map's zoom, labels, arrows and scale. Names are only ever set as text.
"use strict";

const MARGIN = 44, REACH = 22, LINE = 14, GAP = 7; // pixels
const MOST_ZOOM = 500, MOST_LABELLED = 400, MOST_BOLD_LINES = 80, LONGEST_LABEL = 24;
const SIDES = [[0, -1], [0, 1], [1, 0], [-1, 0], [0.9, -0.9], [-0.9, -0.9], [0.9, 0.9], [-0.9, 0.9]];
const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const clamp = (value, least, most) => Math.max(least, Math.min(most, value));
const ruler = document.createElement("canvas").getContext("2d");

const box = (x, y, width, height) => ({ x, y, width, height }); // by its centre
const overlap = (a, b) => Math.abs(a.x - b.x) * 2 < a.width + b.width && Math.abs(a.y - b.y) * 2 < a.height + b.height;
const pointOf = (text) => text.split(",").map(Number);
const isShown = (shape) => !shape.node.classList.contains("filtered");

class RouteMap {
  constructor(figure) {
    this.frame = figure.querySelector(".frame");
    [this.ground, this.overlay, this.buttons, this.tip] = this.frame.children;
    this.scale = Number(figure.dataset.scale);
    this.unit = figure.dataset.unit;
    this.size = figure.dataset.size.split(" ").map(Number);
    this.lines = all("polyline", this.ground).map((node) => ({
      node, points: node.getAttribute("points").split(" ").map(pointOf),
    }));
    this.places = all("path", this.ground).reverse().map((node) => ({
      node, point: pointOf(node.getAttribute("d").slice(1, -2)), tip: node.textContent, depot: node.matches(".depot"),
    }));
    this.neighbours = new Map(this.places.map(({ point }) => [String(point), []]));
    for (const { points } of this.lines) {
      points.forEach((point, at) => this.neighbours.get(String(point)).push(points[at - 1], points[at + 1]));
    }
    for (const { node } of this.places) node.replaceChildren(); // our own tip takes the place of the browser's
    this.zoom = 1;
    this.centre = this.size.map((side) => side / 2);
    this.inView = [];
    this.buttons.hidden = false;
    this.listen();
    new ResizeObserver(() => this.draw()).observe(this.frame);
  }

  // Pixels for one unit of the drawing.
  get magnification() {
    const room = [this.frame.clientWidth, this.frame.clientHeight].map((side) => side - 2 * MARGIN - 16);
    return this.zoom * Math.min(...room.map((side, axis) => Math.max(side, 1) / Math.max(this.size[axis], 1)));
  }

  // Zoom by a factor about a point of the frame, and then move by some pixels.
  move(factor, about = null, by = [0, 0]) {
    const before = this.magnification, middle = [this.frame.clientWidth / 2, this.frame.clientHeight / 2];
    this.zoom = clamp(this.zoom * factor, 1, MOST_ZOOM);
    const after = this.magnification;
    this.centre = this.centre.map((centre, axis) => {
      const offset = about ? about[axis] - middle[axis] : 0, side = this.size[axis];
      return this.zoom === 1 ? side / 2 : clamp(centre + offset / before - (offset + by[axis]) / after, 0, side);
    });
    this.draw();
  }

  listen() {
    const pressed = new Map(), on = (type, act) => this.frame.addEventListener(type, act, { passive: false });
    const spot = (event) => {
      const { left, top } = this.frame.getBoundingClientRect();
      return [event.clientX - left, event.clientY - top];
    };
    const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]) || 1;
    for (const button of this.buttons.children) button.addEventListener("click", () => this.move(+button.dataset.zoom));
    on("dblclick", (event) => event.target.closest("button") || this.move(2, spot(event)));
    on("wheel", (event) => {
      if (!event.ctrlKey && !event.metaKey) return; // a bare wheel scrolls the page
      event.preventDefault();
      this.move(Math.exp(-clamp(event.deltaY, -40, 40) / 100), spot(event));
    });
    on("keydown", (event) => {
      const by = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] }[event.key];
      if (!by || this.zoom === 1) return;
      event.preventDefault();
      this.move(1, null, by);
    });
    on("pointerdown", (event) => {
      if (event.target.closest("button")) return;
      pressed.set(event.pointerId, spot(event));
      this.frame.setPointerCapture(event.pointerId);
      this.point(spot(event));
    });
    on("pointermove", (event) => {
      const now = spot(event), was = pressed.get(event.pointerId);
      if (!was) return this.point(now);
      const other = [...pressed].find(([id]) => id !== event.pointerId)?.[1];
      if (!other && (this.zoom === 1 || apart(now, was) < 3)) return;
      pressed.set(event.pointerId, now);
      if (other) this.move(apart(now, other) / apart(was, other), other);
      else this.move(1, null, [now[0] - was[0], now[1] - was[1]]);
    });
    for (const type of ["pointerup", "pointercancel"]) on(type, (event) => pressed.delete(event.pointerId));
    on("pointerleave", (event) => (this.tip.hidden ||= event.pointerType === "mouse"));
  }

  // Name the nearest place, and any others at the same spot.
  point([x, y]) {
    const distance = (place) => Math.hypot(place.x - x, place.y - y);
    const near = this.inView.filter((place) => distance(place) < REACH).sort((a, b) => distance(a) - distance(b));
    this.tip.hidden = !near.length;
    if (!near.length) return;
    const here = near.filter((place) => Math.hypot(place.x - near[0].x, place.y - near[0].y) < 1);
    this.tip.textContent = here.slice(0, 6).map((place) => place.tip).join("\n") + (here.length > 6 ? "\n…" : "");
    const { offsetWidth: width, offsetHeight: height } = this.tip, above = near[0].y - height - 12;
    this.tip.style.left = `${clamp(near[0].x - width / 2, 2, this.frame.clientWidth - width - 2)}px`;
    this.tip.style.top = `${above < 0 ? near[0].y + 12 : above}px`;
  }

  draw() {
    const width = this.frame.clientWidth, height = this.frame.clientHeight, times = this.magnification;
    if (!width) return;
    const left = this.centre[0] - width / 2 / times, top = this.centre[1] - height / 2 / times;
    const onScreen = ([x, y]) => ({ x: (x - left) * times, y: (y - top) * times });
    const inside = ({ x, y }) => x >= 0 && x <= width && y >= 0 && y <= height;
    this.inView = this.places.filter(isShown).map((place) => ({ ...place, ...onScreen(place.point) })).filter(inside);
    this.ground.setAttribute("viewBox", `${left} ${top} ${width / times} ${height / times}`);
    this.ground.style.setProperty("--dot", `${clamp(Math.round(width / 6 / Math.sqrt(this.inView.length)), 3, 8)}px`);
    this.overlay.setAttribute("viewBox", `0 0 ${width} ${height}`);
    this.overlay.replaceChildren();
    this.frame.classList.toggle("zoomed", this.zoom > 1);
    this.tip.hidden = true;
    const lines = this.lines.filter(isShown), crowded = lines.length > MOST_BOLD_LINES;
    this.frame.classList.toggle("crowded", crowded);
    for (const line of crowded ? [] : lines) this.drawArrows(line, line.points.map(onScreen), inside);
    const buttons = box(width - 72, 26, 144, 52);
    this.drawLabels(width, height, [buttons, ...this.drawScale(width, height, times)]);
  }

  add(tag, attributes, text = "") {
    const node = this.overlay.appendChild(document.createElementNS(this.overlay.namespaceURI, tag));
    for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
    node.textContent = text;
  }

  drawArrows(line, points, inside) {
    const heads = points.slice(1).map((to, at) => {
      const from = points[at], length = Math.hypot(to.x - from.x, to.y - from.y);
      const [dx, dy] = [(to.x - from.x) / length, (to.y - from.y) / length];
      const [x, y] = [from.x + 0.6 * length * dx, from.y + 0.6 * length * dy];
      if (length < 30 || !inside({ x, y })) return "";
      return `M${x},${y}l${-9 * dx - 4 * dy},${-9 * dy + 4 * dx}l${8 * dy},${-8 * dx}z`;
    });
    this.add("path", { d: heads.join(""), fill: line.node.getAttribute("stroke") });
  }

  // A bar of 1, 2 or 5 times a power of ten. Returns the room that it takes.
  drawScale(width, height, times) {
    if (!this.scale) return [];
    const most = (width / 4 / times) * this.scale, power = 10 ** Math.floor(Math.log10(most));
    const distance = power * [5, 2, 1].find((step) => step * power <= most * 1.000001);
    const length = (distance / this.scale) * times, text = `${+distance.toPrecision(1)} ${this.unit}`.trim();
    this.add("path", { class: "bar", d: `M12,${height - 14}v5h${length}v-5`, fill: "none", stroke: "#1d2329" });
    this.add("text", { class: "scale", x: 12 + length / 2, y: height - 15 }, text);
    return [box(12 + length / 2, height - 16, length + 24, 32)];
  }

  // The sides of a place, with those first that face away from its legs.
  sidesOf([x, y]) {
    const legs = this.neighbours.get(String([x, y])).filter(Boolean).map((to) => Math.atan2(to[1] - y, to[0] - x));
    const crossed = ([across, down]) => Math.max(0.3, ...legs.map((leg) => Math.cos(leg - Math.atan2(down, across))));
    return [...SIDES].sort((a, b) => crossed(a) - crossed(b));
  }

  // Depots first. A label takes the first free side of its place, or waits until the map is zoomed in.
  drawLabels(width, height, taken) {
    const few = this.inView.length <= MOST_LABELLED;
    const places = this.inView.filter((place) => few || place.depot).slice(0, MOST_LABELLED);
    for (const place of places) taken.push(box(place.x, place.y, 10, 10));
    for (const { x, y, point, node, depot } of places) {
      const letters = [...node.dataset.name];
      const text = letters.length > LONGEST_LABEL ? `${letters.slice(0, LONGEST_LABEL - 1).join("")}…` : letters.join("");
      ruler.font = `${depot ? 700 : 400} 12px system-ui, sans-serif`;
      const wide = ruler.measureText(text).width + 4, [dx, dy] = [wide / 2 + GAP, LINE / 2 + GAP];
      const free = this.sidesOf(point).map(([across, down]) => box(x + across * dx, y + down * dy, wide, LINE + 2)).find(
        (label) => label.x === clamp(label.x, wide / 2, width - wide / 2) && label.y === clamp(label.y, 8, height - 8)
          && !taken.some((other) => overlap(label, other)),
      );
      if (!free) continue;
      taken.push(free);
      this.add("text", { class: depot ? "label depot" : "label", x: free.x, y: free.y + 4 }, text);
    }
  }
}

// Anything marked with a period or a vehicle is hidden while another is chosen. The page has each choice twice.
function offerChoice(key, maps) {
  const selects = all(`select[name=${key}]`), marked = all(`[data-${key}]`);
  const names = [...new Set(marked.map((node) => node.dataset[key]))];
  names.sort(new Intl.Collator(undefined, { numeric: true }).compare);
  for (const select of selects) {
    select.append(...names.map((name) => new Option(name, name)));
    select.parentNode.hidden = names.length < 2;
    select.addEventListener("change", () => {
      const top = select.getBoundingClientRect().top;
      for (const other of selects) other.value = select.value;
      chosen[key] = select.value;
      const differs = (node) => Object.entries(chosen).some(([k, name]) => name && (node.dataset[k] ?? name) !== name);
      for (const node of marked) node.classList.toggle("filtered", differs(node));
      for (const map of maps) map.draw();
      scrollBy(0, select.getBoundingClientRect().top - top);
    });
  }
}

const chosen = {}, maps = all(".map").map((figure) => new RouteMap(figure));
for (const key of ["period", "vehicle"]) offerChoice(key, maps);
for (const filter of all(".filter")) filter.hidden = false;
document.querySelector(".print")?.addEventListener("click", () => {
  document.body.classList.add("sheets-only");
  print();
});
addEventListener("afterprint", () => document.body.classList.remove("sheets-only"));
