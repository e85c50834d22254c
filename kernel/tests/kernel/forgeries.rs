//! Certificates that are cut short or forged.

use abd_kernel::certificate::{Verified, statement, verify};
use abd_kernel::{Outcome, Query, Range, Term, Verdict};

use crate::certificates::certificate;
use crate::notation::model;
use crate::oracle::{Number, Oracle, Value};
use crate::truck::{truck, trucks};
use crate::world::World;

#[test]
fn one_that_is_cut_short_is_rejected() {
    let text = certificate().0;
    for end in 0..text.trim_end().len() {
        assert!(verify(&text[..end]).is_err(), "{end}");
    }
    let rejection = verify(text.strip_suffix("end\n").unwrap()).unwrap_err();
    assert!(rejection.to_string().contains("cut short"));
}

/// Each text that differs from a certificate in one line, apart from its declarations.
pub fn forgeries(text: &str) -> Vec<String> {
    let lines: Vec<&str> = text.lines().collect();
    let mut forged = Vec::new();
    for (at, line) in lines.iter().enumerate().filter(|(_, line)| !line.starts_with("declare")) {
        let words: Vec<&str> = line.split(' ').collect();
        let mut edits = vec![String::new(), format!("{line}\n{line}\n")];
        for (position, word) in words.iter().enumerate().skip(1) {
            edits.extend(near(word).into_iter().map(|new: String| {
                [&words[..position], &[&*new], &words[position + 1..]].concat().join(" ") + "\n"
            }));
        }
        let before = lines[..at].join("\n");
        let after = lines[at + 1..].join("\n");
        forged.extend(edits.iter().map(|edit| format!("{before}\n{edit}{after}\n")));
    }
    forged
}

/// Words that could stand in the place of this one.
fn near(word: &str) -> Vec<String> {
    let (mark, digits) = word.split_at(usize::from(word.starts_with(['#', '@', '^'])));
    let others = match (word, digits.parse::<i64>()) {
        (_, Ok(number)) => return [number - 1, number + 1, 0].map(|n| format!("{mark}{n}")).into(),
        ("<=" | "<" | "=", _) => "<= < =",
        ("proof" | "refutation" | "vacuity", _) => "proof refutation vacuity bounds shapes",
        ("none" | "example", _) => "proof,0 proof,1 refutation,2 vacuity,3 example,0,2",
        ("forall", _) => "exists",
        ("sqrt" | "exp" | "ln" | "sin" | "cos" | "atan", _) => "sqrt exp ln sin cos atan asin",
        ("calculate" | "characterize" | "monotone" | "line", _) => {
            "calculate characterize monotone line"
        }
        _ if let Some((top, bottom)) = word.split_once('/') => {
            return near(top).iter().map(|top| format!("{top}/{bottom}")).collect();
        }
        _ => "assume propagate rewrite linear substitute :",
    };
    others.split(' ').map(|other| other.replace(',', " ")).collect()
}

/// Checks each verdict against each individual of each world in which the axioms hold.
fn assert_true_to(worlds: &[World], verified: &Verified, text: &str) {
    let t = verified.theory.terms();
    for world in worlds {
        let mut oracle = Oracle::new(&t, world, 0);
        if !verified.theory.axioms().iter().all(|axiom| oracle.holds(axiom.formula)) {
            continue;
        }
        for (question, judgement) in verified.theory.questions().iter().zip(&verified.judgements) {
            for x in 0..world.individuals.len() {
                oracle.bound = vec![x];
                let applies = oracle.has(question.query.subject(), &[x]);
                let is_true =
                    !applies || is_borne_out(&mut oracle, &question.query, &judgement.outcome);
                assert!(is_true, "{question:?} is not {judgement:?} in\n{text}");
            }
        }
    }
}

fn is_borne_out(oracle: &mut Oracle<'_>, query: &Query, outcome: &Outcome) -> bool {
    match (query, outcome) {
        (&Query::Claim { assumption, goal, .. }, Outcome::Verdict(verdict)) => match verdict {
            Verdict::Proved => !oracle.holds(assumption) || oracle.holds(goal),
            Verdict::Refuted => oracle.holds(assumption) && !oracle.holds(goal),
            Verdict::Vacuous => !oracle.holds(assumption),
            _ => true,
        },
        (Query::Instance { .. }, _) => *outcome != Outcome::Verdict(Verdict::Refuted),
        (Query::Ranges { values, .. }, Outcome::Ranges(ranges)) => {
            values.iter().zip(ranges).all(|(&value, range)| is_within(oracle, value, range))
        }
        _ => true,
    }
}

fn is_within(oracle: &mut Oracle<'_>, term: Term, range: &Range) -> bool {
    let Value::Number(value) = oracle.value(term) else { return false };
    [(&range.lower, 1), (&range.upper, -1)].into_iter().all(|(bound, sign)| {
        bound.as_ref().is_none_or(|bound| {
            let margin = (value - bound.value.to_string().parse::<Number>().unwrap()) * sign;
            margin > 0.into() || margin == 0.into() && !bound.is_strict
        })
    })
}

/// A forgery may change the axioms and the claims too, so the oracle says what is true of it.
#[test]
fn no_forgery_is_accepted_for_a_false_verdict() {
    let (text, judgements) = certificate();
    let truck = truck();
    let worlds =
        Vec::from_iter((3..=6).map(|n| World::unfold(&model(&truck.terms(), &trucks(n))).unwrap()));
    let forged = forgeries(&text);
    let mut passed = 0;
    for text in &forged {
        let Ok(verified) = verify(text) else { continue };
        assert_true_to(&worlds, &verified, text);
        if statement(&verified.theory) == statement(&truck) {
            assert_ne!(verified.judgements[0].outcome, Outcome::Verdict(Verdict::Open), "{text}");
            assert_eq!(verified.judgements[1].outcome, judgements[1].outcome, "{text}");
        }
        passed += 1;
    }
    println!("{} forgeries, of which {passed} are accepted and true", forged.len());
    assert!(forged.len() > 2_000 && passed > 50);
}
