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

/** The row of the parts tree for the last member of a path, which builds the rows under it when it is opened. */
function partRow(path, linkTo) {
  const member = path.at(-1);
  const kind = contents.kinds[member.kind];
  // The members of a collection that are all in its subsets are listed under those.
  const isListedElsewhere = member.others === "0" || member.count === "0";
  const isFold = kind.members.length > 0 && !isListedElsewhere;
  const note = remarks(member, isListedElsewhere ? {} : kind);
  const cells = [
    html("span.part", { style: { paddingLeft: `${1.1 * Math.min(path.length, MAX_INDENT)}em` } },
      html("a", { href: linkTo(path) }, html("b", member.name)), typeOf(member.name, kind) && html("span.faint", ` : ${kind.type}`), note && html("small", note)),
    html("span.figure", member.count ?? member.stated),
    html("span.figure", !isListedElsewhere && kind.parts !== "0" && kind.parts),
    html("span.values", isListedElsewhere ? member.count !== "0" && html("span.faint", "as in its subsets")
      : dotted(...kind.values.map(([name, text]) => html("span", html("span.faint", name), " ", text)))),
  ];
  return isFold ? fold("details.branch", cells, () => partRows(kind, path, linkTo)) : html("div.row", cells);
}

const partRows = (kind, path, linkTo) => batched(html("div"), kind.members, (member) => partRow([...path, member], linkTo));

function partsTree(kind, linkTo) {
  const heading = ["Part", "Count", "Its parts", "Values of each"].map((text) => html("span", text));
  return html("div.tree", html("div.row.heading", heading), partRows(kind, [], linkTo));
}

function connectionList(kind, marked) {
  const item = (wire, at) => html(`li.${marked.includes(at) ? "marked" : ""}`,
    html("span.number", String(at + 1)), html("span", wireText(wire), wire[0] && html("span.faint", `  ${wire[0]}`)));
  return batched(html("ul.connections"), kind.connections, item);
}

/** What is proved of each part of a kind. */
const figures = (kind) => (kind.parts === null ? html("p", "It cannot be built.")
  : facts([["parts", kind.parts], ...kind.values, ["assuming", kind.assumptions.length > 0 && commas(kind.assumptions.map(term))]]));

const figure = (title, ...children) => html("figure", html("h4", title), children);

/** The views of one assembly. `show` takes the members on the way down to the part that is wanted. */
function assembly(root, blocks) {
  const view = html("div.assembly");
  const name = lastStep(root.name);
  view.show = (path) => {
    const last = path.at(-1);
    const [here, kind] = last ? [last.name, contents.kinds[last.kind]] : [name, contents.kinds[root.kind]];
    const drawn = last ? kind.blocks : blocks;
    const marked = drawn?.marked_connections ?? [];
    const linkTo = (steps) => partAddress(root, [...path, ...steps]);
    const shares = kind.shares.map((one) => figure(`Where the ${one.name} goes`, sharesChart(kind, one, linkTo)));
    const above = [name, ...path.map((member) => member.name)].slice(0, -1);
    const trail = html("nav.trail", { "aria-label": "Trail" },
      above.map((step, at) => [html("a", { href: partAddress(root, path.slice(0, at)) }, step), " › "]),
      html("b", here), last && typeOf(here, kind) && html("span.faint", ` : ${kind.type}`));
    view.replaceChildren(html("div",
      last && [trail, [last.text, kind.text].map((text) => text && html("p.prose", text)), figures(kind)],
      shares.slice(0, SHARES_SHOWN),
      shares.length > SHARES_SHOWN && fold("details.evidence", "Other totals", () => shares.slice(SHARES_SHOWN)),
      drawn && figure("Block diagram", blockDiagram(here, kind, drawn, linkTo)),
      kind.connections.length > 0 && figure("Connections",
        kind.links && connectionDiagram(here, kind, marked, linkTo), connectionList(kind, marked)),
      kind.members.length > 0 && html("div", html("h4", "Parts tree"), partsTree(kind, linkTo))));
    view.classList.toggle("entered", path.length > 0);
    return last && trail;
  };
  view.show([]);
  return view;
}

function clashList(clash) {
  const item = (one) => html("li", html("code", one.text), place(`${one.file}:${one.line}`));
  return clash.length > 0 && html("div.clash", html("h4", "These declarations ", term("clash")), batched(html("ul"), clash, item));
}

const cardTitle = (mark, name, aside) => [mark, html("b.title", name), html("span.aside", aside)];

function structureList(structure) {
  const names = { decomposition: "parts decomposition", design: "design", detailed: "detailed design", template: "template" };
  const group = (verdict, words) => {
    const found = Object.keys(names).filter((key) => structure[key] === verdict);
    return found.length > 0 && html("span", words, commas(found.map((key) => term(names[key]))));
  };
  return structure && dotted(group("proved", ""), group("refuted", "not: "), group("unknown", "unknown: "));
}

const brokenClaims = (design) => claimsOf(design).filter((claim) => ["refuted", "open"].includes(claim.verdict));

function designCard(design, isOpen) {
  const [owners, name] = splitName(design.name);
  const kind = contents.kinds[design.kind];
  const parts = design.parts && `${design.parts} ${/^(at least )?1$/.test(design.parts) ? "part" : "parts"}`;
  const claims = claimsOf(design);
  const claimItem = (claim) => html("li", badge(claim.verdict), " ", claimLink(claim));
  const body = () => [
    html("p.note", dotted(owners && `in ${owners}`, place(design.place))),
    design.also.length > 0 && html("p.note", `The same for ${design.also.map(lastStep).join(", ")}.`),
    kind?.text && html("p.prose", kind.text),
    design.verdict === "refuted" ? html("p", html("a", { href: address("clash", design.name) }, "Why it cannot be built")) : remarkList(design.reasons),
    facts([["parts", design.parts], ...design.values, ["structure", structureList(design.structure)],
      ["assuming", design.assumptions.length > 0 && commas(design.assumptions.map(term))],
      ["not assumed", remarkList(design.waivers)],
      ["claims", claims.length > 0 && batched(html("ul.claim-links"), claims, claimItem, 5)]]),
    kind && assembly(design, design.blocks),
    evidence(design.verdict === "proved" ? "An implementation" : "Proof outline", design.evidence),
  ];
  const broken = brokenClaims(design);
  const mark = broken.length > 0
    && badge(broken[0].verdict, `${broken[0].verdict === "refuted" ? "breaks" : "may break"} ${counted(broken.filter((one) => one.verdict === broken[0].verdict).length, "claim")}`);
  const aside = dotted(parts, design.values[0]?.join(" "), design.also.length > 0 && `and ${design.also.length} alike`, owners && `in ${lastStep(owners)}`);
  const title = [cardTitle([badge(design.verdict, design.verdict_words), mark], name, aside), permalink(partAddress(design, []))];
  return fold("details.card", title, body, isOpen);
}

/** A kind of part that no reported design has. */
function kindCard(root) {
  const kind = contents.kinds[root.kind];
  const body = () => [kind.text && html("p.prose", kind.text), figures(kind), assembly(root, kind.blocks)];
  return fold("details.card", cardTitle(null, kind.name, place(kind.place)), body, true);
}

/** The designs that one clash rules out, and why. */
function clashArticle(designs) {
  const [{ reasons, clash, assumptions }] = designs;
  const links = designs.slice(0, BATCH).map((design) => html("a", { href: partAddress(design, []) }, lastStep(design.name)));
  return html("article.claim", badge("refuted", "clash"),
    html("div.says", html("h3", commas(links), designs.length > BATCH && ` and ${designs.length - BATCH} more`, " cannot be built"),
      remarkList(reasons), clashList(clash), html("p.note", assuming(assumptions))));
}
