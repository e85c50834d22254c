//! What it takes for a connection in a list to be one in the design.
//!
//! A list connects parts, or their ports where those have rows. Two ends match if they are on one
//! part and neither names a port that the other rules out. Each way to match is a property between
//! the two parts, so a rule needs no port that the list leaves out.

use abd_frontend::elaborate::Join;
use abd_kernel::{KernelError, Op, Symbol, SymbolKind, Term, Terms, TheoryBuilder, TypeRole};
use rustc_hash::{FxHashMap, FxHashSet};

use super::guards::{Guards, unlisted};

/// Where a listed connection meets a part, by a path of its ports. The empty path is the part.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum End {
    At(Vec<Symbol>),
    AtOrBelow(Vec<Symbol>),
}

#[derive(Debug)]
pub struct Wiring {
    properties: FxHashMap<[End; 2], Symbol>,
    /// The design's own properties for its connections.
    pub named: FxHashSet<Symbol>,
    /// The type of every part of a unit that gives any connection.
    pub wired: Symbol,
    /// The type of a part that is connected to itself, or to one of its own parts.
    pub wired_inside: Symbol,
    /// Links the two ends of each listed connection that the design does not have.
    pub unplanned: Symbol,
    /// The pairs of parts that each type joins.
    pub joins: FxHashMap<Symbol, Vec<Join>>,
}

/// The rule for one of the design's connections.
pub struct Wire {
    pub body: Term,
    /// The paths to its two ends.
    pub ends: [Term; 2],
}

impl Wiring {
    pub fn new(t: &mut TheoryBuilder, all: &[Join]) -> Result<Self, KernelError> {
        let wired = t.declare("(wired)", SymbolKind::Type(TypeRole::Auxiliary))?;
        let wired_inside = t.declare("(wired inside)", SymbolKind::Type(TypeRole::Auxiliary))?;
        let kind = SymbolKind::Property { domain: t.thing(), range: t.thing(), is_part: false };
        let unplanned = t.declare("(unplanned)", kind)?;
        let mut joins: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for join in all {
            joins.entry(join.owner).or_default().push(join.clone());
        }
        Ok(Self {
            unplanned,
            joins,
            properties: FxHashMap::default(),
            named: FxHashSet::default(),
            wired,
            wired_inside,
        })
    }

    /// That a part has no connection but those of the design.
    pub fn as_planned(&self, t: &Terms<'_>) -> Term {
        t.at_most(t.count(t.fillers(t.bound(), t.named(self.unplanned))), t.integer(0))
    }

    /// `None` unless the formula says that two things are connected, perhaps under a condition.
    pub fn rule(
        &mut self,
        guards: &mut Guards<'_>,
        formula: Term,
    ) -> Result<Option<Wire>, KernelError> {
        let t = &guards.t;
        let (condition, link) = match t.view(formula) {
            (Op::Implies, &[condition, then]) => (Some(condition), then),
            _ => (None, formula),
        };
        let (Op::In, &[pair, property]) = t.view(link) else { return Ok(None) };
        let ((Op::Tuple, &[from, to]), Some(named)) = (t.view(pair), unlisted(t, property)) else {
            return Ok(None);
        };
        self.named.insert(named);
        let x = t.bound();
        let (a, a_ports) = split(t, from);
        let (b, b_ports) = split(t, to);
        let is_given = match () {
            () if a == b => t.is(a, t.named(self.wired_inside)),
            () if a == x || b == x => t.is(x, t.named(self.wired_inside)),
            () => t.is(x, t.named(self.wired)),
        };
        let by_name = [guards.is_given(x, named)?, link];
        let mut ways = vec![guards.t.and(&by_name)];
        for ends in pairs(&accepted(&a_ports), &accepted(&b_ports)) {
            let property = self.property(&mut guards.t, ends)?;
            ways.push(guards.t.relates(a, b, guards.t.named(property)));
        }
        let t = &guards.t;
        let ends = [from, to];
        let body = condition.map_or(t.or(&ways), |it| t.implies(it, t.or(&ways)));
        Ok(Some(Wire { body: t.implies(is_given, body), ends }))
    }

    fn property(&mut self, t: &mut TheoryBuilder, ends: [End; 2]) -> Result<Symbol, KernelError> {
        if let Some(&known) = self.properties.get(&ends) {
            return Ok(known);
        }
        let kind = SymbolKind::Property { domain: t.thing(), range: t.thing(), is_part: false };
        let symbol = t.declare(&format!("(connected {})", self.properties.len()), kind)?;
        self.properties.insert(ends, symbol);
        Ok(symbol)
    }

    /// The properties from one part to another, where the list connects these ports of theirs.
    pub fn between(&self, from: &[Symbol], to: &[Symbol]) -> Vec<Symbol> {
        let from = offered(from);
        let to = offered(to);
        pairs(&from, &to).filter_map(|ends| self.properties.get(&ends).copied()).collect()
    }
}

fn pairs(firsts: &[End], seconds: &[End]) -> impl Iterator<Item = [End; 2]> {
    firsts.iter().flat_map(move |a| seconds.iter().map(move |b| [a.clone(), b.clone()]))
}

/// The listed ends that will do for a design's end at these ports.
fn accepted(ports: &[Symbol]) -> Vec<End> {
    let above = (0..ports.len()).map(|length| End::At(ports[..length].to_vec()));
    above.chain([End::AtOrBelow(ports.to_vec())]).collect()
}

/// All that a listed end at these ports is.
fn offered(ports: &[Symbol]) -> Vec<End> {
    let above = (0..=ports.len()).map(|length| End::AtOrBelow(ports[..length].to_vec()));
    above.chain([End::At(ports.to_vec())]).collect()
}

/// The last part along a path, and the ports that the path goes on into.
fn split(t: &Terms<'_>, mut end: Term) -> (Term, Vec<Symbol>) {
    let mut ports = Vec::new();
    while let (Op::Dot, &[set, _]) = t.view(end)
        && let (Op::Fillers, &[owner, slot]) = t.view(set)
        && let Some(port) = unlisted(t, slot)
    {
        ports.push(port);
        end = owner;
    }
    ports.reverse();
    (end, ports)
}
