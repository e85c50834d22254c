//! The papers' questions on product structure.
//!
//! Each is answered once for a kind of part, never once for each occurrence. An answer is either a
//! theorem, which the kernel has checked, or a look-up in the model, and says which.

mod answer;
mod asker;
mod components;
mod integrity;
mod shares;
mod survey;
mod types;
mod views;

use abd_frontend::product::{Likeness, TooMuch};

use crate::base::{Error, Host};
use crate::pipeline::{Inputs, Model, Posed};
use crate::verdict::Status;
use asker::{Asker, Plan};
use survey::Reach;

pub use answer::{Answer, Basis, Reply, Row, brief};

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

pub fn run(inputs: &Inputs, question: Question<'_>, host: &Host) -> Result<Reply, Error> {
    let mut model = Model::read(inputs, host)?;
    let mut problem = model.elaborate(inputs)?;
    let plan = question.plan(&mut Asker::new(inputs, &mut model, &mut problem));
    let posed = Posed::new(model, problem)?;
    let mut reply = Reply::new(&posed.model);
    match plan {
        Ok(Plan::Known(answer)) => reply.answer = answer,
        Ok(Plan::Pending(finish)) => reply.answer = finish(&posed.solve()?),
        // The error in the input is the likely cause, and the thing to mend.
        Err(error) if reply.status() == Status::BadInput => reply.error = Some(error),
        Err(error) => return Err(error),
    }
    Ok(reply)
}

impl Question<'_> {
    fn plan(self, asker: &mut Asker<'_>) -> Result<Plan, Error> {
        match self {
            Self::Components => components::list(asker, Reach::Parts),
            Self::DirectComponents => components::list(asker, Reach::DirectParts),
            Self::Features => components::list(asker, Reach::Features),
            Self::Primitive => components::primitive(asker),
            Self::Quantities => components::quantities(asker),
            Self::WhereUsed(name) => components::where_used(asker, name),
            Self::Above { share, value } => shares::above(asker, share, value),
            Self::View { formulas, wants_cover } => views::select(asker, formulas, wants_cover),
            Self::Types { comparison, by_name } => comparison.plan(asker, by_name),
            Self::Integrity => integrity::check(asker),
        }
    }
}

impl TypeComparison<'_> {
    fn plan(self, asker: &mut Asker<'_>, by_name: bool) -> Result<Plan, Error> {
        match self {
            Self::Likeness { likeness, class, exemplar } => {
                types::compare(asker, likeness, [class, exemplar], by_name)
            }
            Self::Within { class, exemplar, least, most } => {
                types::within(asker, [class, exemplar], [least, most], by_name)
            }
            Self::Place(name) => types::place(asker, name, by_name),
            Self::Classify => types::classify(asker, by_name),
            Self::Specializations => types::specializations(asker, by_name),
        }
    }
}

impl From<TooMuch> for Error {
    fn from(fault: TooMuch) -> Self {
        Self::new(fault.to_string()).with_help("ask about less of the model, as with --root")
    }
}
