//! An unfolded individual's fillers: their diagram, an individual for each cell that has at most one member, and
//! the way from a dot term to those individuals.

use abd_kernel::{Fact, KernelError, Op, Rational, Rule, Term};
use abd_logic::{Derived, DerivedRules, is_class};
use rustc_hash::FxHashMap;

use super::atoms::{Location, locate, owner_of};
use super::{Done, IndividualId, State, Unfolding};
use crate::compositional::interface::Path;
use crate::compositional::venn::{CellId, Venn};
use crate::ids::Id;

/// What is known of the members of a cell.
pub(in crate::compositional) enum Members {
    /// There is at most one.
    One { individual: IndividualId, at_most_one: Fact, member: Fact },
    /// Any number, known through the bounds on each.
    Many {
        /// The sums over the cell that formulas mention. Those past `bounded` are still to do.
        sums: Vec<Term>,
        bounded: Option<usize>,
        /// The atoms in those sums, and in the members' types, that are not about the member.
        foreign: Vec<Term>,
        /// For the first sum whose terms vary, that a term is the least or the greatest it can be.
        extremes: Vec<Term>,
    },
}

pub(in crate::compositional) struct Fillers<'p> {
    pub venn: Venn<'p>,
    /// One for each cell.
    pub members: Vec<Members>,
    /// The greatest `k <= count(set)` and the least `count(set) <= k` that each set has.
    least: FxHashMap<Term, (Rational, Fact)>,
    most: FxHashMap<Term, (Rational, Fact)>,
}

impl Fillers<'_> {
    /// The stated bounds on the count of a set.
    pub(crate) fn multiplicity(&self, set: Term) -> (Rational, Option<&Rational>) {
        (
            self.least.get(&set).map_or(Rational::ZERO, |least| least.0.clone()),
            self.most.get(&set).map(|most| &most.0),
        )
    }

    fn at_most_one(&self, set: Term) -> Option<Fact> {
        self.most.get(&set).filter(|most| most.0 <= Rational::ONE).map(|most| most.1)
    }
}

impl<'p> Unfolding<'p> {
    pub(super) fn draw_fillers(&mut self, individual: IndividualId) -> Done {
        let p = self.p;
        let term = self.individuals[individual].term;

        let mut fillers = Fillers {
            venn: Venn::new(p, term),
            members: Vec::new(),
            least: FxHashMap::default(),
            most: FxHashMap::default(),
        };
        for fact in std::mem::take(&mut self.individuals[individual].set_facts) {
            self.take_set_fact(individual, &mut fillers, fact)?;
        }
        let planned = self.plan.circles.iter().filter(|&&set| owner_of(p, set) == Some(term));
        let mut sets: Vec<Vec<Term>> = planned.map(|&set| vec![set]).collect();
        for &atom in &self.individuals[individual].inbox {
            let set_of = |member| self.singleton(&fillers, member);
            sets.push(match (locate(p, term, atom), p.view(atom)) {
                (Location::Through(member), _) => vec![set_of(member)],
                (_, (Op::Sum, &[set, _])) => vec![set],
                (_, (Op::Size, _)) => vec![p.parts_of(term)],
                (_, (Op::Equal, &[a, b])) => vec![set_of(a), set_of(b)],
                (_, (Op::In, &[member, set])) if !is_class(p, set) => vec![set_of(member), set],
                _ => continue,
            });
        }
        for together in sets {
            if together.iter().all(|&set| fillers.venn.is_own(set)) {
                fillers.venn.add_sets(&together)?;
            }
        }
        self.describe_slices(individual, &mut fillers)?;
        self.part_by_ranges(&mut fillers.venn)?;
        if self.plan.keeps_apart
            && let innermost @ [_, _, ..] = &fillers.venn.innermost()[..]
        {
            self.given.push(p.make(Op::Disjoint, innermost));
            fillers.venn.add_disjoint(p.assume(p.make(Op::Disjoint, innermost))?)?;
        }
        self.is_crowded |= !fillers.venn.draw_cells();
        for cell in CellId::all(&fillers.venn.cells) {
            let members = self.populate(individual, &fillers, cell)?;
            fillers.members.push(members);
        }
        self.individuals[individual].state = State::Unfolded(Box::new(fillers));
        Ok(())
    }

    fn take_set_fact(
        &mut self,
        individual: IndividualId,
        fillers: &mut Fillers<'p>,
        fact: Fact,
    ) -> Done {
        let p = self.p;
        let venn = &mut fillers.venn;
        match p.view(p.formula(fact)) {
            (Op::And, _) => {
                for at in 0..2 {
                    self.take_set_fact(individual, fillers, p.conjunct(fact, at)?)?;
                }
                Ok(())
            }
            (Op::AtMost, &[left, right]) => {
                let (table, count, k) = match p.as_number(left) {
                    Some(k) => (&mut fillers.least, right, k),
                    None => {
                        (&mut fillers.most, left, p.as_number(right).ok_or(KernelError::IllTyped)?)
                    }
                };
                let entry = table.entry(p.args(count)[0]).or_insert((k.clone(), fact));
                let is_tighter = if count == right { *k > entry.0 } else { *k < entry.0 };
                if is_tighter {
                    *entry = (k.clone(), fact);
                }
                Ok(())
            }
            (Op::Subtype, &[set, wide]) if venn.is_own(set) && venn.is_own(wide) => {
                venn.add_inclusion(fact)
            }
            (Op::Subtype, &[set, _]) if venn.is_own(set) => venn.add_typing(fact),
            (Op::Disjoint, sets) if sets.iter().all(|&set| venn.is_own(set)) => {
                venn.add_disjoint(fact)
            }
            _ => self.assert(individual, fact),
        }
    }

    /// A set of which a dot term is the only member, if it has one.
    fn singleton(&self, fillers: &Fillers<'p>, member: Term) -> Term {
        let p = self.p;
        let args = self.p.args(member);
        let is_only = member == p.first(args[0])
            && (fillers.at_most_one(args[0]).is_some()
                || fillers.venn.cell(args[0]).is_some_and(|cell| {
                    matches!(fillers.members.get(cell.0), Some(Members::One { .. }))
                }));
        if is_only || *p.op(args[0]) == Op::Slice && member == p.first(args[0]) {
            args[0]
        } else {
            p.make(Op::Slice, args)
        }
    }

    /// Tells the solver when each slice has its member, and the diagram that they do not overlap.
    fn describe_slices(&mut self, individual: IndividualId, fillers: &mut Fillers<'p>) -> Done {
        let p = self.p;
        let mut slices: Vec<Term> = fillers
            .venn
            .circles
            .iter()
            .map(|c| c.term)
            .filter(|&set| *p.op(set) == Op::Slice)
            .collect();
        for &slice in &slices {
            let facts = p.apply(Rule::Characterize, &[], &[slice])?;
            fillers.most.insert(slice, (Rational::ONE, p.conjunct(facts, 1)?));
            for at in 1..=2 {
                self.assert(individual, p.conjunct(facts, at)?)?;
            }
        }
        slices.sort_by_key(|&slice| p.args(slice)[0]);
        for alike in
            slices.chunk_by(|&a, &b| p.args(a)[0] == p.args(b)[0]).filter(|alike| alike.len() > 1)
        {
            let terms: Vec<Term> = p.args(alike[0])[..1]
                .iter()
                .copied()
                .chain(alike.iter().map(|&s| p.args(s)[1]))
                .collect();
            fillers.venn.add_disjoint(p.apply(Rule::Slices, &[], &terms)?)?;
        }
        Ok(())
    }

    /// The facts `cell subtype type` that say the most of a cell's members.
    pub(crate) fn member_types(&self, venn: &Venn<'p>, cell: CellId) -> Vec<Fact> {
        let mut types = venn.types_of(cell);
        types.sort_by_key(|one| one.0);
        types.dedup_by_key(|one| one.0);
        loop {
            let classes = types.iter().map(|one| one.0).filter(|&class| is_class(self.p, class));
            let specific = self.context.index.most_specific(classes.collect());
            let telling = types
                .iter()
                .filter(|(class, _)| !is_class(self.p, *class) || specific.contains(class));
            let proved =
                telling.map(|&(class, typing)| venn.prove_type(cell, class, typing).or(Err(class)));
            match proved.collect() {
                Ok(facts) => return facts,
                // Where a diagram is too crowded to draw, a cell may overlap more than it shows.
                Err(unproved) => types.retain(|one| one.0 != unproved),
            }
        }
    }

    fn populate(
        &mut self,
        individual: IndividualId,
        fillers: &Fillers<'p>,
        cell: CellId,
    ) -> Result<Members, KernelError> {
        let p = self.p;
        let venn = &fillers.venn;
        let set = venn.cells[cell].term;
        let least = fillers.least.get(&set).filter(|least| least.0 >= Rational::ONE);
        if least.is_none() {
            self.state(p.apply(Rule::Count, &[], &[set])?)?;
        }
        let mut circles = venn.cells[cell].circles.iter().map(|&circle| venn.circles[circle].term);
        let at_most_one = match fillers.at_most_one(set) {
            Some(stated) => stated,
            None => {
                let Some((wide, few)) =
                    circles.find_map(|wide| Some((wide, fillers.at_most_one(wide)?)))
                else {
                    let (least, most) = fillers.multiplicity(set);
                    self.has_gaps |= most != Some(&least);
                    return self.many(individual, venn, cell);
                };
                let fewer =
                    p.apply(Rule::CountSubtype, &[venn.prove_within(cell, wide, &[])?], &[])?;
                p.linear(p.at_most(p.count(set), p.integer(1)), &[fewer, few], &[Rational::ONE; 3])?
            }
        };
        let guard = least.is_none().then(|| p.inhabited(set));
        let enough = least.map_or_else(|| p.assume(p.inhabited(set)), |least| Ok(least.1))?;
        let member = p.apply(Rule::Dot, &[enough], &[set, p.integer(1)])?;
        let mut facts = vec![member];
        for subtype in self.member_types(venn, cell) {
            facts.push(p.subsume(member, subtype)?);
        }
        let individual = self.add_individual(
            p.first(set),
            self.individuals[individual].depth + 1,
            guard,
            facts.split_off(1),
        );
        Ok(Members::One { individual, at_most_one, member })
    }

    /// The members that break a rule about their owner get a witness, whose values meet the owner's
    /// in one solver. Their sums could say as much only by products.
    fn many(
        &mut self,
        owner: IndividualId,
        venn: &Venn<'p>,
        cell: CellId,
    ) -> Result<Members, KernelError> {
        let p = self.p;
        let set = venn.cells[cell].term;
        let types = venn.types_of(cell);
        let breaks_rule = types
            .iter()
            .any(|it| matches!(p.view(it.0), (Op::Not, &[rule]) if *p.op(rule) == Op::Such));
        let mut foreign = Vec::new();
        for &(class, _) in types.iter().filter(|it| breaks_rule && !is_class(p, it.0)) {
            let values =
                p.subterms(class).filter(|&it| p.loose(it) == 0 && Path::longest(p, it).is_some());
            foreign.extend(values);
        }
        let mut bounded = None;
        if !foreign.is_empty() {
            let guard = p.inhabited(set);
            let member = p.apply(Rule::Dot, &[p.assume(guard)?], &[set, p.integer(1)])?;
            let facts = self.member_types(venn, cell).into_iter().map(|it| p.subsume(member, it));
            let facts = facts.collect::<Result<_, _>>()?;
            self.add_individual(
                p.first(set),
                self.individuals[owner].depth + 1,
                Some(guard),
                facts,
            );
            bounded = Some(0);
        }
        Ok(Members::Many { sums: Vec::new(), bounded, foreign, extremes: Vec::new() })
    }

    /// Answers each atom that has reached an unfolded individual, or passes it on.
    pub(super) fn answer_inbox(&mut self, individual: IndividualId) -> Done {
        let State::Unfolded(mut fillers) =
            std::mem::replace(&mut self.individuals[individual].state, State::Fresh)
        else {
            return Ok(());
        };
        let p = self.p;
        let term = self.individuals[individual].term;
        while let Some(atom) = self.individuals[individual].inbox.pop() {
            match (locate(p, term, atom), p.view(atom)) {
                (Location::Through(member), _) => match self.cell_with(&fillers, member) {
                    Some((_, child, _)) => self.deliver(child, atom),
                    None => self.rename(individual, &fillers, member, atom)?,
                },
                (_, (Op::Sum, _)) => self.answer_sum(individual, &mut fillers, atom)?,
                (_, (Op::In, &[_, class])) if is_class(p, class) => {
                    self.test_type(individual, class)?;
                    self.individuals[individual].atoms.push(atom);
                }
                (_, (Op::In | Op::Equal, _)) => self.relate(individual, &fillers, atom)?,
                _ => self.answer_value(individual, atom)?,
            }
        }
        for cell in CellId::all(&fillers.members) {
            self.bound_sums(individual, &mut fillers, cell)?;
        }
        self.individuals[individual].state = State::Unfolded(fillers);
        Ok(())
    }

    /// The cell whose individual has just this term, that individual, and its membership.
    fn cell_with(&self, fillers: &Fillers<'p>, term: Term) -> Option<(CellId, IndividualId, Fact)> {
        let cell = fillers.venn.cell(self.p.args(term)[0])?;
        match fillers.members[cell] {
            Members::One { individual, member, .. }
                if self.individuals[individual].term == term =>
            {
                Some((cell, individual, member))
            }
            _ => None,
        }
    }

    /// A dot term that is no individual's is the member of one of its cells. For each, says what the atom
    /// then is.
    fn rename(
        &mut self,
        individual: IndividualId,
        fillers: &Fillers<'p>,
        dot: Term,
        atom: Term,
    ) -> Done {
        let p = self.p;
        let set = self.singleton(fillers, dot);
        let Some(at_most_one) = fillers.at_most_one(set) else { return Ok(()) };
        for cell in fillers.venn.cells_of(set).unwrap_or_default() {
            let Members::One { individual: child, member, .. } = fillers.members[cell] else {
                continue;
            };
            let inside = p.subsume(member, fillers.venn.prove_within(cell, set, &[])?)?;
            let same = p.apply(
                Rule::Unique,
                &[at_most_one, self.dot_within(dot, set, inside)?, inside],
                &[],
            )?;
            let renamed = p.replace(atom, &[(dot, self.individuals[child].term)]);
            self.restate(individual, p.rewriting(&[same], atom, renamed)?)?;
        }
        Ok(())
    }

    /// `dot : set` for its singleton, given that the set has some member.
    fn dot_within(&self, dot: Term, set: Term, some_member: Fact) -> Derived {
        let p = self.p;
        if dot == p.first(set) {
            return p.apply(Rule::Choose, &[some_member], &[]);
        }
        let inhabited = p.apply(Rule::CountDistinct, &[some_member], &[])?;
        p.propagate(p.is(dot, set), &[p.apply(Rule::Characterize, &[], &[set])?, inhabited])
    }

    /// Answers whether two fillers are the same, or whether one is in a set.
    fn relate(&mut self, individual: IndividualId, fillers: &Fillers<'p>, atom: Term) -> Done {
        let p = self.p;
        let venn = &fillers.venn;
        let &[member, other] = p.args(atom) else {
            return Ok(());
        };
        let Some((cell, _, inside)) = self.cell_with(fillers, member) else {
            return self.rename(individual, fillers, member, atom);
        };
        let place = |set: Term, holds: bool| {
            let within = venn.prove_within(cell, if holds { set } else { p.not(set) }, &[]);
            within
                .and_then(|within| p.subsume(inside, within))
                .and_then(|fact| if holds { Ok(fact) } else { p.eliminate(fact) })
        };
        let answer =
            match (p.op(atom), self.cell_with(fillers, other).filter(|_| *p.op(atom) == Op::Equal))
            {
                (Op::Equal, None) => return self.rename(individual, fillers, other, atom),
                (_, Some((other_cell, _, other_inside))) => {
                    place(venn.cells[other_cell].term, false).and_then(|outside| {
                        let moved = p.is(member, venn.cells[other_cell].term);
                        let moved =
                            p.apply(Rule::Rewrite, &[other_inside, p.assume(atom)?], &[moved])?;
                        p.propagate(p.truth(false), &[outside, moved])
                    })
                }
                _ => venn
                    .holds(other, &venn.cells[cell].circles)
                    .ok_or(KernelError::DoesNotFollow)
                    .and_then(|holds| place(other, holds)),
            };
        // Cells of a diagram that was too large to draw may overlap, and then nothing is known.
        answer.map_or(Ok(()), |fact| self.state(fact))
    }
}
