// The pictures: block diagrams and connections at the places laid out for them, and bars.

/** The most that a diagram shrinks to fit before it scrolls. */
const MIN_SCALE = 0.9;

function canvas(layout, label, children) {
  const corners = layout.centres.flatMap(([x, y], at) =>
    [-0.5, 0.5].map((side) => [x + side * layout.widths[at], y + side * layout.box_height]));
  const points = corners.concat(layout.routes.flat().flatMap(([x, y]) => [[x - 20, y], [x + 20, y]]));
  const [left, top] = [0, 1].map((axis) => Math.min(...points.map((point) => point[axis])) - 4);
  const [across, down] = [left, top].map((from, axis) => Math.max(...points.map((point) => point[axis])) + 4 - from);
  const size = { viewBox: `${left} ${top} ${across} ${down}`, width: across, style: { minWidth: `${across * MIN_SCALE}px` } };
  const frame = html("div.canvas", svg("svg", { role: "group", "aria-label": label }, size, children));
  overflows.observe(frame);
  return [frame, html("p.cue", "← Scroll sideways for the rest →")];
}

const overflows = new ResizeObserver((entries) => {
  for (const { target } of entries) target.classList.toggle("overflows", target.scrollWidth > target.clientWidth + 1);
});

const ruler = document.createElement("canvas").getContext("2d");
const FONT_FAMILY = getComputedStyle(document.body).fontFamily;

/** As much of a text as fits. `font` is the weight and the size that the style sheet gives it. */
function clipped(text, width, font) {
  ruler.font = `${font} ${FONT_FAMILY}`;
  if (ruler.measureText(text).width <= width) return text;
  const characters = [...text.slice(0, width)];
  while (characters.length > 0 && ruler.measureText(`${characters.join("")}…`).width > width) characters.pop();
  return `${characters.join("")}…`;
}

/** A box with a name over a type. `href` is where choosing it leads, and `isFull` says that it has parts. */
function box(layout, at, { name, type = "", classes = "", href = "", isFull = false }) {
  const [[x, y], width, height] = [layout.centres[at], layout.widths[at], layout.box_height];
  const isMarked = classes.includes("marked");
  return svg(`${href ? "a" : "g"}.box.${classes}`, { transform: `translate(${x - width / 2} ${y - height / 2})` },
    href !== "" && { href },
    svg("title", type ? `${name} : ${type}` : name, isMarked && " (in the clash)"),
    svg("rect", { width, height, rx: classes.includes("port") ? height / 2 : 4 }),
    svg("text.name", { x: 12, y: type ? 17 : 25 }, clipped(name, width - 26, "600 12.5px")),
    type !== "" && svg("text.type", { x: 12, y: 32 }, clipped(type, width - 26, "11.5px")),
    (isFull || isMarked) && svg("text.sign", { x: width - 6, y: 25 }, isMarked ? "✕" : "›"));
}

const hasInside = (kind) => kind.members.length > 0 || kind.connections.length > 0;
const typeOf = (name, kind) => ([name.trim(), "(untyped)"].includes(kind.type.trim()) ? "" : kind.type);

/** `linkTo` takes the members on the way down to a box, and gives its address. */
function blockDiagram(name, root, blocks, linkTo) {
  const layout = contents.layouts[blocks.layout];
  const half = layout.widths[0] / 2;
  const mark = (at) => (blocks.marked?.includes(at) ? "marked" : "");
  const [nodes, lines] = [[{ kind: root, path: [] }], []];
  const boxes = [box(layout, 0, { name, type: typeOf(name, root), classes: `whole.${mark(0)}` })];
  for (const [owner, index] of blocks.boxes) {
    const [at, member] = [nodes.length, nodes[owner].kind.members[index]];
    const [kind, path] = [contents.kinds[member.kind], [...nodes[owner].path, member]];
    nodes.push({ kind, path });
    const type = [typeOf(member.name, kind), member.subsets && `in ${member.subsets.join(", ")}`].filter(Boolean).join(", ");
    boxes.push(box(layout, at, { name: member.name, type, classes: mark(at), href: linkTo(path), isFull: hasInside(kind) }));
    const [[fromX, fromY], [toX, toY]] = [layout.centres[owner], layout.centres[at]];
    const start = fromX + half;
    lines.push(svg(`g.line.${member.is_variant ? "variant" : ""}`,
      svg("path", { d: `M${start} ${fromY}h26V${toY}H${toX - half}` }),
      !member.is_variant && svg("path.diamond", { d: `M${start} ${fromY}l7 -4.5l7 4.5l-7 4.5z` }),
      svg(`text.count.${mark(at)}`, { x: toX - half - 5, y: toY - 5 },
        clipped(member.is_variant ? "variant" : member.stated ?? member.count ?? "", 52, "12px"))));
  }
  const left = root.members.length - blocks.boxes.filter(([owner]) => owner === 0).length;
  return [
    canvas(layout, `The parts of ${name}`, [lines, boxes]),
    left > 0 && html("p.faint", `${counted(left, "more usage")} in the parts tree below.`),
  ];
}

/** A smooth line through some points, which passes each on its way up or down. */
function curve(points) {
  const bend = ([x, y], at) => {
    const [fromX, fromY] = points[at];
    const middle = (fromY + y) / 2;
    return `C${fromX} ${middle} ${x} ${middle} ${x} ${y}`;
  };
  return `M${points[0]}${points.slice(1).map(bend).join("")}`;
}

/** A route that leaves and reaches its boxes by the sides that face each other. */
function anchored(layout, route) {
  const anchor = ([x, y], [, towards]) => {
    const distance = ([cx, cy], at) => Math.max(Math.abs(cx - x) - layout.widths[at] / 2, Math.abs(cy - y) - layout.box_height / 2);
    const distances = layout.centres.map(distance);
    const [cx, cy] = layout.centres[distances.indexOf(Math.min(...distances))];
    return [cx + (x - cx) * 0.7, cy + Math.sign(towards - cy) * layout.box_height / 2];
  };
  return [anchor(route[0], route[1]), ...route.slice(1, -1), anchor(route.at(-1), route.at(-2))];
}

const wireText = ([, ends, isFlow]) => ends.join(isFlow ? " → " : " – ");

/** The most width of a port's name. */
const PORT_WIDTH = 64;

/** A port where a line meets a part, and an arrow if a flow ends there. `hasRoom` tells if a name fits at a point. */
function terminal([x, y], [, fromY], step, isPart, wires, hasRoom) {
  const steps = wires.flatMap(([, ends]) => ends).map((end) => end.split(".")).filter(([first]) => first === step);
  const ports = [...new Set(steps.filter((end) => isPart && end.length > 1).map((end) => end[1]))];
  const receives = wires.some(([, ends, isFlow]) => isFlow && ends[1].split(".")[0] === step);
  const away = Math.sign(fromY - y) || 1;
  const tip = y + (ports.length > 0 ? 4 : 0) * away;
  return [
    receives && svg("path.arrow", { d: `M${x} ${tip}l-4 ${8 * away}h8z` }),
    ports.length > 0 && svg("rect.port", { x: x - 4, y: y - 4, width: 8, height: 8 }),
    ports.length > 0 && hasRoom(x, y) && svg("text.port", { x: x + 7, y: y + 4 + 9 * away }, clipped(ports.join(", "), PORT_WIDTH, "10.5px")),
  ];
}

function connectionDiagram(name, kind, marked, linkTo) {
  const layout = contents.layouts[kind.links.layout];
  const boxes = kind.links.boxes.map((step, at) => {
    const member = kind.members.find((one) => one.name === step);
    if (!member) return box(layout, at, { name: step, classes: "port" });
    const inner = contents.kinds[member.kind];
    return box(layout, at, { name: step, type: typeOf(step, inner), href: linkTo([member]), isFull: hasInside(inner) });
  });
  const routes = layout.routes.map((route) => anchored(layout, route));
  const ends = routes.flatMap((route) => [route[0], route.at(-1)]);
  // The list under the diagram has the names that would run into the next port.
  const hasRoom = (x, y) => !ends.some(([otherX, otherY]) => otherY === y && otherX > x && otherX < x + PORT_WIDTH + 11);
  const lines = kind.links.lines.map((numbers, at) => {
    const route = routes[at];
    // Every other point is between two rows of boxes, where there is room for a label.
    const [x, y] = route[1];
    const label = numbers.slice(0, 2).map((number) => number + 1).join(", ") + (numbers.length > 2 ? "…" : "");
    const width = 11 + 6 * label.length;
    const wires = numbers.map((number) => kind.connections[number]);
    const [from, to] = kind.links.pairs[at].map((end) => kind.links.boxes[end]);
    const isPart = (step) => kind.members.some((one) => one.name === step);
    return svg(`g.line.link.${numbers.some((number) => marked.includes(number)) ? "marked" : ""}`,
      svg("title", numbers.map((number) => `${number + 1}. ${wireText(kind.connections[number])}`).join("\n")),
      svg("path", { d: curve(route) }),
      terminal(route[0], route[1], from, isPart(from), wires, hasRoom),
      terminal(route.at(-1), route.at(-2), to, isPart(to), wires, hasRoom),
      svg("rect", { x: x - width / 2, y: y - 8.5, width, height: 17, rx: 8.5 }),
      svg("text", { x, y: y + 3.7 }, label));
  });
  return canvas(layout, `The connections of ${name}`, [boxes, lines]);
}

/** A stretch of a bar, between two fractions of its length. */
function stretch(classes, from, to) {
  const [start, end] = [from, to].map((at) => Math.min(Math.max(at, 0), 1) * 100);
  const runsOff = `${from < 0 ? "off-left" : ""}.${to > 1 ? "off-right" : ""}`;
  return end > start && html(`i.${classes}.${runsOff}`, { style: { left: `${start}%`, width: `${end - start}%` } });
}

/** Solid as far as every implementation reaches, and hatched as far as one may. */
function sharesChart(kind, { total, rows, unbounded, name, is_sum: isSum }, linkTo) {
  const ends = (row) => [approximate(row.min, 0), approximate(row.max, Infinity)];
  const all = [total, ...rows].flatMap(ends);
  const scale = Math.max(...all.filter(Number.isFinite)) * (all.includes(Infinity) ? 1.15 : 1);
  const line = (row) => {
    const [least, most] = ends(row).map((end) => end / scale);
    const [member, count] = row.member ? [kind.members[row.member[0]], row.member[1]] : [];
    return html(`div.share.${row === total ? "total" : member ? "" : "rest"}`,
      html("span", member ? html("a", { href: linkTo([member]) }, row.label) : row.label,
        member && count !== "1" && html("span.faint", ` × ${count}`)),
      html("span.bar", { "aria-hidden": true }, stretch("sure", 0, least),
        most === Infinity ? stretch("maybe.off-right", least, Math.min(least + 0.13, 1)) : stretch("maybe", least, most)),
      html("span.figure", row.text));
  };
  return [
    html("div.shares", [total, ...rows].map(line)),
    html("p.note", `Each bar is a count times the ${name} of one part. `,
      [total, ...rows].some((row) => row.min !== row.max) && "Hatching is the rest of its proved range. ",
      unbounded > 0 && `Not drawn: ${counted(unbounded, "usage")} with no known ${name}. `,
      rows.at(-1).label === "the rest" && "The rest is the total less these parts.",
      !isSum && `The parts do not add up to the total, as the model does not define this ${name} as their sum.`),
  ];
}

/** The margin to either side of the limit, which is in the middle. */
function marginBar(verdict, margin) {
  const [worst, best] = [approximate(margin.min, -Infinity), approximate(margin.max, Infinity)];
  // A claim that assumes something may be proved, though its bare comparison can fail.
  if (worst < 0 && !["open", "refuted", "unknown"].includes(verdict)) return null;
  const limit = margin.limit.min === margin.limit.max ? Math.abs(approximate(margin.limit.min, 0)) : 0;
  const span = limit || 2.5 * Math.max(...[worst, best].filter(Number.isFinite).map(Math.abs)) || 1;
  const [from, to] = [worst, best].map((slack) => 0.5 + slack / span);
  return html("div.gauge", { "aria-hidden": true },
    html("span.bar",
      stretch("bad.sure", to, 0.5), stretch("bad.maybe", from, Math.min(to, 0.5)),
      stretch("good.sure", 0.5, from), stretch("good.maybe", Math.max(from, 0.5), to)),
    html("span.axis", html("span", limit ? "−50%" : "fails"), html("span", "limit"), html("span", limit ? "+50%" : "holds")));
}
