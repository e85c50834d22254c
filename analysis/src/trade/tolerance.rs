//! The best design whose choices work for every value of some tolerances.
//!
//! Given its variants and counts, a tolerance takes each value that the model allows. A design that
//! survives them all survives any one of them. So the optimum with the tolerances fixed at some
//! such values, a *scenario*, is a bound. If the choices of that optimum survive, it is the answer.
//! Otherwise the values that they fail at become the scenario for those variants and counts.
//!
//! A range may also [follow](super::following) a chosen value. A scenario is then an end of it.

use abd_kernel::{AxiomId, Datum, Op, Range, Real, Sort, SymbolKind, Term, Terms};
use abd_prover::Choice;

use super::Shortfall;
use super::cost::{Demand, Goal, above, is_less};
use super::explicit::{explicit, with_values};
use super::following::{Following, Ranges};
use super::optimum::{Best, Optimised, optimise};
use crate::base::Error;
use crate::check::{choice_setting, names::value_name};
use crate::space::{Assertion, Example, Outline, Probe, Quantity, Reading, Reply, Rule, Space};
use crate::verdict::Verdict;

const MOST_SCENARIOS: usize = 300;
const MOST_CORNERS: usize = 256;
/// Each tolerance doubles the corners that are tried.
pub(super) const MOST_TOLERANCES: usize = 6;

const TIED: &str = "an assertion ties a tolerance to another value, and may be its range or a limit on it. \
    Assert one range for the tolerance, and state each limit as a requirement";

/// The body that an instance makes a choice.
fn pin(t: &Terms<'_>, outline: &Outline, choice: &Choice) -> Option<Term> {
    let root = t.variable(0, Sort::INDIVIDUAL);
    let mut owner = root;
    let mut binders = Vec::new();
    for (&property, depth) in choice.path.iter().zip(1..) {
        let set = t.fillers(owner, t.named(property));
        owner = t.first(set);
        if !outline.singles.contains(&property) {
            owner = t.variable(depth, Sort::INDIVIDUAL);
            binders.push((owner, set));
        }
    }
    let value = match t.declaration(choice.symbol)?.kind {
        SymbolKind::Type(_) => t.is(owner, t.named(choice.symbol)),
        SymbolKind::Property { .. } => t.count(t.fillers(owner, t.named(choice.symbol))),
        SymbolKind::Operator { .. } => t.make(Op::Symbol(choice.symbol), &[owner]),
    };
    let formula = has_value(t, value, &choice.value)?;
    let all = binders
        .iter()
        .rev()
        .fold(formula, |inner, &(member, set)| t.bind(Op::Forall, member, set, inner));
    Some(t.close(all, root))
}

fn has_value(t: &Terms<'_>, term: Term, value: &Datum) -> Option<Term> {
    Some(match value {
        Datum::Truth(true) => term,
        Datum::Truth(false) => t.not(term),
        Datum::Number(number) => t.equal(term, t.number_like(number.clone(), term)),
        Datum::Text(text) => t.equal(term, t.make(Op::Text(text.clone()), &[])),
        Datum::Node(_) | Datum::Irrational(_) => return None,
    })
}

/// The choices of an instance, other than its tolerances.
struct Design {
    /// Its variants and counts, and its texts and truth values.
    structure: Demand,
    numbers: Demand,
}

/// Values of the tolerances, which are most often ends of their ranges.
#[derive(Clone)]
struct Corner {
    /// Each tolerance that has a value here, with that value.
    values: Vec<(Term, Term)>,
    /// That the ranges have those values, where they follow the choices.
    is_allowed: Term,
    /// That the tolerances have those values, if they are allowed.
    scenario: Term,
}

/// What the search for an instance that breaks a design came to.
enum Trial {
    Survives,
    /// No design with these variants and counts survives.
    Hopeless,
    /// The values of the tolerances at which it does worst.
    Fails(Corner),
    Unknown(String),
}

struct Search<'a> {
    space: &'a mut Space,
    goal: &'a Goal,
    demand: &'a Demand,
    /// Each with its position among what the oracle watches.
    tolerances: &'a [(usize, Quantity)],
    /// Those of the root and of its parts, if all are known.
    assertions: Option<Vec<Assertion>>,
    following: Option<Following>,
}

impl Search<'_> {
    fn is_tolerance(&self, choice: &Choice) -> bool {
        let t = self.space.oracle.terms();
        let name = choice_setting(t, choice).map(|it| it.name);
        self.tolerances.iter().any(|it| value_name(t, it.1.term, &|_| false) == name)
    }

    fn design(&self, example: &Example) -> Design {
        let t = self.space.oracle.terms();
        let mut design = Design { structure: Demand::default(), numbers: Demand::default() };
        for choice in example.choices.iter().filter(|it| !self.is_tolerance(it)) {
            let is_number = t.declaration(choice.symbol).is_some_and(|it| {
                matches!(it.kind, SymbolKind::Operator { result: Sort::Number(_), .. })
            });
            let demand = if is_number { &mut design.numbers } else { &mut design.structure };
            demand.bodies.extend(pin(t, &self.space.outline, choice));
            let words = choice_setting(t, choice)
                .map(|it| format!("{} = {} {}", it.name, it.value, it.unit));
            demand.words.extend(words.map(|it| it.trim_end().to_owned()));
        }
        design
    }

    /// The range that some choices leave each tolerance.
    fn ranges(&mut self, choices: &Demand) -> Result<Vec<Range>, Error> {
        let bounding =
            |it: &(usize, Quantity)| Probe { bounds_of: Some(it.1.term), ..choices.probe() };
        let replies =
            self.space.oracle.ask(&self.tolerances.iter().map(bounding).collect::<Vec<_>>())?;
        Ok(replies.into_iter().map(|it| it.range).collect())
    }

    /// The bodies that put each tolerance at an end of its range.
    fn corners(&self, ranges: &[Range]) -> Vec<Corner> {
        let t = self.space.oracle.terms();
        let fixed = |(range, (_, tolerance)): (&Range, &(usize, Quantity))| {
            let ends =
                [&range.lower, &range.upper].into_iter().flatten().filter(|it| !it.is_strict);
            ends.map(|it| t.number_like(it.value.clone(), tolerance.term)).collect()
        };
        let ends: Vec<Vec<Term>> = match &self.following {
            Some(following) => following.ends.clone(),
            None => ranges.iter().zip(self.tolerances).map(fixed).collect(),
        };
        let mut corners = vec![Vec::new()];
        for ((_, tolerance), ends) in
            self.tolerances.iter().zip(&ends).filter(|it| !it.1.is_empty())
        {
            let longer = corners.iter().flat_map(|earlier: &Vec<(Term, Term)>| {
                ends.iter().map(move |&end| [&earlier[..], &[(tolerance.term, end)]].concat())
            });
            corners = longer.take(MOST_CORNERS).collect();
        }
        corners.into_iter().filter(|it| !it.is_empty()).map(|it| self.corner(it)).collect()
    }

    /// Whether some choices leave the tolerances the whole of these ranges. A design would otherwise
    /// seem to survive the values at which it breaks an assertion, since no instance has those.
    fn leaves_free(&mut self, chosen: &Demand, ranges: &[Range]) -> Result<bool, Error> {
        if self.ranges(chosen)? != ranges {
            return Ok(false);
        }
        let t = self.space.oracle.terms();
        let mut within = Vec::new();
        for ((_, tolerance), range) in self.tolerances.iter().zip(ranges) {
            for (end, is_lower) in [(&range.lower, true), (&range.upper, false)] {
                let Some(end) = end else { continue };
                let limit = t.number_like(end.value.clone(), tolerance.term);
                let sides =
                    if is_lower { [limit, tolerance.term] } else { [tolerance.term, limit] };
                within.push(t.make(if end.is_strict { Op::Less } else { Op::AtMost }, &sides));
            }
        }
        self.keeps_assertions(chosen, within)
    }

    /// Whether some choices keep every assertion, wherever the tolerances meet these bodies.
    fn keeps_assertions(&mut self, chosen: &Demand, mut within: Vec<Term>) -> Result<bool, Error> {
        let Some(assertions) = &self.assertions else { return Ok(false) };
        if assertions.is_empty() {
            return Ok(true);
        }
        let t = self.space.oracle.terms();
        let (axioms, bodies): (Vec<AxiomId>, Vec<Term>) =
            assertions.iter().map(|it| (it.axiom, it.body)).unzip();
        within.push(t.not(t.and(&bodies)));
        let mut lax = self.space.oracle.without(&axioms)?;
        let reply = lax.ask_one(Probe::meeting(&chosen.bodies, &within))?;
        self.space.oracle.is_interrupted |= lax.is_interrupted;
        Ok(reply.verdict == Verdict::Refuted)
    }

    fn corner(&self, values: Vec<(Term, Term)>) -> Corner {
        let t = self.space.oracle.terms();
        let equations = t.and(&Vec::from_iter(values.iter().map(|it| t.equal(it.0, it.1))));
        let Some(following) = &self.following else {
            return Corner { values, is_allowed: t.truth(true), scenario: equations };
        };
        let is_allowed = with_values(t, following.range, &values);
        Corner { values, is_allowed, scenario: t.implies(is_allowed, equations) }
    }

    /// Whether a refutation rests on the root's own assertion about tolerances of its parts. That is
    /// a limit to be met. Any other assertion may say how a tolerance follows a chosen value.
    fn is_limit(&self, refutation: &Reply) -> bool {
        let t = self.space.oracle.terms();
        let is_own = |it: &(usize, Quantity)| t.args(it.1.term) == [t.bound()];
        let mut assertions = self.space.rules.assertions.iter();
        !self.tolerances.iter().any(is_own)
            && assertions.any(|it| refutation.axioms.contains(&it.0))
    }

    fn try_design(&mut self, design: &Design, cost: &Real) -> Result<Trial, Error> {
        let is_fixed = self.following.is_none();
        let ranges = if is_fixed { self.ranges(&design.structure)? } else { Vec::new() };
        let corners = self.corners(&ranges);
        let t = self.space.oracle.terms();
        let chosen = design.structure.and(&design.numbers);
        let wanted = self.demand.and(&self.goal.within(t, cost, false));
        let failing = Demand {
            bodies: vec![t.not(t.and(&wanted.bodies))],
            words: vec![format!("not ({})", wanted.words.join(" and "))],
        };
        let broken = t.not(t.and(&self.demand.bodies));
        let mut probes = vec![
            chosen.and(&failing).probe(),
            Probe::meeting(&chosen.bodies, &[broken]),
            chosen.probe(),
        ];
        for &Corner { is_allowed, scenario: corner, .. } in &corners {
            probes.push(match is_fixed {
                true => Probe::meeting(&design.structure.bodies, &[corner]),
                false => Probe::meeting(&chosen.bodies, &[is_allowed]),
            });
            probes.push(Probe::meeting(
                &[&chosen.bodies[..], &self.demand.bodies].concat(),
                &[corner],
            ));
            probes.push(Probe::meeting(&chosen.bodies, &[corner]));
        }
        let replies = self.space.oracle.ask(&probes)?;
        if let Some(reason) = replies.iter().find_map(|it| it.reason.clone()) {
            return Ok(Trial::Unknown(reason));
        }
        if replies[2].verdict != Verdict::Proved {
            return Ok(Trial::Unknown(
                "the members of a collection make different choices".to_owned(),
            ));
        }
        if replies[1].verdict == Verdict::Proved && design.numbers.bodies.is_empty() {
            return Ok(Trial::Hopeless);
        }
        let mut at_corners = replies[3..].chunks(3).filter(|it| it[0].verdict == Verdict::Proved);
        if is_fixed
            && at_corners.any(|it| it[2].verdict == Verdict::Refuted && !self.is_limit(&it[2]))
        {
            return Ok(Trial::Unknown(TIED.to_owned()));
        }
        // A corner at which these choices meet no instance is worse than any cost.
        let tried = corners
            .iter()
            .zip(replies[3..].chunks(3))
            .filter(|(_, it)| it[0].verdict == Verdict::Proved);
        let costs = tried
            .map(|(corner, it)| (it[1].example.as_ref().and_then(|it| self.goal.cost(it)), corner));
        let worst = costs.max_by_key(|(cost, _)| (cost.is_none(), cost.as_ref().map(above)));
        if let Some((_, corner)) =
            worst.filter(|(worst, _)| worst.as_ref().is_none_or(|it| is_less(cost, it)))
        {
            return Ok(Trial::Fails(corner.clone()));
        }
        let Some(example) = &replies[0].example else {
            let is_whole = match &self.following {
                Some(following) => self.keeps_assertions(&chosen, vec![following.range])?,
                None => design.numbers.bodies.is_empty() || self.leaves_free(&chosen, &ranges)?,
            };
            if !is_whole {
                return Ok(Trial::Unknown(TIED.to_owned()));
            }
            chosen.keep(&mut self.space.oracle, Verdict::Proved);
            chosen.and(&failing).keep(&mut self.space.oracle, Verdict::Refuted);
            return Ok(Trial::Survives);
        };
        let t = self.space.oracle.terms();
        let values = self.tolerances.iter().map(|(at, it)| match &example.values[*at] {
            Some(Datum::Number(number)) => Some((it.term, t.number_like(number.clone(), it.term))),
            _ => None,
        });
        Ok(match values.collect::<Option<Vec<_>>>() {
            Some(values) => Trial::Fails(self.corner(values)),
            None => {
                Trial::Unknown("the choices fail at an irrational value of a tolerance".to_owned())
            }
        })
    }
}

/// The optimum in the worst case, and the demand that its bound rests on. `ranges` gets the
/// assertions that give the ranges, if one of those follows a choice.
pub(super) fn optimise_for_all(
    reading: &Reading,
    space: &mut Space,
    goal: &Goal,
    demand: &Demand,
    tolerances: &[(usize, Quantity)],
    ranges: &mut Vec<Rule>,
) -> Result<(Optimised, Demand), Error> {
    let assertions = reading.assertions(space);
    // A design must settle each value that an assertion could tie to a tolerance.
    space.oracle.explained.extend(assertions.iter().flatten().map(|it| it.body));
    let t = space.oracle.terms();
    let terms: Vec<Term> = tolerances.iter().map(|it| it.1.term).collect();
    let invariants = reading.invariants(t);
    let (following, is_doubtful) =
        match assertions.as_ref().map(|it| Ranges::of(t, &terms, it, &invariants)) {
            Some(Ranges::Following(following)) => (Some(following), false),
            Some(Ranges::Fixed) => (None, false),
            Some(Ranges::Doubtful) | None => (None, true),
        };
    let axioms = following.iter().flat_map(|it| &it.axioms);
    ranges.extend(axioms.filter_map(|&it| space.rules.of_axiom(it)).cloned());
    let mut kept = demand.bodies.clone();
    kept.extend(assertions.iter().flatten().map(|it| it.body));
    let kept = explicit(&mut space.oracle, &terms, &kept, &invariants)?;
    let mut search = Search { space, goal, demand, tolerances, assertions, following };
    // Variants and counts, each with what is demanded wherever they are chosen.
    let mut scenarios: Vec<(Term, Term)> = Vec::new();
    // What the earlier scenarios still say of the chosen values.
    let mut lessons: Vec<Term> = Vec::new();
    let mut tried = Vec::new();
    loop {
        let t = search.space.oracle.terms();
        let mut tested = demand.clone();
        tested
            .bodies
            .extend(scenarios.iter().map(|&(structure, scenario)| t.implies(structure, scenario)));
        tested.bodies.extend(&lessons);
        tested.words.extend(
            (!scenarios.is_empty()).then(|| "the worst tolerances that were found".to_owned()),
        );
        let mut found = optimise(&mut search.space.oracle, goal, &tested)?;
        let Some(Best { cost, example }) = found.best.take() else { return Ok((found, tested)) };
        let design = search.design(&example);
        let trial = search.try_design(&design, &cost)?;
        let t = search.space.oracle.terms();
        let structure = t.and(&design.structure.bodies);
        let scenario = match trial {
            Trial::Survives => {
                let mut choices = example.choices.clone();
                choices.retain(|it| !search.is_tolerance(it));
                found.best = Some(Best { cost, example: Example { choices, ..example } });
                return Ok((found, tested));
            }
            Trial::Unknown(reason) => Err(reason),
            // A scenario would take the tie for a limit.
            _ if is_doubtful && !design.numbers.bodies.is_empty() => Err(TIED.to_owned()),
            Trial::Hopeless => Ok(t.truth(false)),
            Trial::Fails(Corner { values, is_allowed, scenario }) => {
                let applies = t.and(&[structure, is_allowed]);
                let lesson = t.implies(applies, with_values(t, kept, &values));
                let is_of_use = !design.numbers.bodies.is_empty() && !lessons.contains(&lesson);
                lessons.extend((is_of_use && values.len() == terms.len()).then_some(lesson));
                Ok(scenario)
            }
        };
        match scenario {
            Ok(scenario)
                if tried.len() < MOST_SCENARIOS
                    && !tried.contains(&(structure, scenario, lessons.len())) =>
            {
                tried.push((structure, scenario, lessons.len()));
                scenarios.retain(|it| it.0 != structure);
                scenarios.push((structure, scenario));
            }
            stopped => {
                let reason = stopped
                    .err()
                    .unwrap_or("no choices were found that survive every tolerance".to_owned());
                return Ok((
                    Optimised { reason: Some(reason), shortfall: Shortfall::Undecided, ..found },
                    tested,
                ));
            }
        }
    }
}
