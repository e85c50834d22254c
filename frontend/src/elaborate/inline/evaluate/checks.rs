//! What a check in a case claims: an objective, a `verify`, an assertion or a verdict.

use std::rc::Rc;

use abd_kernel::{Op, Sort, Term};

use super::{Contract, Evaluator, Instance, Polarity, Value, constraint_quotes};
use crate::base::source::Span;
use crate::elaborate::configure::{Check, CheckKind};
use crate::elaborate::core::just;
use crate::elaborate::reason::{Reason, Result, unsupported};
use crate::model::blocks::{ElementId, ExprKind, Function, Kind, Role};
use crate::model::wording::Quote;

/// The texts that stand for two of the library's verdicts in the block model.
const PASS: &str = "VerdictKind::pass";
const FAIL: &str = "VerdictKind::fail";

impl Evaluator<'_> {
    /// A use of a case as `holder` has it, with this subject if one is given.
    pub fn open_case(
        &mut self,
        id: ElementId,
        holder: &Rc<Instance>,
        subject: Option<Result<Value>>,
    ) -> Result<Rc<Instance>> {
        let span = self.model[id].span;
        let classes = self.flat.feature(&holder.classes, id).map_or(just(id), |it| it.declarations);
        let case = self.open_with_subject(&classes, holder, subject, span)?;
        self.check_case(&case, span)?;
        if case.frame().is_some_and(|it| it.is_provisional) {
            let name = self.words.name(id);
            return unsupported(format!("`{name}`, which a specialisation redefines"), span);
        }
        Ok(case)
    }

    pub fn read_check(
        &mut self,
        check: &Check,
        holder: &Rc<Instance>,
        subject: Option<Result<Value>>,
    ) -> Result<Contract> {
        let span = self.model[check.id].span;
        let mut case = self.open_case(check.cases[0], holder, subject)?;
        for &inner in &check.cases[1..] {
            case = self.open_case(inner, &case, None)?;
        }
        match check.kind {
            CheckKind::Objective => {
                let objective = self.open_member(&case, check.id)?;
                self.read_members(&objective, false, span)
            }
            CheckKind::Verify(objective) => {
                let objective = self.open_member(&case, objective)?;
                self.read_verify(&objective, check.id)
            }
            CheckKind::Assertion => {
                let assertion = self.open_member(&case, check.id)?;
                let required =
                    Vec::from_iter(self.condition(&assertion, Polarity::Neither, span)?);
                let texts = constraint_quotes(self.core, check.id);
                Ok(Contract { required, texts, ..Contract::default() })
            }
            CheckKind::Verdict => {
                let (passes, text) = self.passes(&case, span)?;
                Ok(Contract { required: vec![passes], texts: vec![text], ..Contract::default() })
            }
            CheckKind::Unlisted => unsupported("cases that nest too deep to be listed", span),
        }
    }

    fn open_member(&mut self, holder: &Rc<Instance>, id: ElementId) -> Result<Rc<Instance>> {
        let span = self.model[id].span;
        let feature = self.flat.feature(&holder.classes, id).ok_or(Reason::Error(span))?;
        if feature.has_value {
            return unsupported("a check that is bound to another", span);
        }
        self.open_frame(&feature.declarations, Some(holder), span)
    }

    /// The requirement, under what its objective assumes.
    fn read_verify(&mut self, objective: &Rc<Instance>, id: ElementId) -> Result<Contract> {
        let span = self.model[id].span;
        if let Some(reason) = self.core.hole_in(&objective.classes) {
            return Err(reason);
        }
        let requirement = self.open_member(objective, id)?;
        let mut contract = self.read_requirement(&requirement, span)?;
        for feature in self.features(&objective.classes, span)?.iter() {
            let member = &self.core[feature.id()];
            let is_assumed = member.role == Role::Assumed || member.kind == Kind::Binding;
            if is_assumed && !contract.required.is_empty() {
                self.assume(objective, feature, &mut contract)?;
            }
        }
        Ok(contract)
    }

    /// That the verdict of a verification is `pass`, or is true.
    fn passes(&mut self, case: &Rc<Instance>, span: Span) -> Result<(Term, Quote)> {
        let (result, scope, _) = self.result_of(case, span)?;
        let text = Quote::of(self.words.quote(result), result);
        // The condition of a `PassIf` is kept apart, so that it has a margin.
        if let ExprKind::Apply(Function::If, operands) = &result.kind
            && let [condition, then, otherwise] = &operands[..]
            && matches!(&then.kind, ExprKind::String(it) if &**it == PASS)
            && matches!(&otherwise.kind, ExprKind::String(it) if &**it == FAIL)
        {
            return Ok((self.formula(condition, &scope, Polarity::Neither)?, text));
        }
        let value = self.evaluate(result, &scope)?;
        let (is_there, verdict) = self.scalar(&value, span)?;
        let t = self.terms();
        let passes = match t.sort(verdict) {
            Sort::Formula => verdict,
            Sort::Text if self.is_verdict(verdict) => t.equal(verdict, self.text(PASS)),
            _ => return unsupported("a verdict that is no `VerdictKind` and no truth value", span),
        };
        Ok((self.logic().both(is_there, passes), text))
    }

    /// Whether a text is chosen only among the library's verdicts.
    fn is_verdict(&self, text: Term) -> bool {
        match self.terms().view(text) {
            (Op::If, &[_, then, otherwise]) => self.is_verdict(then) && self.is_verdict(otherwise),
            (Op::Text(it), _) => it.starts_with("VerdictKind::"),
            _ => false,
        }
    }
}
