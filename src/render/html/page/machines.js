// State machines: each one drawn with its totals, and the run of a counterexample marked on it.

const corner = ([x, y, width, height]) => ({ x: x - width / 2, y: y - height / 2, width, height });

/** A smooth line through the points of a route, and the head of its arrow. */
function arrowPaths(points) {
  const bend = ([x, y], at) => {
    const [nextX, nextY] = points[at + 2];
    return at + 3 === points.length ? `Q${x} ${y} ${nextX} ${nextY}` : `Q${x} ${y} ${(x + nextX) / 2} ${(y + nextY) / 2}`;
  };
  const [[fromX, fromY], [x, y]] = points.slice(-2);
  const angle = (Math.atan2(y - fromY, x - fromX) * 180) / Math.PI;
  return [
    svg("path", { d: `M${points[0]}${points.slice(1, -1).map(bend).join("") || `L${x} ${y}`}` }),
    svg("path.head", { d: "M0 0l-8 -3.5v7z", transform: `translate(${x} ${y}) rotate(${angle})` }),
  ];
}

/** `marks` has the steps of a run that take each transition, and the states in which the run ends. */
function machineDrawing({ name, states, labels, chart }, marks) {
  if (!chart) return html("p.note", `${lastStep(name)} is too large to draw.`);
  const state = (area, at) => {
    const [words, reachable] = states[at];
    const isLast = marks?.last.includes(at);
    const remark = isLast ? " (the run ends here)" : reachable === "refuted" ? " (cannot be reached)" : "";
    return svg(`g.state.${isLast ? "marked" : ""}.${reachable === "refuted" ? "dead" : ""}.${at === 0 ? "whole" : ""}`,
      svg("title", words + remark), svg("rect", corner(area), { rx: 9 }),
      svg("text", { x: area[0], y: area[1] + 4.5 }, clipped(words, area[2] - 10, "600 12.5px")));
  };
  const transition = ([points, area, isStart], at) => {
    const steps = marks?.steps[at] ?? [];
    const numbers = steps.length > 2 ? `${steps[0]}…${steps.at(-1)}` : steps.join(",");
    const words = [numbers, labels[at]].filter(Boolean).join(". ");
    return points.length > 1 && svg(`g.transition.${steps.length > 0 ? "marked" : ""}.${isStart ? "start" : ""}`,
      svg("title", words || (isStart ? "start" : "no trigger")), arrowPaths(points),
      svg("text", { x: area[0], y: area[1] + 4 }, clipped(words, area[2] + 10, "11.5px")));
  };
  const areas = [...chart.boxes, ...chart.frames, ...chart.ends, ...chart.arrows.map(([, area]) => area)].map(corner);
  const corners = areas.flatMap(({ x, y, width, height }) => [[x, y], [x + width, y + height]]);
  const extent = { centres: [], routes: [corners, ...chart.arrows.map(([points]) => points)] };
  return canvas(extent, `The states of ${name}`, [
    chart.frames.map((area) => svg("rect.frame", corner(area), { rx: 10 })),
    chart.arrows.map(transition),
    chart.boxes.map(state),
    chart.ends.map(([cx, cy]) => svg("circle.end", { cx, cy, r: 6 }, svg("title", "done"))),
  ]);
}

function plainTable([heading, ...rows]) {
  const row = (tag) => (cells) => html("tr", cells.map((cell) => html(tag, cell)));
  return html("div.canvas", html("table.plain", row("th")(heading), rows.map(row("td"))));
}

/** The runs that break a claim. */
function runsOf({ name, subject }) {
  const runs = contents.machines.runs.filter((run) => run.claim === name && run.subject === subject);
  return runs.map(({ title, rows, note, marks }) => {
    const moved = marks.filter((one) => one.steps.some((steps) => steps.length > 0));
    const drawings = (moved.length > 0 ? moved : marks).map((one) => machineDrawing(contents.machines.all[one.machine], one));
    return html("figure.run", html("h4", `It fails ${title}`), plainTable(rows),
      note && html("p.note", `${sentence(note)}.`), drawings);
  });
}

function machineCard(machine, at) {
  const dead = machine.states.filter(([, reachable]) => reachable === "refuted").length;
  const aside = dotted(counted(machine.states.length - 1, "state"), dead > 0 && `${dead} cannot be reached`);
  const body = () => [
    machine.totals.length > 0 && html("figure", html("h4", "Totals in each mode"), plainTable(machine.totals)),
    machineDrawing(machine),
  ];
  return fold("details.card", [html("b.title", machine.name), html("span.aside", aside)], body, at === 0);
}

const machineCards = () => batched(html("div"), contents.machines.all, machineCard);
