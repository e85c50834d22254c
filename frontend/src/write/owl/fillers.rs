//! Properties, and the sets of fillers of one individual, `x`.
//!
//! OWL cannot compare the fillers of two properties at one class. But a part has one whole, so a part
//! of `x` is in `x.P` just when it is anything's P-filler, and that is a class. Subsetting, distinct
//! parts and closed parts all go through it.

use abd_kernel::{Op, Rational, Term};

use super::classes::{all, any, not, only, some};
use super::{THING, Translated, Writer};

const COMPOUND: &str = "a compound property";
const UNRELATED: &str = "a comparison of properties that are not parts";

impl Writer<'_> {
    /// A property that OWL can name.
    pub(super) fn role(&self, property: Term) -> Translated {
        self.directed(property, false)
    }

    fn directed(&self, property: Term, is_inverse: bool) -> Translated {
        let name = match self.t.view(property) {
            (&Op::Symbol(symbol), _) => self.name(symbol),
            (Op::Parts, _) => "abd:parts".into(),
            (Op::Inverse, &[inner]) => return self.directed(inner, !is_inverse),
            _ => return Err(COMPOUND),
        };
        Ok(if is_inverse { format!("ObjectInverseOf({name})") } else { name })
    }

    /// Those that a property, or its inverse, leads from to a member of `class`.
    pub(super) fn reaching(&self, property: Term, is_inverse: bool, class: String) -> Translated {
        let t = self.t;
        self.step()?;
        let ordered = |a, b| if is_inverse { (b, a) } else { (a, b) };
        match t.view(property) {
            (Op::Identity, _) => Ok(class),
            (Op::Inverse, &[inner]) => self.reaching(inner, !is_inverse, class),
            (Op::Compose, &[first, second]) => {
                let (first, second) = ordered(first, second);
                self.reaching(first, is_inverse, self.reaching(second, is_inverse, class)?)
            }
            (Op::Or, properties) => {
                // The class is written once for each, and that counts towards the limit.
                self.steps.set(self.steps.get() + class.len() / 16 * properties.len());
                self.step()?;
                let each =
                    properties.iter().map(|&one| self.reaching(one, is_inverse, class.clone()));
                Ok(any(each.collect::<Translated<Vec<_>>>()?))
            }
            (Op::And, &[inner, ends]) if let (Op::Product, &[from, to]) = t.view(ends) => {
                let (from, to) = ordered(from, to);
                let reached = self.reaching(inner, is_inverse, all([class, self.class(to)?]))?;
                Ok(all([self.class(from)?, reached]))
            }
            _ => Ok(some(&self.directed(property, is_inverse)?, &class)),
        }
    }

    /// `P`, if the set is `x.P`.
    pub(super) fn property_of(&self, set: Term) -> Option<Term> {
        match self.t.view(set) {
            (Op::Fillers, &[owner, property]) if owner == self.t.bound() => Some(property),
            _ => None,
        }
    }

    pub(super) fn is_only_on(&self, property: Term, class: Term) -> bool {
        self.t
            .typing(property)
            .is_some_and(|(domain, ..)| class == domain || class == self.t.thing())
    }

    fn is_part(&self, property: Term) -> bool {
        *self.t.op(property) == Op::Parts || self.t.typing(property).is_some_and(|found| found.2)
    }

    /// A property whose fillers at `x` include the set.
    fn carrier(&self, set: Term) -> Translated<Term> {
        let t = self.t;
        self.step()?;
        match t.view(set) {
            (Op::And, sets) => sets.iter().find_map(|&set| self.carrier(set).ok()).ok_or(UNRELATED),
            (Op::Or, sets) => {
                let each =
                    sets.iter().map(|&set| self.carrier(set)).collect::<Translated<Vec<_>>>()?;
                match each.iter().all(|&one| one == each[0]) {
                    true => Ok(each[0]),
                    false if each.iter().all(|&one| self.is_part(one)) => {
                        Ok(t.make(Op::Parts, &[]))
                    }
                    false => Err(UNRELATED),
                }
            }
            _ => self.property_of(set).ok_or_else(|| self.obstacle(set)),
        }
    }

    /// The class that a filler of `x` for `carrier` is in just when it is in the set.
    fn among(&self, carrier: Term, set: Term) -> Translated {
        let t = self.t;
        self.step()?;
        let each = || {
            t.args(set).iter().map(|&set| self.among(carrier, set)).collect::<Translated<Vec<_>>>()
        };
        match (t.view(set), self.property_of(set)) {
            (_, Some(property)) if property == carrier => Ok(THING.into()),
            (_, Some(property)) if self.is_part(property) && self.is_part(carrier) => {
                self.reaching(property, true, THING.into())
            }
            (_, Some(_)) => Err(UNRELATED),
            ((Op::And, _), _) => each().map(all),
            ((Op::Or, _), _) => each().map(any),
            ((Op::Not, &[set]), _) => self.among(carrier, set).map(not),
            _ => self.class(set),
        }
    }

    /// Those `x` for which each member of one set is in the other.
    pub(super) fn all_members(&self, narrow: Term, wide: Term) -> Translated {
        let carrier = self.carrier(narrow)?;
        let each = any([not(self.among(carrier, narrow)?), self.among(carrier, wide)?]);
        match self.role(carrier) {
            Ok(role) => Ok(only(&role, &each)),
            Err(_) => Ok(not(self.reaching(carrier, false, not(each))?)),
        }
    }

    /// The members of a set of parts, for every `x` in a class.
    pub(super) fn parts_of_any(&self, set: Term, whole: &str) -> Translated {
        let carrier = Some(self.carrier(set)?).filter(|&one| self.is_part(one)).ok_or(UNRELATED)?;
        Ok(all([self.reaching(carrier, true, whole.into())?, self.among(carrier, set)?]))
    }

    /// Those `x` for which the set has at least, at most or exactly `k` members.
    pub(super) fn cardinality(&self, op: &Op, k: &Rational, set: Term) -> Translated {
        let carrier = self.carrier(set)?;
        let class = match (self.among(carrier, set)?, self.t.typing(carrier)) {
            (class, Some((_, range, _))) if class == THING => self.class(range).unwrap_or(class),
            (class, _) => class,
        };
        let bound = match op {
            Op::Min => "Min",
            Op::Max => "Max",
            _ => "Exact",
        };
        Ok(format!("Object{bound}Cardinality({k} {} {class})", self.role(carrier)?))
    }
}
