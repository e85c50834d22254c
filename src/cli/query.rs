//! `abd query`: the papers' questions on product structure.

use abd_analysis::base::Error;
use abd_analysis::pipeline::Inputs;
use abd_analysis::query::{self, Question, TypeComparison};
use abd_analysis::verdict::Status;
use abd_frontend::inspect::product::Likeness;
use clap::Args;

use super::Presentation;
use super::config::Config;
use super::console::Console;
use super::inputs::InputArguments;
use crate::render;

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
    inputs: InputArguments,

    #[command(flatten)]
    presentation: Presentation,

    #[command(flatten, next_help_heading = "Questions")]
    question: QuestionArguments,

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
struct QuestionArguments {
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

impl Arguments {
    fn question(&self) -> Question<'_> {
        let given = &self.question;
        match given {
            _ if given.components => Question::Components,
            _ if given.direct_components => Question::DirectComponents,
            _ if given.features => Question::Features,
            _ if given.primitive => Question::Primitive,
            _ if given.quantities => Question::Quantities,
            _ if let Some(name) = &given.where_used => Question::WhereUsed(name),
            _ if let (Some(share), Some(value)) = (&given.above, &self.of) => {
                Question::Above { share, value }
            }
            _ if !given.view.is_empty() => {
                Question::View { formulas: &given.view, wants_cover: self.cover }
            }
            _ if let Some(comparison) = self.comparison() => {
                Question::Types { comparison, by_name: self.by_name }
            }
            _ => Question::Integrity,
        }
    }

    fn comparison(&self) -> Option<TypeComparison<'_>> {
        let given = &self.question;
        Some(match given {
            _ if let [class, exemplar] = &given.isa[..] => {
                TypeComparison::Likeness { likeness: Likeness::Isa, class, exemplar }
            }
            _ if let [class, exemplar] = &given.specializes[..] => {
                TypeComparison::Likeness { likeness: Likeness::Specializes, class, exemplar }
            }
            _ if let [exemplar, class] = &given.generalizes[..] => {
                TypeComparison::Likeness { likeness: Likeness::Specializes, class, exemplar }
            }
            _ if let [exemplar, class, least, most] = &given.within[..] => {
                TypeComparison::Within { class, exemplar, least, most }
            }
            _ if let Some(Some(name)) = &given.classify => TypeComparison::Place(name),
            _ if given.classify.is_some() => TypeComparison::Classify,
            _ if given.specializations => TypeComparison::Specializations,
            _ => return None,
        })
    }

    fn compares_types(&self) -> bool {
        self.comparison().is_some()
    }

    fn complete_inputs(&self) -> Result<Inputs, Error> {
        let InputArguments { claims, require, attach, entails, roots, .. } = &self.inputs;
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

pub fn run(arguments: &Arguments, console: &Console) -> Result<Status, Error> {
    let inputs = arguments.complete_inputs()?;
    let report = query::run(&inputs, arguments.question(), console.host())?;
    if let Some(error) = &report.error {
        console.print_error(error);
    }
    arguments.presentation.print(console, &report, render::query::text)?;
    Ok(report.status())
}
