// The lab's sliders. Python supplies a picture for every slider position, so dragging
// only has to draw. The server hears of a slider when it is released.

const SVG = "http://www.w3.org/2000/svg";
const MARGIN = { left: 44, right: 8, top: 6, bottom: 22 };

function add(parent, tag, attributes, text) {
  const node = document.createElementNS(SVG, tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  if (text !== undefined) node.textContent = text;
  return parent.appendChild(node);
}

// Empties a panel, draws its axes, and returns the scales. Heights run from -1000 to 1000.
function axes(svg, count, top, colours) {
  svg.replaceChildren();
  const { width, height } = svg.getBoundingClientRect();
  const x = (at) => MARGIN.left + ((at - 0.5) / count) * (width - MARGIN.left - MARGIN.right);
  const y = (value) => MARGIN.top + ((1000 - value) / 2000) * (height - MARGIN.top - MARGIN.bottom);
  for (const [value, label] of [[1000, top], [0, "0"], [-1000, `−${top}`]]) {
    const ends = { x1: MARGIN.left, x2: width - MARGIN.right, y1: y(value), y2: y(value) };
    add(svg, "line", { ...ends, stroke: colours.guide, opacity: value ? 0.25 : 0.8 });
    add(svg, "text", { x: MARGIN.left - 6, y: y(value) + 5, "text-anchor": "end" }, label);
  }
  const every = count > 150 ? 50 : count > 26 ? 10 : 4;
  for (let at = every; at < count; at += every) {
    add(svg, "text", { x: x(at), y: height - 4, "text-anchor": "middle" }, at);
  }
  return { x, y };
}

function drawPath(svg, frame, colours) {
  const { x, y } = axes(svg, frame.path.length, frame.reach, colours);
  const points = frame.path.map((value, at) => `${x(at + 1)},${y(value)}`).join(" ");
  add(svg, "polyline", { points, fill: "none", stroke: colours.sample, "stroke-width": 2 });
}

function drawCorrelogram(svg, { sample, band, theory }, lags, colours) {
  const { x, y } = axes(svg, lags, "1", colours);
  const edge = (sign) => band.map((value, at) => `${x(at + 1)},${y(sign * Math.min(value, 1000))}`);
  const outline = [...edge(1), ...edge(-1).reverse()].join(" ");
  add(svg, "polygon", { points: outline, fill: colours.guide, opacity: 0.22 });
  const width = 0.55 * (x(2) - x(1));
  sample.forEach((value, at) => {
    const bar = add(svg, "rect", {
      x: x(at + 1) - width / 2,
      y: y(Math.max(value, 0)),
      width,
      height: Math.abs(y(value) - y(0)),
      fill: colours.sample,
      stroke: colours.sample,
      "fill-opacity": Math.abs(value) > band[at] ? 1 : 0.15,
    });
    const truth = theory.length ? `, theory ${theory[at] / 1000}` : "";
    add(bar, "title", {}, `Lag ${at + 1}: sample ${value / 1000}${truth}`);
  });
  const size = Math.min(0.6 * width, 6);
  theory.forEach((value, at) => {
    add(svg, "path", { d: `M${x(at + 1)},${y(value) - size} l${size},${size} l-${size},${size} l-${size},-${size} z`, fill: colours.theory });
  });
}

function drawRoots(svg, roots, colours) {
  svg.replaceChildren();
  const { width, height } = svg.getBoundingClientRect();
  const reach = Math.max(1.1, ...[...roots.ar, ...roots.ma].map((z) => 1.1 * Math.hypot(...z)));
  const [cx, cy, unit] = [width / 2, height / 2, Math.min(width, height) / 2 / reach];
  const guide = { fill: "none", stroke: colours.guide };
  add(svg, "circle", { cx, cy, r: unit, ...guide, "stroke-width": 2 });
  add(svg, "path", { d: `M${cx - unit},${cy} h${2 * unit} M${cx},${cy - unit} v${2 * unit}`, ...guide });
  for (const [re, im] of roots.ar) {
    add(svg, "circle", { cx: cx + re * unit, cy: cy - im * unit, r: 8, fill: colours.ar });
  }
  for (const [re, im] of roots.ma) {
    const d = `M${cx + re * unit - 7},${cy - im * unit - 7} l14,14 m0,-14 l-14,14`;
    add(svg, "path", { d, stroke: colours.ma, "stroke-width": 4 });
  }
}

const isFresh = (input) => performance.now() - (input.movedAt ?? -Infinity) < 1500;

export default function ({ parentElement, data, setTriggerValue }) {
  const part = (name) => parentElement.querySelector(`.${name}`);
  const root = part("explorer");
  for (const [name, colour] of Object.entries(data.colours)) root.style.setProperty(`--${name}`, colour);
  for (const note of root.querySelectorAll(".taken")) note.textContent = data.taken;

  let shown = data.frame;
  const draw = (frame = shown) => {
    shown = frame;
    if (!root.clientWidth) return; // the page is being left
    part("equation").textContent = frame.equation;
    part("status").textContent = frame.status;
    drawPath(part("path"), frame, data.colours);
    drawRoots(part("roots"), frame.roots, data.colours);
    drawCorrelogram(part("acf"), frame.acf, data.lags, data.colours);
    drawCorrelogram(part("pacf"), frame.pacf, data.lags, data.colours);
  };

  for (const { name, label, value, group, min, max, step } of data.sliders) {
    const row = part(`row-${name}`) ?? part(group).appendChild(part("row").content.firstElementChild.cloneNode(true));
    const input = row.querySelector("input");
    const follow = () => {
      row.querySelector("output").textContent = input.valueAsNumber.toFixed(step < 1 ? 2 : 0).replace("-", "−");
      return window.bjstudioFrames?.[name][Math.round((input.valueAsNumber - min) / step)];
    };
    row.className = `row-${name}`;
    row.querySelector("span").textContent = label;
    Object.assign(input, { name, min, max, step, ariaLabel: label });
    // An answer to an earlier release must not pull back a slider that has moved on since.
    const movedOn = isFresh(input) || input.matches(":active");
    if (!movedOn) input.value = value;
    const frame = follow();
    if (movedOn && frame && input.valueAsNumber !== value) shown = frame;
    input.oninput = () => {
      input.movedAt = performance.now();
      draw(follow());
    };
    // Two quick releases can reach the server as one, so each names all that have just moved.
    input.onchange = () => {
      const moved = [...root.querySelectorAll("input")].filter((each) => each === input || isFresh(each));
      setTriggerValue("moved", Object.fromEntries(moved.map((each) => [each.name, each.valueAsNumber])));
    };
  }

  root.onfocusout = (event) => {
    if (root.contains(event.relatedTarget)) return;
    for (const input of root.querySelectorAll("input")) delete input.movedAt;
  };
  root.resizing?.disconnect();
  root.resizing = new ResizeObserver(() => draw());
  root.resizing.observe(root);
  draw();
  return () => root.resizing.disconnect();
}
