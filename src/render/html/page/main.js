// The sections of the page, the search that narrows them, and the bar at the top.

/** How many designs that cannot be built start open. So does the first of the others. */
const CLASHES_OPEN = 3;

/** How many more items of a long list are built for printing, where no one can ask for them. */
const PRINTED = 1000;

const section = (id, title, ...children) => html("section", { id }, html("h2", title), children);

function headline() {
  const { status, claims } = contents;
  if (status === "bad_input") return ["bad", "The model has errors, so this report is incomplete"];
  if (status === "failed") {
    if (contents.whole?.[0] === "refuted") return ["bad", "The model contradicts itself"];
    const isUnbuildable = contents.designs.some((design) => design.verdict === "refuted");
    return ["bad", isUnbuildable ? "Not every design can be built" : "Not every claim is met"];
  }
  if (claims.some((claim) => claim.verdict === "open")) return ["warn", "Some implementations fail a claim"];
  if (status === "undecided") return ["warn", "Some questions are undecided"];
  if (contents.requirements?.status === "failed") return ["warn", "No claim fails, but the requirements have faults"];
  if (claims.length === 0) return ["plain", "No claim was checked"];
  if (claims.every((claim) => claim.verdict === "proved")) return ["good", "Every claim is proved"];
  if (claims.every((claim) => claim.is_prose)) return ["plain", "Every claim is prose, so none could be checked"];
  return ["plain", "No claim fails, and not all are proved"];
}

function overview(title) {
  const [mood, words] = headline();
  const tally = (verdict) => [verdict, contents.claims.filter((claim) => claim.verdict === verdict).length];
  const tallies = Object.keys(VERDICTS).map(tally).filter(([, count]) => count > 0);
  const ofRequirements = (contents.requirements?.all ?? []).flatMap((one) => one.claims);
  const assumed = new Set([...contents.claims, ...contents.designs, ...contents.kinds, ...ofRequirements].flatMap((one) => one.assumptions));
  const meanings = new Map(contents.meanings);
  const meaning = (name) => [html("code", name), `${sentence(meanings.get(name) ?? "an assumption that the model names")}.`];
  const conflicts = contents.requirements?.conflicts.length;
  const unassigned = contents.requirements?.all.filter((one) => !one.is_assigned).length;
  return html("header",
    html("p.eyebrow", "Design review"),
    html("h1", title),
    html(`div.outcome.${mood}`, html("strong", words), html("p", contents.summary, conflicts > 0 && ` ${counted(conflicts, "conflict")} among the requirements.`,
        unassigned > 0 && !options.roots && ` ${counted(unassigned, "requirement")} assigned to nothing.`),
      options.roots && html("p", `Only ${options.roots.join(", ")} and the claims about ${options.roots.length > 1 ? "them" : "it"} were checked.`),
      contents.whole && [html("p", `The consistency of ${contents.whole[1]} is ${contents.whole[0]}:`),
        batched(html("ul"), contents.whole[2], (cause) => html("li", cause))]),
    html("div.columns",
      tallies.length > 0 && html("div", html("h4", "Verdicts"),
        facts(tallies.map(([verdict, count]) => [badge(verdict, `${count} ${verdict}`), VERDICTS[verdict][2]]))),
      html("div", html("h4", "What is assumed"),
        facts([...assumed].sort().map(meaning)) || html("p", "Nothing beyond the model."),
        html("p.note", "A kernel checked each proof and counterexample. The reading of the model that they start from is trusted."))));
}

function messageRow({ severity, message, help, file, line }) {
  return html("li", html(`span.badge.${severity === "error" ? "bad" : "plain"}`, severity),
    html("div", message, html("p.note", dotted(place(`${file}:${line}`), help))));
}

function asideRow({ kind, name, file, line }) {
  return html("li", html("span.badge.plain", kind), html("div", name, html("p.note", place(`${file}:${line}`))));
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

function designList(designs) {
  const first = designs.findIndex((design) => design.verdict !== "refuted");
  const card = (design, at) => designCard(design, at === first || (design.verdict === "refuted" && at < CLASHES_OPEN));
  const list = batched(html("div"), designs, card);
  const unfold = () => list.querySelectorAll(":scope > details").forEach((one) => one.unfold());
  return [designs.length > 1 && html("button.link.corner", { click: unfold }, "Open all"), contents.rollups.map(rollupNote), list];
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

/** The sections that have something to show. Every word of a search must be found. */
function sections(search) {
  const words = search.toLowerCase().split(/\s+/).filter(Boolean);
  const isFound = (text) => words.every((word) => text.toLowerCase().includes(word));
  const narrowed = (items, texts) => (words.length ? items.filter((item) => isFound(texts(item).join(" "))) : items);
  const claims = narrowed(contents.claims, (one) => [one.name, one.subject, one.verdict, one.text, ...one.assumptions]);
  const { all = [], conflicts = [] } = contents.requirements ?? {};
  const requirements = narrowed(conflicts.length > 0 || all.some(addsToClaims) ? all : [], (one) => [one.id, one.name, one.verdict, one.text])
    .filter((one) => one.is_top || words.length > 0);
  const designs = narrowed(contents.designs, (one) => [one.name, one.verdict_words]);
  const kinds = words.length ? narrowed(contents.kinds, (one) => [one.name, one.type, ...one.members.map((it) => it.name)]) : [];
  const messages = narrowed(contents.diagnostics, (one) => [one.severity, one.message, one.file]);
  const [errors, warnings] = ["error", "warning"].map((severity) => messages.filter((one) => one.severity === severity));
  const asides = narrowed(contents.not_checked, (one) => [one.kind, one.name, one.file]);
  const listed = (items, id, title, build) => items.length > 0 && section(id, title, build(items));
  const messageList = (items) => batched(html("ul.messages"), items, messageRow, 10);
  const found = [claims, requirements, designs, kinds, messages, asides].reduce((sum, items) => sum + items.length, 0);
  return [
    words.length > 0 && html("p.found", `${counted(found, "result")} for “${search.trim()}”`),
    listed(errors, "errors", "Errors", messageList),
    !words.length && contents.changes && section("changes", "Changes from the baseline", changeList(contents.changes)),
    listed(claims, "claims", "Claims", (items) => batched(html("div"), items, claimRow)),
    listed(designs, "designs", "Designs", designList),
    listed(kinds, "parts", "Parts", (items) => batched(html("div"), items, (kind) => kindCard(kind, isFound))),
    listed(requirements, "requirements", "Requirements", (items) => requirementsTree(items, words.length > 0)),
    listed(asides, "not-checked", "Not checked", (items) => batched(html("ul.messages"), items, asideRow, 10)),
    listed(warnings, "warnings", "Warnings", messageList),
    !words.length && provenance(),
  ].filter(Boolean);
}

function switchTheme() {
  const root = document.documentElement;
  const isDark = root.dataset.theme ? root.dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  root.dataset.theme = isDark ? "light" : "dark";
}

function start() {
  const names = record.paths.map((path) => path.replace(/[\\/]+$/, "").replace(/^.*[\\/]/, "")).filter((name) => !/^\.*$/.test(name));
  const title = options.roots?.slice(0, 3).map(lastStep).join(", ")
    ?? (names.length === 1 ? names[0] : lastStep(contents.designs[0]?.name.split("::")[0] ?? "The model"));
  document.title = `${title}: design review`;
  const [main, links, status] = [html("main"), html("nav", { "aria-label": "Sections" }), html("span.unseen", { role: "status" })];
  // Kept, so that a search leaves folds as they were.
  const whole = [overview(title), ...sections("")];
  const show = () => {
    const shown = search.value.trim() ? sections(search.value) : whole;
    main.replaceChildren(...shown);
    links.replaceChildren(...shown.filter((one) => one.id).map((one) => html("a", { href: `#${one.id}` }, sentence(one.id))));
    status.textContent = shown === whole ? "" : shown[0].textContent;
  };
  const input = () => {
    show();
    scrollTo(0, 0);
  };
  const search = html("input", { type: "search", placeholder: "Search  /", "aria-label": "Search", input });
  document.addEventListener("keydown", (event) => {
    if (event.key !== "/" || event.target === search || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    search.focus();
  });
  addEventListener("beforeprint", () => {
    for (const more of main.querySelectorAll(".more")) {
      if (!more.closest("details")) more.showAtMost(PRINTED);
    }
  });
  const theme = html("button", { click: switchTheme, "aria-label": "Light or dark", title: "Light or dark" }, "◐");
  document.body.append(html("div.top", html("div", links, search, theme, status)), main);
  show();
}

start();
