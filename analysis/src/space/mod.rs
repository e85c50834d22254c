//! The design space of one root: what it leaves to be chosen, the conditions on those choices, and
//! a way to ask which choices can be made. `trade` and `variants` search it.

mod conflict;
pub(crate) mod dependence;
mod inputs;
mod oracle;
mod outline;
mod rules;

use abd_frontend::base::Code;
use abd_frontend::base::source::{self, Severity, Span};
use abd_frontend::elaborate::CommandClaim;
use abd_frontend::model::blocks::{ElementId, Expr, ExprKind, Function, Score};
use abd_frontend::model::problem::{Claim, ClaimKind, Problem};
use abd_kernel::{AxiomId, Op, Query, Term, Terms, Theory};
use rustc_hash::FxHashSet;

use crate::base::{Error, Host};
use crate::check::{Diagnostic, NotChecked};
use crate::pipeline::{FrozenProblem, Inputs, Workspace};

pub(crate) use conflict::{Impossibility, explain, shrink};
pub use oracle::Certifiable;
pub(crate) use oracle::{Example, Oracle, Probe, Reply};
pub(crate) use outline::{Outline, Point, root};
pub(crate) use rules::{Condition, Rules};
pub use rules::{NotImposed, Rule};

/// The flag that makes a quantity a tolerance.
pub(crate) const FOR_ALL: &str = "--for-all";

/// A number that the user wrote, as a body about the root.
#[derive(Clone, Debug)]
pub(crate) struct Quantity {
    pub text: String,
    pub term: Term,
    /// What must hold for it to have a value.
    pub is_defined: Term,
}

/// An assertion of the root or of one of its parts, as a body about the root.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Assertion {
    pub axiom: AxiomId,
    pub body: Term,
    /// How far below the root that part is.
    pub depth: usize,
}

/// What to read beside the model. Each expression comes with the flag that gave it.
#[derive(Default)]
pub(crate) struct Expressions<'a> {
    pub conditions: &'a [String],
    pub quantities: Vec<(&'static str, &'a str)>,
    /// Whether the requirements that the root is to satisfy are conditions too.
    pub imposes_requirements: bool,
}

/// A model that has been read for a search.
pub(crate) struct Reading {
    pub workspace: Workspace,
    /// Its theory has moved to `theory`.
    problem: Problem,
    theory: Theory,
    /// The claims that stand for the conditions, and then those for the quantities.
    written: Vec<Claim>,
}

pub(crate) struct Space {
    /// The root's qualified name.
    pub root: String,
    pub oracle: Oracle,
    pub outline: Outline,
    pub rules: Rules,
    pub quantities: Vec<Quantity>,
}

impl Reading {
    pub(crate) fn new(
        inputs: &Inputs,
        asked: &Expressions<'_>,
        host: &Host,
    ) -> Result<Self, Error> {
        if inputs.roots.len() > 1 {
            return Err(Error::new("a search is about one design").with_help("give one --root"));
        }
        let mut workspace = Workspace::read(inputs, host)?;
        // A choice must suit every moment, and a search here would take any one moment.
        workspace.is_static = true;
        workspace.imposes_claims = asked.imposes_requirements;
        if inputs.roots.is_empty() {
            let only = workspace.only_design("name the design to search with --root")?;
            workspace.options.roots.extend(only);
        }
        let mut spans = Vec::new();
        if let Some(&root) = workspace.options.roots.first() {
            let conditions = asked.conditions.iter().map(|text| ("--where", text.as_str(), false));
            let quantities = asked.quantities.iter().map(|&(flag, text)| (flag, text, true));
            for (flag, text, is_number) in conditions.chain(quantities) {
                spans.push(add_claim(&mut workspace, root, flag, text, is_number));
            }
        }
        let mut reading = Self::elaborate(workspace, inputs, spans)?;
        reading.refuse_unsupported(asked.conditions.len());
        Ok(reading)
    }

    /// Reads the score of each alternative of some trade studies.
    pub(crate) fn of_scores(
        mut workspace: Workspace,
        inputs: &Inputs,
        scores: Vec<Score>,
    ) -> Result<Self, Error> {
        let mut spans = Vec::new();
        for Score { name, root, expr } in scores {
            let text = format!("the score of {name}");
            let span = workspace.argument("--study", &text);
            if !workspace.options.roots.contains(&root) {
                workspace.options.roots.push(root);
            }
            workspace.options.claims.push(CommandClaim { root, text, expr: as_claim(expr, span) });
            spans.push(span);
        }
        Self::elaborate(workspace, inputs, spans)
    }

    /// `spans` are those of the claims that stand for the search's own expressions.
    fn elaborate(
        mut workspace: Workspace,
        inputs: &Inputs,
        spans: Vec<Span>,
    ) -> Result<Self, Error> {
        let mut problem = workspace.elaborate(inputs)?;
        let theory = std::mem::take(&mut problem.theory).finish();
        let mut written = Vec::new();
        for span in spans {
            let position = problem.claims.iter().position(|claim| claim.span.file == span.file);
            written.extend(position.map(|at| problem.claims.remove(at)));
        }
        Ok(Self { workspace, problem, theory, written })
    }

    /// Takes out the points that are no free choice, as one that a state machine assigns is not. Says
    /// so, if there are any.
    pub(crate) fn drop_unknown_points(&self, space: &mut Space) -> Option<String> {
        let unknown = &self.workspace.remarks.unknown_values;
        let is_unknown =
            |point: &mut Point| point.alternatives.iter().any(|it| unknown.contains(&it.symbol));
        let dropped: Vec<Point> = space.outline.points.extract_if(.., is_unknown).collect();
        let path = &dropped.first()?.path;
        Some(format!("`{path}` is left out, as its value changes over time or is unsupported."))
    }

    /// Why the design may have choices that its outline lacks.
    pub(crate) fn hidden_choices(&self) -> Option<String> {
        let Workspace { remarks, blocks, diagnostics, .. } = &self.workspace;
        if let Some(&first) = remarks.unread_variations.first() {
            let name = blocks.qualified_name(first);
            return Some(format!("The variants of `{name}` are not read, and so are not counted."));
        }
        let has_unsupported = diagnostics.iter().any(|it| it.code == Code::Unsupported.as_str());
        has_unsupported.then(|| "Something unsupported may hide further choices.".to_owned())
    }

    pub(crate) fn has_errors(&self) -> bool {
        self.workspace.diagnostics.iter().any(|it| it.severity == Severity::Error)
    }

    /// The space that one score is about, or why it has none. It takes over an earlier oracle, so
    /// that one certificate has the questions of all.
    pub(crate) fn space_of_score(
        &self,
        at: usize,
        oracle: &mut Option<Oracle>,
    ) -> Result<Result<Space, String>, Error> {
        let lost = || Error::new("an alternative of a trade study is not a part");
        let claim = self.written.get(at).ok_or_else(lost)?;
        if let ClaimKind::Unsupported(reason) = &claim.kind {
            return Ok(Err(reason.clone()));
        }
        let design = claim.design.ok_or_else(lost)?;
        let mut space =
            Space::of(&self.workspace, &self.problem, &self.theory, design, true, oracle.take())?;
        space
            .quantities
            .push(quantity(space.oracle.terms(), &self.theory, claim).ok_or_else(lost)?);
        self.range_over_inputs(&mut space, &[]);
        Ok(Ok(space))
    }

    /// A search without one of the user's own expressions would answer another question.
    fn refuse_unsupported(&mut self, conditions: usize) {
        for (at, claim) in self.written.iter().enumerate() {
            let is_usable = statement(&self.theory, claim).is_some_and(|(_, goal)| {
                at < conditions || compared(&self.theory.terms(), goal).is_some()
            });
            let diagnostics = &mut self.workspace.diagnostics;
            let is_here = |span: Span| span.file == claim.span.file;
            // A number that rests on something unsupported may stand for any value.
            let is_doubted = |it: &source::Diagnostic| {
                at >= conditions && is_here(it.span) && it.code == Code::Unsupported.as_str()
            };
            if is_usable && !diagnostics.iter().any(is_doubted)
                || diagnostics.iter().any(|it| is_here(it.span) && it.severity == Severity::Error)
            {
                continue;
            }
            let why = diagnostics.iter().find(|it| is_here(it.span)).map(|it| it.message.clone());
            diagnostics.retain(|it| !is_here(it.span));
            let wanted = if at < conditions { "a condition" } else { "one number" };
            let mut error = Code::Kind
                .error(claim.span, format!("`{}` cannot be read as {wanted}", claim.text));
            error.help = why;
            diagnostics.insert(0, error);
        }
    }

    /// The space of the root, unless the input has an error. A broken model has no best design.
    pub(crate) fn space(&self, asked: &Expressions<'_>) -> Result<Option<Space>, Error> {
        let workspace = &self.workspace;
        if self.has_errors() {
            return Ok(None);
        }
        let no_design = || Error::new("the root is not a part of a SysML model");
        let root = workspace
            .blocks
            .qualified_name(*workspace.options.roots.first().ok_or_else(no_design)?);
        let design =
            self.problem.designs.iter().position(|it| it.name == root).ok_or_else(no_design)?;
        if self.written.len() != asked.conditions.len() + asked.quantities.len() {
            return Err(no_design());
        }
        let (conditions, quantities) = self.written.split_at(asked.conditions.len());
        let mut space = Space::of(
            workspace,
            &self.problem,
            &self.theory,
            design,
            asked.imposes_requirements,
            None,
        )?;
        for claim in quantities {
            let quantity = quantity(space.oracle.terms(), &self.theory, claim);
            space.quantities.push(quantity.ok_or_else(no_design)?);
        }
        let flagged = asked.quantities.iter().zip(&space.quantities);
        let tolerances = flagged.filter(|(asked, _)| asked.0 == FOR_ALL).map(|(_, it)| it.term);
        let tolerances: Vec<Term> = tolerances.collect();
        self.range_over_inputs(&mut space, &tolerances);
        for claim in conditions {
            space.rules.impose(space.oracle.terms(), &self.theory, workspace, claim);
        }
        Ok(Some(space))
    }

    /// Each assertion of a root and of its parts, as a body about the root. They are sorted by their
    /// axioms. `None` if some parts lie too deep to look into.
    pub(crate) fn assertions(&self, space: &Space) -> Option<Vec<Assertion>> {
        let t = space.oracle.terms();
        let axioms = self.theory.axioms();
        let mut stated = Vec::new();
        for (id, axiom) in (0..).map(AxiomId).zip(axioms).filter(|it| it.1.stage > 0) {
            if let (Op::Forall, &[class, body]) = t.view(axiom.formula) {
                stated.push((id, class, body));
            }
        }
        let classes = stated.iter().map(|it| it.1).collect();
        let outline = Outline::new(t, axioms, space.oracle.subject, classes);
        let mut found = Vec::new();
        for (id, class, body) in stated {
            let places = outline.places.iter().filter(|it| it.types.contains(&class));
            found.extend(places.map(|it| Assertion {
                axiom: id,
                body: it.each(t, body),
                depth: it.depth(),
            }));
        }
        (!outline.is_cut_short).then_some(found)
    }

    /// What the axioms other than the assertions say of each instance of a type, one conjunct at a time.
    pub(crate) fn invariants(&self, t: &Terms<'_>) -> Vec<Term> {
        let axioms = self.theory.axioms().iter().filter(|it| it.stage == 0);
        let mut pending: Vec<Term> = axioms.map(|it| it.formula).collect();
        let mut found = Vec::new();
        while let Some(formula) = pending.pop() {
            match t.view(formula) {
                (Op::Forall | Op::Implies, &[_, said]) => pending.push(said),
                (Op::And, all) => pending.extend(all),
                _ => found.push(formula),
            }
        }
        found
    }

    pub(crate) fn diagnostics(&self) -> Vec<Diagnostic> {
        Diagnostic::all(&self.workspace)
    }

    pub(crate) fn not_checked(&self) -> Vec<NotChecked> {
        NotChecked::all(&self.workspace)
    }

    /// The model with just the questions that a search's results rest on.
    pub(crate) fn finish(mut self, oracle: Option<Oracle>) -> Result<Certifiable, Error> {
        self.problem.designs.clear();
        self.problem.claims.clear();
        self.workspace.written.proofs.clear();
        let oracle = match oracle {
            Some(oracle) => oracle,
            None => Oracle::new(
                &self.theory,
                self.theory.terms().thing(),
                "",
                &self.workspace.host,
                &[],
            )?,
        };
        let (builder, expected) = oracle.into_questions()?;
        self.problem.theory = builder;
        Ok(Certifiable { frozen: FrozenProblem::new(self.workspace, self.problem)?, expected })
    }
}

impl Space {
    /// The space of one of a problem's designs.
    pub(crate) fn of(
        workspace: &Workspace,
        problem: &Problem,
        theory: &Theory,
        design: usize,
        imposes_requirements: bool,
        earlier: Option<Oracle>,
    ) -> Result<Self, Error> {
        let root = problem.designs[design].name.clone();
        let subject = problem.designs[design].subject;
        let oracle = match earlier {
            Some(earlier) => earlier.about(subject, &root),
            None => Oracle::new(theory, subject, &root, &workspace.host, &[])?,
        };
        let mut required = rules::requirements(problem, theory);
        required.retain(|_| imposes_requirements);
        let subjects =
            required.iter().filter_map(|claim| claim.design).map(|at| problem.designs[at].subject);
        let outline = Outline::new(oracle.terms(), theory.axioms(), subject, subjects.collect());
        let rules =
            Rules::new(oracle.terms(), (workspace, problem, theory), design, &outline, &required);
        Ok(Self { root, oracle, outline, rules, quantities: Vec::new() })
    }
}

/// A number `e` is translated as the claim `e <= e`, which brings with it whatever must hold for
/// `e` to have a value.
fn as_claim(number: Expr, span: Span) -> Expr {
    Expr { kind: ExprKind::Apply(Function::LessOrEqual, vec![number.clone(), number]), span }
}

/// The number that such a claim stands for.
fn quantity(t: &Terms<'_>, theory: &Theory, claim: &Claim) -> Option<Quantity> {
    let (assumption, goal) = statement(theory, claim)?;
    let term = compared(t, goal)?;
    let mut needs = t.operands(&Op::And, &goal).to_vec();
    needs.push(assumption);
    needs.extend(domains(t, term));
    needs.retain(|&it| it != t.at_most(term, term) && it != t.truth(true));
    Some(Quantity { text: claim.text.clone(), term, is_defined: t.and(&needs) })
}

/// That each divisor and each argument of a real function is in its domain, outside any `if` or sum.
fn domains(t: &Terms<'_>, number: Term) -> Vec<Term> {
    let mut found = Vec::new();
    let mut seen = FxHashSet::default();
    let mut pending = vec![number];
    while let Some(term) = pending.pop() {
        if let (Op::Add | Op::Multiply | Op::Divide | Op::Floor | Op::Real(_), args) = t.view(term)
            && seen.insert(term)
        {
            let is_constant = args.last().is_some_and(|&it| t.as_number(it).is_some());
            if *t.op(term) != Op::Divide || !is_constant {
                found.push(t.domain(term));
            }
            pending.extend(args);
        }
    }
    found
}

/// Has the elaborator translate an expression.
fn add_claim(
    workspace: &mut Workspace,
    root: ElementId,
    flag: &str,
    text: &str,
    is_number: bool,
) -> Span {
    let span = workspace.argument(flag, text);
    let mut expr = workspace.expression(span.file, root);
    if is_number {
        expr = as_claim(expr, span);
    }
    workspace.options.claims.push(CommandClaim { root, text: text.to_owned(), expr });
    span
}

/// The assumption and the goal of a formal claim.
fn statement(theory: &Theory, claim: &Claim) -> Option<(Term, Term)> {
    let ClaimKind::Formal { question, .. } = claim.kind else { return None };
    match theory.questions()[question].query {
        Query::Claim { assumption, goal, .. } => Some((assumption, goal)),
        _ => None,
    }
}

/// The `e` of a goal that ends in `e <= e`.
fn compared(t: &Terms<'_>, goal: Term) -> Option<Term> {
    t.operands(&Op::And, &goal).iter().rev().find_map(|&conjunct| match t.view(conjunct) {
        (Op::AtMost, &[left, right]) if left == right => Some(left),
        _ => None,
    })
}
