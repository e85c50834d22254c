// Asserted constraints, and the constraints and calculations that are inlined.
package Constraints {
    private import ISQ::*;
    private import SI::*;
    private import ScalarValues::*;
    private import NumericalFunctions::*;
    private import SequenceFunctions::*;
    private import ControlFunctions::*;

    constraint def AtMost { in actual : MassValue; in limit : MassValue default 20 [kg]; actual <= limit }
    constraint def Sums { in total : MassValue; in parts : MassValue[0..*]; total == sum(parts) }
    calc def Double { in x : Real; return : Real = 2 * x; }
    calc def Factorial { in n : Integer; if n <= 1 ? 1 else n * Factorial(n - 1) }
    calc def Forever { in n : Real; Forever(n + 1) } //~ unsupported

    part def Box {
        attribute a : MassValue = 4 [kg];
        attribute b : MassValue = 5 [kg];
        attribute m : MassValue;
        assert constraint adds : Sums { in total = m; in parts = (a, b); } //~ given
        assert constraint light : AtMost { in actual = m; } //~ proved
        assert not constraint tiny : AtMost { in actual = m; in limit = 1 [kg]; } //~ proved
        constraint unasserted { m > 100 [kg] }
        assert constraint prose { doc /* It looks good. */ } //~ informal
    }
    //> --root Box
    //= consistent: proved
    //= proved: m == 9 [kg]
    //= refuted: unasserted
    //= proved: AtMost(m, 9 [kg])
    //= proved: Double(m) == 18 [kg]
    //= proved: Factorial(5) == 120

    part def Broken {
        attribute m : MassValue = 30 [kg];
        assert constraint light : AtMost { in actual = m; } //~ refuted
    }
    //> --root Broken
    //= consistent: refuted

    // Each is judged without itself and those after it.
    part def Ordered {
        attribute x : Real;
        assert constraint { x > 1 } //~ given
        assert constraint { x > 2 } //~ given
        assert constraint { x > 0 } //~ proved
    }

    part def Bound {
        attribute m : MassValue;
        assert constraint light : AtMost { in :>> actual; } //~ given
        bind light.actual = m;
    }
    //> --root Bound
    //= proved: m <= 20 [kg]
    //= open: m <= 19 [kg]

    part def Endless { attribute x : Real = Forever(0); }
    //> --root Endless
    //= consistent: proved
    //= unknown: x > 0

    part def Cycle { attribute x : Real = y + 1; attribute y : Real = 3 - x; }
    //> --root Cycle
    //= proved: x == 2

    attribute def Share :> Real { assert constraint { self >= 0 and self <= 1 } }
    part def Pump { attribute efficiency : Share; }
    //> --root Pump
    //= proved: efficiency <= 1

    part drone { attribute m : MassValue; }
    assert constraint { drone.m <= 2 [kg] } //~ given
    //> --root drone
    //= proved: m <= 2 [kg]

    part def Filled {
        attribute a : MassValue = 1 [kg];
        attribute m : MassValue;
        part box : Box;
        assert constraint adds : Sums; //~ given
        bind adds.total = m;
        bind adds.parts = a;
        bind adds.parts = box.m;
    }
    //> --root Filled
    //= proved: m == 10 [kg]

    attribute def Tilt :> AngularMeasureValue {
        attribute angle : Tilt :>> self;
        assert constraint { angle <= 80 ['°'] }
    }
    part def Knob { attribute tilt : Tilt; }
    //> --root Knob
    //= consistent: proved
    //= proved: tilt < 90 ['°']

    // A redefinition is asserted as what it redefines is.
    part def Heavy { attribute m : MassValue; assert not constraint light : AtMost { in actual = m; in limit = 20 [kg]; } } //~ given
    part def Anvil :> Heavy { attribute :>> m = 30 [kg]; constraint :>> light { doc /* Never. */ } } //~ proved
    //> --root Anvil
    //= consistent: proved

    // A `bind` overrides a parameter's default, as it does a part's.
    part def Relaxed {
        attribute m : MassValue;
        attribute allowed : MassValue = 30 [kg];
        assert constraint light : AtMost; //~ given
        bind light.actual = m;
        bind light.limit = allowed;
    }
    //> --root Relaxed
    //= consistent: proved
    //= proved: m <= 30 [kg]
    //= open: m <= 20 [kg]

    // What is bound in a constraint is bound in whatever stands for it.
    part def Referring {
        attribute m : MassValue;
        constraint light : AtMost;
        bind light.actual = m;
        assert light; //~ given
    }
    //> --root Referring
    //= proved: m <= 20 [kg]
    requirement def Small { attribute x : Real; require constraint { x <= 5 } }
    part def Meeting { attribute n : Real = 3; requirement small : Small; bind small.x = n; satisfy small; } //~ proved

    // What a type says of an open value holds for each subject.
    requirement def Counted { subject box : Box; attribute n : Natural; require constraint { n >= 0 } }
    part def Stack { part boxes : Box[2]; satisfy requirement counted : Counted by boxes; } //~ proved

    part def Solving {
        calc twice { attribute t : Real; bind t = x; t * 2 } //~ unsupported
        attribute x : Real = 2;
        attribute y : Real = twice;
    }
    //> --root Solving
    //= unknown: y == 4

    // A `satisfy` is of the requirement as its design redefines it.
    part def Lax { attribute n : Real = 1; requirement r { require constraint { n > 0 } } satisfy r; } //~ proved refuted
    part def Strict :> Lax { requirement :>> r { require constraint { n > 5 } } }
    part def Carrier { part load : Lax; satisfy load.r by load; } //~ unknown refuted unsupported
    part def StrictCarrier :> Carrier { part :>> load : Strict; }

    // A member of a collection may be of a type that redefines the constraint.
    part def Mild { attribute n = 1; constraint c { n > 0 } }
    part def Harsh :> Mild { constraint :>> c { n > 5 } } //~ role
    part def Mixed { part all_ : Mild[2]; part one : Harsh :> all_; }
    //> --root Mixed
    //= unknown: all_->forAll { in p; p.c }
    //= refuted: one.c

    // `Positive` fails for some value of `z`, so one value that meets it is no counterexample.
    requirement def Positive { attribute z : Real; require constraint { z > 0 } }
    part def Denying { not satisfy requirement positive : Positive; } //~ unknown unsupported

    // What is not read may define a mass that it names, and make it negative.
    part def Spelled { attribute m : ISQ::MassValue; assert constraint { RealFunctions::ToString(m) == "-1" } } //~ unknown unsupported
    //> --root Spelled
    //= unknown: m >= 0

    part def Flagged { attribute n : Real = 1; constraint c { n > 0 } attribute flag : Boolean = c; } //~ unsupported
    part def Reflagged :> Flagged { constraint :>> c { n > 5 } } //~ role
    //> --root Reflagged
    //= refuted: c
    //= unknown: flag
}
