//! Expressions read against a finished block model.

use expect_test::expect;

use super::{check, outline};
use crate::read::sysml2::read_claim;
use crate::read::tests::snapshot;

const MODEL: &str = "private import S::atTop;
package P {
    private import S::Inner::*; private import S::named; private import S::Deep::**;
    part def Wheel { private attribute m; }
    part def Base { part wheels : Wheel[4]; attribute m; }
    part car : Base { ref spare = wheels#(1); }
    attribute limit;
    calc def Twice { in x; 2 * x }
}
package Q { enum def Colour { red; } attribute twin; attribute <gr> groat : MeasurementReferences::SimpleUnit; }
package R { attribute twin; }
package S {
    package Inner { enum def Mode { on; } public import Passed::*; private import Kept::*; }
    package Passed { attribute passed; }
    package Kept { attribute kept; }
    package Deep { package Deeper { attribute deep; } }
    variation part def Body { variant part coupe; }
    attribute named;
    attribute atTop;
}
package Unrelated {
    enum def Mode { on; }
    attribute passed; attribute kept; attribute deep; attribute named; attribute atTop;
}";

/// A claim's outline, and then its diagnostics.
fn claim(text: &str) -> String {
    let mut read = check(MODEL, &[]);
    let root = read.element("P::car");
    let file = read.sources.add("claim".into(), text.into(), false);
    let expr = read_claim(&read.sources, file, root, &mut read.model, &mut read.diagnostics);
    read.diagnostics.iter().fold(outline::of_expr(&read.model, &expr), |line, found| {
        assert_eq!(found.span.file, file);
        format!(
            "{line} {} at {}: {}",
            found.code,
            found.span.start,
            found.help.as_deref().unwrap_or("-")
        )
    })
}

#[test]
fn a_claim_sees_the_root_its_owners_unique_tails_and_the_library() {
    snapshot(
        claim,
        expect![[r#"
            m <= limit
              => LessOrEqual(P::Base::m, P::limit)
            m / 2 [m]
              => Divide(P::Base::m, 2 [1 m])
            sum(wheels.m)
              => Sum(P::Base::wheels.P::Wheel::m)
            spare.m
              => P::car::spare.P::Wheel::m
            wheels->exists { in w; w.m }
              => Exists(P::Base::wheels, { P::car::_::w.P::Wheel::m })
            Twice(1)
              => P::Twice(P::Twice::x = 1)
            Colour::red
              => Q::Colour::red
            1 [gr] + 1 [SI::g]
              => Add(1 [Q::groat], 1 [1/1000 kg])
            twin
              => ! unresolved at 0: several elements have this name, such as `Q::twin`, `R::twin`
            1 + wheel
              => Add(1, !) unresolved at 4: did you mean `wheels`?
            m m
              => ! syntax at 2: -
        "#]],
    );
    assert_eq!(claim(""), "! syntax at 0: -");
}

#[test]
fn of_several_tails_a_claim_takes_the_one_that_is_imported() {
    assert_eq!(claim("Mode::on"), "S::Inner::Mode::on");
    assert_eq!(claim("passed"), "S::Passed::passed");
    assert_eq!(claim("deep"), "S::Deep::Deeper::deep");
    assert_eq!(claim("named"), "S::named");
    assert_eq!(claim("atTop"), "S::atTop");
    assert!(!claim("spare istype Body::coupe").contains("unresolved"));
    assert!(claim("kept").contains("several elements have this name"));
}
