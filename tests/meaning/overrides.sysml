// What is said of one part or one specialisation holds there, and nowhere else.
package Overrides {
    private import ISQ::*;
    private import SI::*;
    private import ScalarValues::*;
    private import NumericalFunctions::*;
    private import SequenceFunctions::*;

    // A binding to a fixed value overrides a default, of that part alone.
    part def Wheel { attribute m : Real default 1; }
    part def Car { attribute x : Real; part front : Wheel; part rear : Wheel; bind front.m = x; }
    part heavy : Car { attribute :>> x = 7; }
    //> --root Car
    //= proved: x == 1
    //> --root heavy
    //= consistent: proved
    //= proved: front.m == 7 and rear.m == 1

    part def Pair { attribute a : Real = 1; attribute b : Real default 2; bind a = b; }
    //> --root Pair
    //= consistent: proved
    //= proved: b == 1

    part def Axle { part wheels : Wheel[2]; }
    part def Odd { part axle : Axle; part left :> axle.wheels { attribute :>> m = 5; } }
    //> --root Odd
    //= consistent: proved
    //> --root Axle
    //= proved: sum(wheels.m) == 2

    // Whatever inherits a `satisfy` and changes the design is asked again.
    part def Light :> Wheel {
        satisfy requirement small { require constraint { m < 5 } } //~ proved refuted open
    }
    part grown : Light { attribute :>> m = 10; }
    part def Trailer { part spare : Light[0..1] { attribute :>> m = 10; } part plain : Light; }

    // A type that every variant has chooses none of them.
    part def Big :> Wheel { attribute :>> m default 9; }
    variation part def Size { variant part usual : Wheel; variant part big : Big; }
    part def Cart { part wheel : Wheel; }
    part cart : Cart { part :>> wheel : Size; }
    //> --root cart
    //= open: wheel.m == 1

    // A usage in a package stands for one of its members, and so has no sum.
    part spares : Wheel[4] { attribute :>> m = 10; }
    requirement few { require constraint { sum(spares.m) <= 15 } } //~ unsupported
    satisfy few; //~ unknown

    part def Tolerance {
        attribute error : MassValue;
        assert constraint { error >= -1 [kg] } //~ given
    }
    //> --root Tolerance
    //= open: error >= 0 [kg]

    part def Counts { attribute hits : Natural[2]; attribute sizes : Positive[3]; }
    //> --root Counts
    //= proved: sum(hits) >= 0 and sum(sizes) >= 3
    //= open: sum(sizes) == 3

    attribute def Percent :> Real { assert constraint { self <= 100 } }
    part def Listed { attribute shares : Percent[2] = (50, 150); }
    part def Unlisted { attribute shares : Percent[2]; } //~ unsupported
    //> --root Listed
    //= consistent: refuted
    //> --root Unlisted
    //= unknown: sum(shares) <= 200

    part def Optional {
        part wheel : Wheel[0..1];
        attribute x : Real;
        assert constraint { if x > 0 ? wheel.m > 0 else wheel.m < 2 } //~ proved
    }
    //> --root Optional
    //= parts: 0..1
    //= proved: wheel.m != 7

    package Metric { attribute rate = 1; }
    package Imperial { attribute rate = 2; }
    package Both {
        private import Metric::*;
        private import Imperial::*;
        attribute twice = 2 * rate; //~ ambiguous
    }
}
