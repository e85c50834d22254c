//! The functions on sequences, dotted calls, constructors and casts.

use super::Builder;
use crate::model::{BASE, Expr, Form, Kind, Member, Range, Sort, Usage, class_name};

impl Builder {
    pub fn sequence_function(&mut self) -> Option<()> {
        let list = self.list()?;
        let other = self.sure(Sort::Real)?.written();
        let sequence = match self.choices.below(8) {
            0 => format!("tail({list})"),
            1 => format!("subsequence({list}, 2)"),
            2 => format!("subsequence(startIndex = 1, endIndex = 2, seq = {list})"),
            3 => format!("excludingAt({list}, 2)"),
            4 => format!("union({list}, {other})"),
            5 => format!("{list}->including({other})"),
            6 => format!("excluding({list}, {other})"),
            _ => format!("intersection({list}, ({other}, 2))"),
        };
        let function = self.choices.among(["sum", "sum", "size"]);
        self.add_number(Expr::atom(format!("{function}({sequence})")))
    }

    pub fn computed_index(&mut self) -> Option<()> {
        let list = self.list()?;
        let position = self.add_free_number()?;
        self.add_or_zero(format!("{list}#({position})"))
    }

    pub fn reduce(&mut self) -> Option<()> {
        let by_name = self.choices.among(["'+'", "min", "max"]);
        let call = match self.choices.below(3) {
            0 => format!("{}->reduce {{ in x; in y; x - y }}", self.list()?),
            1 => format!("{}->reduce {by_name}", self.list()?),
            _ => format!("{}.m->reduce {by_name}", self.some_collection()?.name),
        };
        self.add_or_zero(format!("({call})"))
    }

    /// `minimize`, `maximize` or `selectOne`.
    pub fn selection(&mut self) -> Option<()> {
        if self.choices.one_in(3) {
            let list = self.list()?;
            let limit = self.literal(Sort::Real);
            return self.add_or_zero(format!("({list}->selectOne {{ in x; x >= {limit} }})"));
        }
        let parts = self.some_collection()?.name;
        let function = self.choices.among(["minimize", "maximize"]);
        let class = class_name(BASE);
        self.add_or_zero(format!("({parts}->{function} {{ in x : {class}; 2 * x.m }})"))
    }

    /// A list of values keeps its order through an attribute and a parameter.
    pub fn ordered_parameter(&mut self) -> Option<()> {
        let calculation = self.name("F");
        self.model.package.push(Member::Text(format!(
            "calc def {calculation} {{ in xs : Real[*] ordered nonunique; last(xs) - head(xs) }}"
        )));
        let list = self.list()?;
        let name = self.name("a");
        self.add(Member::Text(format!("attribute {name} : Real[*] ordered nonunique = {list};")));
        let inlined = Box::new(Expr::atom(format!("last({list}) - head({list})")));
        self.add_number(Expr::Call { written: format!("{calculation}({name})"), inlined })
    }

    pub fn dotted_call(&mut self) -> Option<()> {
        let argument = self.sure(Sort::Real)?.written();
        let definition = self.add_definition(Kind::Part);
        let calculation = self.name("f");
        let text = format!("calc {calculation} {{ in x : Real; m + x }}");
        self.inside(definition, |it| it.add(Member::Text(text)));
        let range = self.choices.among([None, None, Some(Range::OPTIONAL), Some(Range::new(1, 2))]);
        let part = self.add_usage(Kind::Part, definition, range)?.name;
        let written = format!("sum({part}.{calculation}({argument}))");
        let class = class_name(BASE);
        let inlined = format!("sum({part}->collect {{ in y : {class}; y.m + {argument} }})");
        self.add_number(Expr::Call { written, inlined: Box::new(Expr::Atom(inlined)) })
    }

    /// `new` makes a part, a list of parts, or the argument of a calculation.
    pub fn constructor(&mut self) -> Option<()> {
        let class = class_name(BASE);
        let first = self.literal(Sort::Real);
        let mut usage = self.new_usage(Kind::Part, BASE);
        match self.choices.below(3) {
            0 => usage.value = Some(format!("new {class}(m = {first})")),
            1 => {
                let second = self.literal(Sort::Real);
                usage.value =
                    Some(format!("(new {class}(m = {first}), new {class}(m = {second}))"));
                usage.range = Some(Range::new(2, 2));
            }
            _ => return self.constructed_argument(&first),
        }
        self.add(Member::Usage(usage));
        Some(())
    }

    fn constructed_argument(&mut self, first: &str) -> Option<()> {
        let second = self.sure(Sort::Real)?;
        let pair = self.name("V");
        let calculation = self.name("F");
        self.model.package.push(Member::Text(format!(
            "attribute def {pair} {{ attribute x : Real; attribute y : Real; }} \
             calc def {calculation} {{ in v : {pair}; v.x - v.y }}"
        )));
        let written = format!("{calculation}(new {pair}({first}, {}))", second.written());
        let inlined = Box::new(Expr::atom(first).infix("-", second));
        self.add_number(Expr::Call { written, inlined })
    }

    pub fn cast(&mut self) -> Option<()> {
        if self.choices.one_in(3) {
            let number = self.sure(Sort::Real)?.written();
            let scalar = self.choices.among(["Integer", "Natural", "Positive"]);
            return self.add_or_zero(format!("({number} as {scalar})"));
        }
        let special = self.add_specialisation(Kind::Part, BASE);
        let range = self.choices.among([Range::new(2, 2), Range::new(1, 3)]);
        let wide = self.add_plain_usage(Kind::Part, BASE, Some(range));
        let mut narrow = self.new_usage(Kind::Part, special);
        narrow.range = self.choices.among([None, Some(Range::OPTIONAL)]);
        narrow.subsets = Some(wide.clone());
        self.add(Member::Usage(narrow));
        self.add_number(Expr::atom(format!("sum(({wide} as {}).m)", class_name(special))))
    }

    /// A free attribute of an enumeration, whose literals have a number.
    pub fn enumeration_feature(&mut self) -> Option<()> {
        let grade = self.name("V");
        let enumeration = self.name("E");
        let mut text = format!("attribute def {grade} {{ attribute x : Real; }} ");
        text += &format!("enum def {enumeration} :> {grade} {{ ");
        for _ in 0..2 {
            text += &format!("{} {{ :>> x = {}; }} ", self.name("e"), self.literal(Sort::Real));
        }
        self.model.package.push(Member::Text(text + "}"));
        let name = self.name("a");
        self.add(Member::Text(format!("attribute {name} : {enumeration};")));
        self.add_number(Expr::atom(format!("{name}.x")))
    }

    /// A part's `ref` collection is bound to siblings of that part, and is summed.
    pub fn bound_collection(&mut self) -> Option<()> {
        let first = self.some_collection()?.name;
        let second = self.add_part(None)?.name;
        let loads = self.name("r");
        let text = format!("ref part {loads} : {}[*] = ({first}, {second});", class_name(BASE));
        let body = self.add_class(Form::Body, vec![BASE]);
        self.inside(body, |it| {
            it.add(Member::Text(text));
            it.add_number(Expr::atom(format!("sum({loads}.m)")))
        })?;
        let holder = Usage { body: Some(body), ..self.new_usage(Kind::Part, BASE) };
        self.add(Member::Usage(holder));
        Some(())
    }

    /// At least three numbers. One more may be missing.
    pub(super) fn list(&mut self) -> Option<String> {
        let mut items = vec![self.sure(Sort::Real)?.written(), self.literal(Sort::Real)];
        items.push(self.sure(Sort::Real)?.written());
        if self.choices.one_in(3) {
            let place = self.choices.below(4);
            items.insert(place, format!("{}.m", self.some_optional_part()?.name));
        }
        Some(format!("({})", items.join(", ")))
    }

    pub(super) fn add_or_zero(&mut self, text: String) -> Option<()> {
        self.add_number(Expr::Atom(text).infix("??", Expr::atom(0)))
    }

    pub(super) fn add_number(&mut self, formula: Expr) -> Option<()> {
        self.add_formula(Sort::Real, formula)
    }
}
