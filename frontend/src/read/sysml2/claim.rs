//! An expression given apart from any file, such as on the command line.
//!
//! Its model may have come from any format, so the block model is mirrored as a syntax tree whose
//! names are already resolved. The claim is then read just as an expression in a file is.

use rustc_hash::{FxHashMap, FxHashSet};

use super::lower::Lowering;
use super::parser::parse_expression;
use super::tree::{Decl, DeclId, Form, LinkKind, NONE, Node, NodeKind, Slot, Tree};
use crate::base::source::{Diagnostic, FileId, Sources, Span};
use crate::model::blocks::{BlockModel, Element, ElementId, Expr, ExprKind, Kind, Role, Scalar};
use crate::model::ledger::Construct;

/// Reads the whole of `file` as one expression in the scope of `root`. Any lambdas in it are added
/// to the model, as unnamed members of `root`.
pub fn read_claim(
    sources: &Sources,
    file: FileId,
    root: ElementId,
    model: &mut BlockModel,
    diagnostics: &mut Vec<Diagnostic>,
) -> Expr {
    let text = &sources.file(file).text;
    let (claim, errors) = parse_expression(text, file);
    let result = claim.find_link(0, LinkKind::Result).filter(|_| errors.is_empty());
    diagnostics.extend(errors);
    let Some(result) = result else {
        return Expr {
            kind: ExprKind::Error,
            span: Span { file, start: 0, end: text.len() as u32 },
        };
    };
    // The tree borrows its names, while the model grows.
    let names: Vec<_> = model.ids().map(|id| names_of(&model[id])).collect();
    let mut tree = mirror(model, &names);
    let holder = tree.decls.len();
    let expression = tree.nodes.len() + result.node();
    tree.append(claim);
    tree.decls[holder].owner = decl_of(root) as u32;
    tree.imported = imported(model, root).into_iter().map(decl_of).collect();

    let mut lowering = Lowering::new(&tree, sources, model, diagnostics, holder);
    lowering.run(names.len(), usize::MAX);
    let claim = lowering.value(holder, expression);
    lowering.warn_of_temperatures(names.len(), Some(&claim));
    claim
}

/// What the root and its owners import, also through the public imports of other packages.
fn imported(model: &BlockModel, root: ElementId) -> FxHashSet<ElementId> {
    let owners: Vec<_> = std::iter::successors(Some(root), |&id| model[id].owner).collect();
    let mut pending: Vec<_> = model.imports().iter().collect();
    pending.retain(|import| match import.scope {
        Some(scope) => owners.contains(&scope),
        None => import.file == model[root].span.file,
    });
    let mut passed_on = FxHashMap::<_, Vec<_>>::default();
    for import in model.imports().iter().filter(|it| it.is_public) {
        passed_on.entry(import.scope).or_default().push(import);
    }
    let mut found = FxHashSet::default();
    while let Some(import) = pending.pop() {
        if !import.is_wildcard {
            found.insert(import.target);
        }
        if !import.is_wildcard && !import.is_recursive {
            continue;
        }
        let mut scopes = vec![import.target];
        while let Some(scope) = scopes.pop() {
            found.extend(&model[scope].members);
            pending.extend(passed_on.remove(&Some(scope)).unwrap_or_default());
            if import.is_recursive {
                scopes.extend(&model[scope].members);
            }
        }
    }
    found
}

type Names = [Option<Box<str>>; 2];

fn names_of(element: &Element) -> Names {
    // A `satisfy` only borrows its name, and must not hide the requirement.
    if element.kind == Kind::Satisfy && element.references.is_some() {
        return [None, None];
    }
    [element.name.clone(), element.short_name.clone()]
}

/// The mirror's first declaration is a file that holds everything.
fn decl_of(id: ElementId) -> DeclId {
    id.0 as DeclId + 1
}

fn mirror<'s>(model: &BlockModel, names: &'s [Names]) -> Tree<'s> {
    let mut tree = Tree::default();
    tree.decls.push(Decl { form: Form::File, owner: NONE, ..Decl::default() });
    for (id, [name, short_name]) in model.ids().zip(names) {
        let name = name.as_deref();
        let short_name = short_name.as_deref();
        let construct = model.construct(id).filter(|&it| it == Construct::Portion || it.is_case());
        tree.decls.push(Decl { name, short_name, construct, ..declaration(&model[id]) });
        add_links(&mut tree, decl_of(id), &model[id]);
    }
    tree.seal();
    tree
}

fn declaration<'s>(element: &Element) -> Decl<'s> {
    let form = match element.kind {
        Kind::Package => Form::Package,
        Kind::Calculation | Kind::Constraint | Kind::Requirement | Kind::Satisfy => Form::Behaviour,
        _ => Form::Structure,
    };
    let slot = match element.role {
        Role::Return => Some(Slot::Return),
        Role::Subject => Some(Slot::Subject),
        _ => element.direction.map(|_| Slot::Parameter),
    };
    Decl {
        span: element.span,
        owner: element.owner.map_or(0, decl_of) as u32,
        form,
        slot,
        kind: element.kind,
        role: element.role,
        direction: element.direction,
        is_definition: element.is_definition,
        ..Decl::default()
    }
}

fn add_links(tree: &mut Tree, decl: DeclId, element: &Element) {
    let last = |path: &Vec<ElementId>| path.last().copied();
    let types = element
        .types
        .iter()
        .copied()
        .chain(element.subsets.iter().chain(&element.references).filter_map(last));
    let value = element.value.as_ref().and_then(|value| named_by(&value.expr));
    let links = types
        .map(|other| (LinkKind::Type, other))
        .chain(element.redefines.iter().map(|&other| (LinkKind::Redefines, other)))
        .chain(value.map(|other| (LinkKind::Value, other)));
    for (kind, other) in links {
        let known = Node { first: decl_of(other) as u32, ..Node::leaf(NodeKind::Known, "", 0) };
        let node = tree.add_node(known);
        tree.link(decl, kind, node);
    }
    let library_type = match element.scalar {
        Some(Scalar::Unit) => "MeasurementUnit",
        Some(Scalar::Opaque | Scalar::Quantity(_) | Scalar::ThreeVector) => "DataValue",
        _ => return,
    };
    let node = tree.add_node(Node::leaf(NodeKind::LibraryType, library_type, 0));
    tree.link(decl, LinkKind::Type, node);
}

/// The element that says which members an expression's values have.
fn named_by(mut expr: &Expr) -> Option<ElementId> {
    loop {
        expr = match &expr.kind {
            ExprKind::Element(id) | ExprKind::Member(_, id) => return Some(*id),
            ExprKind::Index(base, _) => base,
            ExprKind::Sequence(items) => items.first()?,
            _ => return None,
        };
    }
}
