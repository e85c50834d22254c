// The requirements as a tree, with their conflicts and what is redundant.

/** The requirements tree starts open to this depth, if it has no more than this many rows. */
const REQUIREMENT_LEVELS = 3;
const FEW_REQUIREMENTS = 60;

/** A longer formula of a group only joins those of the requirements under it. */
const GROUP_TEXT_WIDTH = 300;

const claimKey = (name, subject, verdict) => JSON.stringify([name, subject, verdict]);

/** The claim of the check that each claim of a requirement repeats. */
const claimed = new Map(contents.claims.flatMap((claim) => claim.subjects.map(([subject]) => [claimKey(claim.name, subject, claim.verdict), claim])));
const repeated = (claim) => claimed.get(claimKey(claim.name, claim.subject, claim.verdict));

const SUFFICIENCY = {
  proved: "It follows from the requirements under it",
  refuted: "It does not follow from the requirements under it",
};

function decomposition([verdict, remarks]) {
  const shorten = (remark) => remark.replace(/(?:[^\s:]+::)+([^\s:]+::)/g, "$1");
  const words = SUFFICIENCY[verdict] ?? "It is not known to follow from the requirements under it";
  return html(`p.note.${verdict === "refuted" ? "example.bad" : ""}`, withCode(`${[words, ...remarks.map(shorten)].join("; ")}.`));
}

/** A requirement with its verdicts, over those that it is broken into. Each starts open only once. */
function requirementRow(requirement, levels, opened) {
  const claims = requirement.claims.filter((claim) => !claim.is_prose);
  const isGroup = requirement.children.length > 0;
  // That a design leaves open what nobody claims of it is no finding.
  const isIdle = !requirement.is_assigned && requirement.verdict === "open";
  const findings = gathered(claims, (claim) => repeated(claim) ?? JSON.stringify([claim.verdict, claim.text, claim.remarks, claim.assumptions]));
  const subjects = (alike) => `${findings.length > 1 ? `${alike[0].verdict} ` : ""}for ${alike.map((one) => lastStep(one.subject)).join(", ")}`;
  const outcome = (alike) => {
    const [claim] = alike;
    if (repeated(claim)) return html("p.note", "Claimed: ", claimLink(repeated(claim)));
    return html("div.outcome-of",
      html("div",
        claim.text && !(isGroup && claim.text.length > GROUP_TEXT_WIDTH) && html("p", html("code", claim.text)),
        !isIdle && remarkList(claim.remarks, tone(claim.verdict)),
        html("p.note", dotted(claim.subject && claim.subject !== requirement.name && subjects(alike), assuming(claim.assumptions)))),
      claim.margin && html("div.margin", marginBar(claim.verdict, claim.margin[1])));
  };
  const cells = [
    badge(requirement.verdict),
    html("div",
      requirement.id && html("span.id", requirement.id),
      html("b", { title: `${requirement.name}\n${requirement.place}` }, lastStep(requirement.name)),
      !requirement.is_assigned && html("small", "not assigned"),
      requirement.text && html("p", requirement.text),
      requirement.unsupported && claims.length === 0 && html("p.note", `${sentence(requirement.unsupported)}.`),
      batched(html("div"), findings, outcome, 3),
      requirement.decomposition && decomposition(requirement.decomposition)),
  ];
  if (!isGroup) return html("div.requirement", html("div.row", cells));
  const isOpen = levels > 0 && !opened.has(requirement);
  opened.add(requirement);
  const child = (at) => requirementRow(contents.requirements.all[at], levels - 1, opened);
  return fold("details.requirement", cells, () => batched(html("div"), requirement.children, child), isOpen);
}

/** A requirement that is in every conflict is quoted once, above them all. */
function conflictArticle({ between, subject, minimal, constraints, assumptions }, common = []) {
  const quoted = between.map((name, at) => [name, constraints[at]]).filter(([name]) => !common.includes(name));
  return html("article.claim", badge("refuted", "conflict"), html("div.says",
    html("h3", `No ${lastStep(subject)} can meet ${between.map(lastStep).join(", ").replace(/, ([^,]*)$/, " and $1")}`),
    constraintList(quoted),
    html("p.note", dotted(minimal !== "proved" && "Fewer of them may conflict too", assuming(assumptions)))));
}

function constraintList(quoted) {
  const item = ([name, { text, file, line }]) => html("li", html("span", lastStep(name)), html("code", text), place(`${file}:${line}`));
  return batched(html("ul.constraints"), quoted, item);
}

function commonCause({ conflicts: [first], common_cause: words, in_every_conflict: common }) {
  return words && html("div.clash", html("h4", words),
    constraintList(common.map((name) => [name, first.constraints[first.between.indexOf(name)]])));
}

function redundancies({ all, subsumptions }) {
  const premises = new Map(all.filter((one) => one.is_trivial).map((one) => [one.name, ["the model alone"]]));
  for (const { weaker, stronger } of subsumptions) {
    if (!premises.has(weaker)) premises.set(weaker, []);
    premises.get(weaker).push(lastStep(stronger));
  }
  const item = ([name, from]) => html("li", html("b", lastStep(name)), ` follows from ${from.length > 1 ? "each of " : ""}${from.join(", ")}.`);
  return premises.size > 0 && [html("h4", "Redundant requirements"), batched(html("ul.redundant"), [...premises], item, 10)];
}

/** Whether it has more to tell than the claims do. */
const addsToClaims = (one) => !one.is_assigned || one.id || one.text || one.children.length > 0 || one.claims.length === 0
  || one.claims.some((claim) => !repeated(claim));

function requirementsTree() {
  const { all, all_conflicts_found: isComplete } = contents.requirements;
  const [levels, opened] = [all.length <= FEW_REQUIREMENTS ? REQUIREMENT_LEVELS : 0, new Set()];
  const rank = (one) => Object.keys(VERDICTS).indexOf(one.verdict);
  const list = (some) => batched(html("div"), some.sort((a, b) => rank(a) - rank(b)), (one) => requirementRow(one, levels, opened));
  const [assigned, others] = [true, false].map((wanted) => all.filter((one) => one.is_top && one.is_assigned === wanted));
  const isOpen = (assigned.length === 0 && !options.roots) || others.some((one) => tone(one.verdict) === "bad");
  return [
    html("p.note", "Each requirement, whether or not the model claims it. These verdicts are those of ",
      html("code", "abd requirements"), ", which can write a certificate of its own.",
      !isComplete && " The search did not rule out other conflicts."),
    list(assigned),
    others.length > 0 && fold("details.card", cardTitle(null, "Assigned to nothing"), () => list(others), isOpen),
    redundancies(contents.requirements),
  ];
}
