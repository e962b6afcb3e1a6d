// Draws the representatives as sticks, from back to front, and turns them with the pointer.
(() => {
  "use strict";
  const { models, bonds } = JSON.parse(document.getElementById("scene").textContent);
  const canvas = document.getElementById("viewer");
  const overlay = document.getElementById("overlay");
  const switches = [...document.getElementsByName("model")];
  const pen = canvas.getContext("2d");

  // An atom without a bond is a stick of no length.
  const bonded = new Set(bonds.flat());
  const lone = [...models[0].xyz.keys()].filter((atom) => !bonded.has(atom));
  const sticks = bonds.concat(lone.map((atom) => [atom, atom]));
  const largest = (measure) =>
    models.reduce((most, m) => m.xyz.reduce((r, atom) => Math.max(r, measure(atom)), most), 1);
  const radius = largest((atom) => Math.hypot(...atom));

  let axes, zoom, waiting;

  function reset() {
    axes = [[1, 0, 0], [0, 1, 0], [0, 0, 1]];
    zoom = 1;
    redraw();
  }

  // Turns the screen's axis `a` towards its depth.
  function turn(a, angle) {
    const [along, depth] = [axes[a], axes[2]];
    const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
    axes[a] = along.map((value, i) => cos * value + sin * depth[i]);
    axes[2] = depth.map((value, i) => cos * value - sin * along[i]);
    redraw();
  }

  function faded(colour, share) {
    const channel = (at) => parseInt(colour.slice(at, at + 2), 16) * (1 - share) + 255 * share;
    return `rgb(${[1, 3, 5].map((at) => Math.round(channel(at)))})`;
  }

  function stroke(from, to, colour, width, cap) {
    Object.assign(pen, { strokeStyle: colour, lineWidth: width, lineCap: cap });
    pen.beginPath();
    pen.moveTo(from[0], from[1]);
    pen.lineTo(to[0] + 0.01, to[1]);
    pen.stroke();
  }

  function drawModels(some, x, y, scale) {
    const pieces = some.flatMap((model) => {
      const places = model.xyz.map((atom) => {
        const [right, up, near] = axes.map((a) => a[0] * atom[0] + a[1] * atom[1] + a[2] * atom[2]);
        return [x + scale * right, y - scale * up, near / radius];
      });
      return sticks.map(([a, b]) => [places[a], places[b], model.colour]);
    });
    pieces.sort((p, q) => p[0][2] + p[1][2] - q[0][2] - q[1][2]);
    const width = Math.max(1.6, Math.min(9, 0.36 * scale));
    for (const [from, to, colour] of pieces) {
      const fog = Math.min(0.7, Math.max(0, 0.15 - 0.35 * (from[2] + to[2])));
      const inset = (p, q) => [0.7 * p[0] + 0.3 * q[0], 0.7 * p[1] + 0.3 * q[1]];
      if (width > 3) stroke(inset(from, to), inset(to, from), "#fff", width + 2.5, "butt");
      stroke(from, to, faded(colour, fog), from === to ? 2 * width : width, "round");
    }
  }

  function draw() {
    waiting = false;
    const [width, height] = [canvas.clientWidth, canvas.clientHeight];
    [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
    pen.scale(devicePixelRatio, devicePixelRatio);
    const shown = models.filter((_, i) => switches[i].checked);
    const cells = overlay.checked ? [shown] : shown.map((model) => [model]);
    const side = (rows) => Math.min(width / Math.ceil(cells.length / rows), height / rows);
    const rows = [1, 2, 3].reduce((best, count) => (side(count) > side(best) ? count : best));
    const columns = Math.ceil(cells.length / rows);
    cells.forEach((some, i) => {
      const [w, h] = [width / columns, height / rows];
      const [left, top] = [(i % columns) * w, Math.floor(i / columns) * h];
      pen.save();
      pen.beginPath();
      pen.rect(left, top, w, h);
      pen.clip();
      const [x, y, size] = [left + w / 2, top + h / 2 - 6, Math.min(w, h - 12)];
      drawModels(some, x, y, (0.5 * zoom * size) / radius);
      Object.assign(pen, { font: "12px sans-serif", fillStyle: "#52606d", textAlign: "center" });
      const name = overlay.checked ? "" : `cluster ${some[0].name}: ${some[0].share}`;
      pen.fillText(name, x, y + size / 2 + 8);
      pen.restore();
    });
  }

  function redraw() {
    if (!waiting) requestAnimationFrame(draw);
    waiting = true;
  }

  let held = null;
  canvas.onpointerdown = (event) => {
    held = event;
    canvas.setPointerCapture(event.pointerId);
  };
  canvas.onpointerup = canvas.onpointercancel = () => (held = null);
  canvas.onpointermove = (event) => {
    if (!held) return;
    turn(0, 0.01 * (event.clientX - held.clientX));
    turn(1, 0.01 * (held.clientY - event.clientY));
    held = event;
  };
  canvas.onkeydown = (event) => {
    const steps = { ArrowRight: [0, 1], ArrowLeft: [0, -1], ArrowUp: [1, 1], ArrowDown: [1, -1] };
    if (!steps[event.key]) return;
    event.preventDefault();
    turn(steps[event.key][0], 0.15 * steps[event.key][1]);
  };
  canvas.onwheel = (event) => {
    if (document.activeElement !== canvas) return; // let the page scroll past
    event.preventDefault();
    zoom = Math.min(20, Math.max(0.3, zoom * (event.deltaY < 0 ? 1.1 : 1 / 1.1)));
    redraw();
  };
  canvas.ondblclick = reset;
  for (const box of [overlay, ...switches]) box.onchange = redraw;
  addEventListener("resize", redraw);
  reset();
  draw();
})();
