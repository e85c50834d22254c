//! The name of a unit. The symbol that is printed for its dimension must read back.
#![no_main]

use abd_frontend::base::units;
use abd_kernel::{Dimension, Rational};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let name = abd_fuzz::text(bytes);
    units::quantity(&name);
    if let Some(unit) = units::unit(&name).filter(|unit| unit.dimension != Dimension::NONE) {
        let symbol = units::symbol(unit.dimension);
        let coherent = units::unit(&symbol).map(|unit| (unit.factor, unit.dimension));
        assert_eq!(coherent, Some((Rational::ONE, unit.dimension)), "{symbol}");
    }
});
