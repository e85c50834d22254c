//! The transition systems that a theory's axioms describe.
//!
//! ```text
//! forall x : C, exists m : x.now, x.n = m.n                            the tie
//! forall m : M, (forall p : m.before, false) implies m.n = 0           the start
//! forall m : M, forall p : m.before, p.n < 9 and m.n = p.n + 1         the step
//! forall m : M, floor(m.n) = m.n                                       a law
//! ```

use abd_kernel::{
    AxiomId, Body, Datum, Op, Rational, Sort, Symbol, SymbolKind, Term, Terms, Theory,
};
use rustc_hash::FxHashMap;

/// The value of each variable.
pub(super) type State = Vec<Datum>;

/// Each state, with the number of the step that leads to it.
pub(super) type Run = Vec<(Rational, State)>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// No step changes it, and the start does not fix it.
    Parameter,
    /// It takes one of a few values that the steps name.
    Discrete,
    Counter,
    /// Some step leaves it to the laws.
    Free,
}

pub(super) struct Variable {
    pub symbol: Symbol,
    /// Its value before a step, and after it. A formula about one state speaks of the first.
    pub old: Term,
    pub new: Term,
    /// The body that it is tied to.
    pub body: Term,
    pub kind: Kind,
}

pub(super) struct Command {
    pub label: Rational,
    pub guard: Term,
    /// The new value of each variable that it changes, and then the variables that it keeps.
    pub updates: Vec<(usize, Term)>,
    pub kept: Vec<usize>,
}

pub(super) struct Law {
    pub axiom: AxiomId,
    pub stage: u32,
    pub formula: Term,
}

pub(super) struct System {
    pub subject: Term,
    pub moment: Term,
    pub now: Symbol,
    pub before: Symbol,
    pub label: Symbol,
    pub tie: AxiomId,
    pub start: AxiomId,
    pub step: AxiomId,
    /// By stage.
    pub laws: Vec<Law>,
    pub variables: Vec<Variable>,
    pub positions: FxHashMap<Term, usize>,
    pub starts: Vec<Command>,
    pub moves: Vec<Command>,
}

/// The moments before and after a step.
pub(super) fn moments(t: &Terms<'_>) -> [Term; 2] {
    [1, 2].map(|number| t.variable(number, Sort::INDIVIDUAL))
}

/// The property of `fillers(x, P)`, for the nearest binder's `x`.
fn own_fillers(t: &Terms<'_>, set: Term) -> Option<Term> {
    match t.view(set) {
        (Op::Fillers, &[owner, property]) if *t.op(owner) == Op::Bound(0) => Some(property),
        _ => None,
    }
}

pub(super) fn opaque_symbol(t: &Terms<'_>, term: Term) -> Option<Symbol> {
    let Op::Symbol(symbol) = *t.op(term) else { return None };
    matches!(t.declaration(symbol)?.kind, SymbolKind::Operator { body: Body::Opaque, .. })
        .then_some(symbol)
}

/// A formula with each opaque formula in it taken to be true, or to be false.
pub(super) fn with_doubts(t: &Terms<'_>, formula: Term, truth: bool) -> Term {
    let doubts =
        t.subterms(formula).filter(|&it| opaque_symbol(t, it).is_some() && t.loose(it) == 0);
    let pairs: Vec<_> = doubts.map(|it| (it, t.truth(truth))).collect();
    t.replace(formula, &pairs)
}

impl System {
    pub(super) fn find_all(t: &Terms<'_>, theory: &Theory) -> Vec<Self> {
        let invariants = || {
            let all = (0..).map(AxiomId).zip(theory.axioms());
            all.filter_map(|(id, axiom)| match t.view(axiom.formula) {
                (Op::Forall, &[class, body]) => Some((id, class, body)),
                _ => None,
            })
        };
        let moment_of = |body| match t.view(body) {
            (Op::Exists, &[set, _]) => Some(t.typing(own_fillers(t, set)?)?.1),
            _ => None,
        };
        let ties: Vec<_> = invariants().filter_map(|it| Some((it, moment_of(it.2)?))).collect();
        let mut about: FxHashMap<Term, Vec<_>> = ties.iter().map(|it| (it.1, Vec::new())).collect();
        for (id, class, body) in invariants().take_while(|_| !ties.is_empty()) {
            about.entry(class).and_modify(|all| all.push((id, body)));
        }
        let read = |&(tie, moment): &(_, Term)| Self::read(t, theory, tie, moment, &about[&moment]);
        ties.iter().filter_map(read).collect()
    }

    fn read(
        t: &Terms<'_>,
        theory: &Theory,
        (tie, subject, tied): (AxiomId, Term, Term),
        moment: Term,
        axioms: &[(AxiomId, Term)],
    ) -> Option<Self> {
        let [old, new] = moments(t);
        let (step, before, moves) = axioms.iter().find_map(|&(id, body)| {
            let (Op::Forall, &[set, _]) = t.view(body) else { return None };
            let before =
                own_fillers(t, set).filter(|&it| t.typing(it) == Some((moment, moment, true)))?;
            Some((id, before, t.open(*t.args(t.open(body, new)).last()?, old)))
        })?;
        let is_first = t.make(Op::Forall, &[t.fillers(t.bound(), before), t.truth(false)]);
        let (start, starts) = axioms.iter().find_map(|&(id, body)| match t.view(body) {
            (Op::Implies, &[condition, starts]) if condition == is_first => {
                Some((id, t.open(starts, old)))
            }
            _ => None,
        })?;
        let others = axioms.iter().filter(|it| it.0 != start && it.0 != step);
        let stage = |id: AxiomId| theory.axioms()[id.0 as usize].stage;
        let mut laws: Vec<_> = others
            .map(|&(axiom, body)| Law { axiom, stage: stage(axiom), formula: t.open(body, old) })
            .collect();
        laws.sort_by_key(|it| it.stage);

        let object = t.variable(0, Sort::INDIVIDUAL);
        let &[present, same] = t.args(t.open(tied, object)) else { return None };
        let mut variables = Vec::new();
        for &equation in t.operands(&Op::And, &t.open(same, old)) {
            let (Op::Equal, &[atom, copy]) = t.view(equation) else { return None };
            let (&Op::Symbol(symbol), [_]) = t.view(copy) else { return None };
            let new = t.make(Op::Symbol(symbol), &[new]);
            variables.push(Variable {
                symbol,
                old: copy,
                new,
                body: t.close(atom, object),
                kind: Kind::Free,
            });
        }
        let first = *t.operands(&Op::And, t.operands(&Op::Or, &starts).first()?).first()?;
        let Op::Symbol(label) = *t.op(*t.args(first).first()?) else { return None };
        let mut system = Self {
            subject,
            moment,
            now: t.as_named(t.args(present)[1])?,
            before: t.as_named(before)?,
            label,
            tie,
            start,
            step,
            laws,
            positions: variables.iter().enumerate().map(|(at, it)| (it.old, at)).collect(),
            variables,
            starts: Vec::new(),
            moves: Vec::new(),
        };
        system.starts = system.commands(t, starts, |it| it.old)?;
        system.moves = system.commands(t, moves, |it| it.new)?;
        for at in 0..system.variables.len() {
            system.variables[at].kind = system.kind_of(t, at);
        }
        Some(system)
    }

    /// Each alternative is a label, a guard, and then an equation for each variable that it fixes.
    fn commands(
        &self,
        t: &Terms<'_>,
        any: Term,
        side: fn(&Variable) -> Term,
    ) -> Option<Vec<Command>> {
        let positions: FxHashMap<_, _> = self.variables.iter().map(side).zip(0..).collect();
        let alternatives = t.operands(&Op::Or, &any).iter().filter(|&&it| *t.op(it) != Op::False);
        let command = |alternative| {
            let &[label, guard, ref equations @ ..] = t.operands(&Op::And, alternative) else {
                return None;
            };
            let label = t.as_number(*t.args(label).get(1)?)?.clone();
            let mut command = Command { label, guard, updates: Vec::new(), kept: Vec::new() };
            for &equation in equations {
                let (Op::Equal, &[target, value]) = t.view(equation) else { return None };
                match *positions.get(&target)? {
                    at if value == self.variables[at].old => command.kept.push(at),
                    at => command.updates.push((at, value)),
                }
            }
            Some(command)
        };
        alternatives.map(command).collect()
    }

    fn kind_of(&self, t: &Terms<'_>, at: usize) -> Kind {
        let own = self.variables[at].old;
        let values = self.values_of(at);
        if self
            .moves
            .iter()
            .any(|it| !it.kept.contains(&at) && it.updates.iter().all(|it| it.0 != at))
        {
            Kind::Free
        } else if values.is_empty() {
            Kind::Parameter
        } else if t.dimension(own).is_none() || values.iter().all(|&it| is_listed(t, it, own)) {
            Kind::Discrete
        } else {
            Kind::Counter
        }
    }

    /// What the starts and the moves give a variable.
    pub(super) fn values_of(&self, at: usize) -> Vec<Term> {
        let updates = self.starts.iter().chain(&self.moves).flat_map(|it| &it.updates);
        updates.filter(|it| it.0 == at).map(|it| it.1).collect()
    }

    pub(super) fn axioms(&self) -> impl Iterator<Item = AxiomId> {
        [self.tie, self.start, self.step].into_iter().chain(self.laws.iter().map(|it| it.axiom))
    }

    /// That a state is a first one. `doubts` is what the opaque formulas are taken to be.
    pub(super) fn initial(&self, t: &Terms<'_>, doubts: bool) -> Term {
        self.any_of(t, &self.starts, |it| it.old, doubts)
    }

    /// That a step leads from the old state to the new one.
    pub(super) fn transition(&self, t: &Terms<'_>, doubts: bool) -> Term {
        self.any_of(t, &self.moves, |it| it.new, doubts)
    }

    fn any_of(
        &self,
        t: &Terms<'_>,
        commands: &[Command],
        side: fn(&Variable) -> Term,
        doubts: bool,
    ) -> Term {
        let mut alternatives = Vec::new();
        for command in commands {
            let kept = command.kept.iter().map(|&at| (at, self.variables[at].old));
            let values = command.updates.iter().copied().chain(kept);
            let mut all = vec![with_doubts(t, command.guard, doubts)];
            all.extend(values.map(|(at, value)| t.equal(side(&self.variables[at]), value)));
            alternatives.push(t.and(&all));
        }
        t.or(&alternatives)
    }

    /// Each variable that a move may change, with what stands for it after that move.
    pub(super) fn changes(&self, command: &Command) -> Vec<(Term, Term)> {
        let mut values: Vec<_> = self.variables.iter().map(|it| (it.old, it.new)).collect();
        for &(at, value) in &command.updates {
            values[at].1 = value;
        }
        for &at in &command.kept {
            values[at].1 = values[at].0;
        }
        values.retain(|it| it.0 != it.1);
        values
    }

    /// Each variable, with what it is tied to in an object.
    pub(super) fn ties(&self, t: &Terms<'_>, object: Term) -> Vec<(Term, Term)> {
        self.variables.iter().map(|it| (it.old, t.open(it.body, object))).collect()
    }

    pub(super) fn has(&self, kind: Kind) -> bool {
        self.variables.iter().any(|it| it.kind == kind)
    }

    /// That each of the variables that `is_wanted` has its value in a state.
    pub(super) fn literals(
        &self,
        t: &Terms<'_>,
        state: &State,
        is_wanted: impl Fn(&Variable) -> bool,
    ) -> Vec<Term> {
        let wanted = self.variables.iter().zip(state).filter(|it| is_wanted(it.0));
        wanted.map(|(variable, value)| has_value(t, variable.old, value)).collect()
    }
}

/// Whether a new value is a literal, the old value, or a choice among those.
fn is_listed(t: &Terms<'_>, value: Term, own: Term) -> bool {
    match t.view(value) {
        (Op::If, &[_, then, otherwise]) => is_listed(t, then, own) && is_listed(t, otherwise, own),
        _ => value == own || t.as_number(value).is_some(),
    }
}

pub(super) fn has_value(t: &Terms<'_>, atom: Term, value: &Datum) -> Term {
    match value {
        Datum::Truth(true) => atom,
        Datum::Truth(false) => t.not(atom),
        Datum::Number(number) => t.equal(atom, t.number_like(number.clone(), atom)),
        Datum::Text(text) => t.equal(atom, t.make(Op::Text(text.clone()), &[])),
        Datum::Node(_) | Datum::Irrational(_) => t.truth(false),
    }
}

/// Those of some formulas that a substitution changes, as it leaves them.
pub(super) fn changed(t: &Terms<'_>, formulas: &[Term], pairs: &[(Term, Term)]) -> Vec<Term> {
    let all = t.replace(t.and(formulas), pairs);
    let each = if formulas.len() == 1 { &[all] } else { t.args(all) };
    each.iter().zip(formulas).filter(|it| it.0 != it.1).map(|it| *it.0).collect()
}

/// A formula that is held, and that denies a conjunct of a guard.
pub(super) fn denial_of(
    t: &Terms<'_>,
    guard: Term,
    is_held: impl Fn(Term) -> bool,
) -> Option<Term> {
    t.operands(&Op::And, &guard).iter().map(|&it| t.not(it)).find(|&it| is_held(it))
}

/// A formula about the old state, said of the new state.
pub(super) fn primed(t: &Terms<'_>, formula: Term) -> Term {
    let [old, new] = moments(t);
    t.replace(formula, &[(old, new)])
}

/// Makes in one arena a term of another, over the same declarations.
pub(super) fn copy_term(
    from: &Terms<'_>,
    to: &Terms<'_>,
    term: Term,
    known: &mut FxHashMap<Term, Term>,
) -> Term {
    if let Some(&copy) = known.get(&term) {
        return copy;
    }
    let (op, args) = from.view(term);
    let args: Vec<_> = args.iter().map(|&it| copy_term(from, to, it, known)).collect();
    let copy = to.make(op.clone(), &args);
    known.insert(term, copy);
    copy
}
