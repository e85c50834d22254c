//! The rules that act as soon as a statement is true. None of them makes a witness.

use abd_kernel::{Op, Rule, Sort, Term};

use super::clauses::Var;
use super::graph::NodeId;
use super::lemmas::Reason;
use super::normal::AtLeast;
use super::state::{Kind, Statement, Tableau};
use super::triggers::{Inclusion, Role, TypeRules, covering_roles};

impl Tableau<'_> {
    /// Acts on a true statement, unless it has to wait for an individual to be present.
    pub(super) fn handle(&mut self, var: Var) {
        let Statement { kind, is_handled, .. } = self.statements[var];
        let (a, b, must_wait) = match kind {
            Kind::Label(node, _) => {
                (node, node, var != self.graph.nodes[node].presence && !self.is_present(node))
            }
            Kind::Edge(a, b, _) => (a, b, !self.is_present(a) || !self.is_present(b)),
            Kind::Same(a, b) => (a, b, false),
            Kind::Compound => return self.handle_compound(var),
            Kind::Atom => return,
        };
        self.clauses.steps += 4;
        if is_handled || must_wait || self.graph.is_merged(a) || self.graph.is_merged(b) {
            return;
        }
        self.graph.set_handled(var, &mut self.statements);
        match kind {
            Kind::Label(node, class) => self.handle_label(var, node, class),
            Kind::Edge(_, _, property) => self.handle_edge(var, a, b, property),
            _ => self.merge(a, b, var),
        }
    }

    /// Whether this is the first time that a statement is true.
    fn is_new(&mut self, var: Var) -> bool {
        !std::mem::replace(&mut self.statements[var].is_expanded, true)
    }

    fn handle_compound(&mut self, var: Var) {
        let Statement { formula, holds, .. } = self.statements[var];
        let (op, args) = self.t.view(formula);
        let conclude = |this: &mut Self, disjuncts: &[_]| {
            this.lemma(&[var], disjuncts, Reason::Tautology);
        };
        match (op, args) {
            (Op::Subtype, _) if holds => self.add_universal(var),
            (Op::AtMost, _) if holds && self.is_new(var) => {
                self.check_enumeration(var);
                self.obligations.push(var);
            }
            (Op::Subtype | Op::AtMost, _) => self.obligations.push(var),
            _ if !self.is_new(var) => {}
            (Op::Implies, &[p, q]) => {
                conclude(self, &[(p, true)]);
                conclude(self, &[(q, false)]);
            }
            (Op::Equal, &[p, q]) => {
                conclude(self, &[(p, false), (q, holds)]);
                conclude(self, &[(p, true), (q, !holds)]);
            }
            (Op::If, &[condition, then, other]) => {
                conclude(self, &[(condition, false), (then, holds)]);
                conclude(self, &[(condition, true), (other, holds)]);
            }
            _ => {
                for &operand in args.iter() {
                    conclude(self, &[(operand, holds)]);
                }
            }
        }
    }

    fn handle_label(&mut self, var: Var, node: NodeId, class: Term) {
        let t = self.t;
        let Statement { formula, holds, .. } = self.statements[var];
        let shared = (!self.is_particular(class)).then_some((class, holds));
        self.graph.add_label(node, (class, var), shared);
        let rules = self.triggers.of_type.get(&class).filter(|_| holds);
        if self.is_new(var) {
            self.expand_label(var, node, class);
        }
        if let Some(rules) = rules {
            self.apply_type_rules(var, node, class, rules);
        }
        match (t.op(class), AtLeast::of(t, formula)) {
            (Op::Thing, _) => self.arrive(node),
            (_, None) => {}
            (_, Some(_)) if holds => self.obligations.push(var),
            (op, Some(restriction)) => {
                let roles = covering_roles(t, restriction.property);
                for &role in roles.iter().flatten() {
                    self.graph.add_limit(node, role, var);
                    for (filler, edge) in self.graph.successors(node, role).fillers.clone() {
                        self.limit_filler(var, filler, edge);
                    }
                }
                match op {
                    Op::Min => self.obligations.push(var),
                    _ if roles.is_none() => self.add_universal(var),
                    _ => {}
                }
            }
        }
    }

    /// Whether a type speaks of particular individuals, as those do that stand for chains.
    fn is_particular(&self, class: Term) -> bool {
        match self.t.view(class) {
            (Op::Fillers, _) => true,
            (Op::Some | Op::Not, &[.., last]) => self.is_particular(last),
            _ => self.t.has_variable(class),
        }
    }

    /// What a label says of its own individual.
    fn expand_label(&mut self, var: Var, node: NodeId, class: Term) {
        let t = self.t;
        let Statement { formula, holds, .. } = self.statements[var];
        match t.op(class) {
            Op::And | Op::Or | Op::Enumeration => {
                let meaning = t.meaning(formula).unwrap_or(Term::INVALID);
                self.lemma(&[var], &[(meaning, true)], Reason::Unfold(formula));
            }
            Op::Slice | Op::If => self.take(Rule::Characterize, class),
            Op::Thing => {
                for &inclusion in &self.triggers.of_everyone {
                    self.include(var, inclusion, self.term(node));
                }
            }
            _ if let Some(both) = self.triggers.definitions.get(&class) => {
                let inclusion = both[usize::from(!holds)];
                let body = inclusion.sets(t, t.environment().theory())[usize::from(holds)];
                let member = self.term(node);
                let reason = Reason::Inclusion(inclusion, member);
                self.lemma(&[var], &[(t.is(member, body), holds)], reason);
            }
            _ => {}
        }
    }

    fn apply_type_rules(&mut self, var: Var, node: NodeId, class: Term, rules: &TypeRules) {
        let t = self.t;
        let member = self.term(node);
        if rules.inclusions.len() + rules.compounds.len() > 0 && self.joined.insert((var, var)) {
            for &inclusion in &rules.inclusions {
                self.include(var, inclusion, member);
            }
            for &compound in &rules.compounds {
                let pieces = if *t.op(compound) == Op::And { t.args(compound) } else { &[class] };
                let mut disjuncts: Vec<_> =
                    pieces.iter().map(|&c| (t.is(member, c), false)).collect();
                disjuncts.push((t.is(member, compound), true));
                self.lemma(&[], &disjuncts, Reason::Unfold(t.is(member, compound)));
            }
        }
        self.clauses.steps += 2 * (rules.apart.len() + rules.holders.len()) as u64;
        for &(axiom, position) in &rules.apart {
            match self.occupied.get(&(node, axiom)) {
                Some(&(other, at)) if at != position && self.clauses.is_true(other) => {
                    let reason =
                        Reason::Inclusion(Inclusion { axiom, positions: [at, position] }, member);
                    if self.may_use(axiom) {
                        self.new_lemma(&[other, var], &[], reason);
                    }
                }
                _ => _ = self.occupied.insert((node, axiom), (var, position)),
            }
        }
        for &((property, forwards), holder) in &rules.holders {
            for (owner, edge) in self.graph.successors(node, (property, !forwards)).fillers.clone()
            {
                self.recognise(owner, holder, node, [edge, var]);
            }
        }
    }

    /// An owner has the type `P some C`, by an edge and a label of this filler.
    fn recognise(&mut self, owner: NodeId, holder: Term, filler: NodeId, guards: [Var; 2]) {
        let t = self.t;
        let filler = self.term(filler);
        let formula = t.is(self.term(owner), holder);
        let related = t.is(filler, t.fillers(self.term(owner), t.args(holder)[0]));
        let var = self.literal((formula, true)).var();
        self.clauses.steps += 8;
        if self.joined.insert((guards[0], var)) {
            self.lemma(
                &guards,
                &[(related, false), (formula, true)],
                Reason::Filler(formula, filler),
            );
        }
    }

    /// Applies an inclusion to an individual or a pair.
    fn include(&mut self, guard: Var, inclusion: Inclusion, member: Term) {
        if !self.may_use(inclusion.axiom) {
            return;
        }
        let t = self.t;
        let [narrow, wide] = inclusion.sets(t, t.environment().theory());
        if t.sort(narrow) == Sort::PROPERTY && t.sort(member) == Sort::INDIVIDUAL {
            let fillers = t.subtype(t.fillers(member, narrow), t.fillers(member, wide));
            self.lemma(&[guard], &[(fillers, true)], Reason::Fillers(inclusion, member));
        } else {
            let disjuncts = [(t.is(member, narrow), false), (t.is(member, wide), true)];
            self.lemma(&[guard], &disjuncts, Reason::Inclusion(inclusion, member));
        }
    }

    /// An individual joins the branch.
    fn arrive(&mut self, node: NodeId) {
        self.graph.add_present(node);
        for at in 0..self.graph.universals.len() {
            self.instantiate(self.graph.universals[at], node, self.graph.nodes[node].presence);
        }
        self.clauses.steps += self.graph.nodes[node].mentions.len() as u64 / 4;
        for var in self.graph.nodes[node].mentions.clone() {
            if self.clauses.is_true(var) && !matches!(self.statements[var].kind, Kind::Same(..)) {
                self.handle(var);
            }
        }
    }

    fn add_universal(&mut self, var: Var) {
        self.graph.add_universal(var);
        for node in self.graph.present.clone() {
            if !self.graph.is_merged(node) {
                self.instantiate(var, node, self.graph.nodes[node].presence);
            }
        }
    }

    /// Applies an inclusion of types, or a denied `some`, to one individual.
    fn instantiate(&mut self, var: Var, node: NodeId, guard: Var) {
        self.clauses.steps += 2;
        if !self.joined.insert((var, guard)) {
            return;
        }
        let t = self.t;
        let formula = self.statements[var].formula;
        let member = self.term(node);
        let (narrow, rest, reason) = match AtLeast::of(t, formula) {
            Some(AtLeast { owner, property, class, .. }) => {
                (t.fillers(owner, property), (class, false), Reason::Filler(formula, member))
            }
            None => {
                (t.args(formula)[0], (t.args(formula)[1], true), Reason::Member(formula, member))
            }
        };
        let disjuncts = [(t.is(member, narrow), false), (t.is(member, rest.0), rest.1)];
        self.lemma(&[var, guard], &disjuncts, reason);
    }

    fn limit_filler(&mut self, limit: Var, filler: NodeId, edge: Var) {
        match self.statements[limit].kind {
            Kind::Label(_, class) if *self.t.op(class) == Op::Min => {
                self.obligations.check_soon(limit)
            }
            _ => self.instantiate(limit, filler, edge),
        }
    }

    fn handle_edge(&mut self, var: Var, from: NodeId, to: NodeId, property: Term) {
        let t = self.t;
        let formula = self.statements[var].formula;
        let is_new = self.is_new(var);
        let typing = t.typing(property);
        if is_new && let Some((domain, range, is_part)) = typing {
            for (node, class, rule) in [(from, domain, Rule::Domain), (to, range, Rule::Range)] {
                if *t.op(class) != Op::Thing {
                    let typed = (t.is(self.term(node), class), true);
                    self.lemma(&[var], &[typed], Reason::Declared(rule, formula));
                }
            }
            if is_part {
                let owned = t.is(self.term(to), t.parts_of(self.term(from)));
                self.lemma(&[var], &[(owned, true)], Reason::Declared(Rule::Part, formula));
            }
        }
        if *t.op(property) == Op::Parts
            && let Some(&(whole, other)) = self
                .graph
                .successors(to, (property, false))
                .fillers
                .iter()
                .find(|one| !self.graph.is_merged(one.0))
        {
            let same = t.equal(self.term(from), self.term(whole));
            let reason = Reason::OneWhole(formula, self.statements[other].formula);
            self.new_lemma(&[var, other], &[(same, true)], reason);
        }
        self.add_filler(var, from, (property, true), to, is_new);
        self.add_filler(var, to, (property, false), from, is_new);
    }

    fn add_filler(&mut self, edge: Var, owner: NodeId, role: Role, filler: NodeId, is_new: bool) {
        self.graph.add_filler(owner, role, filler, edge);
        for limit in self.graph.successors(owner, role).limits.clone() {
            self.limit_filler(limit, filler, edge);
        }
        let Some(rules) = self.triggers.of_role.get(&role) else { return };
        let t = self.t;
        let subject = self.term(owner);
        // The first filler stays for as long as any does, so it alone need set off the owner's rules.
        let is_first = self.graph.successors(owner, role).fillers.len() == 1;
        if is_first && !rules.of_owner.is_empty() && self.firsts.insert((edge, role.1)) {
            for &inclusion in rules.of_owner.iter() {
                self.include(edge, inclusion, subject);
            }
        }
        if is_new {
            let pair = t.make(Op::Tuple, &[subject, self.term(filler)]);
            for &inclusion in rules.of_pair.iter() {
                self.include(edge, inclusion, pair);
            }
        }
        if !rules.holders.is_empty() {
            for (class, label) in self.graph.nodes[filler].labels.clone() {
                self.clauses.steps += 1;
                for &holder in rules.holders.get(&class).into_iter().flatten() {
                    self.recognise(owner, holder, filler, [edge, label]);
                }
            }
        }
    }
}
