//! The standard library, without its files: which names each package has, and what we model of them.
//!
//! Knowing the names is what tells a typo from a library element that is merely not modelled.

mod enumerations;

use std::borrow::Cow;
use std::sync::{LazyLock, OnceLock};

use abd_kernel::Dimension;
use rustc_hash::FxHashMap;

use crate::base::units;
use crate::model::blocks::{Elementary, Function, Role, Scalar, VectorFunction};
pub(super) use enumerations::{Enumeration, VERDICTS};

static LIBRARY: LazyLock<Library> = LazyLock::new(|| Library::read(include_str!("names.txt")));

/// A set of library packages, one bit for each.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Packages(u128);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Package(u8);

/// A member of a library package.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Member(u16);

/// Whose features a model's element inherits from the library.
#[derive(Clone, Copy)]
pub(super) enum Features {
    /// Those of parts, items and ports, which all the others include.
    Structure,
    /// Those of quantities and units.
    Quantity,
    Connection,
    /// Those of constraints and requirements.
    Condition,
    /// Those of actions, states, flows, cases and views.
    Behaviour,
    /// Those of any library type.
    All,
}

/// What the block model knows of a library member.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Meaning {
    Type(Scalar),
    /// A unit or a prefix, which `units::unit` knows by the same name if it is exact.
    Unit,
    Function(Function),
    Constant(Elementary),
    /// The type or the keyword of a derivation between requirements.
    Derivation,
    /// The keyword of one of a derivation's ends.
    DerivationEnd(Role),
    /// A package within a package, which the table merges with its owner.
    Package(Package),
    Opaque,
}

#[derive(Default)]
struct Library {
    /// Each package's name, and the packages whose members it shows, itself included.
    packages: Vec<(&'static str, Packages)>,
    members: Vec<Entry>,
    /// Each member under each of its names, with the place of the one before that has that name.
    listings: Vec<(Package, Member, Option<u16>)>,
    /// The place of each name's last listing.
    by_name: FxHashMap<Cow<'static, str>, u16>,
}

struct Entry {
    package: Package,
    name: Cow<'static, str>,
    short_name: Option<&'static str>,
    meaning: OnceLock<Meaning>,
}

impl Library {
    fn read(table: &'static str) -> Self {
        let sections = table.split("\n\n[").skip(1).filter_map(|section| section.split_once(']'));
        let sections: Vec<(Vec<_>, _)> =
            sections.map(|(head, names)| (head.split(' ').collect(), names)).collect();
        let mut library = Self::default();
        library.by_name.reserve(table.len() / 12);
        for index in 0..sections.len() {
            let mut shown = Packages::default();
            let mut pending = vec![index];
            while let Some(next) = pending.pop() {
                shown.0 |= 1 << next;
                let position = |name| sections.iter().position(|(head, _)| head[0] == name);
                pending.extend(sections[next].0[1..].iter().copied().filter_map(position));
            }
            library.packages.push((sections[index].0[0], shown));
        }
        for (index, (_, names)) in sections.iter().enumerate() {
            for word in names.split_ascii_whitespace() {
                library.read_word(Package(index as u8), word);
            }
        }
        library
    }

    fn read_word(&mut self, listed_in: Package, word: &'static str) {
        if let Some(quantity) = word.strip_suffix('+').filter(|stem| !stem.is_empty()) {
            let typed = |suffix| {
                let mut name = [quantity, suffix].concat();
                name[..1].make_ascii_uppercase();
                name.into()
            };
            for name in [quantity.into(), typed("Value"), typed("Unit")] {
                self.add(listed_in, listed_in, name, None);
            }
            return;
        }
        let (home, word) = word.split_once("::").unwrap_or(("", word));
        let package = if home.is_empty() { None } else { self.package(home) }.unwrap_or(listed_in);
        let (short_name, name) = word
            .strip_prefix('<')
            .and_then(|rest| rest.split_once('>'))
            .map_or((None, word), |(a, b)| (Some(a), b));
        let name = if name.len() > 1 && name.contains('~') {
            name.replace('~', " ").into()
        } else {
            name.into()
        };
        self.add(listed_in, package, name, short_name);
    }

    fn add(
        &mut self,
        listed_in: Package,
        package: Package,
        name: Cow<'static, str>,
        short_name: Option<&'static str>,
    ) {
        let entry = Entry { package, name, short_name, meaning: OnceLock::new() };
        let member = Member(self.members.len() as u16);
        for name in entry.short_name.map(Cow::from).into_iter().chain([entry.name.clone()]) {
            let before = self.by_name.insert(name, self.listings.len() as u16);
            self.listings.push((listed_in, member, before));
        }
        self.members.push(entry);
    }

    fn package(&self, name: &str) -> Option<Package> {
        self.packages.iter().position(|package| package.0 == name).map(|at| Package(at as u8))
    }
}

/// The top-level library package with this name.
pub(super) fn package(name: &str) -> Option<Package> {
    LIBRARY.package(name).filter(|_| !name.starts_with('.'))
}

/// Every name that the library declares, in no order.
pub(super) fn names() -> impl Iterator<Item = &'static str> {
    let packages = LIBRARY.packages.iter().map(|package| package.0);
    LIBRARY.by_name.keys().map(AsRef::as_ref).chain(packages)
}

fn listings(name: &str) -> impl Iterator<Item = (Package, Member)> {
    let listing = |place: u16| LIBRARY.listings[usize::from(place)];
    let last = LIBRARY.by_name.get(name).copied().map(listing);
    std::iter::successors(last, move |later| later.2.map(listing))
        .map(|(package, member, _)| (package, member))
}

pub(super) fn declares(name: &str) -> bool {
    LIBRARY.by_name.contains_key(name)
}

/// Whether a type in the library has a feature with this name.
pub(super) fn has_feature(features: Features, name: &str) -> bool {
    listings(name).any(|(section, _)| match (features, section.name()) {
        (Features::All, section) => section.starts_with('.'),
        (_, ".structure")
        | (Features::Quantity, ".quantity")
        | (Features::Connection | Features::Behaviour, ".connection")
        | (Features::Condition | Features::Behaviour, ".condition")
        | (Features::Behaviour, ".behaviour") => true,
        _ => false,
    })
}

/// The members with this name, in any package.
pub(super) fn members(name: &str) -> impl Iterator<Item = Member> {
    listings(name).filter(|(package, _)| !package.name().starts_with('.')).map(|(_, member)| member)
}

impl Packages {
    pub(super) fn insert(&mut self, package: Package) {
        self.0 |= package.shown().0;
    }

    /// The member with this name. Of several, one that is modelled.
    pub(super) fn member(self, name: &str) -> Option<Member> {
        if self.0 == 0 {
            return None;
        }
        let mut found = listings(name).filter(|(package, _)| self.0 >> package.0 & 1 == 1);
        let (_, first) = found.next()?;
        let is_better = |other: &Member| {
            first.meaning() == Meaning::Opaque && other.meaning() != Meaning::Opaque
        };
        Some(found.map(|(_, member)| member).find(is_better).unwrap_or(first))
    }
}

impl Package {
    pub(super) fn name(self) -> &'static str {
        LIBRARY.packages[usize::from(self.0)].0
    }

    pub(super) fn shown(self) -> Packages {
        LIBRARY.packages[usize::from(self.0)].1
    }
}

impl Member {
    fn entry(self) -> &'static Entry {
        &LIBRARY.members[usize::from(self.0)]
    }

    pub(super) fn name(self) -> &'static str {
        &self.entry().name
    }

    pub(super) fn short_name(self) -> Option<&'static str> {
        self.entry().short_name
    }

    pub(super) fn package(self) -> Package {
        self.entry().package
    }

    pub(super) fn meaning(self) -> Meaning {
        *self.entry().meaning.get_or_init(|| self.work_out_meaning())
    }

    /// What a function or a constant that is not translated is known to give. `Opaque` is a complex
    /// number, a vector or a tensor.
    pub(super) fn unread_result(self) -> Option<Scalar> {
        match (self.package().name(), self.name()) {
            _ if self.meaning() != Meaning::Opaque => None,
            ("ComplexFunctions", "i" | "rect" | "polar" | "ToComplex") => Some(Scalar::Opaque),
            ("VectorFunctions" | "VectorCalculations" | "TensorCalculations", name) => {
                (!name.starts_with("is")).then_some(Scalar::Opaque)
            }
            (_, "re" | "im" | "arg" | "numer" | "denom" | "gcd")
            | (_, "ToReal" | "ToRational" | "ToInteger" | "ToNatural") => Some(Scalar::Real),
            _ => None,
        }
    }

    fn work_out_meaning(self) -> Meaning {
        let package = self.package().name();
        let name = self.name();
        match (package, name) {
            ("ScalarValues", _) => Meaning::Type(scalar(name)),
            ("SysML", "Systems") | ("KerML", "Root" | "Core" | "Kernel") => {
                Meaning::Package(self.package())
            }
            ("SI", "si") | ("SI", "ISO/IEC 80000 International System of Units") => Meaning::Opaque,
            ("SI" | "SIPrefixes" | "USCustomaryUnits", _) | ("MeasurementReferences", "one") => {
                Meaning::Unit
            }
            ("Quantities", "ScalarQuantityValue" | "scalarQuantities") => {
                Meaning::Type(Scalar::Real)
            }
            (
                "MeasurementReferences",
                "DimensionOneValue" | "dimensionOneQuantities" | "CountValue" | "countQuantities",
            ) => Meaning::Type(Scalar::Quantity(Dimension::NONE)),
            (_, "DerivationMetadata" | "Derivation" | "derivations") => Meaning::Derivation,
            (_, "OriginalRequirementMetadata") => Meaning::DerivationEnd(Role::Original),
            (_, "DerivedRequirementMetadata") => Meaning::DerivationEnd(Role::Derived),
            // It asks about the number of a quantity, which depends on its unit.
            ("QuantityCalculations", "isUnit") => Meaning::Opaque,
            ("StringFunctions", "Length") => Meaning::Function(Function::Length),
            ("StringFunctions", "Substring") => Meaning::Function(Function::Substring),
            ("VectorValues", "CartesianThreeVectorValue" | "ThreeVectorValue") => {
                Meaning::Type(Scalar::ThreeVector)
            }
            _ if name.starts_with("Cartesian") && name.ends_with("3dVector") => {
                Meaning::Type(Scalar::ThreeVector)
            }
            // Where both are imported, the sum of numbers is meant unless the values are vectors.
            ("VectorFunctions", "sum") => Meaning::Function(Function::Sum),
            ("VectorFunctions" | "VectorCalculations", _)
                if let Some(function) = of_vectors(name) =>
            {
                Meaning::Function(function)
            }
            // These take a collection as one value, or work on what is not a number.
            ("CollectionFunctions" | "VectorFunctions" | "StringFunctions", _) => Meaning::Opaque,
            ("TrigFunctions", "pi") => Meaning::Constant(Elementary::Pi),
            _ if package.ends_with("Functions")
                || package == "ABD"
                || package == "QuantityCalculations" =>
            {
                function(name).map_or(Meaning::Opaque, Meaning::Function)
            }
            _ if package.starts_with("ISQ") || package == "MeasurementReferences" => quantity(name),
            _ => Meaning::Opaque,
        }
    }
}

fn scalar(name: &str) -> Scalar {
    match name {
        "Boolean" => Scalar::Boolean,
        "String" => Scalar::String,
        "Real" | "Rational" | "Number" | "NumericalValue" => Scalar::Real,
        "Integer" => Scalar::Integer,
        "Natural" => Scalar::Natural,
        "Positive" => Scalar::Positive,
        _ => Scalar::Opaque,
    }
}

fn quantity(name: &str) -> Meaning {
    if name.ends_with("Unit") {
        return Meaning::Type(Scalar::Unit);
    }
    units::quantity(name).map_or(Meaning::Opaque, |of| Meaning::Type(Scalar::Quantity(of)))
}

fn of_vectors(name: &str) -> Option<Function> {
    Some(Function::Vector(match name {
        "+" | "cartesian+" => return Some(Function::Add),
        "-" | "cartesian-" => return Some(Function::Subtract),
        "*" | "scalarVectorMult" | "cartesianScalarVectorMult" => return Some(Function::Multiply),
        "vectorScalarMult" | "cartesianVectorScalarMult" => return Some(Function::Multiply),
        "scalarQuantityVectorMult" | "vectorScalarQuantityMult" => return Some(Function::Multiply),
        "vectorScalarDiv" | "vectorScalarQuantityDiv" => return Some(Function::Divide),
        "VectorOf" | "CartesianVectorOf" => VectorFunction::Of,
        "CartesianThreeVectorOf" => VectorFunction::OfThree,
        "inner" | "cartesianInner" => VectorFunction::Inner,
        "norm" | "cartesianNorm" => VectorFunction::Norm,
        "angle" | "cartesianAngle" => VectorFunction::Angle,
        "isZeroVector" | "isZeroVectorQuantity" | "isCartesianZeroVector" => VectorFunction::IsZero,
        _ => return None,
    }))
}

/// The modelled library function with this name.
pub(super) fn function(name: &str) -> Option<Function> {
    Some(match name {
        "abs" => Function::Abs,
        "pow" => Function::Power,
        "min" => Function::Min,
        "max" => Function::Max,
        "floor" => Function::Floor,
        "round" => Function::Round,
        "rat" => Function::Ratio,
        "sum" => Function::Sum,
        "product" => Function::Product,
        "size" => Function::Size,
        "isEmpty" => Function::IsEmpty,
        "notEmpty" => Function::NotEmpty,
        "includes" => Function::Includes,
        "excludes" => Function::Excludes,
        "head" => Function::Head,
        "tail" => Function::Tail,
        "last" => Function::Last,
        "collect" => Function::Collect,
        "select" => Function::Select,
        "reject" => Function::Reject,
        "forAll" => Function::ForAll,
        "exists" => Function::Exists,
        "allTrue" => Function::AllTrue,
        "anyTrue" => Function::AnyTrue,
        "+" => Function::Add,
        "-" => Function::Subtract,
        "*" => Function::Multiply,
        "/" => Function::Divide,
        "%" => Function::Remainder,
        "**" | "^" => Function::Power,
        "==" | "===" => Function::Equal,
        "!=" | "!==" => Function::NotEqual,
        "<" => Function::Less,
        "<=" => Function::LessOrEqual,
        ">" => Function::Greater,
        ">=" => Function::GreaterOrEqual,
        "not" => Function::Not,
        "and" | "&" => Function::And,
        "or" | "|" => Function::Or,
        "xor" => Function::Xor,
        "implies" => Function::Implies,
        "if" => Function::If,
        "??" => Function::Otherwise,
        ".." => Function::Range,
        "#" => Function::Index,
        "union" | "," => Function::Union,
        "including" => Function::Including,
        "intersection" => Function::Intersection,
        "excluding" => Function::Excluding,
        "excludingAt" => Function::ExcludingAt,
        "subsequence" => Function::Subsequence,
        "includesOnly" => Function::IncludesOnly,
        "equals" | "same" => Function::SequenceEqual,
        "selectOne" => Function::SelectOne,
        "reduce" => Function::Reduce,
        "minimize" => Function::Minimize,
        "maximize" => Function::Maximize,
        "sum0" => Function::SumOr,
        "product1" => Function::ProductOr,
        "active" => Function::Active,
        "isZero" => Function::IsZero,
        "isUnit" => Function::IsUnit,
        "ConvertQuantity" => Function::Convert,
        "ToDimensionOneValue" => Function::Identity,
        _ => Function::Elementary(Elementary::in_library(name)?),
    })
}
