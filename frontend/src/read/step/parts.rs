//! The parts structure, into the block model. Each view of a part is a definition, since two views
//! or two versions may have different components.

use abd_kernel::{Dimension, Rational};
use rustc_hash::FxHashMap;

use super::data::{Data, Item};
use super::unread;
use crate::base::source::{Diagnostic, Span};
use crate::base::{Code, units};
use crate::model::blocks::{
    BlockModel, Element, ElementId, Expr, ExprKind, Extras, Hole, HoleKind, Kind, Multiplicity,
};
use crate::model::plcs::own;
use crate::model::requirements::UniqueNames;

/// The most packages that a part's qualified name is split into.
const MAX_PACKAGES: usize = 64;

/// Units of which one is several pieces.
const BUNDLES: [&str; 9] =
    ["pair", "pairs", "pr", "dozen", "doz", "dz", "gross", "hundred", "thousand"];

/// The elements that each part, version, view and usage stands for, by its number.
pub(super) type Elements = FxHashMap<u64, Vec<ElementId>>;

pub(super) fn read(
    data: &Data,
    model: &mut BlockModel,
    diagnostics: &mut Vec<Diagnostic>,
) -> Elements {
    let mut reader = Reader {
        model,
        diagnostics,
        elements: Elements::default(),
        names: UniqueNames::default(),
        packages: FxHashMap::default(),
    };
    let mut versions = data.by_owner("PART_VERSION", 2);
    let mut views = data.by_owner("PART_VIEW_DEFINITION", 5);
    let mut lines_of = |version: Item<'_>| views.remove(&Some(version.number)).unwrap_or_default();
    for part in data.all("PART") {
        let mut lines = Vec::new();
        for version in versions.remove(&Some(part.number)).unwrap_or_default() {
            lines.extend(lines_under(&[part, version], lines_of(version)));
        }
        if lines.is_empty() {
            lines.push(vec![part]);
        }
        let is_alone = lines.len() == 1;
        for line in &lines {
            reader.definition(line, is_alone);
        }
    }
    // The templates' listings leave owners unset, and an owner with an error is as good as none.
    let mut strays: Vec<Vec<Item<'_>>> = Vec::new();
    for version in versions.into_values().flatten() {
        strays.extend(lines_under(&[version], lines_of(version)));
    }
    strays.extend(views.into_values().flatten().map(|view| vec![view]));
    strays.sort_by_key(|line| line[line.len() - 1].span);
    for line in &strays {
        reader.definition(line, true);
    }
    for usage in data.all("NEXT_ASSEMBLY_USAGE") {
        reader.usage(usage);
    }
    reader.elements
}

/// A version's owners and itself, with each of its views, or alone if it has none.
fn lines_under<'a>(owners: &[Item<'a>], views: Vec<Item<'a>>) -> Vec<Vec<Item<'a>>> {
    match views[..] {
        [] => vec![owners.to_vec()],
        _ => views.into_iter().map(|view| [owners, &[view]].concat()).collect(),
    }
}

/// An instance's id, or else its number.
pub(super) fn label(item: Item<'_>) -> String {
    item.id().unwrap_or_else(|| format!("#{}", item.number))
}

struct Reader<'a> {
    model: &'a mut BlockModel,
    diagnostics: &'a mut Vec<Diagnostic>,
    elements: Elements,
    names: UniqueNames,
    packages: FxHashMap<(Option<ElementId>, String), ElementId>,
}

impl Reader<'_> {
    /// `line` is a part, a version of it and a view of that, as far as the file has them.
    fn definition(&mut self, line: &[Item<'_>], is_alone: bool) {
        let first = line[0];
        let span = line[0].span;
        let exported = first.own_identifier(own::NAME);
        let title = first.string(1).filter(|_| &*first.entity == "PART");
        let mut name = exported.clone().or(title).unwrap_or_else(|| label(first));
        if !is_alone {
            name += &format!(
                "@{}",
                line[1..].iter().map(|&it| label(it)).collect::<Vec<_>>().join("/")
            );
        }
        let name = self.names.take(&name);
        let mut segments: Vec<&str> = name.splitn(MAX_PACKAGES, "::").collect();
        let own_name = segments.pop().map(Into::into);
        let owner =
            segments.into_iter().fold(None, |owner, name| Some(self.package(owner, name, span)));
        let id = self.model.add(Element {
            kind: Kind::Part,
            is_definition: true,
            is_abstract: first.has_own_class(own::OPEN),
            name: own_name,
            extras: Extras {
                short_name: first.id().filter(|_| is_alone && exported.is_none()).map(Into::into),
                text: first.text(2).map(Into::into),
                ..Extras::default()
            }
            .boxed(),
            span,
            owner,
            ..Element::default()
        });
        for item in line {
            self.elements.entry(item.number).or_default().push(id);
        }
    }

    fn package(&mut self, owner: Option<ElementId>, name: &str, span: Span) -> ElementId {
        *self.packages.entry((owner, name.to_owned())).or_insert_with(|| {
            let name = Some(name.into());
            self.model.add(Element { kind: Kind::Package, name, span, owner, ..Element::default() })
        })
    }

    fn usage(&mut self, usage: Item<'_>) {
        let view = |at| Some(*self.elements.get(&usage.follow(at)?.number)?.first()?);
        let (Some(whole), part, span) = (view(3), view(4), usage.span) else {
            return self.skip(usage, "whole");
        };
        let mut element = Element {
            kind: Kind::Part,
            name: Some(label(usage).into()),
            span,
            owner: Some(whole),
            ..Element::default()
        };
        element.types.extend(part);
        if part.is_none() {
            self.skip(usage, "component");
            let what = format!("the component of #{}", usage.number);
            element.extras_mut().holes.push(Hole { kind: HoleKind::MissingType, span, what });
        }
        let number = |value| Expr { kind: ExprKind::Number(value), span };
        let count = if has_unread_quantity(usage) {
            let what = format!("the quantity of #{}", usage.number);
            let message = format!("{what} is not a plain count, so the count is unknown");
            self.diagnostics.push(Code::Unsupported.warning(span, message));
            element.extras_mut().holes.push(Hole { kind: HoleKind::Unsupported, span, what });
            Some((Rational::ZERO, None))
        } else {
            self.count(usage)
        };
        let (least, most) = count.unwrap_or_else(|| {
            self.diagnostics.push(
                usage.error(Code::Schema, "should have a whole number above zero as its quantity"),
            );
            (Rational::ZERO, None)
        });
        element.multiplicity =
            Some(Box::new(Multiplicity { lower: number(least), upper: most.map(number) }));
        let id = self.model.add(element);
        self.elements.insert(usage.number, vec![id]);
    }

    fn skip(&mut self, usage: Item<'_>, end: &str) {
        let message = format!("the {end} of #{} is not a view of a part", usage.number);
        self.diagnostics.push(Code::Unsupported.warning(usage.span, message));
    }

    /// The least and the most components that a usage stands for.
    fn count(&mut self, usage: Item<'_>) -> Option<(Rational, Option<Rational>)> {
        let whole = |digits: &str| {
            Rational::parse(digits).filter(|it| it.is_integer() && *it >= Rational::ZERO)
        };
        let Some(quantity) = usage.follow(5) else {
            let Some(range) = usage.property(own::MULTIPLICITY) else {
                return Some((Rational::ONE, Some(Rational::ONE)));
            };
            let (least, most) = range.split_once("..")?;
            return Some((whole(least)?, if most == "*" { None } else { Some(whole(most)?) }));
        };
        // The unit and the value come last, whichever entity has them.
        let last = quantity.values.len().checked_sub(1)?;
        if quantity.follow(last.checked_sub(1)?).is_some_and(is_measure) {
            let message = format!(
                "#{} gives an amount and no count, so it is read as one part",
                usage.number
            );
            self.diagnostics.push(Code::Unsupported.warning(usage.span, message));
            return Some((Rational::ONE, Some(Rational::ONE)));
        }
        let count = whole(quantity.digits(last)?).filter(|count| !count.is_zero())?;
        Some((count.clone(), Some(count)))
    }
}

/// Whether something that is not read, such as a unit's conversion factor, may scale the count.
fn has_unread_quantity(usage: Item<'_>) -> bool {
    let Some(quantity) = usage.follow(5) else { return false };
    let is_unread = |it: Item<'_>| unread::entities(&it).next().is_some();
    let unit = quantity.values.len().checked_sub(2).and_then(|at| quantity.follow(at));
    let is_bundle = |unit: Item<'_>| BUNDLES.contains(&unit_name(unit).to_lowercase().as_str());
    is_unread(quantity)
        || unit.is_some_and(|it| !is_measure(it) && (is_unread(it) || is_bundle(it)))
}

fn unit_name(unit: Item<'_>) -> String {
    unit.string(0).or_else(|| Some(unit.classes().next()?.name)).unwrap_or_default()
}

/// Whether a unit measures a material, as opposed to counting pieces.
fn is_measure(unit: Item<'_>) -> bool {
    let name = unit_name(unit);
    let lower = name.to_lowercase();
    // Some of these are also symbols: `pc` is the parsec.
    let is_count =
        ["each", "ea", "pc", "pcs", "pce", "st", "u", "ct", "count"].contains(&lower.as_str());
    let known = units::unit(&name).or_else(|| units::unit(&lower));
    matches!(&*unit.entity, "MASS_UNIT" | "LENGTH_UNIT")
        || !is_count && known.is_some_and(|known| known.dimension != Dimension::NONE)
}
