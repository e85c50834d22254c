//! Warns of a divisor that may be zero, and of an argument that may leave its function's domain.
//!
//! No model may rest on such a value, so none could show it. A scratch theory gives each function some
//! value outside its domain, and claims that no part of a design needs it. A counterexample is the warning.

use abd_frontend::base::Code;
use abd_frontend::base::source::{Diagnostic, Severity, Span};
use abd_kernel::{
    Axiom, Body, Op, Polynomial, Query, RealFunction, Sort, Symbol, SymbolKind, Term, Terms,
    Theory, TheoryBuilder,
};
use abd_logic::{AxiomIndex, Quantifier};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Setting;
use super::counterexample::counterexample;
use crate::base::Error;
use crate::pipeline::{CheckedAnswers, FrozenProblem};
use crate::verdict::Verdict;

/// How many uses are asked about, how many parts down from a design, and how many parts are looked at.
const MAX_USES: usize = 200;
const MAX_LEVELS: usize = 8;
const MAX_VISITS: usize = 20_000;

/// A use of a function, and the body that says of a subject that the use is within the domain.
#[derive(Clone, Copy)]
struct Use {
    term: Term,
    is_safe: Term,
    span: Span,
}

pub fn warnings(
    frozen: &FrozenProblem,
    answers: &CheckedAnswers<'_>,
) -> Result<Vec<Diagnostic>, Error> {
    let theory = answers.environment.theory();
    if !theory.heads().any(|op| matches!(op, Op::Divide | Op::Real(_))) {
        return Ok(Vec::new());
    }
    let t = &theory.terms();
    let asked = asked(frozen, theory, t);
    // A model with errors has more urgent reading.
    if asked.is_empty()
        || frozen.workspace.diagnostics.iter().any(|it| it.severity == Severity::Error)
    {
        return Ok(Vec::new());
    }
    let mut copy = Total {
        from: t,
        to: TheoryBuilder::default(),
        made: FxHashMap::default(),
        symbols: Vec::new(),
        spares: FxHashMap::default(),
    };
    // A term that is too deep once it is guarded costs only the warnings.
    let Some(scratch) = copy.theory(theory, &asked).map(|()| copy.to.finish()) else {
        return Ok(Vec::new());
    };
    let mut found = CheckedAnswers::of_theory(&scratch, &frozen.workspace.host)?;
    found.units = frozen.workspace.units.clone();
    let mut warned = FxHashSet::default();
    let mut warnings = Vec::new();
    for (at, (_, one)) in asked.iter().enumerate() {
        let (claim, instance) = (2 * at, 2 * at + 1);
        let shown_by = match found.verdict(claim) {
            Verdict::Open => claim,
            Verdict::Refuted if found.verdict(instance) == Verdict::Proved => instance,
            _ => continue,
        };
        if warned.insert((one.span, one.term)) {
            let example = counterexample(&found, claim, shown_by).unwrap_or_default();
            // What follows from the choices would only spell out the argument.
            let has_choices = example.choices.iter().any(|it| it.name != OUTSIDE);
            let settings = if has_choices { &example.choices } else { &example.values };
            let settings = settings.iter().filter(|it| it.name != OUTSIDE);
            let settings: Vec<String> = settings.map(Setting::describe).collect();
            let when = if settings.is_empty() {
                String::new()
            } else {
                format!(", as when {}", settings.join(", "))
            };
            let verb = if shown_by == claim { "may be" } else { "is" };
            let warning =
                Code::Domain.warning(one.span, format!("{}{when}", fault(t.op(one.term), verb)));
            warnings.push(
                warning.with_help(
                    "nothing is known of the result there; a constraint can rule that out",
                ),
            );
        }
    }
    Ok(warnings)
}

fn fault(op: &Op, verb: &str) -> String {
    match op {
        Op::Real(RealFunction::Sqrt) => format!("the argument of a square root {verb} negative"),
        Op::Real(RealFunction::Ln) => {
            format!("the argument of a logarithm {verb} zero or negative")
        }
        Op::Real(RealFunction::Asin) => {
            format!("the argument of `arcsin` or `arccos` {verb} outside -1 to 1")
        }
        Op::Real(_) => format!(
            "the base of a power {verb} zero or negative, where its exponent does not allow that"
        ),
        _ => format!("a divisor {verb} zero"),
    }
}

/// Each use in a claim or in a part of a design, with its subject.
fn asked(frozen: &FrozenProblem, theory: &Theory, t: &Terms<'_>) -> Vec<(Term, Use)> {
    let problem = &frozen.problem;
    let mut finder = Finder { t, has_use: FxHashMap::default() };
    let mut asked = Vec::new();
    let mut own: FxHashMap<Term, Vec<Use>> = FxHashMap::default();
    for (axiom, origin) in theory.axioms().iter().zip(&problem.origins) {
        if let (Op::Forall, &[class, body]) = t.view(axiom.formula)
            && finder.has_use(body)
        {
            own.entry(class).or_default().extend(finder.uses(body, origin.span));
        }
    }
    for claim in &problem.claims {
        if let abd_frontend::model::problem::ClaimKind::Formal {
            question, is_asserted: false, ..
        } = claim.kind
            && let Query::Claim { subject, assumption, goal, .. } =
                theory.questions()[question].query
        {
            let uses = finder.uses(t.implies(assumption, goal), claim.span);
            asked.extend(uses.into_iter().map(|one| (subject, one)));
        }
    }
    if !own.is_empty() {
        let mut walk = Walk::new(t, theory, own);
        for design in problem.designs.iter().filter(|design| design.details.is_some()) {
            asked.extend(
                walk.uses(&[design.subject], MAX_LEVELS)
                    .into_iter()
                    .map(|one| (design.subject, one)),
            );
        }
    }
    asked.retain(|it| it.1.is_safe != Term::INVALID);
    asked.truncate(MAX_USES);
    asked
}

/// Finds the uses in a formula.
struct Finder<'a> {
    t: &'a Terms<'a>,
    has_use: FxHashMap<Term, bool>,
}

impl Finder<'_> {
    fn has_use(&mut self, term: Term) -> bool {
        if let Some(&known) = self.has_use.get(&term) {
            return known;
        }
        let t = self.t;
        let found = is_partial(t, term) || t.args(term).iter().any(|&arg| self.has_use(arg));
        self.has_use.insert(term, found);
        found
    }

    fn uses(&mut self, body: Term, span: Span) -> Vec<Use> {
        let mut steps = MAX_VISITS;
        let found = self.guarded(body, &mut steps);
        found.into_iter().map(|(term, is_safe)| Use { term, is_safe, span }).collect()
    }

    /// Each use, with a formula that holds if it is within its domain wherever its value is needed.
    fn guarded(&mut self, term: Term, steps: &mut usize) -> Vec<(Term, Term)> {
        let t = self.t;
        if !self.has_use(term) || *steps == 0 {
            return Vec::new();
        }
        *steps -= 1;
        let (op, args) = t.view(term);
        let mut found = Vec::new();
        for (at, &arg) in args.iter().enumerate() {
            let inner = self.guarded(arg, steps);
            if inner.is_empty() {
                continue;
            }
            let others: Vec<Term> = args.iter().copied().filter(|&it| !self.has_use(it)).collect();
            let guard = match (op, at) {
                (Op::If | Op::Implies, 1) => args[0],
                (Op::If, 2) => t.not(args[0]),
                (Op::And, _) if t.sort(term) == Sort::Formula => t.and(&others),
                (Op::Or, _) if t.sort(term) == Sort::Formula => t.not(t.or(&others)),
                _ => t.truth(true),
            };
            // A branch that a constant rules out is there only to make a proof cite an assumption.
            if at == 2 && *op == Op::If && t.as_named(args[0]).is_some() {
                continue;
            }
            for (used, is_safe) in inner {
                found.push(match op {
                    Op::Such => continue,
                    _ if op.binds() && at == 1 => (used, t.make(Op::Forall, &[args[0], is_safe])),
                    _ if *t.op(guard) == Op::True => (used, is_safe),
                    _ => (used, t.implies(guard, is_safe)),
                });
            }
        }
        if is_partial(t, term) {
            found.push((term, t.domain(term)));
        }
        let mut seen = FxHashSet::default();
        found.retain(|&it| seen.insert(it));
        found
    }
}

/// Whether a term is a quotient or a function whose form does not keep it within its domain.
fn is_partial(t: &Terms<'_>, term: Term) -> bool {
    let is_positive = |it: Term| t.as_number(it).is_some_and(|number| number.sign().is_gt());
    let is_constant = |it: Term| match t.view(it) {
        (Op::Real(RealFunction::Ln | RealFunction::Atan), &[x]) => {
            is_positive(x) && (x != t.integer(1) || *t.op(it) != Op::Real(RealFunction::Ln))
        }
        _ => t.as_number(it).is_some_and(|number| !number.is_zero()),
    };
    let is_sum_of_squares = |it: Term| {
        Polynomial::of(t, it).is_ok_and(|sum| {
            sum.monomials().all(|(atoms, k)| {
                k.sign().is_gt()
                    && atoms.chunks(2).all(|pair| pair.len() == 2 && pair[0] == pair[1])
            })
        })
    };
    match t.view(term) {
        (Op::Divide, [_, divisor]) => {
            !t.operands(&Op::Multiply, divisor).iter().all(|&it| is_constant(it))
        }
        (Op::Real(RealFunction::Sqrt), &[x]) => !is_sum_of_squares(x),
        (Op::Real(RealFunction::Ln | RealFunction::Power), &[x, ..]) => !is_positive(x),
        (Op::Real(RealFunction::Asin), _) => true,
        _ => false,
    }
}

/// Gathers the uses in a class and in all that it holds, so that each is asked of a whole design.
struct Walk<'a> {
    t: &'a Terms<'a>,
    index: AxiomIndex,
    own: FxHashMap<Term, Vec<Use>>,
    /// The properties that are declared from each class, with their ranges.
    properties: FxHashMap<Term, Vec<(Term, Term)>>,
    known: FxHashMap<(Vec<Term>, usize), Vec<Use>>,
}

impl<'a> Walk<'a> {
    fn new(t: &'a Terms<'a>, theory: &Theory, own: FxHashMap<Term, Vec<Use>>) -> Self {
        let mut properties: FxHashMap<Term, Vec<_>> = FxHashMap::default();
        for (symbol, declaration) in (0..).map(Symbol).zip(t.declarations()) {
            if let SymbolKind::Property { domain, range, is_part: true } = declaration.kind {
                properties.entry(domain).or_default().push((t.named(symbol), range));
            }
        }
        Self {
            t,
            index: AxiomIndex::new(t, theory.axioms()),
            own,
            properties,
            known: FxHashMap::default(),
        }
    }

    fn uses(&mut self, classes: &[Term], levels: usize) -> Vec<Use> {
        let t = self.t;
        let key = (classes.to_vec(), levels);
        if levels == 0 || self.known.len() > MAX_VISITS || self.known.contains_key(&key) {
            return self.known.get(&key).cloned().unwrap_or_default();
        }
        let held = self.index.closure(classes);
        let mut uses: Vec<Use> =
            held.iter().filter_map(|class| self.own.get(class)).flatten().copied().collect();
        if let Some(split) = self.index.open_case_split(t, classes) {
            uses.clear();
            for &case in t.args(split.union) {
                for one in self.uses(&[classes, &[case]].concat(), levels - 1) {
                    uses.push(Use {
                        is_safe: t.implies(t.is(t.bound(), case), one.is_safe),
                        ..one
                    });
                }
            }
        } else {
            let declared: Vec<_> = held
                .iter()
                .filter_map(|class| self.properties.get(class))
                .flatten()
                .copied()
                .collect();
            let mut types: FxHashMap<Term, Vec<Term>> = FxHashMap::default();
            for restriction in held.iter().flat_map(|&class| self.index.restrictions(t, class)) {
                if matches!(restriction.quantifier, Quantifier::Only) {
                    types.entry(restriction.property).or_default().push(restriction.class);
                }
            }
            for (property, range) in declared {
                let mut classes = types.remove(&property).unwrap_or_default();
                classes.push(range);
                for one in self.uses(&classes, levels - 1) {
                    uses.push(Use {
                        is_safe: t.make(Op::Forall, &[t.fillers(t.bound(), property), one.is_safe]),
                        ..one
                    });
                }
            }
        }
        uses.truncate(MAX_USES);
        self.known.insert(key, uses.clone());
        uses
    }
}

/// The name of the constants that stand for a value outside a domain.
const OUTSIDE: &str = "(outside)";

/// Copies a theory, with a constant for the value of each function outside its domain.
struct Total<'a> {
    from: &'a Terms<'a>,
    to: TheoryBuilder,
    made: FxHashMap<Term, Term>,
    symbols: Vec<Symbol>,
    spares: FxHashMap<Sort, Term>,
}

impl Total<'_> {
    /// Each use gets a claim, and then the question whether its subject has an instance.
    fn theory(&mut self, theory: &Theory, asked: &[(Term, Use)]) -> Option<()> {
        for declaration in self.from.declarations() {
            let mut kind = declaration.kind.clone();
            match &mut kind {
                SymbolKind::Property { domain, range, .. } => {
                    *domain = self.term(*domain);
                    *range = self.term(*range);
                }
                SymbolKind::Operator { body: Body::Defined(body), .. } => *body = self.term(*body),
                _ => {}
            }
            self.symbols.push(self.to.declare(&declaration.name, kind).ok()?);
        }
        for axiom in theory.axioms() {
            let formula = self.term(axiom.formula);
            self.to.axiom(Axiom { formula, assumption: None, ..axiom.clone() }).ok()?;
        }
        for &(subject, one) in asked {
            let subject = self.term(subject);
            let goal = self.term(one.is_safe);
            let assumption = self.to.truth(true);
            self.to.ask("", Query::Claim { subject, assumption, goal, before: None }).ok()?;
            self.to.ask("", Query::Instance { subject }).ok()?;
        }
        Some(())
    }

    fn term(&mut self, term: Term) -> Term {
        if let Some(&made) = self.made.get(&term) {
            return made;
        }
        let (op, args) = self.from.view(term);
        let args: Vec<Term> = args.iter().map(|&arg| self.term(arg)).collect();
        let mut made = match op {
            Op::Symbol(symbol) => self.to.make(Op::Symbol(self.symbols[symbol.0 as usize]), &args),
            _ => self.to.make(op.clone(), &args),
        };
        if is_partial(self.from, term) {
            let spare = self.spare(self.from.sort(term));
            made = self.to.make(Op::If, &[self.to.domain(made), made, spare]);
        }
        self.made.insert(term, made);
        made
    }

    fn spare(&mut self, result: Sort) -> Term {
        *self.spares.entry(result).or_insert_with(|| {
            let kind = SymbolKind::Operator { parameters: [].into(), result, body: Body::Free };
            self.to.declare(OUTSIDE, kind).map_or(Term::INVALID, |symbol| self.to.named(symbol))
        })
    }
}
