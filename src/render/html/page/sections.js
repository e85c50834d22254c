// The sections of the report: the outcome, the failures, the claims, the designs, and the rest.

/** How many of the designs that cannot be built start open. */
const CLASHES_OPEN = 3;

const section = (id, title, ...children) => html("section", { id }, html("h2", title), children);

function overview(title) {
  const { status, claims, requirements, whole } = contents;
  const conflicts = requirements?.conflicts.length;
  const unassigned = requirements?.all.filter((one) => !one.is_assigned).length;
  const isProved = claims.some(({ verdict }) => verdict === "proved") && claims.every(({ verdict }) => verdict !== "informal");
  const hasFaults = status === "passed" && requirements?.status === "failed";
  const mood = { passed: isProved ? "good" : "plain", undecided: "warn" }[status] ?? "bad";
  return html("header",
    html("p.eyebrow", "Design review"),
    html("h1", title),
    html(`div.outcome.${hasFaults ? "warn" : mood}`,
      html("strong", hasFaults ? "No claim fails, but the requirements have faults." : contents.outcome),
      html("p", contents.summary, conflicts > 0 && ` ${counted(conflicts, "conflict")} among the requirements.`,
        unassigned > 0 && !options.roots && ` ${counted(unassigned, "requirement")} assigned to nothing.`),
      options.roots && html("p", `Only ${options.roots.join(", ")} and the claims about ${options.roots.length > 1 ? "them" : "it"} were checked.`),
      whole && [html("p", `The consistency of ${whole[1]} is ${whole[0]}:`), batched(html("ul"), whole[2], (cause) => html("li", cause))]));
}

function messageRow({ severity, message, help, element, file, line }) {
  return html("li", html(`span.badge.${severity === "error" ? "bad" : "plain"}`, severity),
    html("div", withCode(message), html("p.note", dotted(!message.includes(element) && element, place(`${file}:${line}`), help && html("span", withCode(help))))));
}

function asideRow({ kind, name, file, line }) {
  return html("li.aside-row", html("span.badge.plain", kind), html("div", withCode(name), html("p.note", place(`${file}:${line}`))));
}

function changeList(changes) {
  const row = ([isRegression, text]) => html("li",
    html(`span.badge.${isRegression ? "bad" : "plain"}`, isRegression ? "regressed" : "changed"), html("div", text));
  return changes.length > 0 ? batched(html("ul.messages"), changes, row) : html("p", "There are none.");
}

function rollupNote({ name, total, reading, assemblies, without_value: without }) {
  const names = (all) => all.slice(0, 10).map((one) => lastStep(one.text)).join(", ") + (all.length > 10 ? ` and ${all.length - 10} more` : "");
  const meaning = reading === "own" ? "its own, and its parts are added" : "its total, and its parts are not added again";
  return html("p", html("code", total), ` adds up ${name} over the parts tree.`,
    assemblies.length > 0 && ` An assembly’s ${name} is read as ${meaning}: ${names(assemblies)}.`,
    without.length > 0 && ` These have no value, and add an unknown amount: ${names(without)}.`);
}

/** The designs that cannot be built, gathered by their clash. */
const clashes = gathered(contents.designs.filter((one) => one.verdict === "refuted"),
  ({ clash, reasons }) => JSON.stringify([clash, clash.length === 0 && reasons]));

/** The lists that an address can lead into. Each builds an item when it is asked for. */
const lists = (() => {
  const { conflicts = [], in_every_conflict: common = [] } = contents.requirements ?? {};
  const first = contents.designs.find((design) => design.verdict !== "refuted");
  const isOpen = (design, at) => at < BATCH && (design === first || brokenClaims(design).length > 0 || (design.verdict === "refuted" && at < CLASHES_OPEN));
  return {
    clashes: batched(html("div"), clashes, clashArticle, 10),
    failures: batched(html("div"), contents.claims.filter(isFailure), failureArticle, 10),
    conflicts: batched(html("div"), conflicts, (conflict) => conflictArticle(conflict, common), 10),
    claims: claimTable(contents.claims),
    designs: batched(html("div"), contents.designs, (design, at) => designCard(design, isOpen(design, at))),
    types: html("div"),
  };
})();

function foldButtons(list) {
  const folds = () => list.querySelectorAll(":scope > details");
  return html("div.corner",
    html("button.link", { click: () => folds().forEach((one) => one.unfold()) }, "Open all"),
    html("button.link", { click: () => folds().forEach((one) => (one.open = false)) }, "Close all"));
}

/** Each term of art, and of the assumptions only those that were used. */
function glossary() {
  const ofRequirements = [...(contents.requirements?.all ?? []).flatMap((one) => one.claims), ...(contents.requirements?.conflicts ?? [])];
  const assumed = new Set([...contents.claims, ...contents.designs, ...contents.kinds, ...ofRequirements].flatMap((one) => one.assumptions));
  const entry = (name) => [html("span", { "data-term": name }, name), `${sentence(meanings.get(name) ?? "an assumption that the model names")}.`];
  const group = ([heading, entries]) => {
    const names = heading === "Assumptions" ? [...assumed].sort() : entries.map(([name]) => name);
    return [html("h4", heading), facts(names.map(entry)) || html("p", "Nothing is assumed beyond the model.")];
  };
  return html("div.terms", contents.glossary.map(group),
    html("p.note", "A kernel checked each proof and counterexample. The reading of the model that they start from is trusted."));
}

function provenance() {
  const file = ([hash, path]) => html("li", html("span", path), html("code.faint", hash));
  const given = Object.entries(options).filter(([, values]) => Array.isArray(values));
  return section("record", "Record", facts([
    ["tool", record.tool],
    ...given.map(([name, values]) => [name, values.map((value) => html("div", html("code", value)))]),
    ["inputs, SHA-256", batched(html("ul.files"), record.files, file)],
    ["certificate", record.certificate ? html("ul.files", file(record.certificate))
      : ["None was written. ", html("code", "--certificate FILE"), " writes one."]],
    ["to verify it", html("code.command", record.verify)],
  ]));
}

/** The sections that have something to show. */
function sections() {
  const { claims, designs, requirements, not_checked: asides } = contents;
  const [errors, warnings] = ["error", "warning"].map((severity) => contents.diagnostics.filter((one) => one.severity === severity));
  const messageList = (items) => batched(html("ul.messages"), items, messageRow, 10);
  const hasConflicts = requirements?.conflicts.length > 0;
  return [
    errors.length > 0 && section("errors", "Errors", messageList(errors)),
    contents.changes && section("changes", "Changes from the baseline", changeList(contents.changes)),
    (clashes.length > 0 || claims.some(isFailure)) && section("failures", "Failures and undecided claims", lists.clashes, lists.failures),
    hasConflicts && section("conflicts", "Conflicts among the requirements", commonCause(requirements), lists.conflicts),
    claims.length > 0 && section("claims", "Claims", !claims.every(isFailure) && foldButtons(lists.claims), lists.claims),
    designs.length + typesByKey.size > 0
      && section("designs", "Designs", designs.length > 1 && foldButtons(lists.designs), contents.rollups.map(rollupNote), lists.designs, lists.types),
    contents.machines.all.length > 0 && section("machines", "State machines", machineCards()),
    (hasConflicts || requirements?.all.some(addsToClaims)) && section("requirements", "Requirements", requirementsTree()),
    asides.length > 0 && section("not-checked", "Not checked", batched(html("ul.messages"), asides, asideRow, 10)),
    warnings.length > 0 && section("warnings", "Warnings", messageList(warnings)),
    section("terms", "Terms", glossary()),
    provenance(),
  ].filter(Boolean);
}
