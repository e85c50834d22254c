// What cannot be read is never silently dropped, and costs only what depends on it.
package Gaps {
    private import ISQ::*;
    private import SI::*;
    private import ScalarValues::*;
    private import NumericalFunctions::*;
    private import SequenceFunctions::*;
    private import ControlFunctions::*;

    private import RealFunctions::re;

    part def Plate {
        attribute area : Real = 4;
        attribute side : Real = re(area); //~ unsupported
        attribute perimeter : Real = 4 * side;
        attribute free : Real;
    }
    //> --root Plate
    //= consistent: proved
    //= unknown: perimeter == 8
    //= proved: perimeter == side * 4
    //= open: free > 0
    //= proved: area == 4 or re(area) == 7
    //= refuted: area == 5 and re(area) == 2

    part def Checked {
        attribute depth : Real = re(2); //~ unsupported
        attribute width : Real = 3;
        assert constraint { depth > 5 } //~ given
    }
    //> --root Checked
    //= consistent: unknown
    //= proved: width == 3

    part def Rod {
        attribute m : MassValue = 3 [kg] + 2 [s]; //~ dimension
        attribute n : MassValue = 3; //~ dimension
        attribute zero : MassValue = 0;
        attribute l : LengthValue = 2 [SI::m];
    }
    //> --root Rod
    //= proved: l == 200 [cm] and zero == 0 [g]
    //= unknown: m == 3 [kg]

    part def Fixed { attribute m : MassValue = 1 [kg]; }
    part def Overridden :> Fixed { attribute :>> m = 2 [kg]; } //~ overridden
    //> --root Overridden
    //= consistent: refuted

    part def Forgetful {
        part a : Fixed;
        part b : Fixed;
        part c : Fixed; //~ rollup
        attribute m : MassValue = a.m + b.m;
    }

    // A redefinition that is set aside may override any default below it.
    part def Soft { attribute m : MassValue default 1 [kg]; }
    part def Holder { part soft : Soft; }
    part def Chained :> Holder { attribute :>> soft.m = 2 * k; attribute k : MassValue = 1 [kg]; } //~ unsupported
    //> --root Chained
    //= unknown: soft.m == 1 [kg]

    // Nothing uses these, and their errors are found all the same.
    constraint def Unused { in mass : MassValue; mass < 2 [s] } //~ dimension
    requirement unsatisfied { subject f : Fixed; require constraint { f.m < 2 } } //~ dimension

    part def Mounted { part soft : Soft; }
    part def Borrowing :> Mounted { part holder : Holder; part :>> soft = holder.soft; } //~ unsupported
    //> --root Borrowing
    //= consistent: unknown
    //= parts: 0..*

    // What a usage says of the collection that it mirrors is lost to both, and to nothing beside.
    part def Rack { part softs : Soft[2]; part lone : Soft; attribute m : MassValue = sum(softs.m) + lone.m; }
    part def Picking { part rack : Rack; part one :> rack.softs { attribute :>> m = 3 [kg]; } }
    //> --root Picking
    //= unknown: rack.m >= 4 [kg]
    //= proved: rack.lone.m == 1 [kg]
    part def Mirroring { part rack : Rack; ref part both[2] = rack.softs { attribute :>> m = 3 [kg]; } }
    //> --root Mirroring
    //= unknown: rack.m == 7 [kg]

    // A part of another owner comes with what that owner says of it, which is not read.
    part def Tuned { attribute k : MassValue = 3 [kg]; part bound : Soft; bind bound.m = k; }
    part def Reading { attribute k : MassValue = 3 [kg]; part own : Soft { attribute :>> m = k; } }
    part tuned : Tuned;
    part reading : Reading;
    part plain : Holder;
    part def Lending { part a :> tuned.bound; part b :> reading.own; part c :> plain.soft; }
    //> --root Lending
    //= unknown: a.m == 1 [kg]
    //= unknown: a.m == 3 [kg]
    //= unknown: b.m == 3 [kg]
    //= proved: c.m == 1 [kg]
    part apart :> reading.own;
    //> --root apart
    //= unknown: m == 3 [kg]
    //> --root Tuned::bound
    //= unknown: m == 1 [kg]
    //> --root Holder::soft
    //= proved: m == 1 [kg]

    // A gap in a usage is one in the siblings that share its members.
    part def Pooling { part pool : Soft[1]; part a :> reading.own, pool; part b :> a; }
    //> --root Pooling
    //= unknown: b.m == 3 [kg]
    //= unknown: pool.m == 3 [kg]

    part def Softer :> Soft;
    part def Pointing { part softer : Softer; part inner { ref part target : Soft; } bind inner.target = softer; }
    //> --root Pointing
    //= proved: inner.target istype Softer

    connection def Cable { end a : Soft; end b : Soft; attribute m : MassValue = 2 [kg]; }
    part def Wired { part a : Soft; part b : Soft; connection cables : Cable[3] connect a to b; }
    //> --root Wired
    //= unknown: sum(cables.m) == 2 [kg]
    //= unknown: size(cables) == 1

    // A reference with no multiplicity may have several members, of whose values only the sums are equated.
    part def Sharing { ref some : Soft; part inner { ref same : Soft; } bind inner.same = some; }
    //> --root Sharing
    //= proved: sum(inner.same.m) == sum(some.m)

    // The same part may stand three times in this list.
    part def Repeating { part softs : Soft[3] nonunique; } //~ unsupported
    //> --root Repeating
    //= parts: 0..*
    part def Revisiting { part one : Soft; ref visits : Soft[3] nonunique :> one; } //~ redefinition unsupported redefinition
    //> --root Revisiting
    //= parts: 1..*

    // The value of a constraint usage is not the expression that it evaluates.
    part def Equated { attribute x : Real; assert constraint positive = x > 0; } //~ unknown unsupported
    //> --root Equated
    //= unknown: x > 0

    // A connection in a package may give a port a further type.
    port def Plain; port def Keyed;
    interface def Keying { end from_ : Plain; end to_ : Keyed; }
    part giver { port plug : Plain; }
    part taker { port socket : Plain; }
    interface keyed : Keying connect giver.plug to taker.socket; //~ wiring
    //> --root taker
    //= unknown: socket istype Keyed

    // A usage that binds a feature to one object leaves it single in its definition.
    part def Rider; part rider : Rider; part def Bike { ref part on : Rider; }
    part def Ride { part owner :> rider; part bike : Bike; }
    part ride : Ride { :>> owner = bike.on; } //~ unsupported
    //> --root Ride
    //= proved: size(owner) == 1
}
