// The indirect ways in which a value takes the place of a default. The default must never hold beside it.
package Displaced {
    private import ScalarValues::*;
    private import ISQ::*;
    private import SI::*;
    private import SequenceFunctions::*;
    private import VectorValues::*;
    private import VectorFunctions::*;

    package Facets {
        attribute def Seven :> MassValue { :>> num = 7; :>> mRef = kg; } //~ unsupported
        attribute def InKilograms :> MassValue { :>> mRef = kg; }
        attribute def Tied :> MassValue { attribute amount : Real = 7; bind num = amount; } //~ unsupported
        attribute def Eight :> Real { :>> self = 8; } //~ unsupported
        attribute def Up :> CartesianThreeVectorValue { attribute :>> elements : Real[3] = (0, 0, 1); } //~ unsupported
        attribute def Whole :> CartesianThreeVectorValue { :>> elements : Natural; } //~ unsupported
        attribute def Labelled :> CartesianThreeVectorValue { attribute label : String; }
        part def Crate { attribute a : MassValue default 5 [kg]; attribute b : MassValue default 5 [kg]; attribute c : Real default 5; }
        part def Retyped :> Crate {
            :>> a : Tied;
            :>> b { :>> Quantities::ScalarQuantityValue::num = 7; } //~ unsupported
            :>> c : Eight;
        }
        //> --root Retyped
        //= unknown: a == 5 [kg]
        //= unknown: b == 5 [kg]
        //= unknown: c == 5

        part def Weighed {
            attribute own : MassValue default 5 [kg] { :>> num = 7; } //~ unsupported
            attribute shown : MassValue default 5 [kg];
            attribute seven : Seven;
            bind shown = seven;
        }
        //> --root Weighed
        //= unknown: own == 5 [kg]
        //= unknown: shown == 5 [kg]

        part def Metric { attribute m : InKilograms default 5 [kg]; }
        //> --root Metric
        //= consistent: proved
        //= proved: m == 5 [kg]

        part def Aimed { attribute up : Up; assert constraint { up#(3) == 7 } } //~ given
        //> --root Aimed
        //= consistent: unknown

        part def Pointer {
            attribute steps : Whole;
            attribute named : Labelled;
            attribute tip : CartesianPosition3dVector default (3, 4, 5) [m];
            attribute reach : LengthValue = 1 [m];
            bind tip.x = reach;
        }
        //> --root Pointer
        //= unknown: steps#(3) >= 0
        //= unknown: isEmpty(named#(2))
        //= unknown: tip#(1) == 3 [m]
    }

    package Ends {
        part def Fan { attribute v : Real default 12; }
        part def Fast :> Fan { :>> v = 48; }
        allocation def Binds { end x : Fan; end y : Fan; bind x.v = y.v; }
        allocation def Feeds { end x : Fan; end y : Fan; flow y.v to x.v; }
        connection def Speeds { end x : Fast; end y : Fan; }
        connection def Same :> Links::SelfLink;
        part def Allocated {
            part source : Fast;
            part bound : Fan;
            part fed : Fan;
            part earlier : Fan;
            part idle : Fan;
            allocation : Binds allocate bound to source;
            allocation : Feeds allocate fed to source;
            succession : Speeds first earlier then source;
            allocate idle to source;
        }
        //> --root Allocated
        //= unknown: bound.v == 12
        //= unknown: fed.v == 12
        //= unknown: earlier.v == 12
        //= proved: idle.v == 12

        part def Identified { part a : Fan; part b : Fast; connection : Same connect a to b; } //~ unsupported
        //> --root Identified
        //= unknown: a.v == 12

        part loose : Fan;
        part other : Fan;
        connection : Speeds connect loose to other;
        //> --root loose
        //= unknown: v == 12
    }

    package Subjects {
        part def Fan { attribute v : Real default 12; }
        part def Tagged :> Fan { attribute tag : Real = 1; }
        analysis def Hot { subject s : Fan { :>> v = 48; } }
        part def Studied {
            part a : Fan;
            part b : Fan;
            part c : Fan;
            part d : Fan;
            part e : Fan;
            attribute shown : Real default 3;
            bind shown = a.v; //~ unsupported
            analysis inline { subject s : Fan = a { :>> v = 48; } } //~ unsupported
            analysis inherited : Hot { subject s = b; } //~ unsupported
            analysis subset { subject s : Fan :> c { :>> v = 48; } } //~ unsupported
            action run { in part p : Fan = d { :>> v = 48; } } //~ unsupported
            analysis nested { attribute x : Real = 48; part rig { bind e.v = x; } } //~ unsupported
        }
        //> --root Studied
        //= unknown: a.v == 12
        //= unknown: shown == 3
        //= unknown: b.v == 12
        //= unknown: c.v == 12
        //= unknown: d.v == 12
        //= unknown: e.v == 12

        part def Untouched { part f : Fan; analysis harmless { subject s : Tagged = f; return r : Real = s.v; } }
        //> --root Untouched
        //= proved: f.v == 12 and harmless.r == 12
    }

    package Parameters {
        part def Pump { attribute rate : Real default 1; attribute head : Real default 2; attribute size : Real default 3; }
        action def Tune { in part p : Pump; out x : Real; flow x to p.rate; }
        part def Tuned {
            part pump : Pump;
            action tune : Tune { in p = pump; }
            analysis lift { out o : Real :>> pump.head = 48; }
            action read { in x : Real; bind pump.size = x; }
        }
        //> --root Tuned
        //= unknown: pump.rate == 1
        //= unknown: pump.head == 2
        //= proved: pump.size == 3
    }

    package Chains {
        part def Fan { attribute v : Real default 12; }
        part def Twice { part a : Fan; attribute x : Real = 5; attribute y : Real = a.v; attribute z : Real = y; bind z = x; }
        //> --root Twice
        //= consistent: proved
        //= proved: a.v == 5

        part def Early { part a : Fan; attribute x : Real = 5; attribute y : Real; bind y = x; }
        part def Late :> Early { :>> y = a.v; }
        //> --root Late
        //= consistent: proved
        //= proved: a.v == 5
        //> --root Early
        //= proved: a.v == 12

        part def Load { attribute u : Real; }
        part def Outward { attribute bus : Real default 12; part p : Load { :>> u = bus; } attribute x : Real = 48; bind p.u = x; }
        part def Level { attribute bus : Real default 12; part p : Load { :>> u = bus; } part q : Load { :>> u = bus; } bind p.u = q.u; }
        //> --root Outward
        //= consistent: proved
        //= proved: bus == 48
        //> --root Level
        //= proved: bus == 12

        part def Bay { part a : Fan; ref part fed : Fan; }
        part def FedBay :> Bay { :>> fed = a; }
        part def Hall { part bay : Bay; attribute x : Real = 5; bind bay.fed.v = x; }
        part def FedHall :> Hall { :>> bay : FedBay; }
        //> --root FedHall
        //= consistent: proved
        //= proved: bay.a.v == 5

        enum def Mode { slow; quick; }
        part def Set { attribute mode : Mode default Mode::slow; bind mode = Mode::quick; }
        //> --root Set
        //= consistent: proved
        //= proved: mode == Mode::quick
    }

    package Sources {
        part def Supply { attribute u : Real; }
        part def High :> Supply { :>> u = 48; }
        connection def Raises { end x : High; end y : Supply; }
        part def Bound { part a : Supply; part b : High; bind a = b; attribute w : Real default 3; bind w = a.u; } //~ unsupported
        part def Named { part b : High; part a : Supply = b; attribute w : Real default 3; bind w = a.u; } //~ unsupported
        part def Joined { part a : Supply; part b : Supply; connection : Raises connect a to b; attribute w : Real default 3; bind w = a.u; } //~ unsupported
        //> --root Bound
        //= consistent: proved
        //= proved: w == 48
        //> --root Named
        //= consistent: proved
        //= proved: w == 48
        //> --root Joined
        //= consistent: proved
        //= proved: w == 48
    }

    package Inputs {
        analysis def Direct { in k : Real default 2; return r : Real = k; }
        part def Linked { analysis a : Direct; attribute x : Real = 5; attribute y : Real = a.k; bind y = x; }
        //> --root Linked
        //= consistent: proved
        //= proved: a.r == 5

        analysis def Wired { in k : Real default 2; return r : Real = k; }
        part def Connected { analysis a : Wired; attribute x : Real = 5; connection c { end p ::> a.k; end q ::> x; bind p = q; } } //~ unsupported
        //> --root Connected
        //= consistent: unknown

        analysis def Deep { in k : Real default 2; return r : Real = k; }
        part def Inner { analysis a : Deep; attribute y : Real; bind y = a.k; } //~ unsupported
        part def Outer { part inner : Inner; attribute x : Real = 5; bind inner.y = x; }
        //> --root Outer
        //= consistent: unknown

        part def Sliced { analysis a { in k : Real default 3; return r : Real = k; } timeslice t { :>> a { in k = 9; } } }
        //> --root Sliced
        //= unknown: a.r == 3
    }
}
