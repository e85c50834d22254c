//! A proof as an outline of its lemmas, the axioms that it uses, and then the steps of each lemma.

use abd_kernel::{AxiomId, Op, Proof, Rule, Term, TheoremId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::steps::{self, Ground, Line, plain};
use super::{Explainer, Item, summary};
use crate::base::{Length, Location};

/// What a short explanation shows. Its lemmas are those nearest the verdict.
const LEMMAS_SHOWN: usize = 12;
const AXIOMS_SHOWN: usize = 40;
const GROUNDS_SHOWN: usize = 16;

/// Everything that an explanation refers to by a number.
#[derive(Default)]
struct Outline {
    /// The theorems behind the verdict, and then their lemmas, nearest first.
    lemmas: Vec<TheoremId>,
    lemma_numbers: FxHashMap<TheoremId, usize>,
    axioms: Vec<AxiomId>,
    axiom_numbers: FxHashMap<AxiomId, usize>,
    /// The steps of the first few lemmas.
    proofs: Vec<Vec<Line>>,
}

impl Outline {
    fn of(proof: &Proof<'_>, theorems: &[TheoremId], length: Length) -> Self {
        let mut outline = Self::default();
        for &id in theorems.iter() {
            outline.note(Ground::Lemma(id));
        }
        while let Some(&id) = outline.lemmas.get(outline.proofs.len())
            && (length == Length::Full || outline.proofs.len() < LEMMAS_SHOWN)
        {
            let steps = proof.replay(id).unwrap_or_default();
            let lines = match length {
                Length::Full => steps::lines(proof, &steps),
                Length::Short => summary::lines(proof, &steps),
            };
            for &ground in lines.iter().flat_map(|line| &line.grounds) {
                outline.note(ground);
            }
            outline.proofs.push(lines);
        }
        outline
    }

    fn note(&mut self, ground: Ground) {
        match ground {
            Ground::Lemma(id) if !self.lemma_numbers.contains_key(&id) => {
                self.lemmas.push(id);
                self.lemma_numbers.insert(id, self.lemmas.len());
            }
            Ground::Axiom(id) if !self.axiom_numbers.contains_key(&id) => {
                self.axioms.push(id);
                self.axiom_numbers.insert(id, self.axioms.len());
            }
            _ => {}
        }
    }

    fn reference(&self, ground: Ground) -> String {
        match ground {
            Ground::Axiom(id) => format!("A{}", self.axiom_numbers[&id]),
            Ground::Lemma(id) => format!("L{}", self.lemma_numbers[&id]),
            Ground::Line(number) => number.to_string(),
        }
    }

    /// `by arithmetic, from A1, 3, supposing 2`
    fn reason(&self, line: &Line, length: Length) -> String {
        let (shown, rest) = length.cut(&line.grounds, GROUNDS_SHOWN);
        let more = (!rest.is_empty()).then(|| format!("and {} more", rest.len()));
        let grounds: Vec<String> =
            shown.iter().map(|&one| self.reference(one)).chain(more).collect();
        let supposing: Vec<String> = line.supposing.iter().map(usize::to_string).collect();
        let methods = match &line.methods[..] {
            [] if grounds.is_empty() => "definition".to_owned(),
            [others @ .., last] if !others.is_empty() => {
                format!("{} and {last}", others.join(", "))
            }
            one => one.concat(),
        };
        let clauses =
            [("by", methods), ("from", grounds.join(", ")), ("supposing", supposing.join(", "))];
        let present = clauses.iter().filter(|(_, listed)| !listed.is_empty());
        present.map(|(word, listed)| format!("{word} {listed}")).collect::<Vec<_>>().join(", ")
    }
}

/// The free variables of some lines, in the order that they appear.
fn variables(proof: &Proof<'_>, lines: &[Line]) -> Vec<Term> {
    let mut pending: Vec<Term> = lines.iter().rev().map(|line| line.formula).collect();
    let mut seen = FxHashSet::default();
    let mut found = Vec::new();
    while let Some(term) = pending.pop() {
        if proof.has_variable(term) && seen.insert(term) {
            if matches!(proof.op(term), Op::Variable(..)) {
                found.push(term);
            }
            pending.extend(proof.args(term).iter().rev());
        }
    }
    found
}

impl Explainer<'_> {
    pub(super) fn proof(&mut self, theorems: &[TheoremId]) {
        if theorems.is_empty() {
            return;
        }
        let proof = &Proof::new(&self.answers.environment);
        let outline = Outline::of(proof, theorems, self.length);
        self.section("Outline");
        let (shown, rest) = outline.lemmas.split_at(outline.proofs.len());
        for (number, &id) in (1..).zip(shown) {
            let statement = self.answers.environment.statement(id, proof).unwrap_or(Term::INVALID);
            self.entry(
                &format!("L{number}"),
                &self.names.print(proof, plain(proof, statement)),
                "",
            );
        }
        if !rest.is_empty() {
            self.items.push(Item::OmittedLemmas(shown.len() + 1));
        }
        self.axioms(proof, &outline.axioms);
        for (number, lines) in (1..).zip(&outline.proofs) {
            self.section(&format!("Proof of L{number}"));
            self.lines(proof, &outline, lines);
        }
    }

    fn entry(&mut self, label: &str, text: &str, note: &str) {
        self.items.push(Item::Statement {
            label: label.to_owned(),
            text: text.to_owned(),
            note: note.to_owned(),
        });
    }

    fn axioms(&mut self, proof: &Proof<'_>, axioms: &[AxiomId]) {
        let (shown, rest) = self.length.cut(axioms, AXIOMS_SHOWN);
        if !shown.is_empty() {
            self.section("From the model");
        }
        let theory = &self.frozen.theory;
        let sources = &self.frozen.workspace.sources;
        for (number, id) in (1..).zip(shown) {
            let axiom = &theory.axioms()[id.0 as usize];
            let origin = self.frozen.problem.origins.get(id.0 as usize);
            let place = origin.map(|origin| Location::new(sources, origin.span).to_string());
            let assumed = axiom
                .assumption
                .map(|at| format!("assuming {}", theory.assumptions()[usize::from(at)]));
            let note: Vec<String> = place.into_iter().chain(assumed).collect();
            self.entry(
                &format!("A{number}"),
                &self.names.print(proof, axiom.formula),
                &note.join(", "),
            );
        }
        self.omit(rest, "axiom");
    }

    fn lines(&mut self, proof: &Proof<'_>, outline: &Outline, lines: &[Line]) {
        let labels: Vec<(Term, String)> =
            variables(proof, lines).into_iter().zip(self.names.variable_names()).collect();
        for (number, line) in (1..).zip(lines) {
            let text = self.names.print_with(proof, plain(proof, line.formula), &labels);
            let (text, note) = match line.rule {
                Rule::Assume if steps::is_typing(proof, line.formula) => {
                    (format!("take {text}"), String::new())
                }
                Rule::Assume => (format!("suppose {text}"), String::new()),
                _ => (text, outline.reason(line, self.length)),
            };
            self.entry(&number.to_string(), &text, &note);
        }
    }
}
