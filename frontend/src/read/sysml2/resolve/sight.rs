//! The names that are in sight at some place, for an editor to offer.

use super::paths::Query;
use super::{Resolver, Target, Want};
use crate::read::sysml2::library::{self, Meaning};
use crate::read::sysml2::tree::{DeclId, Form, Visibility};

/// What the text before a name calls for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::read::sysml2) enum Expected {
    Anything,
    Type,
    Unit,
    Inherited,
}

impl<'s> Resolver<'_, 's> {
    /// Each name that `fits`, and that would resolve after these qualifiers in `scope`.
    pub(crate) fn names_in_sight(
        &mut self,
        scope: DeclId,
        qualifiers: &[&'s str],
        expected: Expected,
        fits: impl Fn(&str) -> bool,
    ) -> Vec<(&'s str, Target)> {
        let mut base = None;
        for name in qualifiers {
            base = self.sight(Query::new(scope, Want::Anything), base, name);
            if base.is_none() {
                return Vec::new();
            }
        }
        let want = match expected {
            Expected::Type => Want::Definition,
            Expected::Unit => Want::Unit,
            Expected::Anything | Expected::Inherited => Want::Anything,
        };
        let query = Query::new(scope, want);
        let names = self.table.names().chain(library::names().map(|name| -> &'s str { name }));
        let names: Vec<_> = names.filter(|name| fits(name)).collect();
        let mut found = Vec::new();
        for name in names {
            let target = match expected {
                Expected::Inherited if base.is_none() => {
                    let symbol = self.table.symbol(name);
                    self.inherited(scope, symbol, Visibility::Protected)
                }
                // A unit that is not imported is offered too, as its import is one quick fix away.
                Expected::Unit if base.is_none() => {
                    let own = self.sight(query, None, name).filter(|it| it.decl().is_some());
                    let unit = library::members(name).find(|it| it.meaning() == Meaning::Unit);
                    own.filter(|&it| self.suits(query, it)).or(unit.map(Target::Library))
                }
                // Inside `P`, `P::kg` resolves by a private import, and nobody wants that.
                _ => self.sight(query, base, name).filter(|target| {
                    let symbol = self.table.symbol(name);
                    target.decl().is_some()
                        || base.is_none_or(|it| {
                            self.member_of(it, symbol, Visibility::Public).is_some()
                        })
                }),
            };
            if let Some(target) = target.filter(|&it| self.is_worth_offering(query, it)) {
                found.push((name, target));
            }
        }
        found
    }

    fn sight(&mut self, query: Query, base: Option<Target>, name: &'s str) -> Option<Target> {
        let symbol = self.table.symbol(name);
        match base {
            Some(base) => self.member_of(base, symbol, self.reach_into(query, base)),
            None => self.find(query, symbol, &[]),
        }
    }

    /// A package is offered where a type is wanted, because a qualified name starts with one.
    fn is_worth_offering(&mut self, query: Query, target: Target) -> bool {
        match target {
            Target::Package(_) => query.want != Want::Unit,
            Target::Decl(id) if self.tree.decls[id].form == Form::Package => {
                query.want != Want::Unit
            }
            Target::Library(member) if query.want == Want::Definition => {
                member.name().starts_with(char::is_uppercase) && self.suits(query, target)
            }
            Target::Decl(_) | Target::Library(_) => self.suits(query, target),
            _ => false,
        }
    }
}
