// Each named assumption, where it applies and where it must not.
package Assumptions {
    private import ISQ::*;
    private import SI::*;
    private import ScalarValues::*;
    private import NumericalFunctions::*;
    private import SequenceFunctions::*;
    private import ControlFunctions::*;

    part def Engine { attribute m : MassValue default 100 [kg]; }
    part def Big :> Engine { attribute :>> m default 160 [kg]; part turbo; }
    part def Small :> Engine { attribute :>> m default 60 [kg]; }
    part def Both :> Big, Small; //~ duplicate
    //> --root Both
    //= consistent: proved
    //= open: m == 160 [kg]

    abstract part def Family { part engine : Engine; }
    //> --root Family
    //= open: engine.m == 100 [kg]
    //= parts: 1..1

    abstract part def Platform { part engine : Engine; }
    part def Twin :> Platform { part second : Engine; }
    //> --root Platform
    //= parts: 1..*

    abstract part line { attribute seats : Integer default 4; part engine : Engine; }
    //> --root line
    //= open: seats == 4
    //= proved: engine.m == 100 [kg]
    //= parts: 1..1

    part def Fleet { part engines : Engine[3]; part big : Big :> engines; }
    //> --root Fleet
    //= proved: sum(engines.m) == 360 [kg]
    //= parts: 4..4
    //= proved: big istype Big
    //= refuted: engines istype Big

    part def Rack { part engines : Engine[5..*]; part first1 :> engines; part second :> engines; }
    //> --root Rack
    //= parts: 5..5
    //> --root Rack --without closed-parts
    //= parts: 5..*

    part def Shelf { part engines : Engine[*]; part one :> engines; }
    //> --root Shelf
    //= parts: 1..1
    //> --root Shelf --without single-valued
    //= parts: 0..*

    // A subsetter with subsetters of its own is a collection.
    part def Bay { part all1 : Engine[*]; part main :> all1; part a :> main; part b :> main; }
    //> --root Bay
    //= consistent: proved
    //= parts: 2..2

    part def Base { part all1 : Engine[*]; part some :> all1; }
    part def Wide :> Base { part :>> some[3]; }
    //> --root Wide
    //= consistent: proved
    //= parts: 3..3
    //> --root Base
    //= parts: 1..1

    part def Shared { part a : Engine[2]; part b : Engine[2]; part both[1] :> a, b; }
    //> --root Shared
    //= parts: 2..3

    part def Picked { part engines : Engine[2]; ref part x :> engines; ref part y :> engines; ref part z :> engines; }
    //> --root Picked
    //= consistent: proved
    //= parts: 2..2

    part def Node { attribute m : MassValue default 1 [kg]; part subs : Node[*]; attribute total : MassValue = m + sum(subs.total); }
    part def Leaf :> Node;
    //> --root Leaf
    //= proved: total == 1 [kg]
    //> --root Node
    //= open: total == 1 [kg]

    part def Budget {
        attribute m : MassValue;
        attribute limit : MassValue = 50 [kg];
        attribute margin : MassValue;
        assert constraint { m + margin == limit } //~ given
    }
    //> --root Budget
    //= open: m <= 50 [kg]

    part def Blank { attribute m : MassValue; }
    part def Derived {
        part blank : Blank;
        attribute margin : MassValue;
        assert constraint { margin == 50 [kg] - blank.m } //~ given
    }
    //> --root Derived
    //= open: blank.m <= 50 [kg]
    //= proved: margin <= 50 [kg]
    //> --root Derived --without nonnegative-mass
    //= open: margin <= 50 [kg]

    // A constraint that asks for a specialisation allows it.
    part def Pump;
    part def StrongPump :> Pump;
    part def Demanding {
        part pump : Pump;
        assert constraint { pump istype StrongPump } //~ given
    }
    //> --root Demanding
    //= consistent: proved
}
