//! Holds built units to their design. Each unit becomes a finite model, and the kernel inspects it.
//!
//! | Module | Job |
//! |---|---|
//! | `schema`, `vocabulary` | The design's names, and what its axioms say of types and slots |
//! | `rules`, `guards`, `wiring`, `identities` | The theory that units are held to |
//! | `kinds`, `cells`, `assemble` | From a unit's rows to its model |
//! | `columns` | What a cell that nothing reads may mean |
//! | `noise` | Totals that were added in floating point |
//! | `findings`, `reading` | What a person reads of the kernel's failures, and of the columns |
//!
//! The way from rows to a model is trusted, as the elaborator is. No search takes part.
//!
//! For example, these rows become a model with a `Cart` node that holds one `Wheel` node. If the
//! design has `part wheels : Wheel[4]`, the kernel finds that axiom false, and `C1` is `refuted`.
//!
//! ```text
//! id,parent,slot,type
//! C1,,,Cart
//! W1,C1,wheels,Wheel
//! ```

mod assemble;
mod cells;
mod columns;
mod findings;
mod guards;
mod identities;
mod kinds;
mod noise;
mod reading;
mod report;
mod rules;
mod schema;
mod vocabulary;
mod wiring;

use std::collections::BTreeSet;
use std::path::Path;

use crate::base::one_line;
use abd_frontend::base::source::Diagnostic;
use abd_frontend::model::Assumption;
use abd_frontend::model::blocks::ElementId;
use abd_frontend::model::ledger::{Construct, Entry};
use abd_frontend::model::problem::{Origin, Problem};
use abd_frontend::read::parts_list::{self, Field, Forest, Mark, Override, PartsList};
use abd_kernel::{Environment, Rational, Term, Theory, certificate};
use rayon::prelude::*;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use crate::base::{Error, Host, Location, Stage};
use crate::check::Declaration;
use crate::pipeline::{Inputs, Notes, Workspace};
use crate::verdict::{self, Verdict};
use assemble::Assembler;
use cells::Cells;
use rules::Rules;
use schema::Schema;
use vocabulary::Vocabulary;

pub use findings::Finding;
pub use reading::{ColumnReading, ListReading};
pub use report::Conformance;

/// How many units a thread takes at a time.
const BATCH: usize = 256;

/// How much of a flow's text names it.
const FLOW_WIDTH: usize = 80;

/// The last line of a certificate.
const END: &str = "end\n";

/// How numbers are written in a parts list.
#[derive(Clone, Copy, Debug, Default)]
pub enum Decimal {
    #[default]
    Auto,
    Point,
    Comma,
}

impl Decimal {
    /// As a certificate's notes give it.
    fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Point => "point",
            Self::Comma => "comma",
        }
    }

    pub fn from_name(name: &str) -> Option<Self> {
        [Self::Auto, Self::Point, Self::Comma].into_iter().find(|mark| mark.name() == name)
    }
}

/// What a user says of a parts list, where its own headings are not enough.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct ListOptions {
    pub sheet: Option<String>,
    /// Each as `HEADING=ROLE`.
    pub columns: Vec<String>,
}

impl ListOptions {
    fn parse(&self) -> Result<parts_list::Options, Error> {
        let parse = |text: &String| {
            Override::parse(text).ok_or_else(|| {
                Error::new(format!("--column {text}: this is not HEADING=ROLE"))
                    .with_help("as in --column 'Stk=quantity' or --column 'Gewicht=mass [kg]'")
            })
        };
        let columns = self.columns.iter().map(parse).collect::<Result<_, _>>()?;
        Ok(parts_list::Options { sheet: self.sheet.clone(), columns })
    }
}

/// A design, and the list of the units that are to conform to it.
pub struct Fleet {
    pub workspace: Workspace,
    /// The qualified name of the design.
    pub root: String,
    schema: Schema,
    rules: Rules,
    list: PartsList,
    options: ListOptions,
}

#[derive(Debug, Serialize)]
pub struct Instance {
    pub name: String,
    pub conforms: Verdict,
    pub row: usize,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub findings: Vec<Finding>,
}

/// What came of some units.
#[derive(Default)]
pub struct CheckedUnits {
    pub instances: Vec<Instance>,
    /// The lines of a certificate for those that the kernel inspected, if they were asked for.
    pub lines: String,
    reading: Option<ListReading>,
    /// Whether some edge in those lines has a count above 1.
    has_quantities: bool,
    faults: Vec<Diagnostic>,
    /// The columns with a cell that is not checked.
    passed_over: BTreeSet<usize>,
}

/// Measured values are seldom equal, so no unit is held to a flow.
fn list_flows(workspace: &mut Workspace, problem: &Problem) {
    let theory = &problem.theory;
    let mut seen: FxHashSet<_> = workspace.not_checked.iter().map(|it| it.span).collect();
    for (axiom, &Origin { span, .. }) in theory.axioms().iter().zip(&problem.origins) {
        let assumption = axiom.assumption.map(|at| &*theory.assumptions()[usize::from(at)]);
        if assumption == Some(Assumption::SteadyFlows.name()) && seen.insert(span) {
            let name = one_line(workspace.sources.text(span), FLOW_WIDTH);
            workspace.not_checked.push(Entry { kind: Construct::Flow, name, span });
        }
    }
}

impl Fleet {
    /// With no `table`, the units are the model's individuals. If the root is not found there are
    /// none, and the model has the diagnostic.
    pub fn load(inputs: &Inputs, table: Option<&Path>, host: &Host) -> Result<Self, Error> {
        Self::load_with(inputs, table, ListOptions::default(), host)
    }

    pub fn load_with(
        inputs: &Inputs,
        table: Option<&Path>,
        options: ListOptions,
        host: &Host,
    ) -> Result<Self, Error> {
        let parsed = options.parse()?;
        let [name] = &inputs.roots[..] else {
            return Err(Error::new("name the one design that the units are built to, with --root"));
        };
        let mut workspace = Workspace::read(inputs, host)?;
        workspace.is_static = true;
        let element = workspace.options.roots.first().copied();
        let problem = workspace.elaborate_all(inputs)?;
        let schema = Schema::new(&workspace, &problem);
        let root = schema.root(&mut workspace, &problem, name, element);
        let list = match root {
            Some(root) => {
                let design = Vocabulary { t: &problem.theory, schema: &schema, root };
                units(&mut workspace, &problem, table.map(|it| (it, &parsed)), element, &design)
            }
            None => PartsList::default(),
        };
        list_flows(&mut workspace, &problem);
        let rules = Rules::new(&workspace, problem, &schema, root, &list)?;
        let root = root.map_or(name.clone(), |root| schema.name(root).to_owned());
        Ok(Self { workspace, root, schema, rules, list, options })
    }

    /// Has the kernel inspect each unit. What is wrong with the list joins the model's diagnostics.
    pub fn check(&mut self, decimal: Decimal, is_certified: bool) -> Result<CheckedUnits, Error> {
        let mut diagnostics = std::mem::take(&mut self.workspace.diagnostics);
        let forest = Forest::new(&self.list, &self.workspace.sources, &mut diagnostics);
        let mark = match decimal {
            Decimal::Auto => None,
            Decimal::Point => Some(Mark::Point),
            Decimal::Comma => Some(Mark::Comma),
        };
        let cells = Cells::new(self, mark);
        if let Some(fault) = cells.columns.unread_tree() {
            diagnostics.insert(0, fault);
            self.workspace.diagnostics = diagnostics;
            return Ok(CheckedUnits::default());
        }
        let environment = Environment::new(&self.rules.theory);
        let host = &self.workspace.host;
        host.begin(Stage::CheckingUnits(forest.units.len()))?;
        let batches: Vec<CheckedUnits> = (forest.units.par_chunks(BATCH))
            .map_init(
                || Assembler::new(self, &forest, &cells),
                |assembler, units| {
                    host.stop_if_cancelled()?;
                    let mut checked = CheckedUnits::default();
                    for &unit in units {
                        let name = self.unit_name(unit, forest.units.len());
                        self.check_unit(
                            &environment,
                            assembler,
                            (unit, name),
                            is_certified,
                            &mut checked,
                        );
                    }
                    checked.passed_over.extend(assembler.passed_over.drain(..));
                    host.observer.advance(units.len());
                    Ok(checked)
                },
            )
            .collect::<Result<_, Error>>()?;
        let mut all =
            CheckedUnits { reading: ListReading::new(self, &cells), ..CheckedUnits::default() };
        all.instances.reserve(forest.units.len());
        for batch in batches {
            all.instances.extend(batch.instances);
            all.lines += &batch.lines;
            all.has_quantities |= batch.has_quantities;
            all.faults.extend(batch.faults);
            all.passed_over.extend(batch.passed_over);
        }
        for column in all.passed_over.iter().map(|&at| &self.list.columns[at]) {
            let name = column.name.clone();
            self.workspace.not_checked.push(Entry {
                kind: Construct::Column,
                name,
                span: column.span,
            });
        }
        for &row in &forest.notes {
            let name = format!("row {}", self.line(row));
            let span = self.list.span(row);
            self.workspace.not_checked.push(Entry { kind: Construct::Unsupported, name, span });
        }
        let mut seen = FxHashSet::default();
        parts_list::report_some(
            all.faults.drain(..).filter(|fault| seen.insert((fault.span, fault.message.clone()))),
            &mut diagnostics,
        );
        diagnostics.sort_by_key(|found| (found.severity, found.span));
        self.workspace.diagnostics = diagnostics;
        Ok(all)
    }

    fn check_unit(
        &self,
        environment: &Environment<'_>,
        assembler: &mut Assembler<'_>,
        (unit, name): (u32, String),
        is_certified: bool,
        checked: &mut CheckedUnits,
    ) {
        let inspected = assembler.assemble(unit, &mut checked.faults).and_then(|model| {
            let mut inspection = environment.inspect(self.rules.subject, model);
            if !self.list.is_from_model {
                inspection = inspection
                    .and_then(|it| noise::inspect_without_noise(environment, &self.rules, it));
            }
            inspection.map_err(|error| findings::of_flaw(assembler, error))
        });
        let (conforms, findings) = match inspected {
            Ok(inspection) if inspection.failures().is_empty() && !assembler.unread.is_empty() => {
                (verdict::of_unit(&inspection, true), findings::of_unread(assembler))
            }
            Ok(inspection) => {
                if is_certified {
                    checked.lines +=
                        &certificate::unit(&name, self.rules.subject, inspection.model());
                    checked.has_quantities |=
                        assembler.parts.iter().any(|it| it.count != Rational::ONE);
                }
                (verdict::of_unit(&inspection, false), findings::of(assembler, inspection))
            }
            Err(finding) => (Verdict::Unknown, vec![*finding]),
        };
        let row = self.line(unit);
        checked.instances.push(Instance { name, conforms, row, findings });
    }

    /// Its serial number, or else its type. Among several units, that takes its row too.
    fn unit_name(&self, unit: u32, units: usize) -> String {
        let serial = self.list.field(unit, Field::Serial);
        let is_implied = self.list.span(unit) == self.list.header;
        if !serial.is_empty() || self.list.is_from_model {
            return serial.to_owned();
        }
        let class = match self.list.field(unit, Field::Type) {
            "" => schema::last_name(&self.root),
            class => class,
        };
        if units == 1 || is_implied {
            class.to_owned()
        } else {
            format!("{class} on row {}", self.line(unit))
        }
    }

    fn line(&self, row: u32) -> usize {
        self.workspace.sources.position(self.list.span(row)).0
    }

    /// The root's requirements that are prose, in whole or in part.
    pub fn informal(&self) -> Vec<Declaration> {
        let sources = &self.workspace.sources;
        self.rules
            .prose
            .iter()
            .map(|(text, span): &(String, _)| Declaration {
                text: text.clone(),
                location: Location::new(sources, *span),
            })
            .collect()
    }

    /// The theory that units are held to, and the type that each is to have.
    pub(crate) fn rules(&self) -> (&Theory, Term) {
        (&self.rules.theory, self.rules.subject)
    }

    /// Whether a certificate's statement, and the type that its units have, are this fleet's.
    pub(crate) fn is_stated_by(&self, statement: &str, subject: Option<Term>) -> bool {
        statement == certificate::statement(&self.rules.theory)
            && subject.is_none_or(|subject| subject == self.rules.subject)
    }

    /// What a certificate records of the run. `table` is the one that the fleet was loaded with.
    pub fn notes(&self, inputs: &Inputs, table: Option<&Path>, decimal: Decimal) -> Notes {
        let mut notes = Notes::of_fleet(inputs, &self.workspace, table, decimal.name());
        if self.options != ListOptions::default() {
            notes.list = serde_json::to_string(&self.options).ok();
        }
        notes
    }

    pub fn certificate(&self, checked: &CheckedUnits, notes: &[String]) -> String {
        let mut empty = certificate::write(&Environment::new(&self.rules.theory), &[], notes);
        // In version 1, each edge of a unit has the count 1.
        if checked.has_quantities
            && let Some(rest) = empty.strip_prefix("abd-certificate 1\n")
        {
            empty = format!("abd-certificate 2\n{rest}");
        }
        [empty.strip_suffix(END).unwrap_or(&empty), &checked.lines, END].concat()
    }
}

impl CheckedUnits {
    /// Whether a certificate that the kernel has accepted holds these units and no others.
    pub fn is_all_of(&self, certificate: &str) -> bool {
        let rest = certificate.lines().skip_while(|&line| line != "proofs").skip(1);
        rest.filter(|line| !line.trim().is_empty()).eq(self.lines.lines().chain(END.lines()))
    }
}

/// The rows of a table, or else those of the individuals of a SysML root or of a theory's type.
fn units(
    workspace: &mut Workspace,
    problem: &Problem,
    table: Option<(&Path, &parts_list::Options)>,
    root: Option<ElementId>,
    design: &Vocabulary<'_>,
) -> PartsList {
    let Workspace { host, blocks, sources, diagnostics, .. } = workspace;
    host.observer.begin(Stage::ReadingUnits);
    let is_root = |class| design.schema.closure([class]).contains(&design.root);
    match table {
        Some((path, options)) => parts_list::load(path, options, design, sources, diagnostics),
        None => PartsList::of_individuals((blocks, sources, root), problem, is_root, diagnostics),
    }
}
