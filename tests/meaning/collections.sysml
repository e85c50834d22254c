// Sequences, subsets and indices.
package Collections {
    private import ISQ::*;
    private import SI::*;
    private import ScalarValues::*;
    private import NumericalFunctions::*;
    private import SequenceFunctions::*;
    private import ControlFunctions::*;

    part def Wheel { attribute m : MassValue default 10 [kg]; attribute driven : Boolean default false; }
    part def Heavy :> Wheel { attribute :>> m = 30 [kg]; attribute :>> driven = true; }
    part def Axle { part wheels : Wheel[2]; }

    part def Car {
        part wheels : Wheel[*];
        part front : Wheel[2] :> wheels;
        part rear : Heavy[2] :> wheels;
        part axles : Axle[3];
        attribute masses = (front.m, rear.m, 1 [kg], 1 [kg]);
    }
    //> --root Car
    //= proved: sum(masses) == 82 [kg]
    //= proved: size(masses) == 6
    //= proved: sum(axles.wheels.m) == 60 [kg]
    //= proved: size(axles.wheels) == 6
    //= proved: sum(wheels.?{in w; w.driven}.m) == 60 [kg]
    //= proved: size(wheels->reject {in w; w.m > 20 [kg]}) == 2
    //= proved: sum(wheels->collect {in w; 2 * w.m}) == 160 [kg]
    //= proved: wheels->exists {in w; w.driven}
    //= refuted: wheels->forAll {in w; w.driven}
    //= proved: max(wheels.m) <= 30 [kg]
    //= refuted: min(wheels.m) >= 11 [kg]
    //= proved: notEmpty(rear)
    //= proved: wheels.m <= 30 [kg]
    //= unknown: wheels.m <= 10 [kg]

    part def Stack { part all1 : Wheel[*]; attribute m : MassValue = sum(all1.m); }
    part def Listed :> Stack {
        part a : Wheel;
        part b : Heavy;
        part :>> all1 = (a, b);
        part second = all1#(2);
    }
    //> --root Listed
    //= consistent: proved
    //= parts: 2..2
    //= proved: m == 40 [kg]
    //= proved: second.m == 30 [kg]

    part def Emptied :> Stack { part :>> all1 = (); }
    //> --root Emptied
    //= proved: m == 0

    part light : Wheel { attribute :>> m = 4 [kg]; }
    part def Named { part wheel : Wheel = light; }
    //> --root Named
    //= proved: wheel.m == 4 [kg]
    //= parts: 1..1

    part def Twice { part a : Wheel; attribute m = sum((a.m, a.m)); }
    //> --root Twice
    //= proved: m == 20 [kg]

    part def Loads { attribute loads : MassValue[0..*]; attribute total : MassValue = sum(loads); }
    part def Loaded :> Loads { attribute :>> loads = (1 [kg], 2 [kg], 2 [kg]); }
    //> --root Loaded
    //= proved: total == 5 [kg]
    //= proved: loads#(2) == 2 [kg]
    //= proved: max(loads) == 2 [kg]
    //> --root Loads
    //= open: total == 0
    //= proved: size(loads) == 0 implies total == 0

    part def Spare { part spare : Wheel[0..1]; attribute m : MassValue = spare.m ?? 1 [kg]; }
    //> --root Spare
    //= open: spare.m == 10 [kg]
    //= proved: spare != null implies spare.m == 10 [kg]
    //= proved: m == 10 [kg] or m == 1 [kg]

    part def Sized { attribute n : Integer = 3; part wheels : Wheel[n]; }
    //> --root Sized
    //= parts: 3..3

    part def Short { part wheels : Wheel[1..4]; part third = wheels#(3); }
    //> --root Short
    //= parts: 1..4

    // A choice between collections is a collection, even of those with no stated bounds.
    part def Choosing { attribute xs : ScalarValues::Real default (1, 2); attribute flag : ScalarValues::Boolean; }
    //> --root Choosing
    //= proved: sum(if flag ? xs else xs) == 3
    //= proved: size(xs ?? 0) == 2

    part def Pair { attribute xs : ScalarValues::Real[2] = (1, 2); }
    part def Relisted :> Pair { attribute :>> xs = (0, 3); } //~ overridden
    //> --root Relisted
    //= consistent: refuted
}
