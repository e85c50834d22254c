//! The implementations of a design, as the reference evaluator lists them.

use std::collections::{BTreeMap, BTreeSet};

use abd_frontend::base::input;
use abd_frontend::base::source::{FileId, Severity, Sources};
use abd_frontend::model::blocks::{BlockModel, ElementId, Expr};
use abd_frontend::read::{sysml1, sysml2};
use abd_kernel::Rational;
use abd_reference::{
    Assumption, Failure, Instance, Limits, Object, Value, evaluate, implementations,
    is_implementation, part_count, satisfactions,
};

use crate::project::Project;

/// The ranges of all free numbers are within this one.
const FREE_NUMBERS: std::ops::RangeInclusive<i64> = -1..=3;

/// Only a number that is not kept to such a range can take one of these.
const STRAY_NUMBERS: [&str; 2] = ["-50/7", "1000"];

/// A model, as the reference reads it.
pub struct Reference {
    pub sources: Sources,
    file: FileId,
    pub model: BlockModel,
    assumed: Vec<Assumption>,
}

pub struct Listing {
    root: ElementId,
    instances: Vec<Instance>,
    pub implementations: Vec<Implementation>,
    /// If not, these are still implementations, but there may be others.
    pub is_complete: bool,
}

pub struct Implementation {
    /// `parts`, `total_m`, and each number that the root has.
    pub numbers: BTreeMap<String, Rational>,
    /// Those of the numbers that are rounded.
    pub inexact: BTreeSet<String>,
    pub satisfactions: Vec<Satisfaction>,
}

/// One `satisfy`, asked of one object.
pub struct Satisfaction {
    pub label: String,
    pub belongs_to_root: bool,
    pub meets_assumptions: bool,
    pub holds: bool,
}

fn stray_numbers() -> [Rational; 2] {
    STRAY_NUMBERS.map(number)
}

/// A decimal or a fraction.
pub fn number(text: &str) -> Rational {
    let (numerator, denominator) = text.split_once('/').unwrap_or((text, "1"));
    let parse = |text: &str| Rational::parse(text).unwrap_or_else(|| panic!("{text} is no number"));
    &parse(numerator) * &parse(denominator).inverse().unwrap()
}

/// A number, to twelve places if it is inexact.
pub fn rounded(value: &Value) -> Option<Rational> {
    match value {
        Value::Number(exact) => Some(exact.clone()),
        Value::Inexact(inexact) => Some(number(&format!("{:.12}", inexact.value()))),
        _ => None,
    }
}

impl Reference {
    /// Gives `None` for a text with errors. It may be SysML v2, or XMI.
    pub fn read(text: &str, without: Option<Assumption>) -> Option<Self> {
        let mut sources = Sources::default();
        let mut model = BlockModel::default();
        let mut diagnostics = Vec::new();
        let file = if text.starts_with('<') {
            let project = Project::empty();
            project.write("model.xmi", text);
            let inputs =
                input::load(&[project.path("model.xmi")], false, &mut sources, &mut diagnostics);
            sysml1::read(&sources, &inputs, &mut model, &mut diagnostics);
            inputs.first()?.files[0]
        } else {
            let file = sources.add("model.sysml".into(), text.into(), false);
            sysml2::read(&sources, &[file], &mut model, &mut diagnostics);
            file
        };
        let assumed = Assumption::ALL.into_iter().filter(|&it| Some(it) != without).collect();
        let has_error = diagnostics.iter().any(|it| it.severity == Severity::Error);
        (!has_error).then_some(Self { sources, file, model, assumed })
    }

    pub fn list(&self, name: &str, max_steps: usize) -> Result<Listing, Failure> {
        let root = self.model.ids().find(|&id| self.model[id].label() == Some(name));
        let root = root.ok_or_else(|| Failure::Unsupported(format!("there is no {name}")))?;
        let numbers = FREE_NUMBERS.map(Rational::from).chain(stray_numbers()).collect();
        let limits = Limits { numbers, max_steps, ..Limits::default() };
        let mut found = implementations(&self.model, &self.assumed, root, &limits)?;
        if !self.assumed.contains(&Assumption::ClosedParts) {
            // The reference lists only the parts that are declared.
            for instance in found.instances.clone().into_iter().map(with_undeclared_part) {
                is_implementation(&self.model, &self.assumed, root, &instance)?;
                found.instances.push(instance);
            }
        }
        let is_complete =
            found.has_every_structure && !found.instances.iter().any(has_stray_number);
        let described = found.instances.iter().map(|it| self.describe(root, it));
        let implementations = described.collect::<Result<_, _>>()?;
        Ok(Listing { root, instances: found.instances, implementations, is_complete })
    }

    /// The value of an expression in each implementation.
    pub fn evaluate(&mut self, listing: &Listing, text: &str) -> Result<Vec<Value>, Failure> {
        let expr = self.read_claim(listing.root, text)?;
        let mut all = Vec::new();
        for instance in &listing.instances {
            let values = evaluate(&self.model, &self.assumed, listing.root, instance, &expr)?;
            let [value] = &values[..] else {
                return Err(Failure::Unsupported(format!("`{text}` has no single value")));
            };
            all.push(value.clone());
        }
        Ok(all)
    }

    pub fn read_claim(&mut self, root: ElementId, text: &str) -> Result<Expr, Failure> {
        let file = self.sources.add("claim".into(), text.into(), false);
        let mut errors = Vec::new();
        let expr = sysml2::read_claim(&self.sources, file, root, &mut self.model, &mut errors);
        match errors.pop() {
            Some(error) => Err(Failure::Unsupported(error.message)),
            None => Ok(expr),
        }
    }

    fn describe(&self, root: ElementId, instance: &Instance) -> Result<Implementation, Failure> {
        let mut numbers = self.numbers(&instance.objects[0]);
        // Only parts have an `m`.
        let masses = instance.objects.iter().filter_map(|it| self.numbers(it).remove("m"));
        numbers.insert("total_m".into(), masses.fold(Rational::ZERO, |sum, it| &sum + &it));
        let parts = part_count(&self.model, &self.assumed, root, instance)?;
        numbers.insert("parts".into(), Rational::from(parts as i64));
        let found = satisfactions(&self.model, &self.assumed, root, instance)?;
        let satisfactions = found.iter().map(|it| Satisfaction {
            label: self.label(it.satisfy),
            belongs_to_root: it.owner == 0,
            meets_assumptions: it.assumption_holds,
            holds: it.holds(),
        });
        let features = instance.objects[0].features.iter();
        let inexact = features.filter(|it| matches!(it.1[..], [Value::Inexact(_)]));
        let inexact = inexact.map(|it| self.name(it.0[0]).into()).collect();
        Ok(Implementation { numbers, inexact, satisfactions: satisfactions.collect() })
    }

    fn numbers(&self, object: &Object) -> BTreeMap<String, Rational> {
        let mut numbers = BTreeMap::new();
        for (path, values) in &object.features {
            if let (&[feature], [value]) = (&path[..], &values[..]) {
                numbers.extend(rounded(value).map(|it| (self.name(feature).into(), it)));
            }
        }
        numbers
    }

    /// A redefinition has the name of what it redefines.
    fn name(&self, feature: ElementId) -> &str {
        let element = &self.model[feature];
        element.label().unwrap_or_else(|| self.name(element.redefines[0]))
    }

    /// The comment that ends an element's line.
    fn label(&self, element: ElementId) -> String {
        let (line, _) = self.sources.position(self.model[element].span);
        let line = self.sources.file(self.file).text.lines().nth(line - 1).unwrap();
        line.split_once(" // ").unwrap().1.into()
    }
}

fn with_undeclared_part(mut instance: Instance) -> Instance {
    let part = instance.objects.len();
    instance.objects.push(Object::default());
    instance.objects[0].other_parts.push(part);
    instance
}

fn has_stray_number(instance: &Instance) -> bool {
    let stray = stray_numbers().map(Value::Number);
    let mut values = instance.objects.iter().flat_map(|it| it.features.values().flatten());
    values.any(|it| stray.contains(it))
}
