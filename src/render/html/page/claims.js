// Claims: each failure in full, and the table of all of them.

const EVIDENCE_TITLES = { open: "Counterexample in full", given: "An implementation that it rules out" };

/** How many of the subjects that share one finding are named. */
const SUBJECTS_SHOWN = 12;

const claimName = (claim) => withCode(claim.name === claim.text ? claim.name : lastStep(claim.name));
const idOf = ({ id, name }) => id && id !== lastStep(name) && html("span.id", id);
const claimLink = (claim) => html("a", { href: claimAddress(claim) }, claimName(claim), claim.subject && ` for ${lastStep(claim.subject)}`);

/** A subject, which links to its place in its design. A part is named from that design down. */
function subjectLink([subject, name]) {
  const steps = subject.startsWith(`${name}::`) ? subject.slice(name.length + 2).split("::") : [];
  const words = subject.split("::").slice(-Math.max(steps.length + 1, 2)).join("::");
  const design = designsByKey.get(name);
  if (!design) return html("span", { title: subject }, words);
  return html("a", { href: partAddress(design, pathOf(design, steps)), title: subject }, words);
}

/** All that is known of a claim, but for its name and its verdict. */
function claimDetails(claim) {
  const owners = claim.name === claim.text ? "" : splitName(claim.name)[0];
  const others = claim.subjects.slice(1);
  return [
    claim.documentation && html("p.prose", claim.documentation),
    claim.text && ![claim.name, lastStep(claim.name)].includes(claim.text) && html("p.prose", claim.is_prose ? claim.text : html("code", claim.text)),
    remarkList(claim.remarks, tone(claim.verdict)),
    others.length > 0 && html("p.note", "The same for ", commas(others.slice(0, SUBJECTS_SHOWN).map(subjectLink)),
      others.length > SUBJECTS_SHOWN && ` and ${others.length - SUBJECTS_SHOWN} more`, "."),
    html("p.note", dotted(
      claim.subject && html("span", "about ", subjectLink(claim.subjects[0])),
      owners && html("span", { title: owners }, `from ${lastStep(owners)}`),
      place(claim.place), assuming(claim.assumptions))),
  ];
}

const claimEvidence = (claim) => claim.verdict !== "unknown" && evidence(EVIDENCE_TITLES[claim.verdict] ?? "Proof outline", claim.evidence);
const forSubject = (claim) => claim.subject && html("span.subject", { title: claim.subject }, ` for ${lastStep(claim.subject)}`);

function failureArticle(claim) {
  return html("article.claim",
    html("a", { href: address("term", claim.verdict) }, badge(claim.verdict)),
    html("div.says", html("h3", idOf(claim), claimName(claim), forSubject(claim), permalink(claimAddress(claim))), claimDetails(claim)),
    claim.margin && html("div.margin", marginBar(claim.verdict, claim.margin[1])),
    runsOf(claim),
    claimEvidence(claim));
}

function lineItem(classes, { verdict, cells }, name, margin) {
  const [value, limit, least] = cells.map((cell) => cell.replace(/^<=/, "≤").replace(/^>=/, "≥").replace(/^==/, "=").replace(/^-/, "−"));
  const hasFigures = cells.some(Boolean);
  return html(`div.line-item.${classes}.${hasFigures ? "" : "wordy"}`, badge(verdict), html("span", name),
    hasFigures && [html("span", value), html("span", limit), html("span", least, least && margin && marginBar(verdict, margin))]);
}

/** A failure leads to its place above, and any other claim opens where it is. */
function claimEntry(claim) {
  const name = isFailure(claim) ? html("a", { href: claimAddress(claim) }, html("b", claimName(claim))) : html("b", claimName(claim));
  const gist = !claim.cells.some(Boolean) && claim.checks.length === 0 && !isFailure(claim) && claim.text !== claim.name && claim.text;
  const title = [idOf(claim), name, forSubject(claim), claim.subjects.length > 1 && html("small", `and ${claim.subjects.length - 1} more`),
    !isFailure(claim) && permalink(claimAddress(claim)), gist && html("span.gist", gist)];
  const lines = [
    lineItem("", claim, title, claim.margin?.[1]),
    claim.checks.map((check) => lineItem("check", check, [idOf(check), html("span", { title: check.text }, check.name)], check.margin)),
    claim.omitted_checks > 0 && html("p.note", `And ${counted(claim.omitted_checks, "more check")}.`),
  ];
  return isFailure(claim) ? html("div.entry", lines) : fold("details.entry", lines, () => [claimDetails(claim), claimEvidence(claim)]);
}

function claimTable(claims) {
  const hasFigures = claims.some((claim) => [claim, ...claim.checks].some((one) => one.cells.some(Boolean)));
  const heading = ["Verdict", "Claim", ...(hasFigures ? ["Value", "Limit", term("margin")] : [])];
  if (hasFigures) heading[4].textContent = "Margin";
  return batched(html("div.table", html("div.line-item.heading", heading.map((words) => html("span", words)))), claims, claimEntry);
}
