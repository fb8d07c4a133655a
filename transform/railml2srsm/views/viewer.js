// Pans and zooms each track plan by changing its viewBox.
for (const svg of document.querySelectorAll(".viewer svg")) {
  const box = svg.viewBox.baseVal, whole = svg.getAttribute("viewBox");
  const under = (event) =>
    new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
  const zoom = (factor, x, y) => {
    box.x = x - (x - box.x) * factor; box.y = y - (y - box.y) * factor;
    box.width *= factor; box.height *= factor;
  };
  let held = null;
  svg.addEventListener("wheel", (event) => {
    event.preventDefault();
    const point = under(event);
    zoom(event.deltaY > 0 ? 1.25 : 0.8, point.x, point.y);
  }, {passive: false});
  svg.addEventListener("pointerdown", (event) => {
    held = under(event); svg.setPointerCapture(event.pointerId);
  });
  svg.addEventListener("pointermove", (event) => {
    if (!held) return;
    const point = under(event);
    box.x += held.x - point.x; box.y += held.y - point.y;
  });
  for (const name of ["pointerup", "pointercancel"]) svg.addEventListener(name, () => { held = null; });
  svg.addEventListener("dblclick", () => svg.setAttribute("viewBox", whole));
  svg.parentNode.addEventListener("keydown", (event) => {
    const factor = {"+": 0.8, "=": 0.8, "-": 1.25}[event.key];
    const step = {ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1]}[event.key];
    if (factor) zoom(factor, box.x + box.width / 2, box.y + box.height / 2);
    if (step) { box.x += step[0] * box.width / 10; box.y += step[1] * box.height / 10; }
    if (factor || step) event.preventDefault();
  });
}
