// The search. Each result is a link into the report.

/** How many characters of a long text are shown to each side of a word that was found. */
const CONTEXT = 70;

/** Case, hyphens and quotes do not count, so `F-1` finds `f1Engine`. */
const folded = (text) => text.toLowerCase().replace(/[-‐‑–_'’"]/g, "");

/** A result is its words, and what builds its link. */
const result = (texts, link) => ({ texts: texts.flat(Infinity).filter(Boolean), link });

function partResults() {
  const results = [];
  const link = ({ root, path }, kind) => [
    html("a", { href: partAddress(root, path) }, [lastStep(root.name), ...path.map((member) => member.name)].join(" › ")),
    path.length > 0 && typeOf(path.at(-1).name, kind) && html("span.faint", ` : ${kind.type}`)];
  const words = (kind) => [kind.type, kind.generals, kind.text];
  for (const root of typesByKey.values()) {
    const kind = contents.kinds[root.kind];
    results.push(result([kind.name, words(kind)], () => link({ root, path: [] }, kind)));
  }
  for (const owner of uses.keys()) {
    for (const member of contents.kinds[owner].members) {
      const kind = contents.kinds[member.kind];
      results.push(result([member.name, words(kind), member.text], () => {
        const { root, path } = useOf(owner);
        return link({ root, path: [...path, member] }, kind);
      }));
    }
  }
  return results;
}

/** Each heading, with all that can be found under it. It is built at the first search. */
let searchIndex;

function buildIndex() {
  const { all = [], conflicts = [] } = contents.requirements ?? {};
  const claim = (one) => result(
    [one.id, one.name, one.subjects.map(([subject]) => subject), one.verdict, one.text, one.documentation, one.remarks, one.assumptions,
      one.checks.map((check) => [check.id, check.name, check.text])],
    () => [badge(one.verdict), " ", idOf(one), claimLink(one)]);
  const design = (one) => result(
    [one.name, one.also, one.verdict_words, contents.kinds[one.kind]?.generals, contents.kinds[one.kind]?.text, one.reasons,
      one.clash.map(({ text }) => text), one.values.map(([name]) => name)],
    () => [badge(one.verdict, one.verdict_words), " ", html("a", { href: partAddress(one, []) }, lastStep(one.name))]);
  const conflict = (one, at) => result(["conflict", one.subject, one.between, one.constraints.map(({ text }) => text)],
    () => html("a", { href: address("conflict", `${at + 1}`) }, `No ${lastStep(one.subject)} can meet ${one.between.map(lastStep).join(", ")}`));
  const requirement = (one) => ({ ...result([one.id, one.name, one.verdict, one.text, one.claims.map(({ text, remarks }) => [text, remarks])],
    () => requirementRow(one, 0, new Set())), isWhole: true });
  const message = (one) => ({ ...result([one.severity, one.message, one.element, one.file], () => html("ul.messages", messageRow(one))), isWhole: true });
  const aside = (one) => ({ ...result([one.kind, one.name, one.file], () => html("ul.messages", asideRow(one))), isWhole: true });
  return [
    ["Claims", contents.claims.map(claim)],
    ["Conflicts", conflicts.map(conflict)],
    ["Designs", contents.designs.map(design)],
    ["Parts", partResults()],
    ["Requirements", all.filter(addsToClaims).map(requirement)],
    ["Errors and warnings", contents.diagnostics.map(message)],
    ["Not checked", contents.not_checked.map(aside)],
  ];
}

/** The words around the first find that the link itself does not show. */
function snippet(texts, words, shown) {
  const word = words.find((one) => !folded(shown).includes(one));
  const text = word && texts.find((one) => folded(one).includes(word));
  if (!text) return null;
  const at = folded(text).indexOf(word);
  const from = Math.max(at - CONTEXT, 0);
  const to = at + word.length + 2 * CONTEXT;
  return html("p.note", from > 0 && "…", text.slice(from, to), to < text.length && "…");
}

/** A count, and a section for each kind of result. Every word must be found, in any order. */
function searchResults(query) {
  const words = folded(query).split(/\s+/).filter(Boolean);
  const isFound = (one) => {
    one.folded ??= folded(one.texts.join(" "));
    return words.every((word) => one.folded.includes(word));
  };
  const item = ({ texts, link, isWhole }) => {
    if (isWhole) return link();
    const node = html("div.result", link());
    return fill(node, [], [snippet(texts, words, node.textContent)]);
  };
  searchIndex ??= buildIndex();
  const groups = searchIndex.map(([heading, all]) => [heading, all.filter(isFound)]).filter(([, found]) => found.length > 0);
  const count = groups.reduce((sum, [, found]) => sum + found.length, 0);
  return [
    html("p.found", `${counted(count, "result")} for “${query.trim()}”`),
    ...groups.map(([heading, found]) => html("section", html("h2", heading), batched(html("div"), found, item, 20))),
  ];
}
