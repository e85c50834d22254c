//! The paths of version 0.1, which keep compiling. New code uses those of the groups.

pub use crate::base::threads::discard;
pub use crate::base::{input, source, units};
pub use crate::model::problem;
pub use crate::read::{owl, sysml1, sysml2};

pub mod abd {
    pub use crate::base::notation::{decimal, quantity};
    pub use crate::model::theory::LoweredTheory as Reading;
    pub use crate::read::abd::{Options, Theories, read_predicate};
    pub use crate::write::abd::{Names, TooLarge, write, write_statements};

    pub mod proof {
        pub use crate::model::proof::{TheoremClaim as Stated, *};
    }
}

pub mod blocks {
    pub use crate::base::units::Unit;
    pub use crate::model::blocks::*;
}

pub mod export {
    pub use crate::write::{owl, smtlib};
}

pub mod parts_list {
    pub use crate::base::text::letters;
    pub use crate::read::parts_list::*;
}

pub mod product {
    pub use crate::base::text::last_name;
    pub use crate::base::units::Metric;
    pub use crate::inspect::product::*;
}

pub mod requirements {
    pub use crate::inspect::{Laws, Parameter, Places, Types, parameters};
    pub use crate::model::requirements::*;
}

pub mod step {
    pub use crate::read::step::{original_name, read};
    pub use crate::write::step::{Component, Export, Part};
}
