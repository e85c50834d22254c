//! The arguments that say what a run reads and asks.

use std::path::PathBuf;

use abd_analysis::pipeline::{self, Inputs};
use clap::{Args, ValueEnum, ValueHint};

#[derive(Args, Clone)]
pub struct InputArguments {
    /// Files and folders, which together form one model [default: the paths in abd.toml]
    #[arg(value_name = "PATH")]
    pub paths: Vec<PathBuf>,

    /// Only this definition or usage: a qualified name, a unique tail of one, or an XMI id
    #[arg(long = "root", value_name = "NAME")]
    pub roots: Vec<String>,

    /// Also prove this SysML expression in the root's scope
    #[arg(long = "claim", value_name = "EXPR", allow_hyphen_values = true)]
    pub claims: Vec<String>,

    /// Make a structural property a claim
    #[arg(long, value_name = "PROPERTY")]
    pub require: Vec<Property>,

    /// Drop a named assumption, such as closed-parts
    #[arg(long, value_name = "NAME")]
    pub without: Vec<String>,

    /// Claim each axiom of this OWL file
    #[arg(long, value_name = "FILE")]
    pub entails: Vec<PathBuf>,

    /// Resolve imports here too, without checking what is in it
    #[arg(long = "library", value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub libraries: Vec<PathBuf>,

    /// Total this value over the parts tree. NAME:own or NAME:total says what an assembly's is
    #[arg(long = "rollup", value_name = "NAME")]
    pub rollups: Vec<String>,

    /// Attach the formal claims in this TOML file to requirements, by their ids
    #[arg(long, value_name = "FILE")]
    pub attach: Vec<PathBuf>,
}

impl From<InputArguments> for Inputs {
    fn from(arguments: InputArguments) -> Self {
        // Both sides name every field, so that neither can gain an option alone.
        let InputArguments {
            paths,
            roots,
            claims,
            require,
            without,
            entails,
            libraries,
            rollups,
            attach,
        } = arguments;
        let require = require.into_iter().map(Into::into).collect();
        Self {
            paths,
            roots,
            claims,
            require,
            without,
            entails,
            libraries,
            rollups,
            attach,
            parts_tree: false,
        }
    }
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Property {
    Decomposition,
    Design,
    Detailed,
    Template,
    /// Each port of each part is an end of a connection, a flow or a binding.
    Connected,
}

impl From<Property> for pipeline::Property {
    fn from(property: Property) -> Self {
        match property {
            Property::Decomposition => Self::Decomposition,
            Property::Design => Self::Design,
            Property::Detailed => Self::Detailed,
            Property::Template => Self::Template,
            Property::Connected => Self::Connected,
        }
    }
}
