//! A hash of what a claim's source says: its own words, and those of the requirements, constraints,
//! calculations and constants that it uses. The design's own values are no part of it.
//!
//! The translation plays no part either, so a release that translates otherwise gives the same hash.
//! Baselines store it, so the way that it is computed must not change.
//!
//! For example, the hash of `satisfy light by box` covers these lines, and not the last one:
//!
//! ```text
//! satisfy light by box;
//! requirement light { subject b : Box; require constraint { b.mass <= most } }
//! attribute most = 30 [kg];
//! part def Box { attribute mass = 5 [kg]; }
//! ```

use abd_frontend::base::input::Format;
use abd_frontend::base::source::{FileId, Span};
use abd_frontend::model::blocks::{BlockModel, CastType, Element, ElementId, Expr, ExprKind, Kind};
use abd_frontend::model::ledger::Construct;
use abd_frontend::model::problem::{Claim, ClaimKind};
use abd_kernel::{Query, Symbol, SymbolKind, TypeRole};
use rustc_hash::{FxHashMap, FxHashSet};

use super::NameResolver;
use super::words::words;
use crate::base::fingerprint::{Fingerprint, Fingerprints, combine, of_text};
use crate::base::one_line;
use crate::pipeline::FrozenProblem;

pub struct Statements<'a> {
    frozen: &'a FrozenProblem,
    blocks: &'a BlockModel,
    terms: Fingerprints<'a>,
    /// The files of SysML v1. They are XML, whose ids and layout a tool changes at will.
    xml: FxHashSet<FileId>,
    /// The files of SysML v2.
    textual: FxHashSet<FileId>,
    /// The element at the place of each claim.
    claimed: FxHashMap<Span, ElementId>,
    /// The bindings that give values to the parameters of each rule.
    bindings: FxHashMap<ElementId, Vec<ElementId>>,
    /// What redefines each rule.
    heirs: FxHashMap<ElementId, Vec<ElementId>>,
    names: NameResolver<'a>,
    /// The places in `Options::attached` of the claims attached to each requirement.
    attached: FxHashMap<ElementId, Vec<usize>>,
    source: FxHashMap<ElementId, SourceHash>,
}

/// What one declaration or expression says by itself, and the elements that it names.
#[derive(Clone)]
struct SourceHash {
    hash: Fingerprint,
    uses: Vec<ElementId>,
}

impl<'a> Statements<'a> {
    pub fn new(frozen: &'a FrozenProblem) -> Self {
        let workspace = &frozen.workspace;
        let mut statements = Self {
            frozen,
            blocks: &workspace.blocks,
            terms: Fingerprints::hiding(&frozen.theory, translated_symbols(frozen)),
            xml: workspace.files_of(Format::SysmlV1).into_iter().collect(),
            textual: workspace.files_of(Format::SysmlV2).into_iter().collect(),
            claimed: FxHashMap::default(),
            bindings: FxHashMap::default(),
            heirs: FxHashMap::default(),
            names: NameResolver::new(&workspace.blocks),
            attached: FxHashMap::default(),
            source: FxHashMap::default(),
        };
        let places: FxHashSet<Span> =
            frozen.problem.claims.iter().map(|claim| claim.span).collect();
        for id in workspace.blocks.ids() {
            statements.index(id, &places);
        }
        for (at, attached) in workspace.options.attached.iter().enumerate() {
            statements.attached.entry(attached.requirement).or_default().push(at);
        }
        statements
    }

    fn index(&mut self, id: ElementId, places: &FxHashSet<Span>) {
        let blocks = self.blocks;
        let element = &self.blocks[id];
        if places.contains(&element.span) {
            self.claimed.entry(element.span).or_insert(id);
        }
        for &rule in element.redefines.iter().filter(|&&it| is_rule(&blocks[it])) {
            self.heirs.entry(rule).or_default().push(id);
        }
        if element.kind == Kind::Binding {
            let ends = element.members.iter().flat_map(|&end| &blocks[end].references);
            for &rule in ends.flatten().filter(|&&it| is_rule(&blocks[it])) {
                self.bindings.entry(rule).or_default().push(id);
            }
        }
    }

    pub fn of(&mut self, claim: &Claim) -> Fingerprint {
        let options = &self.frozen.workspace.options;
        let is_here = |expr: &Expr| expr.span == claim.span;
        let source = if let ClaimKind::Structure(structure) = claim.kind {
            return of_text(&format!("{structure:?}"));
        } else if let Some(&id) = self.claimed.get(&claim.span) {
            SourceHash { hash: 0, uses: vec![id] }
        } else if let Some(given) = options.claims.iter().find(|it| is_here(&it.expr)) {
            self.argument(&given.text, &given.expr)
        } else if let Some(given) = options.attached.iter().find(|it| is_here(&it.expr)) {
            self.argument(&given.text, &given.expr)
        } else if self.is_sysml(claim.span) {
            return of_text(&words(self.frozen.workspace.sources.text(claim.span)));
        } else {
            return self.of_formula(claim);
        };
        self.with_all_it_uses(source, &claim.subject)
    }

    fn is_sysml(&self, span: Span) -> bool {
        self.xml.contains(&span.file) || self.textual.contains(&span.file)
    }

    /// A theory or an ontology states its formula outright, so the formula is its source. The
    /// symbols of an imported model are the translation's, so the claim's words stand in for them.
    fn of_formula(&mut self, claim: &Claim) -> Fingerprint {
        let (head, question) = match claim.kind {
            ClaimKind::Formal { question, .. } => ("follows", question),
            ClaimKind::Unprovable(question) => ("does not follow", question),
            _ => return of_prose(&claim.text),
        };
        let theory = &self.frozen.theory;
        let t = self.frozen.theory.terms();
        let Query::Claim { subject, assumption, goal, .. } = theory.questions()[question].query
        else {
            return of_prose(&claim.text);
        };
        let mut terms = vec![assumption, goal];
        // The translation of an imported model names its auxiliary types.
        let declared = t.as_named(subject).and_then(|symbol| t.declaration(symbol));
        if declared.is_none_or(|it| it.kind != SymbolKind::Type(TypeRole::Auxiliary)) {
            terms.push(subject);
        }
        let mut parts: Vec<Fingerprint> = terms.iter().map(|&term| self.terms.term(term)).collect();
        if self.blocks.ids().len() > 0 {
            parts.push(of_text(&words(&claim.text)));
        }
        combine(head, parts)
    }

    fn with_all_it_uses(&mut self, source: SourceHash, subject: &str) -> Fingerprint {
        let blocks = self.blocks;
        let mut hashes = vec![source.hash];
        let mut pending = source.uses;
        let mut reached = FxHashSet::default();
        while let Some(id) = pending.pop() {
            if !reached.insert(id) {
                continue;
            }
            if !self.source.contains_key(&id) {
                let mut uses = Vec::new();
                let hash = combine(&blocks.qualified_name(id), [self.declaration(id, &mut uses)]);
                self.source.insert(id, SourceHash { hash, uses });
            }
            pending.extend(&self.source[&id].uses);
            pending.extend(self.bindings.get(&id).into_iter().flatten());
            pending.extend(self.heirs_in(subject, id));
            for &at in self.attached.get(&id).into_iter().flatten() {
                let attached = &self.frozen.workspace.options.attached[at];
                if attached.root.is_none_or(|root| blocks.qualified_name(root) == subject) {
                    let source = self.argument(&attached.text, &attached.expr);
                    hashes.push(source.hash);
                    pending.extend(source.uses);
                }
            }
        }
        for &id in &reached {
            // A declaration's hash takes in its members.
            if !owners(blocks, id).any(|owner| reached.contains(&owner)) {
                hashes.push(self.source[&id].hash);
            }
        }
        hashes.sort_unstable();
        combine("source", hashes)
    }

    /// The redefinitions of a rule that a claim's subject, or what it is a part of, has.
    fn heirs_in(&self, subject: &str, rule: ElementId) -> Vec<ElementId> {
        let blocks = self.blocks;
        let Some(heirs) = self.heirs.get(&rule) else { return Vec::new() };
        let wholes = self.names.path(subject).into_iter();
        let types: FxHashSet<ElementId> = wholes.flat_map(|id| blocks.generals(id)).collect();
        let is_held = |heir: &ElementId| blocks[*heir].owner.is_some_and(|it| types.contains(&it));
        heirs.iter().copied().filter(is_held).collect()
    }

    /// An expression from outside the model.
    fn argument(&self, text: &str, expr: &Expr) -> SourceHash {
        let mut uses = Vec::new();
        self.tree(expr, &mut uses);
        SourceHash { hash: of_text(&words(text)), uses }
    }

    /// The hash of a declaration with its body. What it uses is added to `uses`.
    fn declaration(&self, id: ElementId, uses: &mut Vec<ElementId>) -> Fingerprint {
        let element = &self.blocks[id];
        let sources = &self.frozen.workspace.sources;
        let paths = element.subsets.iter().chain(&element.references).flatten();
        for &general in element.types.iter().chain(&element.redefines).chain(paths) {
            self.note(general, uses);
        }
        let bounds =
            element.multiplicity.iter().flat_map(|it| [&it.lower].into_iter().chain(&it.upper));
        let value = element.value.as_ref().map(|value| &value.expr);
        let exprs = bounds.chain(value).chain(element.result.as_deref());
        let mut parts: Vec<Fingerprint> = exprs.map(|expr| self.tree(expr, uses)).collect();
        let result = element.result.as_ref().map(|result| result.span);
        let is_xml = self.xml.contains(&element.span.file);
        let head = if is_xml {
            let path = element.references.iter().flatten();
            parts.extend(path.map(|&step| of_text(&self.blocks.qualified_name(step))));
            element.label().unwrap_or_default().to_owned()
        } else {
            // The span of a declaration ends before its body.
            let result = result.filter(|&result| !lies_within(result, element.span));
            parts = Vec::from_iter(result.map(|result| of_text(&words(sources.text(result)))));
            words(sources.text(element.span))
        };

        let mut unordered = Vec::new();
        for &member in &element.members {
            if self.blocks.construct(member) == Some(Construct::Metadata) {
                continue;
            }
            let hash = stacker::maybe_grow(64 << 10, 4 << 20, || self.declaration(member, uses));
            let is_quoted = |span| lies_within(self.blocks[member].span, span);
            if !is_xml && (is_quoted(element.span) || result.is_some_and(is_quoted)) {
                continue;
            }
            // Arguments are matched to parameters by their order.
            match self.blocks[member].direction {
                Some(_) => parts.push(hash),
                None => unordered.push(hash),
            }
        }
        unordered.sort_unstable();
        parts.extend(unordered);
        if self.is_prose(id) {
            parts.extend(element.text.as_deref().map(of_prose));
        }
        combine(&head, parts)
    }

    /// Whether a rule's text is all that it says. Beside a formula, the text is a comment.
    fn is_prose(&self, id: ElementId) -> bool {
        let is_formal = |id: ElementId| {
            let element = &self.blocks[id];
            element.result.is_some() || element.members.iter().any(|&it| is_rule(&self.blocks[it]))
        };
        is_rule(&self.blocks[id]) && !self.blocks.generals(id).into_iter().any(is_formal)
    }

    fn parameter_names(&self, arguments: &[(ElementId, Expr)]) -> String {
        let names = arguments.iter().map(|it| self.blocks[it.0].label().unwrap_or_default());
        names.collect::<Vec<_>>().join(",")
    }

    /// The hash of an expression as it was parsed. What it uses is added to `uses`.
    fn tree(&self, expr: &Expr, uses: &mut Vec<ElementId>) -> Fingerprint {
        let (head, named, operands): (String, Option<ElementId>, Vec<&Expr>) = match &expr.kind {
            ExprKind::Number(number) => (number.to_string(), None, Vec::new()),
            ExprKind::Boolean(truth) => (truth.to_string(), None, Vec::new()),
            ExprKind::String(text) => (format!("\"{text}"), None, Vec::new()),
            ExprKind::Unit(unit) => {
                (format!("{} from {}", unit.factor, unit.offset), None, Vec::new())
            }
            ExprKind::Quantity(amount, unit) => ("[]".into(), None, vec![amount, unit]),
            ExprKind::Sequence(all) => (",".into(), None, all.iter().collect()),
            ExprKind::Element(id) => ("name".into(), Some(*id), Vec::new()),
            ExprKind::This => ("self".into(), None, Vec::new()),
            ExprKind::Member(base, id) => (".".into(), Some(*id), vec![base]),
            ExprKind::Index(base, index) => ("#".into(), None, vec![base, index]),
            ExprKind::Apply(function, all) => (format!("{function:?}"), None, all.iter().collect()),
            ExprKind::Call(id, all) => {
                ("()".into(), Some(*id), all.iter().map(|it| &it.1).collect())
            }
            ExprKind::Invoke(callee, all) => {
                let operands = std::iter::once(&**callee).chain(all.iter().map(|it| &it.1));
                (format!("({})", self.parameter_names(all)), None, operands.collect())
            }
            ExprKind::New(id, all) => {
                let head = format!("new({})", self.parameter_names(all));
                (head, Some(*id), all.iter().map(|it| &it.1).collect())
            }
            ExprKind::Cast(value, CastType::Class(id)) => ("as".into(), Some(*id), vec![value]),
            ExprKind::Cast(value, CastType::Scalar(scalar)) => {
                (format!("as {scalar:?}"), None, vec![value])
            }
            ExprKind::Function(function) => (format!("'{function:?}'"), None, Vec::new()),
            ExprKind::IsType(value, id) => ("istype".into(), Some(*id), vec![value]),
            ExprKind::Lambda(id) => return self.declaration(*id, uses),
            ExprKind::Unsupported(_) | ExprKind::Error => {
                return of_prose(self.frozen.workspace.sources.text(expr.span));
            }
        };
        let mut parts = Vec::new();
        if let Some(id) = named {
            parts.push(of_text(self.blocks[id].label().unwrap_or_default()));
            // A value of one of the design's attributes is the design's, wherever it is declared.
            if !matches!(expr.kind, ExprKind::Member(..)) || is_rule(&self.blocks[id]) {
                self.note(id, uses);
            }
        }
        for operand in operands {
            parts.push(stacker::maybe_grow(64 << 10, 4 << 20, || self.tree(operand, uses)));
        }
        combine(&head, parts)
    }

    /// Adds an element to `uses` if it is a rule or a constant, and so no part of the design.
    fn note(&self, id: ElementId, uses: &mut Vec<ElementId>) {
        let blocks = self.blocks;
        let is_value = |id: ElementId| {
            let mut kinds = blocks.generals(id).into_iter().map(|general| blocks[general].kind);
            kinds.all(|it| matches!(it, Kind::Attribute | Kind::Enumeration | Kind::Plain))
        };
        // An enumeration may gain literals, and those that a claim names are noted by themselves.
        let is_enumeration = blocks[id].kind == Kind::Enumeration && blocks[id].is_definition;
        let is_apart =
            |it| blocks[it].kind == Kind::Package || is_rule(&blocks[it]) || is_value(it);
        if is_rule(&blocks[id])
            || !is_enumeration && is_value(id) && owners(blocks, id).all(is_apart)
        {
            uses.push(id);
        }
    }
}

/// The symbols that no theory or ontology declares.
fn translated_symbols(frozen: &FrozenProblem) -> FxHashSet<Symbol> {
    let formats = [Format::SysmlV2, Format::SysmlV1, Format::Step];
    let files: FxHashSet<FileId> =
        formats.into_iter().flat_map(|format| frozen.workspace.files_of(format)).collect();
    let spans = frozen.problem.symbol_spans.iter().zip(0..);
    spans.filter(|(span, _)| files.contains(&span.file)).map(|(_, at)| Symbol(at)).collect()
}

fn is_rule(element: &Element) -> bool {
    matches!(element.kind, Kind::Requirement | Kind::Satisfy | Kind::Constraint | Kind::Calculation)
}

fn owners(blocks: &BlockModel, id: ElementId) -> impl Iterator<Item = ElementId> {
    std::iter::successors(blocks[id].owner, |&inner| blocks[inner].owner)
}

fn lies_within(inner: Span, outer: Span) -> bool {
    inner.file == outer.file && outer.start <= inner.start && inner.end <= outer.end
}

fn of_prose(text: &str) -> Fingerprint {
    of_text(&one_line(text, usize::MAX))
}
