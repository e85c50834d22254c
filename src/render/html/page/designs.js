// Designs, and the views of an assembly: its diagrams, its totals and its parts tree.

/** How many of an assembly's values are pictured before the rest are folded away. */
const SHARES_SHOWN = 2;

/** Past this depth the parts tree is indented no further. */
const MAX_INDENT = 14;

function remarks(member, kind) {
  return [
    member.is_variant && "variant",
    member.subsets && `in ${member.subsets.join(", ")}`,
    member.others && member.others !== "0" && `${member.others} in no subset`,
    kind.open && "may have more parts",
    kind.parts === null && "cannot be built",
  ].filter(Boolean).join(", ");
}

/** A row of the parts tree, which builds the rows under it when it is opened. */
function partRow(member, depth) {
  const kind = contents.kinds[member.kind];
  // The members of a collection that are all in its subsets are listed under those.
  const isListedElsewhere = member.others === "0" || member.count === "0";
  const isFold = kind.members.length > 0 && !isListedElsewhere;
  const note = remarks(member, isListedElsewhere ? {} : kind);
  const cells = [
    html("span.part", { style: { paddingLeft: `${1.1 * (Math.min(depth, MAX_INDENT) + 1)}em` } },
      html("b", member.name), typeOf(member.name, kind) && html("span.faint", ` : ${kind.type}`), note && html("small", note)),
    html("span.figure", member.count ?? member.stated),
    html("span.figure", !isListedElsewhere && kind.parts !== "0" && kind.parts),
    html("span.values", isListedElsewhere ? member.count !== "0" && html("span.faint", "as in its subsets")
      : dotted(...kind.values.map(([name, text]) => html("span", html("span.faint", name), " ", text)))),
  ];
  return isFold ? fold("details.branch", cells, () => partRows(kind, depth + 1)) : html("div.row", cells);
}

const partRows = (kind, depth) => batched(html("div"), kind.members, (member) => partRow(member, depth));

function partsTree(kind) {
  const heading = ["Part", "Count", "Its parts", "Values of each"].map((text) => html("span", text));
  return html("div.tree", html("div.row.heading", heading), partRows(kind, 0));
}

function connectionList(kind, marked) {
  const item = (wire, at) => html(`li.${marked.includes(at) ? "marked" : ""}`,
    html("span.number", String(at + 1)), html("span", wireText(wire), wire[0] && html("span.faint", `  ${wire[0]}`)));
  return batched(html("ul.connections"), kind.connections, item);
}

/** What is proved of each part of a kind. */
const figures = (kind) => (kind.parts === null ? html("p", "It cannot be built.")
  : facts([["parts", kind.parts], ...kind.values, ["assuming", kind.assumptions.join(", ")]]));

const figure = (title, ...children) => html("figure", html("h4", title), children);

/** The views of one assembly, with a trail from the design down to it. */
function assembly(name, root, blocks = root.blocks) {
  const view = html("div.assembly");
  const show = (path, takesFocus = true) => {
    const last = path.at(-1);
    const [here, kind] = last ? [last.name, contents.kinds[last.kind]] : [name, root];
    const drawn = last ? kind.blocks : blocks;
    const marked = drawn?.marked_connections ?? [];
    const enter = (steps) => show([...path, ...steps]);
    const shares = kind.shares.map((one) => figure(`Where the ${one.name} goes`, sharesChart(kind, one, enter)));
    const above = [name, ...path.map((member) => member.name)].slice(0, -1);
    const trail = html("nav.trail", { tabindex: -1, "aria-label": "Trail" },
      above.map((step, at) => [html("button.link", { click: () => show(path.slice(0, at)) }, step), " › "]), html("b", here));
    view.replaceChildren(html("div",
      last && [trail, figures(kind)],
      drawn && figure("Block diagram", blockDiagram(here, kind, drawn, enter)),
      kind.connections.length > 0 && figure("Connections",
        kind.links && connectionDiagram(here, kind, marked, enter), connectionList(kind, marked)),
      shares.slice(0, SHARES_SHOWN),
      shares.length > SHARES_SHOWN && fold("details.evidence", "Other totals", () => shares.slice(SHARES_SHOWN)),
      kind.members.length > 0 && html("div", html("h4", "Parts tree"), partsTree(kind))));
    if (takesFocus) (last ? trail : view.closest("details").firstChild).focus();
  };
  show([], false);
  return view;
}

function clashList(clash) {
  const item = (one) => html("li", html("code", one.text), place(`${one.file}:${one.line}`));
  return html("div.clash", html("h4", "These declarations clash"), batched(html("ul"), clash, item));
}

const cardTitle = (mark, name, aside) => [mark, html("b.title", name), html("span.aside", aside)];

function designCard(design, isOpen) {
  const [owners, name] = splitName(design.name);
  const kind = contents.kinds[design.kind];
  const parts = design.parts && `${design.parts} ${/^(at least )?1$/.test(design.parts) ? "part" : "parts"}`;
  const body = () => [
    html("p.note", dotted(owners && `in ${owners}`, place(design.place))),
    design.reason && html("p", sentence(design.reason)),
    design.clash.length > 0 && clashList(design.clash),
    facts([["parts", design.parts], ...design.values, ["structure", design.structure], ["assuming", design.assumptions.join(", ")]]),
    kind && assembly(name, kind, design.blocks),
    evidence(design.verdict === "proved" ? "An implementation" : "Proof outline", design.evidence),
  ];
  const aside = dotted(parts, design.values[0]?.join(" "), owners && `in ${lastStep(owners)}`);
  return fold("details.card", cardTitle(badge(design.verdict, design.verdict_words), name, aside), body, isOpen);
}

/** A kind of part that a search has found, by its own name or by a member's. */
function kindCard(kind, isFound) {
  const found = kind.members.map((member) => member.name).filter(isFound).slice(0, 3);
  const aside = dotted(typeOf(kind.name, kind), found.length > 0 && `has ${found.join(", ")}`, place(kind.place));
  const body = () => [figures(kind), assembly(kind.name, kind)];
  return fold("details.card", cardTitle(null, kind.name, aside), body);
}
