//! The axioms of a conclusion, as claims.
//!
//! An anonymous individual in a conclusion only says that there is one. So the axioms that share
//! anonymous individuals are one claim, with a quantifier for each.

use abd_kernel::{Op, Query, Sort, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::axioms::{is_remark, parts};
use super::document::Document;
use super::expressions::short;
use super::syntax::{Form, Tree};
use super::{ReadError, ReadResult, Reader, UNREAD};
use crate::base::source::Span;
use crate::model::problem::{Claim, ClaimKind};

/// How many anonymous individuals one claim may have. Each nests its formula three deeper.
const MAX_ANONYMOUS: usize = 32;

fn blanks_in<'a>(tree: &'a Tree<'a>, found: &mut Vec<&'a str>) {
    match &tree.form {
        Form::Blank(name) => found.push(name),
        _ => {
            for operand in parts(tree).1 {
                blanks_in(operand, found);
            }
        }
    }
}

/// Axioms that share anonymous individuals, with those in the order that they were reached.
struct Group<'a> {
    items: Vec<&'a Tree<'a>>,
    blanks: Vec<&'a str>,
}

fn groups<'a>(document: &Document<'a>) -> Vec<Group<'a>> {
    let items: Vec<&Tree<'_>> = document.trees().filter(|item| !is_remark(item)).collect();
    let mut blanks = vec![Vec::new(); items.len()];
    let mut users = FxHashMap::<_, Vec<_>>::default();
    for (at, item) in items.iter().enumerate() {
        blanks_in(item, &mut blanks[at]);
        for &name in &blanks[at] {
            users.entry(name).or_default().push(at);
        }
    }
    let mut groups = Vec::new();
    let mut is_taken = FxHashSet::default();
    for first in 0..items.len() {
        let mut group = Group { items: Vec::new(), blanks: Vec::new() };
        let mut pending = std::collections::VecDeque::from([first]);
        while let Some(at) = pending.pop_front() {
            if is_taken.insert(at) {
                group.items.push(items[at]);
                for (name, others) in blanks[at].iter().filter_map(|name| users.remove_entry(name))
                {
                    group.blanks.push(name);
                    pending.extend(others);
                }
            }
        }
        if !group.items.is_empty() {
            groups.push(group);
        }
    }
    groups
}

impl<'a> Reader<'a, '_> {
    pub(super) fn claim_all(&mut self, document: &mut Document<'a>) {
        for group in groups(document) {
            let span = group.items[0].span;
            let Some(goal) = self.goal(&group).transpose() else { continue };
            let name = self.outline(group.items.iter().copied());
            let kind = goal.and_then(|goal| self.ask(&name, goal, span));
            let kind = kind.unwrap_or_else(|fault| ClaimKind::Unsupported(self.report(fault)));
            let texts: Vec<&str> =
                group.items.iter().map(|item| self.sources.text(item.span)).collect();
            self.add_claim(name, texts.join("\n"), span, kind);
        }
        if let Some(span) = document.report(self.diagnostics) {
            let kind = ClaimKind::Unsupported(UNREAD.to_owned());
            self.add_claim(UNREAD.to_owned(), String::new(), span, kind);
        }
    }

    /// Trees on one line, with short names and no annotations.
    fn outline(&self, trees: impl Iterator<Item = &'a Tree<'a>>) -> String {
        let each = trees.map(|tree| match &tree.form {
            Form::List(keyword, _) => format!("{keyword}({})", self.outline(parts(tree).1.iter())),
            Form::Name(name) => short(name).to_owned(),
            _ => self.sources.text(tree.span).replace('\n', " "),
        });
        each.collect::<Vec<_>>().join(" ")
    }

    fn add_claim(&mut self, name: String, text: String, span: Span, kind: ClaimKind) {
        let subject = String::new();
        self.problem.claims.push(Claim { name, span, subject, design: None, text, kind });
    }

    fn ask(&mut self, name: &str, goal: Term, span: Span) -> ReadResult<ClaimKind> {
        let t = &mut self.problem.theory;
        let query =
            Query::Claim { subject: t.thing(), assumption: t.truth(true), goal, before: None };
        let question = t.ask(name, query).map_err(|_| super::too_deep(span))?;
        Ok(ClaimKind::Formal { question, is_asserted: false, has_prose: false, margin: None })
    }

    /// `None` if the group says nothing.
    fn goal(&mut self, group: &Group<'a>) -> ReadResult<Option<Term>> {
        let span = group.items[0].span;
        if group.blanks.len() > MAX_ANONYMOUS {
            let what = format!("a claim with more than {MAX_ANONYMOUS} anonymous individuals");
            return Err(ReadError::Unsupported(what, span));
        }
        let mut variables = Vec::new();
        for (number, &name) in (0..).zip(&group.blanks) {
            variables.push(self.problem.theory.variable(number, Sort::INDIVIDUAL));
            self.blanks.insert((span.file, name), variables[number as usize]);
        }
        let mut formulas = Vec::new();
        for item in &group.items {
            formulas.extend(self.axiom(item, false)?);
        }
        let t = &self.problem.theory;
        // Each quantifier takes only the formulas that need it, so that a search is guided by them.
        for &variable in variables.iter().rev() {
            let inner: Vec<Term>;
            (inner, formulas) =
                formulas.iter().partition(|&&formula| t.mentions(formula, variable));
            formulas.push(t.bind(Op::Exists, variable, self.objects(), t.and(&inner)));
        }
        Ok((!formulas.is_empty()).then(|| t.and(&formulas)))
    }
}
