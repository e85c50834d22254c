//! Everything that decides the theory and its questions. The command line, `abd.toml`, the library
//! and a certificate's notes all hold this one value, so that none of them can miss an option.

use std::path::PathBuf;

use abd_frontend::model::problem::Structure;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
pub struct Inputs {
    /// Files and folders, which together form one model.
    #[serde(skip_serializing)]
    pub paths: Vec<PathBuf>,

    /// Only this definition or usage: a qualified name, a unique tail of one, or an XMI id.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub roots: Vec<String>,

    /// Also prove this SysML expression in the root's scope.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub claims: Vec<String>,

    /// Make a structural property a claim.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub require: Vec<Property>,

    /// Drop a named assumption, such as closed-parts.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub without: Vec<String>,

    /// Claim each axiom of this OWL file.
    #[serde(skip_serializing_if = "Vec::is_empty", serialize_with = "lossily")]
    pub entails: Vec<PathBuf>,

    /// Resolve imports here too, without checking what is in it.
    #[serde(skip_serializing_if = "Vec::is_empty", serialize_with = "lossily")]
    pub libraries: Vec<PathBuf>,

    /// Total this value over the parts tree. NAME:own or NAME:total says what an assembly's is.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub rollups: Vec<String>,

    /// Attach the formal claims in this TOML file to requirements, by their ids.
    #[serde(skip_serializing_if = "Vec::is_empty", serialize_with = "lossily")]
    pub attach: Vec<PathBuf>,

    /// Also bound the counts and values of each kind of part, for a report that shows them.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub parts_tree: bool,
}

impl Inputs {
    /// Each path, for a caller that must make them relative to another folder.
    pub fn each_path(&mut self) -> impl Iterator<Item = &mut PathBuf> {
        self.paths
            .iter_mut()
            .chain(&mut self.libraries)
            .chain(&mut self.attach)
            .chain(&mut self.entails)
    }

    /// These inputs, with each option that they leave out taken from `defaults`.
    pub fn or(self, mut defaults: Self) -> Self {
        fn or<T>(given: Vec<T>, default: Vec<T>) -> Vec<T> {
            if given.is_empty() { default } else { given }
        }
        if !self.roots.is_empty() {
            // They speak of other roots.
            defaults.claims.clear();
        }
        Self {
            paths: or(self.paths, defaults.paths),
            roots: or(self.roots, defaults.roots),
            claims: or(self.claims, defaults.claims),
            require: or(self.require, defaults.require),
            without: or(self.without, defaults.without),
            entails: or(self.entails, defaults.entails),
            libraries: or(self.libraries, defaults.libraries),
            rollups: or(self.rollups, defaults.rollups),
            attach: or(self.attach, defaults.attach),
            parts_tree: self.parts_tree || defaults.parts_tree,
        }
    }
}

/// A path that is not Unicode must not cost the user a certificate.
fn lossily<S: serde::Serializer>(paths: &[PathBuf], out: S) -> Result<S::Ok, S::Error> {
    out.collect_seq(paths.iter().map(|path| path.to_string_lossy()))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Property {
    Decomposition,
    Design,
    Detailed,
    Template,
    Connected,
}

impl From<Property> for Structure {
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
