//! Declarations of symbols, and the axioms that they and `axiom` make.

use abd_kernel::{Axiom, Body, Op, Sort, SymbolKind, Term, TypeRole};

use super::Reader;
use super::expressions::count_subterms;
use super::proofs::Citation;
use super::scope::Meaning;
use crate::base::source::Span;
use crate::base::tails::last_segment;
use crate::base::units::Metric;
use crate::base::{Code, units};
use crate::model::problem::Origin;
use crate::model::proof::Source;
use crate::read::abd::syntax::{
    self, Domain, Expr, Head, Let, Marks, Name, Operator, Parameters, Property,
};

/// A parameter's variable, and the type that it ranges over if it has one.
type Parameter = (Term, Option<Term>);

impl Reader<'_> {
    fn declare(&mut self, name: &Name, kind: SymbolKind) -> Option<abd_kernel::Symbol> {
        let whole = self.fresh_name(name)?;
        let declared = self.problem.theory.declare(&whole, kind);
        let symbol = self.accepted(name.span, declared)?;
        self.problem.symbol_spans.push(name.span);
        self.symbols.add(&whole, Meaning::Symbol(symbol));
        Some(symbol)
    }

    fn axiom(
        &mut self,
        span: Span,
        name: Option<&Name>,
        marks: &Marks,
        formula: Term,
    ) -> Option<()> {
        let name = name.map(|name| self.whole(name)).unwrap_or_default();
        let assumption = match &marks.assumption {
            Some(under) if self.options.without.contains(&under.text) => {
                if !self.lowered.dropped.contains(&under.text) {
                    self.lowered.dropped.push(under.text.clone());
                }
                self.citations.add_if_named(&name, Citation::Dropped);
                return Some(());
            }
            Some(under) => {
                let index = self.problem.theory.assumption(&under.text);
                Some(self.accepted(under.span, index)?)
            }
            None => None,
        };
        let stage = marks.stage.unwrap_or(0);
        let added = self.problem.theory.axiom(Axiom {
            name: name.as_str().into(),
            formula,
            assumption,
            stage,
        });
        let id = self.accepted(span, added)?;
        self.problem.origins.push(Origin { span, is_plumbing: marks.flags.contains(&"plumbing") });
        self.citations.add_if_named(&name, Citation::Of(Source::Axiom(id)));
        Some(())
    }

    /// What a declaration says of its symbol, under the symbol's name.
    pub(super) fn implied_axiom(&mut self, span: Span, name: &Name, formula: Term) -> Option<()> {
        self.axiom(span, Some(name), &Marks::default(), formula)
    }

    pub(super) fn written_axiom(&mut self, span: Span, axiom: &syntax::Axiom) -> Option<()> {
        let formula = self.formula(&axiom.formula)?;
        self.axiom(span, axiom.name.as_ref(), &axiom.marks, formula)
    }

    pub(super) fn opaque_axiom(&mut self, span: Span) {
        let file = &self.sources.file(span.file).name;
        let (line, _) = self.sources.position(span);
        let name = format!("a declaration with an error ({file}:{line})");
        let kind = SymbolKind::Operator {
            parameters: [].into(),
            result: Sort::Formula,
            body: Body::Opaque,
        };
        if let Ok(symbol) = self.problem.theory.declare(&name, kind) {
            self.problem.symbol_spans.push(span);
            self.axiom(span, None, &Marks::default(), self.terms().named(symbol));
        }
    }

    pub(super) fn types(
        &mut self,
        names: &[Name],
        role: TypeRole,
        supertype: Option<&Expr>,
    ) -> Option<()> {
        let declared: Vec<_> =
            names.iter().map(|name| self.declare(name, SymbolKind::Type(role))).collect();
        let supertype = match supertype {
            Some(supertype) => Some(self.class(supertype)?),
            None => None,
        };
        for (name, symbol) in names.iter().zip(declared) {
            let class = self.terms().named(symbol?);
            if let Some(supertype) = supertype {
                let formula = self.make(name.span, Op::Subtype, &[class, supertype])?;
                self.implied_axiom(name.span, name, formula)?;
            }
        }
        Some(())
    }

    pub(super) fn property(&mut self, span: Span, property: &Property) -> Option<()> {
        let domain = self.class(&property.domain);
        let range = self.class(&property.range);
        let domain = domain?;
        let range = range?;
        let is_part = property.is_part;
        let symbol =
            self.declare(&property.name, SymbolKind::Property { domain, range, is_part })?;
        if property.is_feature {
            self.lowered.features.push(symbol);
        }
        let t = self.terms();
        let bounds = match (&property.least, &property.most) {
            (least, Some(most)) if least == most => vec![(Op::Exactly, least)],
            (least, most) => {
                let lower = (!least.is_zero()).then_some((Op::Min, least));
                lower.into_iter().chain(most.as_ref().map(|most| (Op::Max, most))).collect()
            }
        };
        let restriction = |(op, count): (Op, &abd_kernel::Rational)| {
            let count = t.number(count.clone(), abd_kernel::Dimension::NONE);
            t.make(op, &[count, t.named(symbol), t.thing()])
        };
        let restrictions: Vec<Term> = bounds.into_iter().map(restriction).collect();
        if restrictions.is_empty() {
            return Some(());
        }
        let formula = self.make(span, Op::Subtype, &[domain, t.intersection(&restrictions)])?;
        self.implied_axiom(span, &property.name, formula)
    }

    /// The sort of a domain, and the set that it names if that says more.
    pub(super) fn domain(&mut self, domain: &Domain) -> Option<(Sort, Option<Term>)> {
        let expr = match domain {
            Domain::Sort(sort) => return Some((*sort, None)),
            Domain::Set(expr) => expr,
        };
        if let (Head::Name(name), []) = (&expr.head, &expr.args[..])
            && self.symbols.index.meanings(self.scope, &name.text).is_empty()
            && let Some(dimension) = units::quantity(&format!("{}Value", name.text))
                .or_else(|| Metric::primitive(&name.text))
        {
            return Some((Sort::Number(dimension), None));
        }
        let set = self.term(expr)?;
        let t = self.terms();
        let Sort::Set(width) = t.sort(set) else {
            return self.error(
                Code::Type,
                expr.span,
                "expected a type, a quantity such as `Mass`, or a unit in square brackets",
            );
        };
        let is_everything = t.operands(&Op::Product, &set).iter().all(|&side| side == t.thing());
        Some((Sort::Tuple(width), (!is_everything).then_some(set)))
    }

    /// Brings parameters into scope.
    pub(super) fn parameters(&mut self, parameters: &Parameters) -> Option<Vec<Parameter>> {
        let declare = |(name, domain): &(Name, Domain)| {
            let (sort, class) = self.domain(domain)?;
            Some((self.variable(name, sort, class), class))
        };
        parameters.iter().map(declare).collect()
    }

    /// `formula` for every value of the parameters. Only individuals can be quantified over.
    pub(super) fn for_all(
        &mut self,
        name: &Name,
        parameters: &[Parameter],
        formula: Term,
    ) -> Option<Term> {
        parameters.iter().rev().try_fold(formula, |body, &(variable, class)| {
            let t = self.terms();
            if t.sort(variable) != Sort::INDIVIDUAL {
                let message = "only an operator on individuals can be recursive, or have a type as its result";
                return self.error(Code::Type, name.span, message);
            }
            let args = [class.unwrap_or(t.thing()), t.close(body, variable)];
            self.make(name.span, Op::Forall, &args)
        })
    }

    /// An operator that does not call itself is an abbreviation. One that does is free, with its
    /// equation as an axiom, which might have no solution and so is tested with the rest.
    pub(super) fn operator(&mut self, span: Span, operator: &Operator) -> Option<()> {
        let name = &operator.name;
        let parameters = self.parameters(&operator.parameters)?;
        let (result, class) = self.domain(&operator.result)?;
        let equation = operator.body.as_ref().filter(|body| self.is_recursive(name, body));
        let body = match &operator.body {
            Some(body) if equation.is_none() => Body::Defined(self.of_sort(body, result)?),
            _ if operator.is_opaque => Body::Opaque,
            _ => Body::Free,
        };
        let variables: Vec<Term> = parameters.iter().map(|parameter| parameter.0).collect();
        let sorts: Box<[Sort]> = variables.iter().map(|&v| self.terms().sort(v)).collect();
        if sorts.iter().chain([&result]).any(|sort| matches!(sort, Sort::Set(_))) {
            return self.error(
                Code::Type,
                name.span,
                "only `let` can take or give a type or a property",
            );
        }
        let symbol =
            self.declare(name, SymbolKind::Operator { parameters: sorts, result, body })?;
        if let [(_, Some(owner))] = parameters[..] {
            self.lowered.owners.push((symbol, owner));
        }
        let whole =
            self.wholeness(&operator.result, self.terms().make(Op::Symbol(symbol), &variables));
        if class.is_none() && equation.is_none() && whole.is_none() {
            return Some(());
        }
        let applied = self.make(span, Op::Symbol(symbol), &variables)?;
        if let Some(equation) = equation {
            let sides = [applied, self.of_sort(equation, result)?];
            let equal = self.make(span, Op::Equal, &sides)?;
            let formula = self.for_all(name, &parameters, equal)?;
            self.implied_axiom(span, name, formula)?;
        }
        let member = match (class, whole) {
            (Some(class), _) => self.make(span, Op::In, &[applied, class])?,
            (_, Some(whole)) => whole,
            _ => return Some(()),
        };
        let typing = self.for_all(name, &parameters, member)?;
        match operator.body {
            // A body either has the type or not, so that is to be proved and not assumed.
            Some(_) if !self.is_library => {
                self.state(name, [span, name.span], typing, false).map(drop)
            }
            Some(_) => Some(()),
            None => self.implied_axiom(span, name, typing),
        }
    }

    /// That a value whose metric is `Count` is a whole number, and not negative.
    fn wholeness(&self, result: &Domain, value: Term) -> Option<Term> {
        let t = self.terms();
        let is_count = matches!(result, Domain::Set(expr)
            if matches!(&expr.head, Head::Name(name) if name.text == "Count"));
        let facts =
            || [t.equal(t.make(Op::Floor, &[value]), value), t.at_most(t.integer(0), value)];
        (is_count && t.sort(value) == Sort::PURE_NUMBER).then(|| t.and(&facts()))
    }

    fn is_recursive(&self, name: &Name, body: &Expr) -> bool {
        let whole = self.whole(name);
        // Another theory's operator may end in the same word, and is then named in full.
        body.mentions(&|used| {
            let is_other =
                used != name.text && !self.symbols.index.meanings(self.scope, used).is_empty();
            last_segment(used) == last_segment(&whole)
                && !is_other
                && self.locals.position(used).is_none()
        })
    }

    pub(super) fn individuals(&mut self, names: &[Name], domain: &Domain) -> Option<()> {
        let (result, class) = self.domain(domain)?;
        for name in names {
            if !matches!(result, Sort::Tuple(_)) {
                return self.error(
                    Code::Type,
                    name.span,
                    "an individual has a type: declare this with `value`",
                );
            }
            let kind = SymbolKind::Operator { parameters: [].into(), result, body: Body::Free };
            let symbol = self.declare(name, kind)?;
            if let Some(class) = class {
                let formula = self.make(name.span, Op::In, &[self.terms().named(symbol), class])?;
                self.implied_axiom(name.span, name, formula)?;
            }
        }
        Some(())
    }

    pub(super) fn abbreviation(&mut self, abbreviation: &Let) -> Option<Meaning> {
        let outside = self.locals.items.len();
        let parameters = self.parameters(&abbreviation.parameters)?.iter().map(|p| p.0).collect();
        let body = self.term(&abbreviation.body)?;
        self.locals.truncate(outside);
        let t = self.terms();
        let varies = |term| !abbreviation.parameters.is_empty() && t.has_variable(term);
        Some(Meaning::Abbreviation { parameters, body, cost: count_subterms(t, body, varies) })
    }

    pub(super) fn global_abbreviation(&mut self, abbreviation: &Let) -> Option<()> {
        let whole = self.fresh_name(&abbreviation.name)?;
        let meaning = self.abbreviation(abbreviation)?;
        self.symbols.add(&whole, meaning);
        Some(())
    }
}
