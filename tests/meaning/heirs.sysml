// A `satisfy` is asked of every configuration that has it.
package Heirs {
    private import ScalarValues::*;

    part def Fan {
        attribute supply : Real default 12;
        requirement safe { require constraint { supply <= 24 } }
        satisfy safe; //~ proved proved refuted refuted refuted open
    }
    // These add nothing, so the claim on `Fan` is theirs.
    part def PlainFan :> Fan;
    part def Case { part fans : Fan[2]; }
    // The owner's values decide.
    part def Rack {
        attribute bus : Real default 20;
        part fan : Fan { attribute :>> supply = bus; }
    }
    part def HotRack :> Rack { attribute :>> bus = 48; }
    // A binding reaches down two levels, and another reaches a member of a list.
    part def Room { part box { part fan : Fan; } attribute mains : Real = 230; bind box.fan.supply = mains; }
    part def Blower { attribute supply : Real; }
    part def Bank {
        part fans : Fan[2] = (spare, hot);
        part spare : Fan;
        part hot : Fan { attribute :>> supply = 30; }
    }
    variation part def Choice { variant part plain : Fan; variant part hot : Fan { attribute :>> supply = 60; } }
    //> --root HotRack
    //= proved: fan.supply == 48

    port def Socket {
        attribute volts : Real default 48;
        ref requirement touch { require constraint { volts <= 60 } }
        ref satisfy touch; //~ proved refuted
    }
    part def Charger { part body : Case; port outlet : Socket { attribute :>> volts = 400; } }

    part def Span {
        attribute sag : Real = 5;
        calc allowance { return : Real default 10; }
        requirement stiff { require constraint { sag <= allowance() } }
        satisfy stiff; //~ proved refuted
    }
    part def Bridge { part deck : Span { calc :>> allowance { return : Real = 2; } } }

    part def Canoe {
        attribute draught : Real default 8;
        requirement shallow { doc /* It floats in a stream. */ }
        satisfy shallow; //~ informal refuted
    }
    part def Tourer :> Canoe { attribute :>> draught = 7; }
    part def Racer :> Canoe { requirement :>> shallow { require constraint { draught <= 5 } } }

    part def Pump { attribute depth : Real default 90; attribute noise : Real = 50; }
    requirement quiet {
        subject p : Pump;
        assume constraint { p.depth <= 20 }
        require constraint { p.noise <= 60 }
    }
    part def Deep { part pumps : Pump[2]; satisfy quiet by pumps; } //~ vacuous
    part def Mixed {
        part pumps : Pump[2];
        part high :> pumps { attribute :>> depth = 5; }
        satisfy quiet by pumps; //~ proved
    }
}
