//! What the rules ask about supertypes. Each search has a limit, past which it cannot say no.

use smallvec::SmallVec;

use super::Checker;
use super::metaclass::Metaclass;
use crate::base::with_stack;
use crate::model::blocks::Scalar;
use crate::read::sysml2::library::Meaning;
use crate::read::sysml2::resolve::Target;
use crate::read::sysml2::tree::{DeclId, LinkKind};

/// The most steps from a type to a supertype that one search takes.
const MOST_STEPS: usize = 64;

/// The most definitions that are kept as the types of one usage.
const MOST_TYPES: usize = 4;

pub(super) type Decls = SmallVec<[DeclId; 2]>;

/// The types of a usage, with those of all that it subsets or redefines.
#[derive(Clone, Default)]
pub(super) struct Typing {
    /// The most specific of the model's own definitions. Of a definition, itself.
    pub definitions: Decls,
    /// What the library's types say of its values.
    pub scalar: Option<Scalar>,
    /// Its own, or else the first that it inherits.
    pub metaclass: Option<Metaclass>,
    /// It may have a type that is not seen here.
    pub is_partial: bool,
    /// It is, or is of, an enumeration whose literals stand for nothing but themselves.
    pub is_symbolic: bool,
}

/// A type, and then what it specialises.
pub(super) struct Ancestors {
    pub decls: SmallVec<[DeclId; 8]>,
    /// The model has no others.
    pub is_whole: bool,
}

impl Checker<'_, '_, '_> {
    pub(super) fn ancestors(&mut self, id: DeclId) -> Ancestors {
        let mut found = Ancestors { decls: SmallVec::from_slice(&[id]), is_whole: true };
        let mut steps = 0;
        let mut next = 0;
        while let Some(&special) = found.decls.get(next) {
            next += 1;
            found.is_whole &= !self.tree.decls[special].is_damaged;
            for &general in self.resolver.supertypes(special).iter() {
                steps += 1;
                if steps > MOST_STEPS {
                    return Ancestors { is_whole: false, ..found };
                }
                match general {
                    Target::Decl(it) if !found.decls.contains(&it) => found.decls.push(it),
                    _ => found.is_whole &= !general.is_error(),
                }
            }
        }
        found
    }

    pub(super) fn may_specialise(&mut self, special: DeclId, general: DeclId) -> bool {
        if special == general {
            return true;
        }
        let ancestors = self.ancestors(special);
        !ancestors.is_whole || ancestors.decls.contains(&general)
    }

    pub(super) fn may_be_related(&mut self, a: DeclId, b: DeclId) -> bool {
        self.may_specialise(a, b) || self.may_specialise(b, a)
    }

    /// Whether two declarations each have definitions, and none of the one's is related to any of
    /// the other's.
    pub(super) fn have_unrelated_types(&mut self, a: DeclId, b: DeclId) -> bool {
        let [a, b] = [a, b].map(|id| self.typing(id));
        // The instances of a variation have the types of its variants too.
        let tree = self.tree;
        let is_known = |it: &Typing| {
            !it.is_partial
                && !it.definitions.is_empty()
                && it.definitions.iter().all(|&it| !tree.decls[it].is_variation)
        };
        is_known(&a)
            && is_known(&b)
            && a.definitions
                .iter()
                .all(|&a| b.definitions.iter().all(|&b| !self.may_be_related(a, b)))
    }

    /// The declarations that a type directly specialises.
    pub(super) fn parents(&mut self, id: DeclId) -> Decls {
        let mut parents = Decls::new();
        let supertypes = self.resolver.supertypes(id);
        for parent in supertypes.iter().take(MOST_STEPS).filter_map(|it| it.decl()) {
            if !parents.contains(&parent) {
                parents.push(parent);
            }
        }
        parents
    }

    /// The features that a usage directly redefines, as written or by its position.
    pub(super) fn redefined(&mut self, id: DeclId) -> Decls {
        let mut redefined = Decls::new();
        for link in super::links(self.tree, id, LinkKind::Redefines) {
            redefined.extend(self.resolver.link_target(link).decl());
        }
        if self.tree.decls[id].slot.is_some() {
            redefined.extend(self.resolver.implicit_redefinitions(id));
        }
        redefined
    }

    /// The first of a feature and those that it redefines in turn of which `test` holds.
    pub(super) fn find_in_lineage(
        &mut self,
        mut feature: DeclId,
        test: impl Fn(DeclId) -> bool,
    ) -> Option<DeclId> {
        for _ in 0..MOST_STEPS {
            if test(feature) {
                return Some(feature);
            }
            feature = *self.redefined(feature).first()?;
        }
        None
    }

    pub(super) fn typing(&mut self, id: DeclId) -> Typing {
        if let Some(known) = self.kept.typings.get(id) {
            return known.clone();
        }
        // This is what a cycle finds.
        *self.kept.typings.slot(id) = Some(Typing { is_partial: true, ..Typing::default() });
        let typing = with_stack(|| self.work_out_typing(id));
        *self.kept.typings.slot(id) = Some(typing.clone());
        typing
    }

    pub(super) fn typing_of(&mut self, target: Target) -> Typing {
        match target {
            Target::Decl(id) if self.tree.decls[id].is_type() => self.typing(id),
            Target::Library(member) => {
                let scalar = match member.meaning() {
                    Meaning::Type(Scalar::Opaque | Scalar::ThreeVector) => None,
                    Meaning::Type(scalar) => Some(scalar),
                    Meaning::Unit => Some(Scalar::Unit),
                    _ => None,
                };
                let metaclass = Metaclass::of_library(member);
                Typing { scalar, metaclass, is_partial: scalar.is_none(), ..Typing::default() }
            }
            _ => Typing { is_partial: true, ..Typing::default() },
        }
    }

    fn work_out_typing(&mut self, id: DeclId) -> Typing {
        let tree = self.tree;
        let decl = &tree.decls[id];
        let mut typing = Typing {
            metaclass: Metaclass::of(decl),
            is_partial: decl.is_damaged,
            ..Typing::default()
        };
        let supertypes = self.resolver.supertypes(id);
        let mut has_clash = false;
        for &supertype in supertypes.iter() {
            let general = self.typing_of(supertype);
            typing.metaclass = typing.metaclass.or(general.metaclass);
            typing.is_partial |= general.is_partial;
            typing.is_symbolic |= general.is_symbolic;
            if let Some((a, b)) = typing.scalar.zip(general.scalar) {
                has_clash |= a != b && !(is_number(a) && is_number(b));
            }
            if typing.scalar.is_none() || general.scalar.is_some_and(is_quantity) {
                typing.scalar = typing.scalar.filter(|&it| is_quantity(it)).or(general.scalar);
            }
            if !decl.is_definition {
                for definition in general.definitions {
                    self.add_type(&mut typing, definition);
                }
            }
        }
        // The clash has a report of its own.
        if has_clash {
            typing.scalar = None;
        }
        if decl.is_definition {
            typing.definitions.push(id);
            typing.is_symbolic = typing.metaclass == Some(Metaclass::Enumeration)
                && supertypes.is_empty()
                && self.members(id).all(|literal| tree.value_of(literal).is_none());
        }
        typing
    }

    fn add_type(&mut self, typing: &mut Typing, new: DeclId) {
        if typing.definitions.iter().any(|&old| self.may_specialise(old, new)) {
            return;
        }
        typing.definitions.retain(|&mut old| !self.may_specialise(new, old));
        if typing.definitions.len() < MOST_TYPES {
            typing.definitions.push(new);
        } else {
            typing.is_partial = true;
        }
    }
}

pub(super) fn is_number(scalar: Scalar) -> bool {
    !matches!(scalar, Scalar::Boolean | Scalar::String)
}

fn is_quantity(scalar: Scalar) -> bool {
    matches!(scalar, Scalar::Quantity(_))
}
