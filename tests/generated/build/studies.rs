//! Trade studies. Scores often tie, and `s` then shows which alternative was selected.

use super::Builder;
use crate::model::{BASE, Expr, Form, Kind, Member, Range, Sort, Usage, Value, class_name};

/// A study that has been written.
struct Study {
    selected: String,
    /// The score of an alternative, which stands where this has `@`.
    score: String,
    is_maximized: bool,
}

impl Builder {
    /// The alternatives are single parts.
    pub fn study_of_parts(&mut self) -> Option<()> {
        let mut parts = vec![self.alternative(None, 5), self.some_part()?.name];
        if self.choices.one_in(2) {
            parts.insert(self.choices.below(3), self.alternative(None, 7));
        }
        let study = self.add_study(&format!("({})", parts.join(", ")))?;
        let feature = self.choices.among(["s", "s", "m"]);
        let written = format!("{}.{feature}", study.selected);
        self.add_number(Expr::Call { written, inlined: Box::new(study.chain(&parts, feature)) })?;
        self.use_selected(&study, &parts[0])
    }

    pub fn study_with_optional_part(&mut self) -> Option<()> {
        let first = self.alternative(Some(Range::OPTIONAL), 5);
        let range = self.choices.among([None, None, Some(Range::OPTIONAL)]);
        let second = self.alternative(range, 7);
        let study = self.add_study(&format!("({first}, {second})"))?;
        self.add_or_zero(format!("{}.s", study.selected))
    }

    /// The members are alike, because `abd` is slow on a collection of which one member differs.
    pub fn study_of_collection(&mut self) -> Option<()> {
        let parts = self.add_usage(Kind::Part, BASE, Some(Range::new(2, 2)))?.name;
        let study = self.add_study(&parts)?;
        self.add_number(Expr::Atom(study.score.replace('@', &study.selected)))
    }

    /// `all V` lists the variants of a definition, or of a usage.
    pub fn study_of_variants(&mut self) -> Option<()> {
        let name = self.name("V");
        let base = class_name(BASE);
        let variants =
            self.variants_in_text(&["", "", ""], [":>> m = 1; ", ":>> m = 2; ", ":>> m = 3; "]);
        if self.choices.one_in(2) {
            let text = format!("variation part def {name} :> {base} {{ {variants} }}");
            self.model.package.push(Member::Text(text));
        } else {
            self.add(Member::Text(format!("variation part {name} : {base} {{ {variants} }}")));
        }
        let study = self.add_study(&format!("all {name}"))?;
        self.add_number(Expr::atom(format!("{}.s", study.selected)))
    }

    pub fn study_of_package_parts(&mut self) -> Option<()> {
        let names = [self.name("g"), self.name("g")];
        for (name, s) in names.iter().zip(5..) {
            let m = self.choices.among([1, 2, 3]);
            let text =
                format!("part {name} : {} {{ :>> m = {m}; :>> s = {s}; }}", class_name(BASE));
            self.model.package.push(Member::Text(text));
        }
        let study = self.add_study(&format!("({})", names.join(", ")))?;
        let written = format!("{}.s", study.selected);
        self.add_number(Expr::Call { written, inlined: Box::new(study.chain(&names, "s")) })
    }

    /// A part with an `s` of its own.
    fn alternative(&mut self, range: Option<Range>, s: usize) -> String {
        let body = self.add_class(Form::Body, vec![BASE]);
        let m = self.choices.among([1, 2, 3]);
        self.inside(body, |it| {
            it.redefine_number("m", Value::Default(m.to_string()));
            it.redefine_number("s", Value::Fixed(s.to_string()));
        });
        let usage = Usage { range, body: Some(body), ..self.new_usage(Kind::Part, BASE) };
        let name = usage.name.clone();
        self.add(Member::Usage(usage));
        name
    }

    /// The study is written in place, or takes all but its alternatives from a definition.
    fn add_study(&mut self, alternatives: &str) -> Option<Study> {
        let has_definition = self.choices.one_in(3);
        let score = match self.choices.below(4) {
            0 | 1 => "@.m".into(),
            2 if !has_definition => format!("@.m * {}", self.sure(Sort::Real)?.written()),
            _ => "abs(@.m - 2)".to_owned(),
        };
        let is_maximized = self.choices.one_in(2);
        let base = class_name(BASE);
        let objective = if is_maximized { "MaximizeObjective" } else { "MinimizeObjective" };
        let mut body = format!(
            "objective : TradeStudies::{objective}; \
             calc :>> evaluationFunction {{ in part u :>> alternative : {base}; return :>> result : Real = {}; }} \
             return part :>> selectedAlternative : {base};",
            score.replace('@', "u")
        );
        let mut class = "TradeStudies::TradeStudy".to_owned();
        if has_definition {
            let definition = self.name("N");
            self.model.package.push(Member::Text(format!(
                "analysis def {definition} :> {class} {{ subject : {base}[0..*]; {} }}",
                std::mem::take(&mut body)
            )));
            class = definition;
        }
        let name = self.name("n");
        self.add(Member::Text(format!(
            "analysis {name} : {class} {{ subject : {base}[0..*] = {alternatives}; {body} }}"
        )));
        Some(Study { selected: format!("{name}.selectedAlternative"), score, is_maximized })
    }

    /// Now and then, a claim about the selected alternative, or a reference to it.
    fn use_selected(&mut self, study: &Study, first: &str) -> Option<()> {
        let condition = match self.choices.below(6) {
            0 => self.condition(BASE, &format!("{}.", study.selected))?.written(),
            1 => format!("{} == {first}", study.selected),
            2 => {
                let requirement = self.add_requirement(BASE, false)?;
                self.add_satisfy(format!("satisfy {requirement} by {};", study.selected));
                return Some(());
            }
            3 => {
                let name = self.name("r");
                self.add(Member::Text(format!(
                    "ref part {name} : {} = {};",
                    class_name(BASE),
                    study.selected
                )));
                return self.add_number(Expr::atom(format!("{name}.s")));
            }
            _ => return Some(()),
        };
        let name = self.name("q");
        self.add_satisfy(format!(
            "satisfy requirement {name} {{ require constraint {{ {condition} }} }}"
        ));
        Some(())
    }
}

impl Study {
    /// A feature of the selected alternative, with no study: the first that no later one beats.
    fn chain(&self, alternatives: &[String], feature: &str) -> Expr {
        let (first, later) = alternatives.split_first().unwrap();
        let own = Expr::atom(format!("{first}.{feature}"));
        let score = |name: &str| Expr::Atom(self.score.replace('@', name));
        let relation = if self.is_maximized { ">=" } else { "<=" };
        let comparisons = later.iter().map(|other| score(first).infix(relation, score(other)));
        match comparisons.reduce(|all, next| all.infix("and", next)) {
            Some(is_best) => Expr::If(Box::new([is_best, own, self.chain(later, feature)])),
            None => own,
        }
    }
}
