// The ways in which a default comes to be overridden, other than by a plain `assign` or `bind`.
package Written {
    private import ScalarValues::*;
    private import ISQ::*;
    private import SI::*;

    part def Cistern { attribute level : Real := 0; }
    part def Works { part tank : Cistern; part pump { attribute head : Real; action run { assign head := 500; } } bind tank.level = pump.head; } //~ unsupported
    //> --root Works
    //= unknown: pump.head <= 100
    //= unknown: tank.level <= 100

    part def Urn { attribute tea : Real := 0; action fill { assign this.tea := 500; } }
    //> --root Urn
    //= unknown: tea <= 100
    part def Vat { attribute dye : Real := 0; attribute full : Real := 9; action fill { language "C" /* dye = full; */ } }
    //> --root Vat
    //= unknown: dye == 0
    //= proved: full == 9

    action def Step { inout n : Real; assign n := n + 1; }
    part def Counter {
        attribute a : Real := 0;
        attribute b : Real := 0;
        action one : Step { :>> n = a; }
        action two : Step { inout n ::> b; }
    }
    //> --root Counter
    //= unknown: a == 0
    //= unknown: b == 0

    part def Jar { attribute jam : Real := 0; }
    part def Tin { attribute oil : Real := 0; }
    part def Shelf {
        part jar : Jar;
        part tin : Tin;
        attribute load : Real := 0;
        snapshot full { attribute :>> jar.jam = 500; }
        snapshot oiled :> tin { attribute :>> oil = 500; }
        snapshot laden { assert constraint { load == 500 } } //~ unknown unsupported
    }
    //> --root Shelf
    //= unknown: jar.jam <= 100
    //= unknown: tin.oil <= 100
    //= unknown: load <= 100

    part def Scale { attribute offset : MassValue; action tare { assign offset := -5 [kg]; } }
    //> --root Scale
    //= open: offset >= 0 [kg]

    part def Blower { attribute volts : Real default 12; } //~ unsupported
    part def Source { attribute rail : Real; }
    variation part def Mains :> Source { variant part low { attribute :>> rail = 12; } variant part high { attribute :>> rail = 48; } }
    part def Varied { part fan : Blower; part mains : Mains; bind fan.volts = mains.rail; }
    //> --root Varied
    //= consistent: proved
    //= unknown: fan.volts <= 24
    //= proved: fan.volts <= 48
    part def Chosen { part fan : Blower; variation attribute k : Real { variant attribute low = 24; variant attribute high = 48; } bind fan.volts = k; }
    //> --root Chosen
    //= open: fan.volts == 24
    part def Sibling { part fan : Blower; part psu { attribute k : Real = 48; bind fan.volts = k; } }
    //> --root Sibling
    //= proved: fan.volts == 48
    //> --root Sibling::fan
    //= unknown: volts == 12
    part def Computed { part fan : Blower; calc c { return r : Real = 48; } bind fan.volts = c.r; }
    //> --root Computed
    //= proved: fan.volts == 48
    part def Relayed { part fan : Blower; attribute bus : Real = fan.volts; attribute k : Real = 48; bind bus = k; }
    //> --root Relayed
    //= proved: fan.volts == 48
    part def Vent { attribute volts : Real default 12; }
    part def Switched { part fan : Vent; action boost { assign fan.volts := 48; } }
    //> --root Switched::fan
    //= unknown: volts == 12
    part def Subset { part fan : Blower; part same :> fan { attribute :>> volts = 48; } }
    //> --root Subset::fan
    //= unknown: volts == 12

    part def Torch { attribute cells : Real default 2; satisfy requirement few { require constraint { cells <= 4 } } } //~ proved unknown unsupported
    part def Belt { ref part torch : Torch { attribute :>> cells = 6; } }

    part def Bolt { attribute m : Real = 2; }
    part def Bracket { attribute <m> heft : Real = 3; part bolt : Bolt; }
    //> --root Bracket --rollup m:own
    //= proved: total_m == 5
}
