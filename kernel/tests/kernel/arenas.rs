//! Equal terms have one handle and others do not, in whichever arena and order they are made.

use std::collections::HashMap;

use abd_kernel::{Op, Symbol, SymbolKind, Term, Terms, TheoryBuilder, TypeRole};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::generate::for_each;

/// How to make a type from those that were made before.
#[derive(Clone, Debug)]
enum Recipe {
    Symbol(Index),
    Again(Index),
    /// Each argument lies up to three places before the newest.
    Compound {
        op: Op,
        newest: Index,
        places_back: Vec<usize>,
    },
}

/// Half are made before, and the rest crowd on a few arguments.
fn recipes() -> impl Strategy<Value = Recipe> {
    let heads = vec![(Op::Not, 1), (Op::And, 2), (Op::Or, 2), (Op::Or, 3), (Op::And, 7)];
    let compounds = (select(heads), any::<Index>(), vec(0..4usize, 7)).prop_map(
        |((op, count), newest, back)| Recipe::Compound {
            op,
            newest,
            places_back: back[..count].to_vec(),
        },
    );
    prop_oneof![
        2 => any::<Index>().prop_map(Recipe::Symbol),
        7 => any::<Index>().prop_map(Recipe::Again),
        7 => compounds,
    ]
}

/// The types made so far, by their heads and arguments.
#[derive(Clone, Default)]
struct Ledger {
    recipes: Vec<(Op, Vec<Term>)>,
    terms: Vec<Term>,
    by_recipe: HashMap<String, Term>,
    by_term: HashMap<Term, String>,
}

impl Ledger {
    fn follow(&self, recipe: &Recipe, symbols: usize) -> (Op, Vec<Term>) {
        match recipe {
            Recipe::Symbol(at) => (Op::Symbol(Symbol(at.index(symbols) as u32)), Vec::new()),
            _ if self.terms.is_empty() => (Op::Symbol(Symbol(0)), Vec::new()),
            Recipe::Again(at) => at.get(&self.recipes).clone(),
            Recipe::Compound { op, newest, places_back } => {
                let newest = newest.index(self.terms.len());
                let args = places_back.iter().map(|&back| self.terms[newest.saturating_sub(back)]);
                (op.clone(), args.collect())
            }
        }
    }

    fn note(&mut self, t: &Terms<'_>, (op, args): (Op, Vec<Term>), term: Term) {
        assert_eq!(t.view(term), (&op, &args[..]));
        let recipe = format!("{op:?} {args:?}");
        assert_eq!(*self.by_recipe.entry(recipe.clone()).or_insert(term), term, "{recipe}");
        if let Some(earlier) = self.by_term.insert(term, recipe.clone()) {
            assert_eq!(earlier, recipe);
        } else {
            assert!(args.iter().all(|arg| arg.index() < term.index()));
            self.recipes.push((op, args));
            self.terms.push(term);
        }
    }
}

#[test]
fn a_term_has_one_handle() {
    // Each lasting term is made by `add` or by `make`, and `add` may be rare.
    let lasting = (0..8).prop_flat_map(|rarity| {
        vec((recipes(), proptest::bool::weighted(0.5f64.powi(rarity))), 1_000)
    });
    for_each(20, (lasting, vec(vec(recipes(), 500), 2)), |(lasting, arenas)| {
        let mut builder = TheoryBuilder::default();
        let mut ledger = Ledger::default();
        let mut symbols = 0;

        for (step, (recipe, is_added)) in lasting.into_iter().enumerate() {
            if step % 100 == 0 {
                builder.declare("A", SymbolKind::Type(TypeRole::Definition)).unwrap();
                symbols += 1;
            }
            let (op, args) = ledger.follow(&recipe, symbols);
            let term =
                if is_added { builder.add(&op, &args) } else { builder.make(op.clone(), &args) };
            ledger.note(&builder, (op, args), term);
        }
        builder.declare("never named", SymbolKind::Type(TypeRole::Definition)).unwrap();
        let theory = builder.finish();
        for scratch in arenas {
            let t = theory.terms();
            let mut ledger = ledger.clone();
            for recipe in scratch {
                let (op, args) = ledger.follow(&recipe, symbols + 1);
                let term = t.make(op.clone(), &args);
                ledger.note(&t, (op, args), term);
            }
        }
    });
}

#[test]
fn an_ill_formed_term_is_not_added() {
    let mut builder = TheoryBuilder::default();
    let thing = builder.thing();
    let truth = builder.truth(true);
    assert_eq!(builder.add(&Op::And, &[thing, truth]), Term::INVALID);
    assert_eq!(builder.add(&Op::Not, &[Term::INVALID]), Term::INVALID);
    assert_eq!(builder.add(&Op::Symbol(Symbol(0)), &[]), Term::INVALID);
}
