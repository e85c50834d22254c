//! The papers' questions on product structure.
//!
//! Each is answered once for a kind of part, never once for each occurrence. An answer is either a
//! theorem, which the kernel has checked, or a look-up in the model, and says which.

mod answer;
mod components;
mod context;
mod integrity;
mod shares;
mod survey;
mod types;
mod views;

use abd_frontend::inspect::product::{Likeness, TooMuch};

use crate::base::{Error, Host};
use crate::pipeline::{FrozenProblem, Inputs, Workspace};
use crate::verdict::Status;
use context::{Plan, QueryContext};
use survey::Reach;

pub use answer::{Answer, Basis, QueryReport, Row, brief};

#[derive(Clone, Copy, Debug)]
pub enum Question<'a> {
    /// The components of the roots, at every depth.
    Components,
    DirectComponents,
    Features,
    /// Which parts are primitive, which composite, and which assemblies.
    Primitive,
    Quantities,
    /// What has a component of this type.
    WhereUsed(&'a str),
    /// The components whose `value` exceeds a `share` of the root's, such as `20%`.
    Above {
        share: &'a str,
        value: &'a str,
    },
    /// The components that meet any of these formulas, or whether those cover the roots.
    View {
        formulas: &'a [String],
        wants_cover: bool,
    },
    /// With `by_name`, a counterpart must also have the same name.
    Types {
        comparison: TypeComparison<'a>,
        by_name: bool,
    },
    /// Whether the model keeps AIM-D's rules on what may contain what.
    Integrity,
}

#[derive(Clone, Copy, Debug)]
pub enum TypeComparison<'a> {
    /// Whether each element of the exemplar has a counterpart in the type.
    Likeness { likeness: Likeness, class: &'a str, exemplar: &'a str },
    /// Whether the type has from `least` to `most` of each element of the exemplar.
    Within { class: &'a str, exemplar: &'a str, least: &'a str, most: &'a str },
    /// How this type compares with each of the others.
    Place(&'a str),
    /// The hierarchy of all types by structure.
    Classify,
    /// Whether each declared specialisation agrees with structure.
    Specializations,
}

pub fn run(inputs: &Inputs, question: Question<'_>, host: &Host) -> Result<QueryReport, Error> {
    let mut workspace = Workspace::read(inputs, host)?;
    workspace.is_static = true;
    let mut problem = workspace.elaborate(inputs)?;
    let plan = question.plan(&mut QueryContext::new(inputs, &mut workspace, &mut problem));
    let frozen = FrozenProblem::new(workspace, problem)?;
    let mut report = QueryReport::new(&frozen.workspace);
    match plan {
        Ok(Plan::Known(answer)) => report.answer = answer,
        Ok(Plan::Pending(finish)) => report.answer = finish(&frozen.solve()?),
        // The error in the input is the likely cause, and the thing to mend.
        Err(error) if report.status() == Status::BadInput => report.error = Some(error),
        Err(error) => return Err(error),
    }
    Ok(report)
}

impl Question<'_> {
    fn plan(self, context: &mut QueryContext<'_>) -> Result<Plan, Error> {
        match self {
            Self::Components => components::list(context, Reach::Parts),
            Self::DirectComponents => components::list(context, Reach::DirectParts),
            Self::Features => components::list(context, Reach::Features),
            Self::Primitive => components::primitive(context),
            Self::Quantities => components::quantities(context),
            Self::WhereUsed(name) => components::where_used(context, name),
            Self::Above { share, value } => shares::above(context, share, value),
            Self::View { formulas, wants_cover } => views::select(context, formulas, wants_cover),
            Self::Types { comparison, by_name } => comparison.plan(context, by_name),
            Self::Integrity => integrity::check(context),
        }
    }
}

impl TypeComparison<'_> {
    fn plan(self, context: &mut QueryContext<'_>, by_name: bool) -> Result<Plan, Error> {
        match self {
            Self::Likeness { likeness, class, exemplar } => {
                types::compare(context, likeness, [class, exemplar], by_name)
            }
            Self::Within { class, exemplar, least, most } => {
                types::within(context, [class, exemplar], [least, most], by_name)
            }
            Self::Place(name) => types::place(context, name, by_name),
            Self::Classify => types::classify(context, by_name),
            Self::Specializations => types::specializations(context, by_name),
        }
    }
}

impl From<TooMuch> for Error {
    fn from(fault: TooMuch) -> Self {
        Self::new(fault.to_string()).with_help("ask about less of the model, as with --root")
    }
}
