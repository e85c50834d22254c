//! The model that an ontology's assertions spell out.
//!
//! Where data is complete, as a parts list is, its named individuals are a model as they stand.
//! Offering that to the kernel costs far less than a search, and if it is refused nothing is lost.

use abd_kernel::{
    Body, CheckedModel, Datum, Entry, Library, Link, Model, Node, NodeId, Op, Place, Sort, Symbol,
    SymbolKind, Term, Terms, Theory,
};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::on_pool;

/// That model, if the kernel accepts it.
pub(crate) fn model(library: &Library<'_>) -> Option<CheckedModel> {
    library.check_model_by(draft(library.theory())?, &on_pool).ok()
}

/// A node for each constant, with the types and the links that are asserted of it.
fn draft(theory: &Theory) -> Option<Model> {
    let (t, mut model) = (&theory.terms(), Model::default());
    let mut nodes = vec![None; t.declarations().len()];
    for (operator, declaration) in (0..).map(Symbol).zip(t.declarations()) {
        if let SymbolKind::Operator { parameters, result: Sort::INDIVIDUAL, body: Body::Free } =
            &declaration.kind
            && parameters.is_empty()
        {
            let node = *nodes[operator.0 as usize].insert(NodeId(model.table.len() as u32));
            model.table.push(Entry { operator, arguments: Vec::new(), value: Datum::Node(node) });
        }
    }
    model.nodes.resize_with(model.table.len(), Node::default);
    let node_of = |term| nodes[t.as_named(term)?.0 as usize];
    let mut supertypes: FxHashMap<Symbol, Vec<Symbol>> = FxHashMap::default();
    for axiom in theory.axioms() {
        match t.view(axiom.formula) {
            (Op::In, &[member, class]) if let Some(node) = node_of(member) => {
                model.nodes[node.0 as usize].types.extend(named(t, &class));
            }
            (Op::In, &[pair, property]) if let (Op::Tuple, &[from, to]) = t.view(pair) => {
                let ((from, to), (domain, range, _)) =
                    (node_of(from).zip(node_of(to))?, t.typing(property)?);
                model.nodes[to.0 as usize].types.extend(named(t, &range));
                let source = &mut model.nodes[from.0 as usize];
                source.types.extend(named(t, &domain));
                source
                    .links
                    .push(Link { property: t.as_named(property)?, target: Place::Node(to) });
            }
            (Op::Subtype, &[narrow, wide]) if let Some(class) = t.as_named(narrow) => {
                for above in named(t, &wide) {
                    supertypes.entry(class).or_default().push(above);
                }
            }
            _ => {}
        }
    }
    if !supertypes.is_empty() {
        model.nodes.par_iter_mut().for_each(|node| inherit(&mut node.types, &supertypes));
    }
    Some(model).filter(|model| !model.nodes.is_empty())
}

/// The declared types among the operands of an intersection.
fn named<'a>(t: &'a Terms<'_>, class: &'a Term) -> impl Iterator<Item = Symbol> {
    t.operands(&Op::And, class).iter().filter_map(|&one| t.as_named(one))
}

fn inherit(types: &mut Vec<Symbol>, supertypes: &FxHashMap<Symbol, Vec<Symbol>>) {
    let (mut seen, mut next) = (FxHashSet::default(), 0);
    types.retain(|&class| seen.insert(class));
    while let Some(class) = types.get(next) {
        types.extend(supertypes.get(class).into_iter().flatten().filter(|&&up| seen.insert(up)));
        next += 1;
    }
}
