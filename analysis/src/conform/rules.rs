//! The theory that units are held to: the design's own axioms, and its requirements.
//!
//! No part of a unit has an as-designed type, so defaults do not bind it and it may be of any
//! specialisation. A requirement becomes an axiom of stage 1, which cannot supply a value.

use abd_frontend::base::source::Span;
use abd_frontend::elaborate::Member;
use abd_frontend::model::Assumption;
use abd_frontend::model::blocks::{Hole, HoleKind};
use abd_frontend::model::problem::{Claim, ClaimKind, Problem};
use abd_frontend::read::parts_list::PartsList;
use abd_kernel::{Axiom, KernelError, Op, Query, Sort, Symbol, SymbolKind, Term, Terms, Theory};
use rustc_hash::{FxHashMap, FxHashSet};

use super::guards::{Guards, Marks, Reads};
use super::identities::{self, Identity};
use super::schema::Schema;
use super::wiring::{Wire, Wiring};
use crate::base::one_line;
use crate::pipeline::Workspace;

/// The most characters quoted from one declaration.
const QUOTE_WIDTH: usize = 100;

/// What an axiom of the theory stands for.
#[derive(Debug)]
pub struct Rule {
    pub span: Span,
    /// What it says, in the source's words.
    pub text: String,
    /// The name of its requirement.
    pub requirement: Option<String>,
    /// It says that the two things at these paths are connected.
    pub ends: Option<[Term; 2]>,
    /// What it says of one instance, without the guards.
    pub body: Term,
}

impl Rule {
    pub fn quoting(workspace: &Workspace, span: Span, body: Term) -> Self {
        let text = one_line(workspace.sources.text(span), QUOTE_WIDTH);
        Self { span, text, requirement: None, ends: None, body }
    }
}

#[derive(Debug)]
pub struct Rules {
    pub theory: Theory,
    /// The type that each unit is to have.
    pub subject: Term,
    /// One for each axiom.
    pub all: Vec<Rule>,
    pub marks: Marks,
    pub wiring: Wiring,
    /// Holds the parts that fill no slot. Nothing may have one, unless parts are left open.
    pub stray: Symbol,
    /// The ports and the like that some value is read through.
    pub followed: FxHashSet<Symbol>,
    /// Each type with an operator that it gives by an equation.
    pub derived: FxHashSet<(Term, Symbol)>,
    /// Each operator that counts an attribute's values, by the attribute's.
    pub sizes: FxHashMap<Symbol, Symbol>,
    /// Where each of the design's symbols is declared.
    pub spans: Vec<Span>,
    /// The requirements on the root that are prose, in whole or in part.
    pub prose: Vec<(String, Span)>,
}

struct Builder<'a> {
    workspace: &'a Workspace,
    design: &'a Theory,
    guards: Guards<'a>,
    all: Vec<Rule>,
    wiring: Wiring,
    followed: FxHashSet<Symbol>,
    derived: FxHashSet<(Term, Symbol)>,
    /// The values that some equation may give.
    equated: FxHashSet<Symbol>,
    /// What its type says of a value, by the place of its declaration.
    typings: Vec<(Term, Term, Span, Symbol)>,
    attributes: FxHashMap<Span, &'a Member>,
    /// What each asserted constraint says.
    assertions: FxHashMap<Span, &'a str>,
}

impl Rules {
    pub fn new(
        workspace: &Workspace,
        mut problem: Problem,
        schema: &Schema,
        root: Option<Symbol>,
        list: &PartsList,
    ) -> Result<Self, KernelError> {
        let design = std::mem::take(&mut problem.theory).finish();
        let mut t = design.signature();
        let is_closed = !workspace.options.without.contains(&Assumption::ClosedParts);
        let range = t.thing();
        let domain = if is_closed { t.nothing() } else { t.thing() };
        let stray = t.declare("(stray)", SymbolKind::Property { domain, range, is_part: true })?;
        let wiring = Wiring::new(&mut t, if is_closed { &workspace.joins } else { &[] })?;
        let subject = root.map_or(t.nothing(), |root| t.named(root));
        let members = workspace.elaboration.members.iter();
        let attributes = members.clone().map(|it| (workspace.blocks[it.element].span, it));
        let guards = Guards::new(t, schema);
        let attributes = attributes.collect();
        let design = &design;
        let mut builder = Builder {
            workspace,
            design,
            guards,
            all: Default::default(),
            wiring,
            followed: Default::default(),
            derived: Default::default(),
            equated: Default::default(),
            typings: Default::default(),
            attributes,
            assertions: problem.claims.iter().map(|claim| (claim.span, &*claim.text)).collect(),
        };
        builder.state_axioms(&problem)?;
        for claim in &problem.claims {
            builder.state_claim(&problem, claim)?;
        }
        builder.state_typings()?;
        if let Some(root) = root {
            builder.state_as_planned(problem.symbol_spans[root.0 as usize])?;
        }
        builder.state_missing_types(schema)?;
        for identity in
            identities::find(&builder.guards.t, workspace, schema, &problem.symbol_spans, list)
        {
            builder.state_identity(identity)?;
        }

        let Builder { guards: Guards { t, marks, .. }, all, wiring, followed, derived, .. } =
            builder;
        let sizes = members.filter_map(|member| Some((member.symbol, member.size?))).collect();
        let own = schema.closure(root);
        let is_own =
            |at: usize| t.as_named(problem.designs[at].root).is_some_and(|it| own.contains(&it));
        let is_prose = |claim: &&Claim| {
            matches!(claim.kind, ClaimKind::Informal | ClaimKind::Formal { has_prose: true, .. })
                && claim.design.is_some_and(is_own)
        };
        let prose = problem.claims.iter().filter(is_prose).map(|it| (it.name.clone(), it.span));
        let prose = prose.collect();
        let theory = t.finish();
        let spans = problem.symbol_spans;
        Ok(Self {
            theory,
            subject,
            all,
            marks,
            wiring,
            stray,
            followed,
            derived,
            sizes,
            spans,
            prose,
        })
    }
}

impl Builder<'_> {
    fn state_axioms(&mut self, problem: &Problem) -> Result<(), KernelError> {
        let design = self.design;
        let t = self.design.terms();
        let as_designed: FxHashSet<_> = self.workspace.elaboration.as_designed.iter().collect();
        for axiom in design.axioms() {
            if let (Op::Equal, &[constant, value]) = t.view(axiom.formula)
                && t.as_named(constant).is_some()
                && !matches!(t.sort(constant), Sort::Set(_) | Sort::Tuple(_))
            {
                let value = self.guards.guard(value)?;
                self.guards.guarded.entry(constant).or_insert(value);
            }
        }
        for (at, axiom) in design.axioms().iter().enumerate() {
            let span = problem.origins.get(at).map(|origin| origin.span).unwrap_or_default();
            let assumption = axiom.assumption.map(|at| &*design.assumptions()[usize::from(at)]);
            // A row has one definition. A variant of that is the only other, and must not clash.
            if assumption == Some(Assumption::DisjointBlocks.name()) {
                continue;
            }
            match self.about_each(axiom.formula) {
                Some((about, _)) if as_designed.contains(&about) => {}
                Some((about, body)) => self.state_each(about, body, span)?,
                None => self.state_closed(axiom.formula, span, &as_designed)?,
            }
        }
        Ok(())
    }

    /// The type and the body of a formula about each instance of a declared type, or of `Thing`.
    fn about_each(&self, formula: Term) -> Option<(Term, Term)> {
        let t = &self.guards.t;
        let (op @ (Op::Forall | Op::Subtype), &[about, said]) = t.view(formula) else {
            return None;
        };
        let is_plain =
            about == t.thing() || t.as_named(about).is_some() && t.sort(about) == Sort::TYPE;
        is_plain.then(|| (about, if *op == Op::Forall { said } else { t.is(t.bound(), said) }))
    }

    /// An axiom of any other form may define a type that no row names. Where it is false of a unit
    /// as listed, that shows nothing.
    fn state_closed(
        &mut self,
        formula: Term,
        span: Span,
        skipped: &FxHashSet<&Term>,
    ) -> Result<(), KernelError> {
        let t = &self.guards.t;
        let reads = Reads::of(&self.guards.t, formula);
        let is_skipped = t.args(formula).iter().any(|arg| skipped.contains(arg));
        if is_skipped
            || reads.has_constant
            || !(reads.followed.is_empty() && reads.loose.is_empty())
        {
            return Ok(());
        }
        let rule = self.rule(span, formula);
        if *t.op(formula) == Op::Disjoint {
            return self.add(formula, rule);
        }
        let either =
            [self.guards.doubt("a type that no row names".into())?, self.guards.guard(formula)?];
        self.add(self.guards.t.or(&either), rule)
    }

    /// States each conjunct apart, since what one needs of the list another may not.
    fn state_each(&mut self, about: Term, body: Term, span: Span) -> Result<(), KernelError> {
        let t = &self.guards.t;
        let conjuncts: Vec<Term> = match t.view(body) {
            (Op::And, each) => each.to_vec(),
            (Op::Implies, &[condition, then]) if *t.op(then) == Op::And => {
                t.args(then).iter().map(|&one| t.implies(condition, one)).collect()
            }
            _ => return self.state_one(about, body, span),
        };
        for one in conjuncts {
            self.state_each(about, one, span)?;
        }
        Ok(())
    }

    fn state_one(&mut self, about: Term, body: Term, span: Span) -> Result<(), KernelError> {
        // A list may give two bound ports a row each. `identities` has the rules for references.
        let t = &self.guards.t;
        if matches!(t.view(body), (Op::In, &[_, property]) if *t.op(property) == Op::Identity) {
            return Ok(());
        }
        if let Some(Wire { body, ends }) = self.wiring.rule(&mut self.guards, body)? {
            self.state_if_given(
                about,
                body,
                &[],
                Rule { ends: Some(ends), ..self.rule(span, body) },
            )?;
        }
        let t = &self.guards.t;
        let reads = Reads::of(&self.guards.t, body);
        let defined = defined_by(t, body);
        if let Some(&attribute) = self.attributes.get(&span)
            && defined.is_none()
            && !reads.values.is_empty()
            && reads.values.iter().all(|&it| it == attribute.symbol || Some(it) == attribute.size)
            && !has_path(t, body)
        {
            self.typings.push((about, body, span, attribute.symbol));
            return Ok(());
        }
        self.derived.extend(defined.map(|value| (about, value)));
        self.equated.extend(&reads.equated);
        // What only counts or types ports and references binds where the list gives them.
        let mut needed = reads.loose;
        if reads.values.is_empty() {
            needed.extend(reads.followed);
        } else {
            self.followed.extend(reads.followed);
        }
        self.state_if_given(about, body, &needed, self.rule(span, body))
    }

    fn state_if_given(
        &mut self,
        about: Term,
        body: Term,
        needed: &[Symbol],
        rule: Rule,
    ) -> Result<(), KernelError> {
        let x = self.guards.t.bound();
        let given =
            needed.iter().map(|&it| self.guards.is_given(x, it)).collect::<Result<Vec<_>, _>>()?;
        let body = self.guards.guard(body)?;
        let t = &self.guards.t;
        let body = if given.is_empty() { body } else { t.implies(t.and(&given), body) };
        self.add(t.make(Op::Forall, &[about, body]), rule)
    }

    /// A value is of its type whether or not it is measured. So one that no equation may give is
    /// checked only where it is given.
    fn state_typings(&mut self) -> Result<(), KernelError> {
        for (about, body, span, value) in std::mem::take(&mut self.typings) {
            let is_equated =
                Reads::of(&self.guards.t, body).values.iter().any(|it| self.equated.contains(it));
            let needed = Some(value).filter(|_| !is_equated);
            self.state_if_given(about, body, needed.as_slice(), self.rule(span, body))?;
        }
        Ok(())
    }

    fn state_as_planned(&mut self, span: Span) -> Result<(), KernelError> {
        if self.wiring.joins.is_empty() {
            return Ok(());
        }
        let t = &self.guards.t;
        let body = self.wiring.as_planned(t);
        self.add(t.make(Op::Forall, &[t.thing(), body]), self.rule(span, body))
    }

    fn state_identity(&mut self, identity: Identity) -> Result<(), KernelError> {
        let Identity { about, body, reference, span } = identity;
        let body = match body {
            Some(body) => body,
            None => self.guards.doubt("which object a reference is bound to".into())?,
        };
        self.state_if_given(about, body, &[reference], self.rule(span, body))
    }

    /// A type in a file that was not given may ask anything of its instances.
    fn state_missing_types(&mut self, schema: &Schema) -> Result<(), KernelError> {
        for class in (0..self.design.terms().declarations().len() as u32).map(Symbol) {
            if let Some(Hole { kind: HoleKind::MissingType, span, what }) = &schema[class].hole {
                let doubt = self.guards.doubt(format!("{what}, which is missing"))?;
                self.state_if_given(
                    self.guards.t.named(class),
                    doubt,
                    &[],
                    self.rule(*span, doubt),
                )?;
            }
        }
        Ok(())
    }

    fn state_claim(&mut self, problem: &Problem, claim: &Claim) -> Result<(), KernelError> {
        let t = &self.guards.t;
        let root = claim.design.map(|at| problem.designs[at].root);
        let stated = match claim.kind {
            ClaimKind::Formal { question, is_asserted: false, .. } => {
                match self.design.questions()[question].query {
                    Query::Claim { assumption, goal, subject, .. } => {
                        let is_plain = *t.op(assumption) == Op::True;
                        let body = if is_plain { goal } else { t.implies(assumption, goal) };
                        let about = Some(root.unwrap_or(subject)).filter(|&it| it != t.thing());
                        about.map(|about| (about, body)).or_else(|| self.about_each(body))
                    }
                    _ => None,
                }
            }
            ClaimKind::Unsupported(ref why) => root.zip(Some(self.guards.doubt(why.clone())?)),
            _ => None,
        };
        let Some((about, plain)) = stated else { return Ok(()) };
        let reads = Reads::of(&self.guards.t, plain);
        let x = self.guards.t.bound();
        let body = self.guards.guard(plain)?;
        let body =
            reads.loose.iter().try_fold(body, |body, &it| self.guards.where_given(x, it, body))?;
        self.followed.extend(reads.followed);
        let text = one_line(&claim.text, QUOTE_WIDTH);
        let requirement = Some(claim.name.clone());
        let rule = Rule { text, requirement, ..self.rule(claim.span, plain) };
        self.add(self.guards.t.make(Op::Forall, &[about, body]), rule)
    }

    fn rule(&self, span: Span, body: Term) -> Rule {
        let text = self.assertions.get(&span).map(|text| one_line(text, QUOTE_WIDTH));
        let quoted = Rule::quoting(self.workspace, span, body);
        Rule { text: text.unwrap_or(quoted.text), ..quoted }
    }

    fn add(&mut self, mut formula: Term, rule: Rule) -> Result<(), KernelError> {
        if formula == Term::INVALID {
            formula = self.guards.doubt("a rule that is nested too deeply".into())?;
        }
        let name = rule.requirement.as_deref().unwrap_or_default().into();
        let stage = rule.requirement.is_some().into();
        self.guards.t.axiom(Axiom { name, formula, assumption: None, stage })?;
        self.all.push(rule);
        Ok(())
    }
}

/// The value on the left of an equation, which may have a condition.
fn defined_by(t: &Terms<'_>, body: Term) -> Option<Symbol> {
    match t.view(body) {
        (Op::Implies, &[condition, then]) if has_path(t, condition) => defined_by(t, then),
        (Op::Equal, &[left, _]) if let (&Op::Symbol(value), [_]) = t.view(left) => Some(value),
        _ => None,
    }
}

/// Whether a formula speaks of any individual but its subject.
fn has_path(t: &Terms<'_>, formula: Term) -> bool {
    t.subterms(formula).any(|term| *t.op(term) == Op::Fillers)
}
