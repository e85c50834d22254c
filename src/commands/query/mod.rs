//! `abd query`: the papers' questions on product structure.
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
use clap::Args;

use self::answer::Reply;
use self::asker::{Asker, Plan};
use self::survey::Reach;
use super::{Presentation, keep};
use crate::Error;
use crate::config::Config;
use crate::output;
use crate::pipeline::{Inputs, Model, Posed};
use crate::report::Diagnostic;
use crate::verdict::Status;

const EXAMPLES: &str = "\
Examples:
  abd query model/ --root Car --components
  abd query model/ --where-used Bolt
  abd query model/ --root Car --above 20% --of mass
  abd query model/ --root Car --view 'p : Wheel' --view 'p.mass > 5 kg' --cover
  abd query model/ --specializes Rocker Link";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("claims", |arg| arg.hide(true)), mut_arg("require", |arg| arg.hide(true)))]
#[command(mut_arg("attach", |arg| arg.hide(true)), mut_arg("entails", |arg| arg.hide(true)))]
pub struct Arguments {
    #[command(flatten)]
    inputs: Inputs,

    #[command(flatten)]
    presentation: Presentation,

    #[command(flatten, next_help_heading = "Questions")]
    question: Question,

    /// With --above: the value to compare
    #[arg(long, value_name = "VALUE", requires = "above")]
    of: Option<String>,

    /// With --view: whether the views hold every part that has none of its own
    #[arg(long, requires = "view")]
    cover: bool,

    /// In a comparison of types, a counterpart must also have the same name
    #[arg(long)]
    by_name: bool,
}

#[derive(Args)]
#[group(required = true, multiple = false)]
struct Question {
    /// The components of the root, at every depth
    #[arg(long)]
    components: bool,

    /// The components that the root holds itself
    #[arg(long)]
    direct_components: bool,

    /// Which parts are primitive, which composite, and which assemblies
    #[arg(long)]
    primitive: bool,

    /// The features of the root, with their subfeatures
    #[arg(long)]
    features: bool,

    /// The quantities of the root, with their metrics
    #[arg(long)]
    quantities: bool,

    /// What has a component of this type, at any depth
    #[arg(long, value_name = "TYPE")]
    where_used: Option<String>,

    /// The components that exceed this share of the root's total, such as 20%
    #[arg(long, value_name = "SHARE", requires = "of")]
    above: Option<String>,

    /// The components `p` that meet this formula of the theory language. Repeat it for a union
    #[arg(long, value_name = "FORMULA", allow_hyphen_values = true)]
    view: Vec<String>,

    /// Whether each element of the exemplar has exactly one counterpart in the type
    #[arg(long, num_args = 2, value_names = ["TYPE", "EXEMPLAR"], action = clap::ArgAction::Set)]
    isa: Vec<String>,

    /// Whether each element of the exemplar has a counterpart in the type
    #[arg(long, num_args = 2, value_names = ["TYPE", "EXEMPLAR"], action = clap::ArgAction::Set)]
    specializes: Vec<String>,

    /// The converse of --specializes
    #[arg(long, num_args = 2, value_names = ["EXEMPLAR", "TYPE"], action = clap::ArgAction::Set)]
    generalizes: Vec<String>,

    /// Whether the type has from MIN to MAX of each element of the exemplar
    #[arg(long, num_args = 4, value_names = ["EXEMPLAR", "TYPE", "MIN", "MAX"])]
    #[arg(action = clap::ArgAction::Set)]
    within: Vec<String>,

    /// The hierarchy of all types by structure, or how one compares with the others
    #[arg(long, value_name = "TYPE")]
    classify: Option<Option<String>>,

    /// Whether each declared specialisation agrees with structure
    #[arg(long)]
    specializations: bool,

    /// Whether the model keeps AIM-D's rules on what may contain what
    #[arg(long)]
    integrity: bool,
}

impl From<TooMuch> for Error {
    fn from(fault: TooMuch) -> Self {
        Self::new(fault.to_string()).with_help("ask about less of the model, as with --root")
    }
}

impl Arguments {
    fn plan(&self, asker: &mut Asker<'_>) -> Result<Plan, Error> {
        let (question, by_name) = (&self.question, self.by_name);
        match question {
            _ if question.components => components::list(asker, Reach::Parts),
            _ if question.direct_components => components::list(asker, Reach::DirectParts),
            _ if question.features => components::list(asker, Reach::Features),
            _ if question.primitive => components::primitive(asker),
            _ if question.quantities => components::quantities(asker),
            _ if let Some(name) = &question.where_used => components::where_used(asker, name),
            _ if let (Some(share), Some(value)) = (&question.above, &self.of) => {
                shares::above(asker, share, value)
            }
            _ if !question.view.is_empty() => views::select(asker, &question.view, self.cover),
            _ if let [class, exemplar] = &question.isa[..] => {
                types::compare(asker, Likeness::Isa, [class, exemplar], by_name)
            }
            _ if let [class, exemplar] = &question.specializes[..] => {
                types::compare(asker, Likeness::Specializes, [class, exemplar], by_name)
            }
            _ if let [exemplar, class] = &question.generalizes[..] => {
                types::compare(asker, Likeness::Specializes, [class, exemplar], by_name)
            }
            _ if let [exemplar, class, least, most] = &question.within[..] => {
                types::within(asker, [class, exemplar], [least, most], by_name)
            }
            _ if let Some(Some(name)) = &question.classify => types::place(asker, name, by_name),
            _ if question.classify.is_some() => types::classify(asker, by_name),
            _ if question.specializations => types::specializations(asker, by_name),
            _ => integrity::check(asker),
        }
    }

    fn compares_types(&self) -> bool {
        let Question { isa, specializes, generalizes, within, classify, specializations, .. } =
            &self.question;
        let has_names = [isa, specializes, generalizes, within].iter().any(|one| !one.is_empty());
        has_names || classify.is_some() || *specializations
    }

    fn complete_inputs(&self) -> Result<Inputs, Error> {
        let Inputs { claims, require, attach, entails, roots, .. } = &self.inputs;
        if !(claims.is_empty() && require.is_empty() && attach.is_empty() && entails.is_empty()) {
            return Err(Error::new("`abd query` proves no claims").with_help("use `abd check`"));
        } else if self.compares_types() && !roots.is_empty() {
            return Err(Error::new("types are compared across the whole model, so drop --root"));
        } else if self.by_name && !self.compares_types() {
            return Err(Error::new("--by-name goes with a question that compares types"));
        }
        let Inputs { paths, roots, without, libraries, rollups, .. } =
            Config::complete(self.inputs.clone())?.inputs;
        let (roots, rollups) =
            if self.compares_types() { Default::default() } else { (roots, rollups) };
        Ok(Inputs { paths, roots, without, libraries, rollups, ..Inputs::default() })
    }
}

pub fn run(arguments: &Arguments) -> Result<Status, Error> {
    let inputs = arguments.complete_inputs()?;
    let mut model = Model::read(&inputs)?;
    let mut problem = model.elaborate(&inputs);
    let plan = arguments.plan(&mut Asker::new(&inputs, &mut model, &mut problem));
    let posed = keep(Posed::new(model, problem)?);
    let diagnostics = Diagnostic::all(&posed.model);
    let answer = match plan {
        Ok(Plan::Known(answer)) => answer,
        Ok(Plan::Pending(finish)) => finish(keep(posed.solve())),
        // The error in the input is the likely cause, and the thing to mend.
        Err(error) if diagnostics.iter().any(Diagnostic::is_error) => {
            output::print_error(&error);
            answer::Answer::default()
        }
        Err(error) => return Err(error),
    };
    let reply = Reply::new(answer, crate::report::NotChecked::all(&posed.model), diagnostics);
    arguments.presentation.print(&reply, |length| reply.text(length))?;
    Ok(reply.status())
}
