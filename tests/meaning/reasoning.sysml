// Claims that the summaries alone do not decide: members of collections, products, recursion.
package Reasoning {
    private import ISQ::*;
    private import SI::*;
    private import NumericalFunctions::*;
    private import ScalarValues::*;
    private import SequenceFunctions::*;
    private import ControlFunctions::*;

    part def Wheel { attribute m : MassValue = 10 [kg]; }
    part def Truck { part wheels : Wheel[4..6]; attribute m : MassValue = sum(wheels.m); }
    part def Two { part t : Truck[2]; attribute m : MassValue = sum(t.m); }
    //> --root Two
    //= consistent: proved
    //= proved: m != 85 [kg]
    //= open: m != 90 [kg]
    //= proved: m <= 120 [kg]
    //= open: t#(1).m == t#(2).m
    //= proved: t#(1).m + t#(2).m == m

    part def Hundred { part t : Truck[100]; attribute m : MassValue = sum(t.m); }
    //> --root Hundred
    //= consistent: proved
    //= open: m != 4510 [kg]
    //= proved: m != 4515 [kg]
    //= proved: t->forAll{in x; size(x.wheels) >= 4}
    //= open: t->exists{in x; x.m > 40 [kg]}
    //= proved: size(t.wheels) <= 600
    //= proved: m == 10 [kg] * size(t.wheels)

    part def Cell { attribute m : MassValue; attribute e : Real; attribute dry : MassValue = m - 5 [g]; assert constraint { m >= 45 [g] and m <= 48 [g] } } //~ given
    part def Pack { part cells : Cell[7000]; attribute lim : MassValue = 50 [g]; attribute m : MassValue = sum(cells.m); attribute dry : MassValue = sum(cells.dry); }
    //> --root Pack
    //= consistent: proved
    //= proved: dry == m - 35 [kg]
    //= proved: cells->forAll{in c; c.m <= lim}
    //= open: cells->forAll{in c; c.m <= 47 [g]}
    //= refuted: cells->exists{in c; c.m > 49 [g]}
    //= proved: cells->forAll{in c; c.m <= 46 [g]} implies m <= 322 [kg]
    //= proved: m > 330 [kg] implies cells->exists{in c; c.m > 47 [g]}
    //= proved: max(cells.m) <= 48 [g]
    //= open: max(cells.m) <= 47 [g]
    //= open: m == 320 [kg]
    //= open: sum(cells.e) >= 0
    //= proved: cells#(7000).m <= 48 [g]
    //= proved: m / 7000 <= 48 [g]
    //= proved: m / size(cells) <= 48 [g]

    part def Plate { attribute l : LengthValue; attribute w : LengthValue; attribute a : AreaValue = l*w; attribute r : Real = l / w;
        assert constraint { l >= 1 [m] and l <= 2 [m] and w >= 3 [m] and w <= 4 [m] } } //~ given
    //> --root Plate
    //= consistent: proved
    //= proved: a <= 8 [m**2]
    //= open: a < 8 [m**2]
    //= proved: a >= 3 [m**2]
    //= proved: r < 1
    //= open: r <= 0.5
    //= open: a != 5 [m**2]
    //= proved: l*l <= 4 [m**2]
    //= proved: l*l*w <= 16 [m**3]
    //= proved: r*w == l

    part def Folder { part folders : Folder[0..*]; attribute m : MassValue = 1 [kg] + sum(folders.m); }
    //> --root Folder
    //= consistent: proved
    //= proved: m >= 1 [kg]
    //= open: m <= 5 [kg]
    //= proved: m != 1.5 [kg]

    part def E { attribute m : MassValue; attribute cost : Real; }
    variation part def EC :> E { variant part small : E { :>> m = 100 [kg]; :>> cost = 5; } variant part big : E { :>> m = 200 [kg]; :>> cost = 3; part turbo; } }
    part def Car { part e : EC; part roof : Wheel[0..1]; attribute m : MassValue = e.m + sum(roof.m); attribute cost : Real = e.cost;
        assert constraint { e == EC::big implies size(roof) == 0 } } //~ given
    //> --root Car
    //= consistent: proved
    //= proved: m <= 200 [kg]
    //= open: m < 200 [kg]
    //= proved: m == 200 [kg] implies cost == 3
    //= proved: m != 150 [kg]
    //= proved: e == EC::small or e == EC::big
    //= open: e == EC::small

    part def Fleet { part cars : Car[3]; attribute m : MassValue = sum(cars.m); }
    //> --root Fleet
    //= consistent: proved
    //= proved: m != 350 [kg]
    //= open: m != 410 [kg]
    //= proved: m <= 600 [kg]

    part def BigFleet { part cars : Car[1000]; attribute m : MassValue = sum(cars.m); }
    //> --root BigFleet
    //= consistent: proved
    //= open: m != 150010 [kg]
    //= open: m <= 150000 [kg]
    //= proved: m<=200000 [kg]

    part def Person { ref part car : Auto; attribute age : Integer; }
    part def Auto { ref part driver : Person; attribute on : Boolean; attribute name : String = "x"; attribute p : Real = if on ? 5 else 0; }
    //> --root Auto
    //= consistent: proved
    //= proved: p <= 5
    //= open: p == 0
    //= proved: name == "x"
    //= refuted: name == "y"
    //= open: driver.age >= 0
    //= proved: on implies p == 5

    part def Over { part all_ : Wheel[10]; part a : Wheel[6] :> all_; part b : Wheel[6] :> all_; part both : Wheel[1..*] :> a, b; attribute m : MassValue = sum(all_.m); } //~ redefinition redefinition
    //> --root Over
    //= consistent: proved
    //= open: size(both) >= 2
    //= proved: m == 100 [kg]

    part def Exact { part t : Truck; assert constraint { t.m == 45 [kg] } } //~ refuted
    //> --root Exact
    //= consistent: refuted

    part def Exact2 { part t : Truck[3]; assert constraint { sum(t.m) == 130 [kg] } } //~ given
    //> --root Exact2
    //= consistent: proved
    //= proved: t->exists{in x; x.m == 50 [kg]}

    part def N { attribute n : Integer; assert constraint { n >= 2 and n <= 5 } part w : Wheel[n]; attribute m : MassValue = sum(w.m); } //~ given
    //> --root N
    //= consistent: proved
    //= proved: m <= 50 [kg]
    //= proved: m == 10 [kg] * n
    //= open: m < 50 [kg]

    part def Sel { part cells : Cell[10]; attribute heavy : MassValue = sum(cells.m.?{in x; x > 47 [g]}); }
    //> --root Sel
    //= consistent: proved
    //= proved: heavy <= 480 [g]
    //= open: heavy == 0 [g]
    //= proved: heavy <= sum(cells.m)
    //= proved: heavy != 10 [g]

    part def Linked { part a : Truck; part b : Truck; connect a to b; }
    part def Convoy { part pairs : Linked[2..3]; }
    //> --root Convoy
    //= open: pairs#(2).a.m == 40 [kg]
}
