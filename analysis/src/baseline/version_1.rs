//! Baselines of version 1, which hashed a formal claim's term and any other claim's text.
//!
//! A term also changes when the translation does. So a hash that differs is a regression only with
//! evidence that the claim was reworded. Without any, it is a warning.

use abd_frontend::base::Code;
use abd_frontend::model::problem::{Claim, ClaimKind};
use abd_kernel::{Op, Query, Rational, Term};
use rustc_hash::FxHashSet;

use super::{Baseline, Entry, stored};
use crate::base::fingerprint::{self, Fingerprint, Fingerprints, combine};
use crate::base::one_line;
use crate::check::names::title;
use crate::check::{Diagnostic, EntryKind};
use crate::pipeline::FrozenProblem;
use crate::verdict::Verdict;

/// How many terms a run may hash in search of the numbers that claims once had.
const MOST_HASHES: usize = 2_000_000;

/// A text is tried without each choice of its brackets, if it has no more pairs than this.
const MOST_BRACKETS: usize = 8;

pub fn of_text(text: &str) -> Fingerprint {
    fingerprint::of_text(&one_line(text, usize::MAX))
}

/// What a hash that is not today's shows of a claim.
enum HashEvidence {
    Same,
    Reworded,
    Undecided,
}

impl Baseline {
    /// Gives today's hash to each claim that is not shown to be reworded, and warns of each that is
    /// not shown to be the same.
    pub(super) fn carry_over(&mut self, new: &Self, frozen: &FrozenProblem) -> Vec<Diagnostic> {
        let mut search = Search::new(frozen);
        let mut warnings = Vec::new();
        let partners = new.pair_with(self, frozen).partners;
        for ((claim, new), partner) in frozen.problem.claims.iter().zip(&new.entries).zip(partners)
        {
            let Some(old) = partner.map(|at| &mut self.entries[at]) else { continue };
            if old.kind != EntryKind::Claim || old.statement == new.statement {
                continue;
            }
            match search.judge(claim, old) {
                HashEvidence::Same => {}
                HashEvidence::Reworded => continue,
                HashEvidence::Undecided => warnings.push(warning(frozen, claim)),
            }
            old.statement.clone_from(&new.statement);
        }
        warnings
    }
}

fn warning(frozen: &FrozenProblem, claim: &Claim) -> Diagnostic {
    let message = format!(
        "{} is reworded, or only translated otherwise: a baseline of version 1 cannot tell which",
        title(&claim.name, &claim.subject)
    );
    let help = "review the claim, and then --write-baseline writes version 2, which can";
    let warning = Code::Baseline.warning(claim.span, message).with_help(help);
    Diagnostic::new(&frozen.workspace.sources, &warning)
}

struct Search<'a> {
    frozen: &'a FrozenProblem,
    fingerprints: Fingerprints<'a>,
    /// Whether any term comes from SysML. A theory alone states its terms outright.
    is_translated: bool,
    hashes_left: usize,
}

impl<'a> Search<'a> {
    fn new(frozen: &'a FrozenProblem) -> Self {
        Self {
            frozen,
            fingerprints: Fingerprints::new(&frozen.theory),
            is_translated: frozen.workspace.blocks.ids().len() > 0,
            hashes_left: MOST_HASHES,
        }
    }

    fn judge(&mut self, claim: &Claim, old: &Entry) -> HashEvidence {
        let is_old = |hash| stored(hash) == old.statement;
        if less_bracketed(&claim.text).iter().any(|text| is_old(of_text(text))) {
            return HashEvidence::Same;
        }
        let is_translated = self.is_translated;
        let query = match claim.kind {
            ClaimKind::Formal { question, .. } => &self.frozen.theory.questions()[question].query,
            ClaimKind::Informal if old.verdict == Verdict::Informal => {
                return HashEvidence::Reworded;
            }
            _ if is_translated => return HashEvidence::Undecided,
            _ => return HashEvidence::Reworded,
        };
        let &Query::Claim { subject, assumption, goal, .. } = query else {
            return HashEvidence::Undecided;
        };
        // The name that version 1 gave to the type of a design's instances.
        let designed = claim.design.map(|at| &self.frozen.problem.designs[at].name);
        let designed = designed.map(|name| combine(&format!("symbol {name} (as designed)"), []));
        let subjects = [self.fingerprints.term(subject)].into_iter().chain(designed);
        let subjects: Vec<Fingerprint> = subjects.collect();
        let were_bodies = |[assumption, goal]: [Fingerprint; 2]| {
            subjects.iter().any(|&subject| is_old(combine("claim", [subject, assumption, goal])))
        };
        if were_bodies([assumption, goal].map(|body| self.fingerprints.term(body))) {
            HashEvidence::Same
        } else if !is_translated || self.had_another_number([assumption, goal], were_bodies) {
            HashEvidence::Reworded
        } else {
            HashEvidence::Undecided
        }
    }

    /// Whether the old hash is that of today's terms with a round number in place of one of theirs.
    /// The translation is then the same, and a limit has moved.
    fn had_another_number(
        &mut self,
        bodies: [Term; 2],
        were_bodies: impl Fn([Fingerprint; 2]) -> bool,
    ) -> bool {
        let t = self.frozen.theory.terms();
        let mut terms = bodies.to_vec();
        let mut seen = FxHashSet::default();
        let mut numbers = Vec::new();
        while let Some(term) = terms.pop() {
            if seen.insert(term) {
                terms.extend(self.fingerprints.split(term).1);
                if let Op::Number(number) = t.op(term) {
                    numbers.push((term, number));
                }
            }
        }
        for (term, number) in numbers {
            for other in round_numbers_near(&number.0) {
                let Some(left) = self.hashes_left.checked_sub(seen.len()) else { return false };
                self.hashes_left = left;
                let other = Op::Number((other, number.1).into());
                if were_bodies(bodies.map(|body| self.fingerprints.with_number(body, term, &other)))
                {
                    return true;
                }
            }
        }
        false
    }
}

/// Those of the same sign with up to three digits, within a factor of ten or so.
fn round_numbers_near(number: &Rational) -> impl Iterator<Item = Rational> {
    let sign = if number.sign().is_lt() { "-" } else { "" };
    let size = if number.sign().is_lt() { -number } else { number.clone() };
    let is_past =
        |exponent: &i64| Rational::parse(&format!("1e{exponent}")).is_some_and(|it| it > size);
    let exponent = if number.is_zero() { 1 } else { (-20..20).find(is_past).unwrap_or(0) };
    let texts = (exponent - 4..=exponent - 2).flat_map(move |exponent| {
        (0..1000).map(move |digits| format!("{sign}{digits}e{exponent}"))
    });
    texts.filter_map(|text| Rational::parse(&text))
}

/// A text, and the same without some pairs of brackets. Version 1 joined conditions with none.
fn less_bracketed(text: &str) -> Vec<String> {
    let mut open = Vec::new();
    let mut pairs = Vec::new();
    for (at, c) in text.char_indices() {
        match c {
            // The brackets of a call were always there.
            '(' => open.push((at, text[..at].ends_with(|c: char| c.is_alphanumeric()))),
            ')' => pairs.extend(open.pop().filter(|it| !it.1).map(|(start, _)| [start, at])),
            _ => {}
        }
    }
    pairs.truncate(MOST_BRACKETS);
    (0..1 << pairs.len())
        .map(|choice: usize| {
            let is_dropped =
                |at| (0..pairs.len()).any(|n| choice >> n & 1 == 1 && pairs[n].contains(&at));
            text.char_indices().filter(|&(at, _)| !is_dropped(at)).map(|(_, c)| c).collect()
        })
        .collect()
}
