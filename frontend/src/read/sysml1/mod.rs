//! The SysML v1 reader: XMI, as Cameo, Papyrus, Enterprise Architect and Modelio save it, into
//! the block model.
//!
//! It never asks which tool wrote a file, because files do not reliably say. Every spelling of a
//! fact is accepted everywhere. Elements are declared first, so that the later passes can link to
//! anything in any file.

mod associations;
mod behaviour;
mod bounds;
mod computed;
mod connectors;
mod constraints;
mod covers;
mod declare;
mod enumerations;
mod flows;
mod formula;
mod generalisation_sets;
mod hierarchy;
mod instance_defaults;
mod instances;
mod item_flows;
mod ledger;
mod locate;
mod lost_names;
mod machines;
mod matching;
mod ports;
mod properties;
mod prose;
mod readings;
mod requirements;
mod restrictions;
mod rollup;
mod scales;
mod slips;
mod stereotypes;
#[cfg(test)]
mod tests;
mod values;
mod xmi;
mod xml;

use std::cell::RefCell;
use std::ops::Range;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::Code;
use crate::base::input::{Format, Input};
use crate::base::source::{Diagnostic, Sources, Span};
use crate::model::blocks::{
    BlockModel, Cover, Direction, Element, ElementId, Hole, HoleKind, Kind, Path,
};
use associations::Associations;
use flows::Wire;
use scales::Scales;
use stereotypes::Stereotypes;
use values::{DataType, ValueType};
use xmi::{Missing, Node, Project, Xmi};

/// Adds the SysML v1 inputs to the model. Files given together resolve each other's links.
pub fn read(
    sources: &Sources,
    inputs: &[Input],
    model: &mut BlockModel,
    diagnostics: &mut Vec<Diagnostic>,
) {
    let inputs: Vec<&Input> = inputs.iter().filter(|one| one.format == Format::SysmlV1).collect();
    if inputs.is_empty() {
        return;
    }
    let patterns = rollup::used_patterns(sources, &inputs);
    let parsed: Vec<_> = inputs.par_iter().map(|input| parse(sources, input)).collect();
    let mut projects = Vec::new();
    for project in parsed.into_iter().chain(patterns.iter().map(rollup::Pattern::parse)) {
        match project {
            Ok(project) => projects.push(project),
            Err(error) => diagnostics.push(error),
        }
    }
    let xmi = Xmi::new(&projects);
    let stereotypes = Stereotypes::new(&xmi);
    let reader = Reader {
        kinds: stereotypes.classify(&xmi),
        sources,
        xmi: &xmi,
        stereotypes: &stereotypes,
        model,
        diagnostics,
        declared: Vec::new(),
        ids: FxHashMap::default(),
        descendants: FxHashMap::default(),
        named: FxHashMap::default(),
        properties: Vec::new(),
        data_types: RefCell::default(),
        value_types: FxHashMap::default(),
        typed_values: FxHashSet::default(),
        results: FxHashSet::default(),
        computed: Vec::new(),
        connected: FxHashSet::default(),
        reported: FxHashSet::default(),
        accounted: FxHashSet::default(),
        kept_defaults: FxHashSet::default(),
        scales: Scales::default(),
        nodes: FxHashMap::default(),
        redefined_roots: FxHashSet::default(),
        directions: FxHashMap::default(),
        wires: Vec::new(),
        tried_items: FxHashSet::default(),
        associations: Associations::default(),
        set_members: FxHashMap::default(),
        sets: Vec::new(),
        open_covers: Vec::new(),
        lost_equations: Vec::new(),
        machines: machines::Machines::default(),
    };
    reader.run();
}

/// A broken file gives nothing: stereotypes come last, so its first part would be misread.
fn parse<'a>(sources: &'a Sources, input: &Input) -> Result<Project<'a>, Diagnostic> {
    let mut path = "";
    let mut documents = Vec::new();
    for &file in &input.files {
        let source = sources.file(file);
        let document = xml::parse(&source.text, file)?;
        let root = &document.elements[0];
        if root.attribute("xmi.version").is_some() {
            let error = Code::Input.error(root.span, "this is XMI 1, which predates SysML");
            return Err(error.with_help("export the model as XMI 2.1 or later"));
        }
        path = source.name.rsplit_once('!').map_or(&*source.name, |(archive, _)| archive);
        documents.push(document);
    }
    Ok(Project { path, documents })
}

struct Reader<'a, 'out> {
    sources: &'a Sources,
    xmi: &'a Xmi<'a>,
    stereotypes: &'a Stereotypes<'a>,
    kinds: FxHashMap<Node<'a>, Kind>,
    model: &'out mut BlockModel,
    diagnostics: &'out mut Vec<Diagnostic>,
    /// The packages, classifiers and instances, in source order.
    declared: Vec<(Node<'a>, ElementId)>,
    /// Once they are read, each comes after those that it narrows.
    properties: Vec<(Node<'a>, ElementId)>,
    ids: FxHashMap<Node<'a>, ElementId>,
    /// For each declared element, its own number and those of its heirs by first supertypes.
    descendants: FxHashMap<ElementId, Range<usize>>,
    /// Each property, by its owner and its name.
    named: FxHashMap<(ElementId, &'a str), ElementId>,
    /// The types that have been looked at, so that a chain of them is followed once.
    data_types: RefCell<FxHashMap<Node<'a>, DataType>>,
    /// What each value property holds, stated or inherited.
    value_types: FxHashMap<ElementId, ValueType>,
    /// The properties that state a type.
    typed_values: FxHashSet<ElementId>,
    /// The parameters that stand alone on the left of their constraint's equation.
    results: FxHashSet<ElementId>,
    /// Each block with the path to a value that one of its equations computes.
    computed: Vec<(ElementId, Path)>,
    /// The properties that the end of some connector passes through.
    connected: FxHashSet<ElementId>,
    /// The file and name of each missing element that has had its warning.
    reported: FxHashSet<(&'a str, &'a str)>,
    /// What was read or listed, and has no entry in `ids`.
    accounted: FxHashSet<Node<'a>>,
    /// The properties that some rule names through their types.
    kept_defaults: FxHashSet<ElementId>,
    scales: Scales,
    /// The node of each property.
    nodes: FxHashMap<ElementId, Node<'a>>,
    /// The first property of each chain of redefinitions.
    redefined_roots: FxHashSet<ElementId>,
    /// The direction of each flow property and atomic flow port.
    directions: FxHashMap<ElementId, Direction>,
    wires: Vec<Wire<'a>>,
    /// The properties that `own_item` has looked at.
    tried_items: FxHashSet<ElementId>,
    associations: Associations<'a>,
    /// The generalisations that name each generalisation set.
    set_members: FxHashMap<Node<'a>, Vec<Node<'a>>>,
    sets: Vec<covers::SetEnds<'a>>,
    /// The covering sets that leave out a subtype.
    open_covers: Vec<(Node<'a>, Cover)>,
    lost_equations: Vec<lost_names::LostEquation>,
    machines: machines::Machines<'a>,
}

impl<'a> Reader<'a, '_> {
    fn run(mut self) {
        self.declare_all();
        self.link_generals();
        self.read_properties();
        self.inherit_literals();
        self.declare_participants();
        self.read_rules();
        self.read_symbolic_bounds();
        self.read_connectors();
        self.read_flows();
        self.refuse_hidden_conversions();
        self.release_idle_references();
        self.release_computed_values();
        self.read_instances();
        self.read_instance_defaults();
        self.read_requirement_links();
        self.read_generalisation_sets();
        self.state_directions();
        self.account_for_the_rest();
        self.settle_lost_equations();
        self.settle_covers();
    }

    /// A member that the source implies but does not name.
    fn add_member(&mut self, owner: ElementId, span: Span, element: Element) -> ElementId {
        self.model.add(Element { owner: Some(owner), span, ..element })
    }

    fn add_hole(&mut self, id: ElementId, kind: HoleKind, span: Span, what: String) {
        self.model[id].extras_mut().holes.push(Hole { kind, span, what });
    }

    /// Warns once of each missing element, and describes it.
    fn report_missing(&mut self, what: &str, missing: Missing<'a>) -> String {
        let described = format!("the {what} `{}`", missing.name);
        if self.reported.insert((missing.file, missing.name)) {
            let message = match missing.file {
                "" => format!("{described} is not in this file"),
                file if missing.is_ambiguous => {
                    format!("{described} is in `{file}`, which could be any of several files")
                }
                file => format!("{described} is in `{file}`, which was not given"),
            };
            let warning = Code::Unresolved.warning(missing.span, message);
            self.diagnostics.push(warning.with_help("add its file, or its folder with --library"));
        }
        described
    }

    /// The element that a link leads to, with a warning if its file is missing.
    fn follow(&mut self, what: &str, link: xmi::Link<'a>) -> Option<ElementId> {
        if let xmi::Link::Missing(missing) = link {
            self.report_missing(what, missing);
        }
        self.ids.get(&link.found()?).copied()
    }
}
