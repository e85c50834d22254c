//! The rules and the model checker against the oracle, on random terms and models.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;

use abd_kernel::{Environment, Failure, KernelError, NodeId, Proof, Rule, Terms, Witness};

use crate::generate::{Dice, Scope, for_each_seed};
use crate::notation::{SIGNATURE, Tree, term, theory};
use crate::oracle::Oracle;
use crate::rules::cases;
use crate::world::World;

const CLOSED: Scope = Scope { binders: 0, has_variables: false };

/// The words of the table that stand for any term, with what to put for them.
const SLOTS: &[(&str, &str)] = &[
    ("x|y", "%i"),
    ("f|g|h", "%f"),
    ("u|v|w", "%n"),
    ("X|Y|Z", "%t"),
    ("P|Q", "%p"),
    ("S|T", "%T"),
    ("R", "%P"),
    ("F|G", "^n"),
    ("H", "^f"),
];

/// Words that a near miss may exchange.
const ALIKE: &[&str] = &[
    "x|y|z|c",
    "f|g|h|true|false",
    "u|v|w",
    "X|Y|Z|A|B|thing|nothing",
    "P|Q",
    "S|T",
    "F|G",
    "p|q|r|s|parts",
    "-1|0|1|2|3|1/2",
    "<=|<|=",
    "and|or|implies",
    "forall|exists",
    "+|*|/",
    "subtype|disjoint",
    "some|only",
    "min|max|exactly",
    "^0|^1",
    ".0|.1",
];

impl Tree {
    /// Exchanges about one word in `odds` for one like it.
    fn mutate(&mut self, dice: &Dice, odds: usize) {
        if dice.one_in(odds)
            && let Some(alike) = ALIKE.iter().find(|alike| alike.split('|').any(|w| w == self.word))
        {
            self.word = dice.choose(alike).into();
        }
        self.args.iter_mut().for_each(|arg| arg.mutate(dice, odds));
    }
}

/// A step of the table, or a near miss of one, with random terms in its slots.
fn random_step(dice: &Dice, cases: &[Tree]) -> Tree {
    let mut step = dice.pick(cases).clone();
    if dice.one_in(2) {
        step.mutate(dice, 8);
    }
    let mut values = BTreeMap::new();
    for (words, form) in SLOTS {
        let is_variable = !"S|T|R|F|G|H".contains(words);
        for word in words.split('|').filter(|_| !is_variable || dice.one_in(3)) {
            let scope = Scope { has_variables: true, ..CLOSED };
            values.insert(word, dice.expand(form, dice.below(2), scope));
        }
    }
    step.filled(&|word| values.get(word).cloned())
}

fn random_world(dice: &Dice, t: &Terms<'_>) -> World {
    loop {
        let world = World::unfold(&dice.model(t)).filter(|world| world.individuals.len() <= 5);
        if let Some(world) = world.filter(|world| Oracle::new(t, world, 0).is_typed()) {
            return world;
        }
    }
}

/// The theory has no axiom, so each line that the kernel accepts must be true in every world
/// where its hypotheses are, whatever its variables stand for.
#[test]
fn each_rule_preserves_truth() {
    let theory = theory(SIGNATURE);
    let environment = Environment::new(&theory);
    let mut tables: BTreeMap<String, [Vec<Tree>; 2]> = BTreeMap::new();
    for (step, expected) in cases() {
        let rejects = usize::from(expected.starts_with('!'));
        tables.entry(step.args[0].word.clone()).or_default()[rejects].push(step);
    }
    let tested = RefCell::new(BTreeMap::<&str, usize>::new());
    for_each_seed(400, |dice| {
        let proof = Proof::new(&environment);
        let worlds = [(); 4].map(|()| random_world(dice, &proof));
        for name in Rule::ALL.iter().map(|rule| rule.name()) {
            let step = random_step(dice, &tables[name][usize::from(dice.one_in(4))]);
            let Ok(fact) = step.fact(&proof) else { continue };
            let mut is_tested = false;
            for (salt, world) in (0..16).map(|at| (dice.below(1 << 30), &worlds[at % 4])) {
                let mut oracle = Oracle::new(&proof, world, salt as u64);
                if proof.hypotheses(fact).iter().all(|&hypothesis| oracle.holds(hypothesis)) {
                    assert!(oracle.holds(proof.formula(fact)), "{step:?} in {:?}", world.model);
                    is_tested = true;
                }
            }
            *tested.borrow_mut().entry(name).or_default() += usize::from(is_tested);
        }
    });
    println!("steps accepted, with their hypotheses true in some world: {tested:?}");
    assert!(Rule::ALL.iter().all(|rule| tested.borrow()[rule.name()] >= 50), "{tested:?}");
}

#[test]
fn a_value_in_a_model_is_its_value_at_each_occurrence() {
    let theory = theory(SIGNATURE);
    let [at_unshared, at_shared] = [Cell::new(0), Cell::new(0)];
    for_each_seed(600, |dice| {
        let (mut environment, t) = (Environment::new(&theory), theory.terms());
        let model = dice.model(&t);
        let world = World::unfold(&model).filter(|world| Oracle::new(&t, world, 0).is_typed());
        let checked = environment.check_model(model.clone());
        assert_eq!(checked.is_ok(), world.is_some(), "{model:?}");
        let (Ok(checked), Some(world)) = (checked, world) else { return };
        let id = environment.add_model(checked).unwrap();
        for _ in 0..60 {
            let kind = *dice.pick(&['f', 'f', 'n', 'n', 'i', 'a', 'a']);
            let text = dice.term(kind, 1 + dice.below(3), Scope { binders: 1, ..CLOSED });
            let (body, x) = (term(&t, &text), dice.below(world.individuals.len()));
            let node = NodeId(world.individuals[x].node as u32);
            let Ok(datum) = environment.evaluate(&t, Witness { model: id, node }, body) else {
                continue;
            };
            let occurrences = (0..world.individuals.len())
                .filter(|&y| world.individuals[y].node == node.0 as usize);
            for (salt, y) in (0..).zip(occurrences.chain([x])) {
                let mut oracle = Oracle::new(&t, &world, salt);
                oracle.bound.push(y);
                assert_eq!(
                    Some(oracle.value(body)),
                    oracle.datum(&datum),
                    "{text} at {node:?} of {model:?}"
                );
            }
            let tally = if world.unshared(node).is_some() { &at_unshared } else { &at_shared };
            tally.set(tally.get() + 1);
        }
    });
    println!("values compared: {at_unshared:?} at unshared nodes, {at_shared:?} at shared ones");
    assert!(at_unshared.get() >= 5_000 && at_shared.get() >= 2_000);
}

/// The checker finds these forms of axiom through an index, each in its own way.
const AXIOMS: &str = "%f|%a|(forall B ^a)|(forall A ^f)|(forall %t ^f)|(subtype B %t)|(subtype %t %t)|(subtype %P %p)\
                      |(disjoint A B)|(disjoint (or A B) C)|(disjoint C (or A C))";

#[test]
fn a_model_is_accepted_only_if_its_unfolding_satisfies_the_axiom() {
    let [accepted, refuted] = [Cell::new(0), Cell::new(0)];
    for_each_seed(600, |dice| {
        let axiom = dice.expand(dice.choose(AXIOMS), dice.below(3), CLOSED);
        let theory = theory(&format!("{SIGNATURE} (axiom {axiom})"));
        let (environment, t) = (Environment::new(&theory), theory.terms());
        for salt in 0..6 {
            let model = dice.model(&t);
            let holds = World::unfold(&model).is_some_and(|world| {
                let mut oracle = Oracle::new(&t, &world, salt);
                oracle.is_typed() && oracle.holds(theory.axioms()[0].formula)
            });
            let is_false = |failure: &Failure| failure.flaw == KernelError::False;
            let (tally, expected) = match environment.check_model(model.clone()) {
                Ok(_) => (&accepted, true),
                Err(failures) if failures.iter().any(is_false) => (&refuted, false),
                Err(_) => continue,
            };
            assert_eq!(holds, expected, "{axiom} in {model:?}");
            tally.set(tally.get() + 1);
        }
    });
    println!("models: {accepted:?} accepted, {refuted:?} found false");
    assert!(accepted.get() >= 500 && refuted.get() >= 500);
}
