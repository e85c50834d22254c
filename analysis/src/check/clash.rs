//! Why a design cannot be built, in a sentence that is read off the axioms that the proof used.
//!
//! From `wheels exactly 4`, `front exactly 2`, `rear exactly 3` and two subsettings, it is that
//! "`front` and `rear` are distinct members of `wheels`, and 2 + 3 is more than 4".

use std::collections::BTreeMap;

use abd_frontend::inspect::WrittenUnits;
use abd_frontend::model::problem::Design;
use abd_kernel::{Axiom, Op, Rational, SymbolKind, Term, Terms};
use abd_logic::{AxiomForm, Quantifier, Restriction};
use petgraph::algo::tarjan_scc;
use petgraph::graph::DiGraph;

use super::names::{short_name, unit_of, value_name};
use crate::base::{Interval, Scale, exact, listed};
use crate::pipeline::{CheckedAnswers, FrozenProblem};

/// A proof from more axioms than this has no plain cause.
const MAX_AXIOMS: usize = 2000;

/// A bound on the count of a property, and the type that it is stated of.
struct Count<'t> {
    number: &'t Rational,
    class: Term,
}

/// What the axioms of one proof say.
#[derive(Default)]
struct Facts<'t> {
    least: BTreeMap<Term, Count<'t>>,
    most: BTreeMap<Term, Count<'t>>,
    /// The properties that subset each.
    subsetters: BTreeMap<Term, Vec<Term>>,
    /// A type, and a type that it specialises.
    supertypes: Vec<(Term, Term)>,
    /// A type, and the type of a part that it must have.
    parts: Vec<(Term, Term)>,
    /// The types of the fillers of each property.
    fillers: Vec<(Term, Term)>,
    /// A value, and a number or a text that it is bound to.
    constants: Vec<[Term; 2]>,
    /// The two sides of each other equation.
    equations: Vec<[Term; 2]>,
    disjoint: Vec<&'t [Term]>,
    has_distinct_members: bool,
    has_cases: bool,
    assertions: usize,
}

/// Of a design that is proved to have no instance.
pub(crate) fn why(
    frozen: &FrozenProblem,
    answers: &CheckedAnswers<'_>,
    design: &Design,
) -> Option<String> {
    let proof = answers.by_question[design.consistent].evidence.theorems();
    let used = answers.environment.axioms_used(proof);
    if used.len() > MAX_AXIOMS {
        return None;
    }
    let t = &frozen.theory.terms();
    let mut facts = Facts::default();
    for id in &used {
        facts.add(t, &frozen.theory.axioms()[id.0 as usize]);
    }
    if facts.has_cases {
        return Some("each of its variants clashes with these declarations".to_owned());
    }
    let clash = Clash { t, units: &frozen.workspace.units, facts, design: &design.name };
    (clash.counts().or_else(|| clash.assertions()).or_else(|| clash.bindings()))
        .or_else(|| clash.types())
        .or_else(|| clash.cycle())
}

impl<'t> Facts<'t> {
    fn add(&mut self, t: &'t Terms<'_>, axiom: &Axiom) {
        if axiom.stage > 0 {
            self.assertions += 1;
            return;
        }
        match AxiomForm::of(t, axiom.formula) {
            AxiomForm::Inclusion { narrow, wide } => {
                for &conjunct in t.operands(&Op::And, &wide) {
                    self.add_inclusion(t, narrow, conjunct);
                }
            }
            AxiomForm::Invariant { body, .. } => match t.view(body) {
                (Op::Subtype, &[narrow, wide]) => {
                    if let [(Op::Fillers, &[_, narrow]), (Op::Fillers, &[_, wide])] =
                        [narrow, wide].map(|it| t.view(it))
                    {
                        self.subsetters.entry(wide).or_default().push(narrow);
                    }
                }
                (Op::Equal, &[left, right]) => match t.op(right) {
                    Op::Number(_) | Op::Text(_) => self.constants.push([left, right]),
                    _ => self.equations.push([left, right]),
                },
                (Op::Disjoint, _) => self.has_distinct_members = true,
                _ => {}
            },
            AxiomForm::Disjoint(sets) => self.disjoint.push(sets),
            _ => {}
        }
    }

    fn add_inclusion(&mut self, t: &'t Terms<'_>, class: Term, wide: Term) {
        self.has_cases |= *t.op(wide) == Op::Or;
        self.supertypes.extend(t.as_named(wide).map(|_| (class, wide)));
        let Some(restriction) = Restriction::of(t, wide) else { return };
        let property = restriction.property;
        if restriction.quantifier == Quantifier::Only {
            self.fillers.push((property, restriction.class));
        }
        if let Some(number) = restriction.least().filter(|it| !it.is_zero()) {
            if self.least.get(&property).is_none_or(|known| known.number < number) {
                self.least.insert(property, Count { number, class });
            }
            if let Some(declared) = t.as_named(property).and_then(|it| t.declaration(it))
                && let SymbolKind::Property { range, is_part: true, .. } = declared.kind
            {
                self.parts.extend([(class, range), (class, restriction.class)]);
                self.fillers.push((property, range));
            }
        }
        if let Some(number) = restriction.most().filter(|_| restriction.is_unqualified(t))
            && self.most.get(&property).is_none_or(|known| known.number > number)
        {
            self.most.insert(property, Count { number, class });
        }
    }
}

struct Clash<'a> {
    t: &'a Terms<'a>,
    units: &'a WrittenUnits,
    facts: Facts<'a>,
    design: &'a str,
}

impl Clash<'_> {
    fn name(&self, term: Term) -> Option<&str> {
        let name = short_name(self.t, self.t.as_named(term)?);
        Some(name.split(" (").next().unwrap_or(name))
    }

    /// Names the type that is at fault, unless that is the design.
    fn within(&self, class: Term, sentence: String) -> String {
        match self.name(class).filter(|name| !super::names::ends_in(self.design, name)) {
            Some(name) => format!("in {name}, {sentence}"),
            None => sentence,
        }
    }

    fn counts(&self) -> Option<String> {
        let Facts { least, most, subsetters, has_distinct_members, .. } = &self.facts;
        for (&property, limit) in most {
            let name = self.name(property)?;
            let allowed = exact(limit.number);
            if let Some(own) = least.get(&property).filter(|it| it.number > limit.number) {
                let needed = exact(own.number);
                let sentence =
                    format!("`{name}` must have at least {needed} members, and at most {allowed}");
                return Some(self.within(own.class, sentence));
            }
            let members = subsetters.get(&property).into_iter().flatten();
            let members: Vec<(Term, &Count<'_>)> =
                members.filter_map(|&it| Some((it, least.get(&it)?))).collect();
            if let Some((member, own)) = members.iter().find(|it| it.1.number > limit.number) {
                let member = self.name(*member)?;
                let needed = exact(own.number);
                let sentence =
                    format!("`{member}` is among `{name}`, and {needed} is more than {allowed}");
                return Some(self.within(own.class, sentence));
            }
            let total = members.iter().fold(Rational::ZERO, |sum, it| &sum + it.1.number);
            if *has_distinct_members && total > *limit.number {
                let names = members.iter().filter_map(|it| Some(format!("`{}`", self.name(it.0)?)));
                let counts: Vec<String> = members.iter().map(|it| exact(it.1.number)).collect();
                let sum = if counts.len() > 6 { exact(&total) } else { counts.join(" + ") };
                let sentence = format!(
                    "{} are distinct members of `{name}`, and {sum} is more than {allowed}",
                    listed(names.collect(), 6)
                );
                return Some(self.within(members.last()?.1.class, sentence));
            }
        }
        None
    }

    /// With any more equations than these, the constants may be those of different objects.
    fn bindings(&self) -> Option<String> {
        let t = self.t;
        let name = |term| value_name(t, term, &|_| false);
        let is_attribute = |term| matches!(t.op(term), Op::Symbol(_));
        match (&self.facts.equations[..], &self.facts.constants[..]) {
            ([], &[first, second]) if first[0] == second[0] && first != second => {
                // The order of the axioms depends on the roots, and the sentence should not.
                let mut both = [self.constant(first)?, self.constant(second)?];
                both.sort();
                let [one, other] = both;
                Some(format!("`{}` is bound to both {one} and {other}", name(first[0])?))
            }
            (&[[floor, value]], &[only]) if *t.op(floor) == Op::Floor && value == only[0] => {
                let number = self.constant(only)?;
                Some(format!("`{}` must be a whole number, and is bound to {number}", name(value)?))
            }
            (&[[left, right]], &[first, second]) if is_attribute(left) && is_attribute(right) => {
                let [one, other] = [self.constant(first)?, self.constant(second)?];
                let [left, right] = [name(left)?, name(right)?];
                Some(format!("`{left}` is bound to `{right}`, and {one} is not {other}"))
            }
            (&[[left, right]], []) => {
                let (needed, allowed) = self.excess(left, right).or(self.excess(right, left))?;
                let [left, right] = [name(left)?, name(right)?];
                Some(format!("`{left}` is bound to `{right}`, and {needed} is more than {allowed}"))
            }
            _ => None,
        }
    }

    /// The least size of one collection and the greatest of another, if the first is greater.
    fn excess(&self, large: Term, small: Term) -> Option<(String, String)> {
        let property = |set| match self.t.view(set) {
            (Op::Fillers, &[_, property]) => Some(property),
            _ => None,
        };
        let needed = self.facts.least.get(&property(large)?)?.number;
        let allowed = self.facts.most.get(&property(small)?)?.number;
        (needed > allowed).then(|| (exact(needed), exact(allowed)))
    }

    fn constant(&self, [value, constant]: [Term; 2]) -> Option<String> {
        if let Op::Text(text) = self.t.op(constant) {
            return Some(format!("`{}`", text.rsplit("::").next()?));
        }
        let name = value_name(self.t, value, &|_| false)?;
        let point = Interval::point(self.t.as_number(constant)?.clone());
        Some(Scale::of_value(self.units, &name, &unit_of(self.t, value), &point).range(&point))
    }

    fn assertions(&self) -> Option<String> {
        match self.facts.assertions {
            0 => None,
            1 => Some("no implementation meets a constraint that the model asserts".to_owned()),
            many => {
                Some(format!("no implementation meets these {many} asserted constraints at once"))
            }
        }
    }

    fn types(&self) -> Option<String> {
        let [sets] = self.facts.disjoint[..] else { return None };
        let held = self.facts.supertypes.iter().chain(&self.facts.fillers);
        let held: Vec<Term> = held.map(|it| it.1).collect();
        let all = sets.iter().flat_map(|set| self.t.operands(&Op::Or, set));
        let both: Vec<&str> =
            all.filter(|it| held.contains(it)).filter_map(|&it| self.name(it)).collect();
        let [first, second] = both[..] else { return None };
        Some(format!(
            "one object would have to be both {first} and {second}, which share no instance"
        ))
    }

    fn cycle(&self) -> Option<String> {
        let Facts { parts, supertypes, least, fillers, .. } = &self.facts;
        let narrowed =
            fillers.iter().filter_map(|(property, to)| Some((least.get(property)?.class, *to)));
        let holds: Vec<(Term, Term)> = parts.iter().copied().chain(narrowed).collect();
        let mut graph = DiGraph::<Term, ()>::new();
        let mut nodes = BTreeMap::new();
        for &(from, to) in holds.iter().chain(supertypes) {
            let [from, to] =
                [from, to].map(|it| *nodes.entry(it).or_insert_with(|| graph.add_node(it)));
            graph.add_edge(from, to, ());
        }
        for component in tarjan_scc(&graph) {
            let cycle: Vec<Term> = component.into_iter().map(|node| graph[node]).collect();
            let inside =
                holds.iter().filter(|(from, to)| cycle.contains(from) && cycle.contains(to));
            let mut names: Vec<String> =
                inside.filter_map(|it| self.name(it.0)).map(str::to_owned).collect();
            names.sort();
            names.dedup();
            match names.len() {
                0 => {}
                1 => {
                    return Some(format!(
                        "each {0} must contain another {0}, without end",
                        names[0]
                    ));
                }
                2 => return Some(format!("{} each contain the other", listed(names, 2))),
                _ => return Some(format!("{} contain one another in a cycle", listed(names, 6))),
            }
        }
        None
    }
}
