// Claims, and the requirements that they are about.

/** The requirements tree starts open to this depth, if it has no more than this many rows. */
const REQUIREMENT_LEVELS = 3;
const FEW_REQUIREMENTS = 60;

const EVIDENCE_TITLES = { open: "Counterexample in full", given: "An implementation that it rules out" };

const claimKey = (claim) => JSON.stringify([claim.name, claim.subject, claim.verdict]);
const claimed = new Set(contents.claims.map(claimKey));

function marginCell({ verdict, margin }) {
  return margin && html("div.margin", html("div", sentence(margin[0])), marginBar(verdict, margin[1]));
}

function claimRow(claim) {
  const isOwnText = claim.name === claim.text;
  const [owners, name] = isOwnText ? ["", claim.name] : splitName(claim.name);
  return html("article.claim",
    badge(claim.verdict),
    html("div.says",
      html("h3", name, claim.subject && html("span.subject", { title: claim.subject }, ` for ${lastStep(claim.subject)}`)),
      claim.text && !isOwnText && html("p", claim.is_prose ? claim.text : html("code", claim.text)),
      claim.reason && html("p", `${sentence(claim.reason)}.`),
      claim.counterexample && html(`p.example.${tone(claim.verdict)}`, `${sentence(claim.counterexample)}.`),
      html("p.note", dotted(
        owners && html("span", { title: owners }, `in ${lastStep(owners)}`),
        place(claim.place),
        claim.assumptions.length > 0 && `assuming ${claim.assumptions.join(", ")}`))),
    marginCell(claim),
    claim.verdict !== "unknown" && evidence(EVIDENCE_TITLES[claim.verdict] ?? "Proof outline", claim.evidence));
}

const SUFFICIENCY = {
  proved: "It follows from the requirements under it",
  refuted: "It does not follow from the requirements under it",
};

function decomposition([verdict, remarks]) {
  const shorten = (remark) => remark.replace(/(?:[^\s:]+::)+([^\s:]+::)/g, "$1");
  const words = SUFFICIENCY[verdict] ?? "It is not known to follow from the requirements under it";
  return html(`p.note.${verdict === "refuted" ? "example.bad" : ""}`, `${[words, ...remarks.map(shorten)].join("; ")}.`);
}

/** A requirement with its verdicts, over those that it is broken into. Each starts open only once. */
function requirementRow(requirement, levels, opened) {
  const claims = requirement.claims.filter((claim) => !claim.is_prose);
  const isGroup = requirement.children.length > 0;
  // That a design leaves open what nobody claims of it is no finding.
  const isIdle = !requirement.is_assigned && requirement.verdict === "open";
  const subject = (claim) => `${claims.length > 1 ? `${claim.verdict} ` : ""}for ${lastStep(claim.subject)}`;
  const outcome = (claim) => html("div.outcome-of",
    html("div",
      claim.text && html("p", html("code", claim.text)),
      claim.reason && html("p.note", `${sentence(claim.reason)}.`),
      !isIdle && claim.counterexample && html(`p.example.${tone(claim.verdict)}`, `${sentence(claim.counterexample)}.`),
      html("p.note", dotted(claim.subject && claim.subject !== requirement.name && subject(claim),
        claim.assumptions.length > 0 && `assuming ${claim.assumptions.join(", ")}`))),
    marginCell(claim));
  const cells = [
    badge(requirement.verdict),
    html("div",
      requirement.id && html("span.id", requirement.id),
      html("b", { title: `${requirement.name}\n${requirement.place}` }, lastStep(requirement.name)),
      !requirement.is_assigned && html("small", "not assigned"),
      requirement.text && html("p", requirement.text),
      requirement.unsupported && claims.length === 0 && html("p.note", `${sentence(requirement.unsupported)}.`),
      batched(html("div"), claims, outcome, 3),
      requirement.decomposition && decomposition(requirement.decomposition)),
  ];
  if (!isGroup) return html("div.requirement", html("div.row", cells));
  const isOpen = levels > 0 && !opened.has(requirement);
  opened.add(requirement);
  const child = (at) => requirementRow(contents.requirements.all[at], levels - 1, opened);
  return fold("details.requirement", cells, () => batched(html("div"), requirement.children, child), isOpen);
}

function conflictRow({ between, subject, minimal }) {
  return html("li", badge("refuted", "conflict"), html("div",
    `No ${lastStep(subject)} can meet ${between.map(lastStep).join(" and ")}.`,
    minimal !== "proved" && " Fewer of them may conflict too."));
}

/** Whether it has more to tell than the claims do. */
const addsToClaims = (one) => !one.is_assigned || one.id || one.text || one.children.length > 0 || one.claims.length === 0
  || one.claims.some((claim) => !claimed.has(claimKey(claim)));

function requirementsTree(shown, isSearch) {
  const { all, conflicts, all_conflicts_found: isComplete } = contents.requirements;
  const [levels, opened] = [all.length <= FEW_REQUIREMENTS ? REQUIREMENT_LEVELS : 0, new Set()];
  const rank = (one) => Object.keys(VERDICTS).indexOf(one.verdict);
  const list = (some) => batched(html("div"), some.sort((a, b) => rank(a) - rank(b)), (one) => requirementRow(one, levels, opened));
  const [assigned, others] = [true, false].map((wanted) => shown.filter((one) => one.is_assigned === wanted));
  const isOpen = isSearch || (assigned.length === 0 && !options.roots) || others.some((one) => tone(one.verdict) === "bad");
  return [
    html("p.note", "Each requirement, whether or not the model claims it. These verdicts are those of ",
      html("code", "abd requirements"), ", which can write a certificate of its own.",
      !isComplete && " The search did not rule out other conflicts."),
    batched(html("ul.messages"), conflicts, conflictRow),
    list(assigned),
    others.length > 0 && fold("details.card", cardTitle(null, "Assigned to nothing"), () => list(others), isOpen),
  ];
}
