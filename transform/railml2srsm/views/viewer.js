// Pans and zooms each track plan by changing its viewBox. Symbols and labels keep their size, and
// show as far as there is room. Each names in `data-at` the point of the track that it keeps to.
const CELL = 4, BLOCK = 100, MOST_IN_BLOCK = 20, MOST_SCALE = 400;
const [STATION, SWITCH, MAJOR, MINOR, LABEL, STEM] = [0, 1, 2, 3, 4, 5];
const LEAST_SCALE = [0, 0.15, 0.3, 0.45, 0.45]; // For each of these ranks.

const made = (name, attributes, parent) => {
  const node = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const key in attributes) node.setAttribute(key, attributes[key]);
  return parent.appendChild(node);
};
const numbers = (text) => text.match(/-?[\d.]+/g).map(Number);

// Moves the legend below the plan, where it stays in view. Returns the metres in a unit, if known.
function moveLegend(svg, below) {
  const legend = svg.querySelector(".legend"), notes = [];
  const scale = Number(legend.querySelector("[data-scale]")?.dataset.scale);
  for (const entry of [...legend.children]) {
    if (entry.tagName === "text") notes.push(entry.textContent);
    if (entry.tagName === "text" || entry.dataset.scale) continue;
    // Moved first: in a plan that is shrunk to fit, a text cannot be measured.
    const key = made("svg", {class: "r2s", height: 28}, below);
    const {x, y, width, height} = key.appendChild(entry).getBBox();
    key.setAttribute("viewBox", `${x - 3} ${y + height / 2 - 14} ${width + 6} 28`);
    key.setAttribute("width", width + 6);
  }
  below.appendChild(document.createElement("p")).textContent = notes.join(" ");
  legend.remove();
  svg.querySelector(".paper").remove();
  return scale;
}

// Returns what keeps its size, the most important first, each with its box around its point.
function itemsOf(svg, metres) {
  const items = [...svg.querySelectorAll("path[data-at], text[data-at]")].map((node) => {
    const at = numbers(node.dataset.at), is = (name) => node.classList.contains(name);
    const isText = node.tagName === "text", isPinned = is("finding") || is("centre");
    const item = {node, at, isText, isPinned, zoom: Number(node.dataset.zoom ?? 0)};
    item.isStation = is("station-name");
    item.isShown = !item.zoom;
    // On a map, a name that had no room would lie across the tracks until they come apart.
    if (item.zoom && metres && !item.isStation) item.zoom = Math.max(item.zoom, 1.5 * metres);
    item.rank = item.isStation ? STATION : isText ? LABEL : is("switch") || is("crossing") ? SWITCH
      : ["signal", "buffer", "derailer", "road"].some(is) ? MAJOR : MINOR;
    if (is("platform")) item.edge = numbers(node.getAttribute("d"));
    const width = Number(node.dataset.width), height = item.isStation ? 16 : 10;
    const box = !isText ? node.getBBox()
      : {x: node.getAttribute("x") - width / 2, y: node.getAttribute("y") - 0.85 * height, width, height};
    item.box = [box.x - at[0], box.y - at[1], box.x + box.width - at[0], box.y + box.height - at[1]];
    return item;
  });
  // A mileage is drawn label first. Its stem means nothing alone.
  items.forEach((item, index) => {
    if (item.node.classList.contains("mileage")) Object.assign(item, {rank: STEM, leader: items[index - 1]});
  });
  return items.sort((a, b) => a.rank - b.rank);
}

function cellsOf(item, scale, size) {
  const [left, top, right, bottom] = item.box.map((edge, index) =>
    Math.floor((item.at[index % 2] * scale + edge * size + (index < 2 ? 1 : -1)) / CELL));
  const cells = [];
  for (let x = left; x <= right; x++) for (let y = top; y <= bottom; y++) cells.push(x + " " + y);
  return cells;
}

// Shows what has room at a scale, within the bounds.
function reveal(items, scale, [left, top, right, bottom], found) {
  const size = Math.min(Math.max(scale, 0.9), 1.2), factor = size / scale;
  const inView = (x, y) => left < x && x < right && top < y && y < bottom;
  const block = ({at}) => Math.floor(at[0] * scale / BLOCK) + " " + Math.floor(at[1] * scale / BLOCK);
  const crowd = new Map(), symbols = new Set(), labels = new Set();
  const isNear = scale >= LEAST_SCALE[SWITCH];
  for (const item of isNear ? items : []) {
    if (item.rank !== SWITCH && item.rank !== MAJOR) continue;
    if (inView(...item.at)) crowd.set(block(item), (crowd.get(block(item)) ?? 0) + 1);
  }
  const hasRoom = (item) => {
    if (item.edge) return isNear;
    if (!inView(...item.at)) return false;
    if (item.leader) return item.leader.isShown;
    if (item.isPinned || item.node === found) return true;
    const most = item.rank === MINOR && factor > 1 ? MOST_IN_BLOCK / 4 : MOST_IN_BLOCK;
    const isCrowded = scale < MOST_SCALE / 4 && crowd.get(block(item)) > most;
    if (!item.isStation && (isCrowded || scale < Math.max(item.zoom, LEAST_SCALE[item.rank]))) return false;
    // What was drawn with room to spare still has it, unless the plan is now smaller than drawn.
    const cells = cellsOf(item, scale, size), isTight = factor > 1 || item.zoom;
    const isFree = (taken) => !cells.some((cell) => taken.has(cell));
    if (item.isText ? !isFree(labels) || (isTight && !isFree(symbols)) : factor > 2 && !isFree(symbols)) {
      return false;
    }
    for (const cell of cells) (item.isText ? labels : symbols).add(cell);
    return true;
  };
  for (const item of items) {
    const {node, at, edge} = item, isShown = hasRoom(item);
    if (isShown !== item.isShown) node.setAttribute("display", isShown ? "inline" : "none");
    item.isShown = isShown;
    if (!isShown || item.factor === factor) continue;
    item.factor = factor;
    if (edge) node.setAttribute("d", "M" + at.map((on, i) => on + (edge[i] - on) * factor).join(" "));
    else node.setAttribute("transform", `matrix(${factor} 0 0 ${factor} ${at[0] * (1 - factor)} ${at[1] * (1 - factor)})`);
  }
}

// Returns what has that id or name, or else what has it as a part of one.
function matches(svg, text) {
  const wanted = text.trim().toLowerCase(), exact = [], partial = [], seen = new Set();
  for (const node of wanted ? svg.querySelectorAll("[data-id]") : []) {
    const {id, name = "", parts = ""} = node.dataset;
    if (seen.has(id)) continue;
    seen.add(id);
    const words = [id, name, ...parts.split(" ")].map((word) => word.toLowerCase());
    if (words.includes(wanted)) exact.push(node);
    else if (words.some((word) => word.includes(wanted))) partial.push(node);
  }
  return exact.length ? exact : partial;
}

for (const viewer of document.querySelectorAll(".viewer")) {
  const stage = viewer.querySelector(".stage"), svg = stage.querySelector("svg");
  const [input, output, ruler] = ["input", "output", ".ruler"].map((s) => viewer.querySelector(s));
  const metres = moveLegend(svg, viewer.querySelector(".keys"));
  const items = itemsOf(svg, metres), whole = svg.getBBox();
  const ring = made("path", {class: "found"}, svg);
  let x, y, scale, found = null, held = null, isWaiting = false;

  const fit = (box, margin) => Math.min(
    (stage.clientWidth - margin) / (box.width || 1), (stage.clientHeight - margin) / (box.height || 1));
  const draw = () => {
    isWaiting = false;
    const width = stage.clientWidth / scale, height = stage.clientHeight / scale, more = 150 / scale;
    svg.setAttribute("viewBox", `${x - width / 2} ${y - height / 2} ${width} ${height}`);
    svg.style.setProperty("--track", Math.min(Math.max(2.5 * scale, 1.2), metres / scale > 0.6 ? 1.4 : 2.5));
    const bounds = [x - width / 2 - more, y - height / 2 - more, x + width / 2 + more, y + height / 2 + more];
    reveal(items, scale, bounds, found);
    if (found?.dataset.at) {
      const at = numbers(found.dataset.at), middle = 2 * Math.floor(at.length / 4);
      ring.setAttribute("d", `M${at[middle]} ${at[middle + 1]}h${0.1 / scale}`);
    } else ring.setAttribute("d", found?.getAttribute("d") ?? "");
    ring.classList.toggle("spot", Boolean(found?.dataset.at));
    if (!metres) return;
    const most = 160 * metres / scale, power = 10 ** Math.floor(Math.log10(most));
    const length = [5, 2, 1].find((step) => step * power <= most) * power;
    ruler.hidden = false;
    ruler.style.width = `${length * scale / metres}px`;
    ruler.textContent = length < 1000 ? `${+length.toPrecision(1)} m` : `${length / 1000} km`;
  };
  const redraw = () => { if (!isWaiting) requestAnimationFrame(draw); isWaiting = true; };
  const look = (box, newScale) => {
    [x, y, scale] = [box.x + box.width / 2, box.y + box.height / 2, newScale];
    draw();
  };
  const reset = () => look(whole, Math.min(fit(whole, 90), 1.6));
  // Zooms about a point that lies so many pixels from the middle.
  const zoom = (factor, dx = 0, dy = 0) => {
    const next = Math.min(Math.max(scale * factor, Math.min(fit(whole, 90), 1) / 2), MOST_SCALE);
    x += dx / scale - dx / next; y += dy / scale - dy / next; scale = next;
    redraw();
  };
  const pan = (dx, dy) => { x += dx / scale; y += dy / scale; redraw(); };

  if (!viewer.classList.contains("alone")) {
    const height = whole.height * Math.min(stage.clientWidth / whole.width, 1.6) + 100;
    stage.style.height = `${Math.min(Math.max(height, 320), 0.75 * innerHeight)}px`;
  }
  reset();
  new ResizeObserver(redraw).observe(stage);

  stage.addEventListener("wheel", (event) => {
    if (!viewer.classList.contains("alone") && !event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    const {left, top, width, height} = svg.getBoundingClientRect();
    const factor = event.deltaY > 0 ? 0.8 : event.deltaY < 0 ? 1.25 : 1;
    zoom(factor, event.clientX - left - width / 2, event.clientY - top - height / 2);
  }, {passive: false});
  stage.addEventListener("pointerdown", (event) => {
    held = event; stage.setPointerCapture(event.pointerId);
  });
  stage.addEventListener("pointermove", (event) => {
    if (held?.pointerId !== event.pointerId) return;
    pan(held.clientX - event.clientX, held.clientY - event.clientY);
    held = event;
  });
  for (const name of ["pointerup", "pointercancel"]) stage.addEventListener(name, () => { held = null; });
  stage.addEventListener("dblclick", reset);
  stage.addEventListener("keydown", (event) => {
    const factor = {"+": 1.25, "=": 1.25, "-": 0.8}[event.key];
    const step = {ArrowLeft: [-80, 0], ArrowRight: [80, 0], ArrowUp: [0, -80], ArrowDown: [0, 80]}[event.key];
    if (factor) zoom(factor);
    if (step) pan(...step);
    if (factor || step) event.preventDefault();
  });
  for (const button of viewer.querySelectorAll("button")) {
    button.addEventListener("click", () => button.value ? zoom(Number(button.value)) : reset());
  }

  input.addEventListener("input", () => { found = null; output.value = ""; redraw(); });
  input.addEventListener("keydown", (event) => {
    if (event.key !== "Enter") return;
    const all = matches(svg, input.value), index = (all.indexOf(found) + 1) % all.length;
    found = all[index] ?? null;
    if (!found) { output.value = input.value.trim() && "Nothing on this plan has that name or id."; return redraw(); }
    const {id, name, at} = found.dataset;
    output.value = (name ? `${name} (${id})` : id) + (all[1] ? `, ${index + 1} of ${all.length}; Enter for the next` : "");
    // On a map, go close enough for tracks to lie apart.
    const near = Math.min(Math.max(1.5, 2.5 * metres || 0), MOST_SCALE);
    if (!at) return look(found.getBBox(), Math.min(fit(found.getBBox(), 200), 2 * near));
    const points = numbers(at), middle = 2 * Math.floor(points.length / 4);
    look({x: points[middle], y: points[middle + 1], width: 0, height: 0}, near);
  });
}
