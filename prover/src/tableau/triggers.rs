//! Some or all of a theory's axioms, filed by what sets each one off.
//!
//! An inclusion that applied to everyone would put a choice on every individual. So each is
//! *absorbed*: it waits for a type or a property without which it holds anyway. A compound type can
//! serve too if it is *recognised*, which means derived from its pieces wherever they hold.
//!
//! ```text
//! A subtype (B or C)          waits for the type A
//! (p some A) subtype B        waits for p some A, which is recognised at each filler that has A
//! Thing subtype (p max 1)     waits for a filler of p
//! Thing subtype (B or C)      applies to everyone
//! ```

use abd_kernel::{AxiomId, Body, Op, Sort, Symbol, SymbolKind, Term, Terms, Theory};
use abd_logic::AxiomForm;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::relevance::Selection;
use crate::threads::deep;

/// A declared property, a property variable or `Parts`, and whether it is read forwards.
pub(super) type Role = (Term, bool);

/// That one set is in another, by an axiom.
#[derive(Clone, Copy, Debug)]
pub(super) struct Inclusion {
    pub axiom: AxiomId,
    /// The positions of the narrow set and of the wide one, among the axiom's arguments.
    pub positions: [u32; 2],
}

impl Inclusion {
    /// The narrow set and the wide one.
    pub(super) fn sets(self, t: &Terms<'_>, theory: &Theory) -> [Term; 2] {
        let formula = theory.axioms()[self.axiom.0 as usize].formula;
        let args = t.args(formula);
        let [narrow, other] = self.positions.map(|at| args[at as usize]);
        match AxiomForm::of(t, formula) {
            AxiomForm::Invariant { .. } => [narrow, t.make(Op::Such, &[other])],
            AxiomForm::Disjoint(_) => [narrow, t.not(other)],
            _ => [narrow, other],
        }
    }
}

/// What follows when an individual has a type.
#[derive(Default)]
pub(super) struct TypeRules {
    pub inclusions: Vec<Inclusion>,
    /// The disjointness axioms that list it, and where.
    pub apart: Vec<(AxiomId, u32)>,
    /// The recognised intersections and unions that it may complete.
    pub compounds: Vec<Term>,
    /// The recognised types `role some it`.
    pub holders: Vec<(Role, Term)>,
}

/// What follows when an individual has a filler.
#[derive(Default)]
pub(super) struct RoleRules {
    /// Inclusions of types, and of chains that start with the role.
    pub of_owner: Vec<Inclusion>,
    /// Inclusions of properties.
    pub of_pair: Vec<Inclusion>,
    /// For a type C, the recognised types `role some C`.
    pub holders: FxHashMap<Term, Vec<Term>>,
}

#[derive(Default)]
pub(super) struct Triggers {
    pub axiom_count: usize,
    /// The named individuals.
    pub constants: Vec<Symbol>,
    pub of_type: FxHashMap<Term, TypeRules>,
    pub of_role: FxHashMap<Role, RoleRules>,
    pub of_everyone: Vec<Inclusion>,
    /// The axioms that hold from the start.
    pub ground: Vec<AxiomId>,
    /// The recognised enumerations.
    pub enumerations: Vec<Term>,
    /// Types that are only names for their definitions: the inclusion in it, and then of it.
    pub definitions: FxHashMap<Term, [Inclusion; 2]>,
    recognised: FxHashSet<Term>,
    recognisable: FxHashMap<Term, bool>,
}

/// The role that a property is.
pub(super) fn role(t: &Terms<'_>, property: Term) -> Option<Role> {
    match t.view(property) {
        (Op::Symbol(_) | Op::Variable(..) | Op::Parts, _) => Some((property, true)),
        (Op::Inverse, &[inner]) => role(t, inner).map(|(named, forwards)| (named, !forwards)),
        _ => None,
    }
}

/// Roles that between them hold each pair of a property.
pub(super) fn covering_roles(t: &Terms<'_>, property: Term) -> Option<Vec<Role>> {
    match t.view(property) {
        (Op::And, operands) => operands.iter().find_map(|&operand| covering_roles(t, operand)),
        (Op::Or, operands) => {
            let each = operands.iter().map(|&operand| covering_roles(t, operand));
            Some(each.collect::<Option<Vec<_>>>()?.concat())
        }
        (Op::Inverse, &[inner]) => {
            Some(covering_roles(t, inner)?.into_iter().map(|(p, way)| (p, !way)).collect())
        }
        _ => Some(vec![role(t, property)?]),
    }
}

/// Roles that between them hold the first step of each pair of a property.
fn first_roles(t: &Terms<'_>, property: Term) -> Option<Vec<Role>> {
    match t.view(property) {
        (Op::Compose, &[first, _]) => first_roles(t, first),
        _ => covering_roles(t, property),
    }
}

pub(super) fn is_constant(t: &Terms<'_>, term: Term) -> bool {
    t.as_named(term).is_some_and(|symbol| names_individual(t, symbol))
}

pub(super) fn names_individual(t: &Terms<'_>, symbol: Symbol) -> bool {
    matches!(
        t.declaration(symbol).map(|declaration| &declaration.kind),
        Some(SymbolKind::Operator { parameters, result: Sort::INDIVIDUAL, body: Body::Free })
            if parameters.is_empty()
    )
}

impl Triggers {
    pub(super) fn of_all(theory: &Theory) -> Self {
        let axioms: Vec<AxiomId> = (0..theory.axioms().len() as u32).map(AxiomId).collect();
        Self::of(theory, &axioms, (0..theory.terms().declarations().len() as u32).map(Symbol))
    }

    pub(super) fn of_selection(theory: &Theory, selection: &Selection) -> Self {
        Self::of(theory, &selection.axioms, selection.symbols.iter().copied())
    }

    fn of(theory: &Theory, axioms: &[AxiomId], symbols: impl Iterator<Item = Symbol>) -> Self {
        let t = &theory.terms();
        let mut constants: Vec<Symbol> = symbols.filter(|&it| names_individual(t, it)).collect();
        constants.sort_unstable();
        let mut triggers = Self { axiom_count: axioms.len(), constants, ..Self::default() };
        triggers.choose_definitions(t, theory, axioms);
        let defining: FxHashSet<AxiomId> =
            triggers.definitions.values().flatten().map(|inclusion| inclusion.axiom).collect();
        for &id in axioms {
            let formula = theory.axioms()[id.0 as usize].formula;
            if !defining.contains(&id) && !triggers.file(t, id, formula) {
                triggers.ground.push(id);
            }
        }
        triggers
    }

    pub(super) fn recognises(&self, class: Term) -> bool {
        self.recognised.contains(&class)
    }

    /// Files an axiom, unless nothing in particular sets it off.
    fn file(&mut self, t: &Terms<'_>, axiom: AxiomId, formula: Term) -> bool {
        let form = AxiomForm::of(t, formula);
        let sets = t.args(formula);
        let Some(sort @ (Sort::TYPE | Sort::PROPERTY)) = sets.first().map(|&set| t.sort(set))
        else {
            return false;
        };
        let pairs = match form {
            AxiomForm::Inclusion { .. } | AxiomForm::Invariant { .. } => vec![[0, 1]],
            AxiomForm::Equivalence(_) => vec![[0, 1], [1, 0]],
            AxiomForm::Disjoint(sets) => self.file_disjoint(t, axiom, sets),
            AxiomForm::Member { .. } | AxiomForm::Link { .. } | AxiomForm::Other => return false,
        };
        let is_within = !matches!(form, AxiomForm::Disjoint(_));
        let mut is_filed = true;
        for positions in pairs {
            let inclusion = Inclusion { axiom, positions };
            let [narrow, other] = positions.map(|at| sets[at as usize]);
            match sort {
                Sort::TYPE => self.absorb(t, inclusion, narrow, (other, is_within)),
                _ => is_filed &= self.file_property(t, inclusion, narrow),
            }
        }
        is_filed
    }

    /// Lists the recognised types of a disjointness, and gives the pairs of positions that are left.
    fn file_disjoint(&mut self, t: &Terms<'_>, axiom: AxiomId, sets: &[Term]) -> Vec<[u32; 2]> {
        let is_listed: Vec<bool> =
            sets.iter().map(|&set| t.sort(set) == Sort::TYPE && self.recognise(t, set)).collect();
        let mut pairs = Vec::new();
        for (a, &set) in sets.iter().enumerate() {
            if is_listed[a] {
                self.of_type.entry(set).or_default().apart.push((axiom, a as u32));
            } else {
                let partners = (0..sets.len()).filter(|&b| b > a || is_listed[b]);
                pairs.extend(partners.map(|b| [a as u32, b as u32]));
            }
        }
        pairs
    }

    fn file_property(&mut self, t: &Terms<'_>, inclusion: Inclusion, narrow: Term) -> bool {
        let Some(roles) = first_roles(t, narrow) else { return false };
        for role in roles {
            let rules = self.of_role.entry(role).or_default();
            let is_chain = *t.op(narrow) == Op::Compose;
            if is_chain {
                rules.of_owner.push(inclusion);
            } else {
                rules.of_pair.push(inclusion);
            }
        }
        true
    }

    fn absorb(&mut self, t: &Terms<'_>, inclusion: Inclusion, narrow: Term, wide: (Term, bool)) {
        let mut disjuncts = Vec::new();
        self.disjuncts(t, (narrow, false), &mut disjuncts);
        self.disjuncts(t, wide, &mut disjuncts);
        let mut conditions: Vec<Term> =
            disjuncts.iter().filter(|disjunct| !disjunct.1).map(|disjunct| disjunct.0).collect();
        conditions.retain(|&class| *t.op(class) != Op::Thing && self.recognise(t, class));
        let needs_filler = |&(class, holds): &(Term, bool)| match (t.view(class), holds) {
            ((Op::Only, &[p, _]) | (Op::Max, &[_, p, _]), true) | ((Op::Some, &[p, _]), false) => {
                first_roles(t, p)
            }
            ((Op::Min | Op::Exactly, &[k, p, _]), false) if k != t.integer(0) => first_roles(t, p),
            _ => None,
        };
        if let Some(rules) = self.least_used(&conditions) {
            rules.inclusions.push(inclusion);
        } else if let Some(roles) = disjuncts.iter().find_map(needs_filler) {
            for role in roles {
                self.of_role.entry(role).or_default().of_owner.push(inclusion);
            }
        } else {
            self.of_everyone.push(inclusion);
        }
    }

    /// The rules of whichever of these types sets off the least.
    fn least_used(&mut self, classes: &[Term]) -> Option<&mut TypeRules> {
        let uses = |rules: &TypeRules| rules.inclusions.len() + rules.compounds.len();
        let best = classes.iter().min_by_key(|class| self.of_type.get(class).map_or(0, uses))?;
        Some(self.of_type.entry(*best).or_default())
    }

    fn disjuncts(&self, t: &Terms<'_>, (class, holds): (Term, bool), all: &mut Vec<(Term, bool)>) {
        match (t.view(class), holds) {
            ((Op::Not, &[operand]), _) if t.sort(class) == Sort::TYPE => {
                self.disjuncts(t, (operand, !holds), all);
            }
            ((Op::Or, operands), true) | ((Op::And, operands), false)
                if t.sort(class) == Sort::TYPE =>
            {
                for &operand in operands.iter() {
                    self.disjuncts(t, (operand, holds), all);
                }
            }
            _ => all.push((class, holds)),
        }
    }

    /// Whether a type can be derived from its pieces.
    fn is_recognisable(&mut self, t: &Terms<'_>, class: Term) -> bool {
        if let Some(&known) = self.recognisable.get(&class) {
            return known;
        }
        let is_recognisable = match t.view(class) {
            _ if t.sort(class) != Sort::TYPE => false,
            (Op::Symbol(_), _) => return !self.definitions.contains_key(&class),
            (Op::Thing, _) => true,
            (Op::Enumeration, members) => members.iter().all(|&member| is_constant(t, member)),
            (Op::And | Op::Or, operands) => {
                operands.iter().all(|&one| self.is_recognisable(t, one))
            }
            (Op::Some, &[p, c]) => role(t, p).is_some() && self.is_recognisable(t, c),
            _ => false,
        };
        self.recognisable.insert(class, is_recognisable);
        is_recognisable
    }

    /// Arranges for a type to be derived from its pieces, if it can be.
    fn recognise(&mut self, t: &Terms<'_>, class: Term) -> bool {
        let (op, args) = t.view(class);
        if !self.is_recognisable(t, class) {
            return false;
        }
        if args.is_empty() || !self.recognised.insert(class) {
            return true;
        }
        match (op, args) {
            (Op::Enumeration, _) => self.enumerations.push(class),
            (Op::Some, &[p, filler]) if let Some(role) = role(t, p) => {
                self.recognise(t, filler);
                self.of_role
                    .entry(role)
                    .or_default()
                    .holders
                    .entry(filler)
                    .or_default()
                    .push(class);
                if *t.op(filler) != Op::Thing {
                    self.of_type.entry(filler).or_default().holders.push((role, class));
                }
            }
            _ => {
                for &operand in args.iter() {
                    self.recognise(t, operand);
                }
                // A union waits on each operand, and an intersection on any one.
                for operands in args.chunks(if *op == Op::Or { 1 } else { args.len() }) {
                    if let Some(rules) = self.least_used(operands) {
                        rules.compounds.push(class);
                    }
                }
            }
        }
        true
    }

    /// Finds the types that can stand for their definitions: those with no other axiom of their own,
    /// whose definitions are acyclic, plain, and not recognisable.
    fn choose_definitions(&mut self, t: &Terms<'_>, theory: &Theory, axioms: &[AxiomId]) {
        let mut uses: FxHashMap<Term, usize> = FxHashMap::default();
        let mut inclusions = FxHashMap::default();
        let mut named = Vec::new();
        for &id in axioms {
            let axiom = &theory.axioms()[id.0 as usize];
            let sets = t.args(axiom.formula);
            // How many of its sets it restricts, and whether it could define one.
            let (narrow, could_define) = match AxiomForm::of(t, axiom.formula) {
                AxiomForm::Inclusion { .. } => (1, true),
                AxiomForm::Equivalence(_) => (2, true),
                AxiomForm::Invariant { .. } => (1, false),
                AxiomForm::Disjoint(sets) => (sets.len(), false),
                AxiomForm::Member { .. } | AxiomForm::Link { .. } | AxiomForm::Other => continue,
            };
            for (at, &set) in (0..).zip(&sets[..narrow]) {
                *uses.entry(set).or_default() += 1;
                if could_define && axiom.stage == 0 {
                    let wide = sets[1 - at as usize];
                    let positions = [at, 1 - at];
                    inclusions.insert((set, wide), Inclusion { axiom: id, positions });
                    let is_named = t.sort(set) == Sort::TYPE && t.as_named(set).is_some();
                    if is_named && t.as_named(wide).is_none() {
                        named.push((set, wide));
                    }
                }
            }
        }
        let mut candidates = FxHashMap::default();
        for &(name, body) in named.iter().filter(|(name, _)| uses[name] == 1) {
            if let Some(&back) = inclusions.get(&(body, name)) {
                candidates.insert(name, (body, [inclusions[&(name, body)], back]));
            }
        }
        let mut definer = Definer { t, candidates, visits: FxHashMap::default() };
        for (name, _) in named {
            definer.visit(self, name);
        }
    }
}

/// Walks the candidate definitions, so that each is settled after those that it mentions.
struct Definer<'a> {
    t: &'a Terms<'a>,
    candidates: FxHashMap<Term, (Term, [Inclusion; 2])>,
    /// Whether each type is plain. One that is under way counts as not, which breaks cycles.
    visits: FxHashMap<Term, bool>,
}

impl Definer<'_> {
    /// Whether a model can work out a type from the types that stand for nothing else.
    fn visit(&mut self, triggers: &mut Triggers, class: Term) -> bool {
        if let Some(&known) = self.visits.get(&class) {
            return known;
        }
        self.visits.insert(class, false);
        let t = self.t;
        let is_plain = deep(|| match t.view(class) {
            (Op::Symbol(_), _) => {
                if let Some(&(body, inclusions)) = self.candidates.get(&class)
                    && self.visit(triggers, body)
                    && !triggers.is_recognisable(t, body)
                {
                    triggers.definitions.insert(class, inclusions);
                }
                true
            }
            (Op::Thing | Op::Nothing | Op::And | Op::Or | Op::Not, operands) => {
                operands.iter().all(|&operand| self.visit(triggers, operand))
            }
            (Op::Enumeration, members) => members.iter().all(|&member| is_constant(t, member)),
            (Op::Some | Op::Only | Op::Min | Op::Max | Op::Exactly, &[.., p, c]) => {
                role(t, p).is_some() && self.visit(triggers, c)
            }
            _ => false,
        });
        self.visits.insert(class, is_plain);
        is_plain
    }
}
