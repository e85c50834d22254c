//! Equal terms have one handle and others do not, in whichever arena and order they are made.

use std::collections::HashMap;

use abd_kernel::{Op, Symbol, SymbolKind, Term, Terms, TheoryBuilder, TypeRole};

use crate::generate::{Dice, for_each_seed};

/// The types made so far, by their heads and arguments.
#[derive(Clone, Default)]
struct Ledger {
    recipes: Vec<(Op, Vec<Term>)>,
    terms: Vec<Term>,
    by_recipe: HashMap<String, Term>,
    by_term: HashMap<Term, String>,
}

impl Ledger {
    /// Half are made before, and the rest crowd on a few arguments.
    fn draw(&self, dice: &Dice, symbols: usize) -> (Op, Vec<Term>) {
        if self.terms.is_empty() || dice.below(8) == 0 {
            return (Op::Symbol(Symbol(dice.below(symbols) as u32)), Vec::new());
        }
        if dice.below(2) == 0 {
            return self.recipes[dice.below(self.recipes.len())].clone();
        }
        let (op, count) = [(Op::Not, 1), (Op::And, 2), (Op::Or, 2), (Op::Or, 3), (Op::And, 7)]
            [dice.below(5)]
        .clone();
        let newest = dice.below(self.terms.len());
        (op, (0..count).map(|_| self.terms[newest - dice.below(1 + newest.min(3))]).collect())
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
    for_each_seed(20, |dice| {
        let (mut builder, mut ledger, mut symbols) =
            (TheoryBuilder::default(), Ledger::default(), 0);
        let rarity_of_add = 1 << dice.below(8);
        for step in 0..1_000 {
            if step % 100 == 0 {
                builder.declare("A", SymbolKind::Type(TypeRole::Definition)).unwrap();
                symbols += 1;
            }
            let (op, args) = ledger.draw(dice, symbols);
            let term = match dice.below(rarity_of_add) {
                0 => builder.add(&op, &args),
                _ => builder.make(op.clone(), &args),
            };
            ledger.note(&builder, (op, args), term);
        }
        builder.declare("never named", SymbolKind::Type(TypeRole::Definition)).unwrap();
        let theory = builder.finish();
        for _ in 0..2 {
            let (t, mut ledger) = (theory.terms(), ledger.clone());
            for _ in 0..500 {
                let (op, args) = ledger.draw(dice, symbols + 1);
                let term = t.make(op.clone(), &args);
                ledger.note(&t, (op, args), term);
            }
        }
    });
}

#[test]
fn an_ill_formed_term_is_not_added() {
    let mut builder = TheoryBuilder::default();
    let (thing, truth) = (builder.thing(), builder.truth(true));
    assert_eq!(builder.add(&Op::And, &[thing, truth]), Term::INVALID);
    assert_eq!(builder.add(&Op::Not, &[Term::INVALID]), Term::INVALID);
    assert_eq!(builder.add(&Op::Symbol(Symbol(0)), &[]), Term::INVALID);
}
