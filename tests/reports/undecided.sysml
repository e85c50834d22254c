// Each claim is `unknown` or `open` for a reason of its own.
package Undecided {
    private import ScalarValues::*;

    part def Plate {
        attribute side : Real = RationalFunctions::gcd(4, 6);
        attribute area : Real = four;
    }
    part plate : Plate;
    requirement narrow { subject p : Plate; require constraint { p.side <= 3 } }
    satisfy narrow by plate;
    requirement small { subject p : Plate; require constraint { p.area <= 5 } }
    satisfy small by plate;

    abstract part def Pump { attribute rate : Real default 5; }
    part def Well { part pump : Pump; }
    part well : Well;
    requirement steady { subject w : Well; require constraint { w.pump.rate == 5 } }
    satisfy steady by well;
}
