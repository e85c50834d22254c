//! Each rule against the table of what it accepts and rejects, `rules.txt`.

use std::collections::BTreeSet;

use abd_kernel::{Environment, KernelError, Proof, Rule, Term};

use crate::notation::{SIGNATURE, Tree, accepted, table, theory, trees};

pub fn cases() -> impl Iterator<Item = (Tree, &'static str)> {
    table(include_str!("rules.txt"))
        .map(|(step, expected)| (trees(&format!("(by {step})")).remove(0), expected))
}

/// The table's placeholders, each with its plainest value.
const PLACEHOLDERS: [(&str, &str); 6] = [
    ("S", "(fillers c r)"),
    ("T", "(fillers c q)"),
    ("R", "r"),
    ("F", "(m ^0)"),
    ("G", "(size ^0)"),
    ("H", "(flag ^0)"),
];

impl Tree {
    /// Replaces the words for which `value` gives a text.
    pub fn filled(&self, value: &impl Fn(&str) -> Option<String>) -> Self {
        let args = self.args.iter().map(|arg| arg.filled(value)).collect();
        value(&self.word)
            .map_or(Self { word: self.word.clone(), args }, |text| trees(&text).remove(0))
    }

    pub fn plain(&self) -> Self {
        self.filled(&|word| Some(PLACEHOLDERS.iter().find(|entry| entry.0 == word)?.1.into()))
    }
}

#[test]
fn each_case_has_its_conclusion_or_its_flaw() {
    let theory = theory(SIGNATURE);
    let environment = Environment::new(&theory);
    for (step, expected) in cases() {
        let proof = Proof::new(&environment);
        let step = step.plain();
        let case = format!("{step:?}");
        let Some(fact) = accepted(&case, step.fact(&proof), expected) else { continue };
        let terms = |text| Vec::from_iter(trees(text).iter().map(|tree| tree.plain().term(&proof)));
        let (hypotheses, conclusion): (BTreeSet<Term>, _) = match expected.split_once("|-") {
            Some((hypotheses, conclusion)) => (terms(hypotheses).into_iter().collect(), conclusion),
            None => {
                let premises = step.args[1..].iter().take_while(|tree| tree.word != ":");
                let facts = premises.map(|premise| premise.fact(&proof).unwrap());
                (facts.flat_map(|fact| proof.hypotheses(fact).to_vec()).collect(), expected)
            }
        };
        assert_eq!([proof.formula(fact)], terms(conclusion)[..], "{case}");
        assert_eq!(*proof.hypotheses(fact), Vec::from_iter(hypotheses), "{case}");
    }
}

#[test]
fn each_rule_is_accepted_rejected_and_documented() {
    let seen: BTreeSet<(String, bool)> = cases()
        .map(|(step, expected)| (step.args[0].word.clone(), expected.starts_with('!')))
        .collect();
    let manual = include_str!("../../../docs/kernel-rules.md");
    for name in Rule::ALL.iter().map(|rule| rule.name()) {
        assert!(
            [false, true].iter().all(|&rejects| seen.contains(&(name.into(), rejects))),
            "{name}"
        );
        assert!(manual.contains(&format!("| `{name}` |")), "{name}");
    }
}

#[test]
fn a_spare_premise_or_term_is_refused() {
    let theory = theory(SIGNATURE);
    let environment = Environment::new(&theory);
    for (step, _) in cases().filter(|case| !case.1.starts_with('!')) {
        let proof = Proof::new(&environment);
        let mut step = step.plain();
        let rule = step.args[0].word.clone();
        if step.args.iter().all(|tree| tree.word != ":") {
            step.args.extend(trees(":"));
        }
        let colon = step.args.iter().position(|tree| tree.word == ":").unwrap();
        let spares = [
            (colon, "false", &["propagate", "rewrite", "sets"][..]),
            (step.args.len(), "7", &["pick", "slices"]),
        ];
        for (at, spare, _) in spares.iter().filter(|spare| !spare.2.contains(&&*rule)) {
            let mut longer = step.clone();
            longer.args.insert(*at, trees(spare).remove(0));
            assert_eq!(longer.fact(&proof), Err(KernelError::Arity), "{longer:?}");
        }
    }
}
