//! The block diagram under a root: which types hold which as parts.
//!
//! It reads each part property's domain and range, and the axioms `A subtype B`, `A subtype
//! (P only B)` and `A subtype (P min, max or exactly k Thing)`, for declared types A and B. A vertex is
//! all the types that a part is declared to have, and a union gives a vertex for each operand.
//! Parallel properties make one edge.
//!
//! ```text
//! part wheel : Car -> Wheel,  part spare : Car -> Wheel,  part drive : Car -> (Motor or Engine)
//! vertices  Car, Wheel, Motor, Engine, with an edge from Car to each of the others
//! ```

use std::cell::LazyCell;

use rustc_hash::FxHashMap;

use crate::error::{Fuel, require};
use crate::intermediates::Intermediates;
use crate::proof::reachable;
use crate::{
    AxiomId, Environment, KernelError, Op, Rational, Sort, Symbol, SymbolKind, Term, Terms, Theory,
    TypeRole,
};

/// How many types a diagram's vertices may have in all.
const MAX_WORK: u64 = 1 << 26;

/// What the diagram's axioms say of one type.
#[derive(Clone, Debug, Default)]
pub(crate) struct TypeAxioms {
    pub role: Option<TypeRole>,
    pub supertypes: Vec<Symbol>,
    pub subtypes: Vec<Symbol>,
    /// For an intermediate, the highest one that it implies.
    top: Option<Symbol>,
    /// It is a definition that specialises another, or that another specialises.
    pub is_in_hierarchy: bool,
    /// The part properties whose domain it is.
    parts: Vec<Symbol>,
    /// Each with the named assumptions of its axiom.
    restrictions: Vec<(Term, u64)>,
    /// Each says of an instance, `Bound(0)`, that some sets are disjoint.
    pub divisions: Vec<Term>,
    /// Those of the axioms that give it supertypes.
    assumptions: u64,
}

impl TypeAxioms {
    /// The supertype of a definition, if a diagram reads nothing else of that definition.
    fn only_parent(&self) -> Option<Symbol> {
        let [parent] = self.supertypes[..] else { return None };
        let is_bare =
            self.parts.is_empty() && self.restrictions.is_empty() && self.divisions.is_empty();
        (is_bare && self.assumptions == 0 && self.role == Some(TypeRole::Definition))
            .then_some(parent)
    }
}

/// It outlives the arena that it is read in, so it holds only terms of the theory itself.
#[derive(Debug)]
pub(crate) struct DiagramAxioms {
    types: Vec<TypeAxioms>,
    /// The part properties whose domain is not a declared type.
    other_parts: Vec<Symbol>,
    pub has_variants: bool,
    intermediates: Intermediates,
}

impl DiagramAxioms {
    fn read(theory: &Theory, apart: &[Vec<(AxiomId, usize)>]) -> Self {
        let t = theory.terms();
        let mut axioms = vec![TypeAxioms::default(); t.declarations().len()];
        let mut other_parts = Vec::new();
        for (symbol, declaration) in (0..).map(Symbol).zip(t.declarations()) {
            match declaration.kind {
                SymbolKind::Type(role) => axioms[symbol.0 as usize].role = Some(role),
                SymbolKind::Property { domain, is_part: true, .. } => match t.as_named(domain) {
                    Some(whole) => axioms[whole.0 as usize].parts.push(symbol),
                    None => other_parts.push(symbol),
                },
                _ => {}
            }
        }
        let has_variants = axioms.iter().any(|class| class.role == Some(TypeRole::Variant));
        for axiom in theory.axioms() {
            if let (Op::Forall, &[class, body]) = t.view(axiom.formula)
                && let (Some(class), Op::Disjoint) = (t.as_named(class), t.op(body))
            {
                axioms[class.0 as usize].divisions.push(body);
            }
            let (Op::Subtype, &[narrow, wide]) = t.view(axiom.formula) else { continue };
            let Some(class) = t.as_named(narrow).filter(|_| t.sort(narrow) == Sort::TYPE) else {
                continue;
            };
            for &conjunct in t.operands(&Op::And, &wide).iter().filter(|&&one| one != narrow) {
                let Some(supertype) = t.as_named(conjunct) else {
                    axioms[class.0 as usize].restrictions.push((conjunct, axiom.assumptions()));
                    continue;
                };
                let pair = [class.0 as usize, supertype.0 as usize];
                axioms[pair[0]].supertypes.push(supertype);
                axioms[pair[0]].assumptions |= axiom.assumptions();
                axioms[pair[1]].subtypes.push(class);
                let are_definitions =
                    pair.iter().all(|&at| axioms[at].role == Some(TypeRole::Definition));
                for &at in pair.iter() {
                    axioms[at].is_in_hierarchy |= are_definitions;
                }
            }
        }
        let intermediates = Intermediates::new(axioms.len(), |class| {
            axioms[class.0 as usize].only_parent().filter(|_| apart[class.0 as usize].is_empty())
        });
        for (class, top) in intermediates.tops() {
            axioms[class.0 as usize].top = Some(top);
        }
        Self { types: axioms, other_parts, has_variants, intermediates }
    }

    pub(crate) fn of(&self, class: Symbol) -> &TypeAxioms {
        &self.types[class.0 as usize]
    }

    /// These types and all that they specialise, sorted, without the intermediates that the rest imply.
    pub(crate) fn closure(&self, types: Vec<Symbol>) -> Vec<Symbol> {
        let above = |class| &self.of(self.of(class).top.unwrap_or(class)).supertypes[..];
        let mut closure = reachable(types, above, |_| true);
        let numbers = self.intermediates.numbers(&closure);
        closure.retain(|&class| !self.intermediates.is_implied(&numbers, class));
        closure
    }

    /// Tells whether a closure lists a type, or implies it.
    pub(crate) fn is_in(&self, closure: Vec<Symbol>) -> impl Fn(&Symbol) -> bool {
        let numbers = self.intermediates.numbers(&closure);
        move |class| {
            closure.binary_search(class).is_ok() || self.intermediates.is_implied(&numbers, *class)
        }
    }

    /// The variants of the first variation among these sorted types that has some, and none of them
    /// among these.
    pub(crate) fn open_choice(&self, types: &[Symbol]) -> Option<Vec<Symbol>> {
        let variations =
            types.iter().filter(|&&class| self.of(class).role == Some(TypeRole::Variation));
        let mut choices = variations.map(|&class| {
            let subtypes = self.of(class).subtypes.iter().copied();
            subtypes.filter(|&sub| self.of(sub).role == Some(TypeRole::Variant)).collect::<Vec<_>>()
        });
        let is_chosen = |variant: &Symbol| types.binary_search(variant).is_ok();
        choices.find(|variants| !variants.is_empty() && !variants.iter().any(is_chosen))
    }

    /// The most specific definitions in a closure, or else the most specific types.
    fn blocks(&self, types: &[Symbol]) -> Vec<Symbol> {
        let is_definition = |class: &Symbol| self.of(*class).role == Some(TypeRole::Definition);
        let has_definition = types.iter().any(is_definition);
        let mut blocks: Vec<Symbol> =
            types.iter().copied().filter(|c| !has_definition || is_definition(c)).collect();
        if blocks.len() == 1 {
            return blocks;
        }
        let above = self
            .closure(blocks.iter().flat_map(|&block| self.of(block).supertypes.clone()).collect());
        let is_lowest = |block: &Symbol| above.binary_search(block).is_err();
        // Types that specialise each other in a cycle are all above another, and must not vanish.
        let covered = self.closure(blocks.iter().copied().filter(is_lowest).collect());
        blocks.retain(|block| is_lowest(block) || covered.binary_search(block).is_err());
        blocks
    }
}

#[derive(Debug)]
pub(super) struct Vertex {
    pub blocks: Vec<Symbol>,
    pub successors: Vec<u32>,
    /// Its successors are the variants that it may be, and not its parts.
    pub is_choice: bool,
    /// Each of its multiplicities is exact, and it leaves no variant to choose.
    pub is_exact: bool,
    /// The named assumptions of the axioms that it and its edges were read from.
    pub assumptions: u64,
}

/// The graph of the part properties that are reachable from a root, which is vertex 0.
#[derive(Debug)]
pub struct Diagram<'a> {
    pub(super) environment: &'a Environment<'a>,
    pub(super) axioms: &'a DiagramAxioms,
    pub(super) vertices: Vec<Vertex>,
    /// The vertex of each root. Only the joint diagram has several.
    pub(super) roots: Vec<u32>,
}

/// What the types of a whole say of one of its part properties.
pub(super) struct Slot {
    pub property: Term,
    /// The types that each filler has.
    pub classes: Vec<Term>,
    least: Rational,
    pub most: Option<Rational>,
    assumptions: u64,
}

impl Environment<'_> {
    pub(crate) fn diagram_axioms(&self) -> &DiagramAxioms {
        self.diagram_axioms
            .get_or_init(|| DiagramAxioms::read(self.theory(), &self.axiom_index().apart))
    }

    pub fn diagram(&self, root: Symbol) -> Result<Diagram<'_>, KernelError> {
        self.diagram_of(&[root])
    }

    pub(super) fn diagram_of(&self, roots: &[Symbol]) -> Result<Diagram<'_>, KernelError> {
        let t = self.theory().terms();
        let axioms = self.diagram_axioms();
        let is_type = |&root: &Symbol| t.sort(t.named(root)) == Sort::TYPE;
        require(roots.iter().all(is_type), KernelError::Missing("type"))?;
        let fuel = diagram_fuel();
        let mut numbers = FxHashMap::default();
        let mut number = |types, found: &mut Vec<Vec<Symbol>>| {
            let closure = axioms.closure(types);
            fuel.spend(1 + closure.len() as u64)?;
            Ok(*numbers.entry(closure).or_insert_with_key(|closure| {
                found.push(closure.clone());
                found.len() as u32 - 1
            }))
        };
        let mut found = Vec::new();
        let roots = roots.iter().map(|&root| number(vec![root], &mut found));
        let roots = roots.collect::<Result<_, KernelError>>()?;
        let mut vertices = Vec::new();
        while let Some(types) = found.get_mut(vertices.len()).map(std::mem::take) {
            let mut assumptions = types.iter().fold(0, |all, &it| all | axioms.of(it).assumptions);
            let choice = axioms.open_choice(&types);
            let is_choice = choice.is_some();
            let mut is_exact = !is_choice;
            let mut held = Vec::new();
            for variant in choice.unwrap_or_default() {
                fuel.spend(types.len() as u64)?;
                held.push([&types[..], &[variant]].concat());
            }
            for slot in if is_choice { Vec::new() } else { slots(&t, axioms, &types, &fuel)? } {
                assumptions |= slot.assumptions;
                is_exact &= slot.most.as_ref() == Some(&slot.least);
                if slot.most != Some(Rational::ZERO) {
                    let each = alternatives(&t, slot.classes, &fuel)?;
                    is_exact &= each.len() == 1;
                    held.extend(each);
                }
            }
            let successors = held.into_iter().map(|types| number(types, &mut found));
            let successors = successors.collect::<Result<_, KernelError>>()?;
            let blocks = axioms.blocks(&types);
            vertices.push(Vertex { blocks, successors, is_choice, is_exact, assumptions });
        }
        Ok(Diagram { environment: self, axioms, vertices, roots })
    }
}

pub(super) fn diagram_fuel() -> Fuel {
    Fuel::new(MAX_WORK, "the size of a block diagram")
}

/// The declared types that a member of all these classes has, for each way through their unions.
pub(super) fn alternatives(
    t: &Terms<'_>,
    classes: Vec<Term>,
    fuel: &Fuel,
) -> Result<Vec<Vec<Symbol>>, KernelError> {
    let mut first = Some((Vec::new(), classes));
    let mut branches = Vec::new();
    let mut found = Vec::new();
    while let Some((mut types, mut pending)) = first.take().or_else(|| branches.pop()) {
        while let Some(class) = pending.pop() {
            fuel.spend(1 + t.args(class).len() as u64)?;
            match t.view(class) {
                (Op::Symbol(symbol), _) => types.push(*symbol),
                (Op::And, operands) => pending.extend(operands),
                (Op::Or, [first, others @ ..]) => {
                    for &other in others {
                        fuel.spend(16 + (types.len() + pending.len()) as u64)?;
                        branches.push((types.clone(), [&pending[..], &[other]].concat()));
                    }
                    pending.push(*first);
                }
                _ => {}
            }
        }
        found.push(types);
    }
    Ok(found)
}

/// The part properties of a whole with this closure of types.
pub(super) fn slots(
    t: &Terms<'_>,
    axioms: &DiagramAxioms,
    types: &[Symbol],
    fuel: &Fuel,
) -> Result<Vec<Slot>, KernelError> {
    let own = types.iter().flat_map(|&class| &axioms.of(class).parts);
    let mut slots = Vec::new();
    let mut positions = FxHashMap::default();
    let has = LazyCell::new(|| axioms.is_in(types.to_vec()));
    for property in own.chain(&axioms.other_parts).map(|&symbol| t.named(symbol)) {
        let (domain, range, _) = t.typing(property).ok_or(KernelError::Missing("property"))?;
        let has_all = |needed: &Vec<Symbol>| needed.iter().all(&*has);
        let applies = match t.as_named(domain) {
            Some(_) => fuel.spend(1).map(|()| true)?,
            None => alternatives(t, vec![domain], fuel)?.iter().any(has_all),
        };
        if applies {
            positions.insert(property, slots.len());
            slots.push(Slot {
                property,
                classes: vec![range],
                least: Rational::ZERO,
                most: None,
                assumptions: 0,
            });
        }
    }
    for &(restriction, assumptions) in
        types.iter().flat_map(|&class| &axioms.of(class).restrictions)
    {
        fuel.spend(1)?;
        match t.view(restriction) {
            (Op::Only, &[property, class]) if let Some(&at) = positions.get(&property) => {
                slots[at].classes.push(class);
                slots[at].assumptions |= assumptions;
            }
            (op @ (Op::Min | Op::Max | Op::Exactly), &[k, property, class]) => {
                let Some((&at, k)) = positions.get(&property).zip(t.as_number(k)) else { continue };
                let slot = &mut slots[at];
                slot.assumptions |= assumptions;
                if *op != Op::Max {
                    slot.least = k.max(&slot.least).clone();
                }
                let counts_all = *t.op(class) == Op::Thing
                    || t.typing(property).is_some_and(|typing| typing.1 == class);
                if *op != Op::Min && counts_all {
                    slot.most = Some(k.min(slot.most.as_ref().unwrap_or(k)).clone());
                }
            }
            _ => {}
        }
    }
    Ok(slots)
}

impl Diagram<'_> {
    pub fn vertex_count(&self) -> usize {
        self.vertices.len()
    }

    /// The most specific definitions of a vertex.
    pub fn blocks(&self, vertex: u32) -> &[Symbol] {
        self.vertices.get(vertex as usize).map_or(&[], |vertex| &vertex.blocks)
    }

    /// The vertices that `vertex` has an edge to.
    pub fn successors(&self, vertex: u32) -> &[u32] {
        self.vertices.get(vertex as usize).map_or(&[], |vertex| &vertex.successors)
    }
}
