// Roll-ups that the model never wrote.
package Totals {
    private import ISQ::*;
    private import SI::*;
    private import ScalarValues::*;
    private import NumericalFunctions::*;
    private import SequenceFunctions::*;
    private import ControlFunctions::*;

    part def Bolt { attribute weight : MassValue = 1 [kg]; }
    part def Hub { attribute weight : MassValue = 10 [kg]; part bolts : Bolt[4..6]; }
    part def Cart { part hubs : Hub[2]; }
    //> --root Cart --rollup weight
    //= proved: total_weight >= 28 [kg] and total_weight <= 32 [kg]
    //= proved: hubs->forAll {in h; h.weight == 10 [kg]}
    //> --root Cart --rollup weight:total
    //= proved: total_weight == 20 [kg]

    part def Summed { part bolts : Bolt[3]; attribute weight : MassValue = sum(bolts.weight); }
    //> --root Summed --rollup weight
    //= proved: total_weight == 3 [kg]
    //> --root Summed --rollup weight:own
    //= proved: total_weight == 6 [kg]

    // Only an unbounded collection of its owner's own type is taken to be empty.
    part def Stud :> Bolt { part nut : Bolt[0..1]; }
    part stud : Stud;
    //> --root stud --rollup weight:own
    //= open: total_weight == 1 [kg]
    //= proved: total_weight <= 2 [kg]

    part def Sticker;
    part def Labelled { part bolt : Bolt; part sticker : Sticker; }
    //> --root Labelled --rollup weight
    //= open: total_weight == 1 [kg]
    //= proved: total_weight >= 1 [kg]

    // A part that is both of these has no as-designed type to give it a total.
    part def Paired { part bolt : Bolt; part stud : Stud; }
    //> --root Paired --rollup weight:own --without distinct-parts
    //= unknown: total_weight <= 3 [kg]
    //> --root Paired --rollup weight:own
    //= proved: total_weight <= 3 [kg]
}
