//! The block diagram under a root: which types hold which as parts.
//!
//! It reads each part property's domain and range, and the axioms `A subtype B`, `A subtype
//! (P only B)` and `A subtype (P min, max or exactly k Thing)`, for declared types A and B. A vertex is
//! all the types that a part is declared to have. Parallel properties make one edge.

use rustc_hash::FxHashMap;

use crate::flaw::require;
use crate::proof::reachable;
use crate::{Flaw, Library, Op, Rational, Sort, Symbol, SymbolKind, Term, Terms, Theory, TypeRole};

const MAX_VERTICES: usize = 1 << 22;

/// What the diagram's axioms say of one type.
#[derive(Clone, Debug, Default)]
pub(crate) struct ToldOfType {
    pub role: Option<TypeRole>,
    pub supertypes: Vec<Symbol>,
    pub subtypes: Vec<Symbol>,
    /// It is a definition that specialises another, or that another specialises.
    pub is_in_hierarchy: bool,
    /// The part properties whose domain it is.
    parts: Vec<Term>,
    restrictions: Vec<Term>,
}

#[derive(Debug)]
pub(crate) struct Told(Vec<ToldOfType>);

impl Told {
    fn read(theory: &Theory) -> Self {
        let t = theory.terms();
        let mut told = vec![ToldOfType::default(); t.declarations().len()];
        for (symbol, declaration) in (0..).map(Symbol).zip(t.declarations()) {
            match declaration.kind {
                SymbolKind::Type(role) => told[symbol.0 as usize].role = Some(role),
                SymbolKind::Property { domain, is_part: true, .. }
                    if let Some(whole) = t.as_named(domain) =>
                {
                    told[whole.0 as usize].parts.push(t.named(symbol));
                }
                _ => {}
            }
        }
        for axiom in theory.axioms() {
            let (Op::Subtype, &[narrow, wide]) = t.view(axiom.formula) else { continue };
            let Some(class) = t.as_named(narrow).filter(|_| t.sort(narrow) == Sort::TYPE) else {
                continue;
            };
            for &conjunct in t.operands(&Op::And, &wide) {
                let Some(supertype) = t.as_named(conjunct) else {
                    told[class.0 as usize].restrictions.push(conjunct);
                    continue;
                };
                let pair = [class.0 as usize, supertype.0 as usize];
                told[pair[0]].supertypes.push(supertype);
                told[pair[1]].subtypes.push(class);
                let are_definitions =
                    pair.iter().all(|&at| told[at].role == Some(TypeRole::Definition));
                pair.iter().for_each(|&at| told[at].is_in_hierarchy |= are_definitions);
            }
        }
        Self(told)
    }

    pub fn of(&self, class: Symbol) -> &ToldOfType {
        &self.0[class.0 as usize]
    }

    /// These types and all that they specialise, sorted.
    pub fn closure(&self, types: Vec<Symbol>) -> Vec<Symbol> {
        reachable(types, |class| &self.of(class).supertypes, |_| true)
    }

    /// The variants of the first variation among these sorted types that has none among them.
    pub fn open_choice(&self, types: &[Symbol]) -> Option<Vec<Symbol>> {
        let variations =
            types.iter().filter(|&&class| self.of(class).role == Some(TypeRole::Variation));
        let mut choices = variations.map(|&class| {
            let subtypes = self.of(class).subtypes.iter().copied();
            subtypes.filter(|&sub| self.of(sub).role == Some(TypeRole::Variant)).collect::<Vec<_>>()
        });
        choices
            .find(|variants| variants.iter().all(|variant| types.binary_search(variant).is_err()))
    }

    /// The most specific definitions among these sorted types, or else the most specific types.
    fn blocks(&self, types: &[Symbol]) -> Vec<Symbol> {
        let is_definition = |class: &Symbol| self.of(*class).role == Some(TypeRole::Definition);
        let has_definition = types.iter().any(is_definition);
        let mut blocks: Vec<Symbol> =
            types.iter().copied().filter(|c| !has_definition || is_definition(c)).collect();
        let above = self
            .closure(blocks.iter().flat_map(|&block| self.of(block).supertypes.clone()).collect());
        blocks.retain(|block| above.binary_search(block).is_err());
        blocks
    }
}

#[derive(Debug)]
pub(super) struct Vertex {
    pub blocks: Vec<Symbol>,
    pub successors: Vec<u32>,
    /// Its successors are the variants that it may be, and not its parts.
    pub is_choice: bool,
}

/// The graph of the part properties that are reachable from a root, which is vertex 0.
#[derive(Debug)]
pub struct Diagram<'a> {
    pub(super) library: &'a Library<'a>,
    pub(super) told: &'a Told,
    pub(super) vertices: Vec<Vertex>,
    /// Every multiplicity is exact, and no variant is left to choose.
    pub(super) is_exact: bool,
}

/// What the types of a whole say of one of its part properties.
struct Slot {
    types: Vec<Symbol>,
    least: Rational,
    most: Option<Rational>,
}

impl Library<'_> {
    pub(crate) fn told(&self) -> &Told {
        self.told.get_or_init(|| Told::read(self.theory()))
    }

    pub fn diagram(&self, root: Symbol) -> Result<Diagram<'_>, Flaw> {
        let (t, told) = (self.theory().terms(), self.told());
        require(t.sort(t.named(root)) == Sort::TYPE, Flaw::Missing("type"))?;
        let mut diagram = Diagram { library: self, told, vertices: Vec::new(), is_exact: true };
        let mut found = vec![told.closure(vec![root])];
        let mut numbers = FxHashMap::from_iter([(found[0].clone(), 0)]);
        while let Some(types) = found.get_mut(diagram.vertices.len()).map(std::mem::take) {
            require(found.len() <= MAX_VERTICES, Flaw::Limit("the size of a block diagram"))?;
            let choice = told.open_choice(&types);
            let is_choice = choice.is_some();
            let held: Vec<Vec<Symbol>> = match choice {
                Some(variants) => {
                    variants.iter().map(|&variant| [&types[..], &[variant]].concat()).collect()
                }
                None => {
                    let slots = slots(&t, told, &types);
                    diagram.is_exact &=
                        slots.iter().all(|slot| slot.most.as_ref() == Some(&slot.least));
                    slots
                        .into_iter()
                        .filter(|slot| slot.most != Some(Rational::ZERO))
                        .map(|slot| slot.types)
                        .collect()
                }
            };
            diagram.is_exact &= !is_choice;
            let number = |types| {
                *numbers.entry(told.closure(types)).or_insert_with_key(|closure| {
                    found.push(closure.clone());
                    found.len() as u32 - 1
                })
            };
            let successors = held.into_iter().map(number).collect();
            diagram.vertices.push(Vertex { blocks: told.blocks(&types), successors, is_choice });
        }
        Ok(diagram)
    }
}

/// The part properties of a whole that has all these types.
fn slots(t: &Terms<'_>, told: &Told, types: &[Symbol]) -> Vec<Slot> {
    let named = |class: Term| {
        t.operands(&Op::And, &class).iter().filter_map(|&c| t.as_named(c)).collect::<Vec<_>>()
    };
    let properties = || types.iter().flat_map(|&class| told.of(class).parts.iter().copied());
    let positions: FxHashMap<Term, usize> = properties().zip(0..).collect();
    let ranges = properties().filter_map(|property| t.typing(property)).map(|(_, range, _)| range);
    let mut slots: Vec<Slot> = ranges
        .map(|range| Slot { types: named(range), least: Rational::ZERO, most: None })
        .collect();
    for &restriction in types.iter().flat_map(|&class| &told.of(class).restrictions) {
        match t.view(restriction) {
            (Op::Only, &[property, class]) if let Some(&at) = positions.get(&property) => {
                slots[at].types.extend(named(class))
            }
            (op @ (Op::Min | Op::Max | Op::Exactly), &[k, property, class]) => {
                let Some((&at, k)) = positions.get(&property).zip(t.as_number(k)) else { continue };
                let slot = &mut slots[at];
                if *op != Op::Max && slot.least < *k {
                    slot.least = k.clone();
                }
                let counts_all = *t.op(class) == Op::Thing
                    || t.typing(property).is_some_and(|typing| typing.1 == class);
                if *op != Op::Min && counts_all && slot.most.as_ref().is_none_or(|most| k < most) {
                    slot.most = Some(k.clone());
                }
            }
            _ => {}
        }
    }
    slots
}

impl Diagram<'_> {
    pub fn vertex_count(&self) -> usize {
        self.vertices.len()
    }

    /// The vertices that `vertex` has an edge to.
    pub fn successors(&self, vertex: u32) -> &[u32] {
        self.vertices.get(vertex as usize).map_or(&[], |vertex| &vertex.successors)
    }
}
