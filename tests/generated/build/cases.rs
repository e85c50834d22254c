//! Analyses and verifications.

use super::Builder;
use crate::model::{BASE, Expr, Form, Member, Sort, Value, class_name};

impl Builder {
    /// An attribute that is the result of an analysis of a part.
    pub fn analysis_result(&mut self) -> Option<()> {
        let part = self.some_part()?.name;
        let definition = self.name("N");
        let base = class_name(BASE);
        self.model.package.push(Member::Text(format!(
            "analysis def {definition} {{ subject u : {base}; in x : Real default 2; \
             return y : Real = u.m + x; }}"
        )));
        let name = self.name("n");
        let input = self.choices.among(["", "in x = 3; "]);
        let body = format!("subject u = {part}; {input}");
        self.add(Member::Text(format!("analysis {name} : {definition} {{ {body}}}")));
        let feature = self.choices.among(["y", "result"]);
        self.add_attribute(Sort::Real, Value::Formula(Expr::atom(format!("{name}.{feature}"))));
        Some(())
    }

    /// A case on a part, with one objective, assertion, `verify` or verdict.
    pub fn case_check(&mut self) -> Option<()> {
        let part = self.some_part()?;
        let is_definition =
            |it: &usize| matches!(self.model.classes[*it].form, Form::Definition(_));
        let class = part.classes.iter().copied().find(is_definition).unwrap_or(BASE);
        let condition = self.condition(class, "u.")?.written();
        let (keyword, check) = match self.choices.below(4) {
            0 => ("analysis", format!("objective {{ require constraint {{ {condition} }} }}")),
            1 => ("analysis", format!("assert constraint {{ {condition} }}")),
            2 => ("verification", format!("VerificationCases::PassIf({condition})")),
            _ => {
                let requirement = self.add_requirement(class, false)?;
                ("verification", format!("objective {{ verify {requirement}; }}"))
            }
        };
        let name = self.name("n");
        let subject = format!("subject u : {} = {};", class_name(class), part.name);
        self.add_satisfy(format!("{keyword} {name} {{ {subject} {check} }}"));
        Some(())
    }
}
