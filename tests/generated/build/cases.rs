//! Analyses and verifications.

use super::Builder;
use crate::model::{BASE, Expr, Held, Member, Sort, Value, class_name};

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

    /// An output that `=` or a `bind` gives, in a case that may also have an action.
    pub fn case_output(&mut self) -> Option<()> {
        let part = self.some_part()?;
        let output = self.choices.among([
            "out y : Real = 2 * u.m;",
            "out y : Real; bind y = u.m;",
            "attribute w : Real = u.m + 1; out y : Real; bind w = y;",
            "action simulate { out peak : Real; } out y : Real = u.m - 1;",
        ]);
        let name = self.name("n");
        self.add(Member::Text(format!("analysis {name} {{ {} {output} }}", self.subject(&part))));
        self.add_number(Expr::atom(format!("{name}.y")))
    }

    pub fn case_call(&mut self) -> Option<()> {
        let part = self.some_part()?.name;
        let argument = self.sure(Sort::Real)?;
        let name = self.name("N");
        let base = class_name(BASE);
        self.model.package.push(Member::Text(format!(
            "analysis def {name} {{ subject u : {base}; in x : Real; u.m - x }}"
        )));
        let written = format!("{name}({part}, {})", argument.written());
        let inlined = Box::new(Expr::atom(format!("{part}.m")).infix("-", argument));
        self.add_number(Expr::Call { written, inlined })
    }

    pub fn verdict_value(&mut self) -> Option<()> {
        let part = self.some_part()?;
        let condition = self.condition(self.definition_of(&part), "u.")?.written();
        let name = self.name("n");
        let subject = self.subject(&part);
        self.add_satisfy(format!(
            "verification {name} {{ {subject} VerificationCases::PassIf({condition}) }}"
        ));
        let verdict = self.choices.among(["pass", "fail"]);
        let test = format!("{name}.verdict == VerificationCases::VerdictKind::{verdict}");
        self.add_number(Expr::atom(format!("(if {test} ? 1 else 3)")))
    }

    pub fn case_check(&mut self) -> Option<()> {
        let part = self.some_part()?;
        self.add_check_of(&part)
    }

    pub fn check_of_collection(&mut self) -> Option<()> {
        let parts = self.some_collection()?;
        self.add_check_of(&parts)
    }

    /// The check must hold for both values of an input.
    pub fn open_input(&mut self) -> Option<()> {
        let part = self.some_part()?;
        let condition = self.comparison(self.definition_of(&part), "u.")?.written();
        let connective = self.choices.among(["or", "and", "implies"]);
        let check = format!("assert constraint {{ x {connective} {condition} }}");
        let name = self.name("n");
        self.add_satisfy(format!(
            "analysis {name} {{ {} in x : Boolean; {check} }}",
            self.subject(&part)
        ));
        Some(())
    }

    /// The check is in a definition, whose usage binds the subject.
    pub fn defined_check(&mut self) -> Option<()> {
        let part = self.some_part()?;
        let class = self.definition_of(&part);
        let (keyword, check) = self.check(class)?;
        let [definition, name] = [self.name("N"), self.name("n")];
        let subject = format!("subject u : {};", class_name(class));
        self.add_claim_to_package(format!("{keyword} def {definition} {{ {subject} {check} }}"));
        self.add_satisfy(format!(
            "{keyword} {name} : {definition} {{ subject u = {}; }}",
            part.name
        ));
        Some(())
    }

    /// The inner case takes the subject of the outer one, which subsets a part or is bound to it.
    pub fn nested_case(&mut self) -> Option<()> {
        // Without `single-valued`, a part that subsets another would be no single object.
        let part = self.add_part(None)?;
        let class = self.definition_of(&part);
        let (keyword, check) = self.check(class)?;
        let [outer, inner] = [self.name("n"), self.name("n")];
        let class = class_name(class);
        let sign = self.choices.among(["=", ":>"]);
        self.add_satisfy(format!(
            "{keyword} {outer} {{ subject w : {class} {sign} {}; {keyword} {inner} {{ subject u : {class}; {check} }} }}",
            part.name
        ));
        Some(())
    }

    pub fn objective_on_result(&mut self) -> Option<()> {
        let part = self.some_part()?;
        let (relation, limit) = self.lenient_limit();
        let [requirement, name] = [self.name("q"), self.name("n")];
        let class = self.choices.among([" : Real", ""]);
        self.model.package.push(Member::Text(format!(
            "requirement {requirement} {{ subject x{class}; require constraint {{ x {relation} {limit} }} }}"
        )));
        let subject = self.subject(&part);
        self.add_satisfy(format!(
            "analysis {name} {{ {subject} objective {{ require {requirement}; }} u.m + 1 }}"
        ));
        Some(())
    }

    /// Its subject has a type and no value.
    pub fn case_in_package(&mut self) -> Option<()> {
        let class = self.pick_definition();
        let (keyword, check) = self.check(class)?;
        let name = self.name("n");
        let subject = format!("subject u : {};", class_name(class));
        self.add_claim_to_package(format!("{keyword} {name} {{ {subject} {check} }}"));
        Some(())
    }

    fn add_claim_to_package(&mut self, text: String) {
        let label = self.name("c");
        self.model.package.push(Member::Satisfy { label, text });
    }

    fn subject(&self, held: &Held) -> String {
        format!("subject u : {} = {};", class_name(self.definition_of(held)), held.name)
    }

    fn add_check_of(&mut self, held: &Held) -> Option<()> {
        let (keyword, check) = self.check(self.definition_of(held))?;
        let name = self.name("n");
        self.add_satisfy(format!("{keyword} {name} {{ {} {check} }}", self.subject(held)));
        Some(())
    }

    /// An objective, an assertion, a verdict or a `verify` on `u`, with the kind of case that has it.
    fn check(&mut self, class: usize) -> Option<(&'static str, String)> {
        let condition = self.condition(class, "u.")?.written();
        let assumption = match self.choices.one_in(3) {
            true => format!("assume constraint {{ {} }} ", self.comparison(class, "u.")?.written()),
            false => String::new(),
        };
        Some(match self.choices.below(4) {
            0 => (
                "analysis",
                format!("objective {{ {assumption}require constraint {{ {condition} }} }}"),
            ),
            1 => ("analysis", format!("assert constraint {{ {condition} }}")),
            2 => ("verification", format!("VerificationCases::PassIf({condition})")),
            _ => {
                let requirement = self.add_requirement(class, false)?;
                ("verification", format!("objective {{ {assumption}verify {requirement}; }}"))
            }
        })
    }
}
