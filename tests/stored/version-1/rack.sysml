package Room {
    private import ScalarValues::*;

    part def Fan { attribute volts : Real default 12; }
    requirement safe { subject f : Fan; require constraint { f.volts <= 24 } }

    part def Rack {
        part shelf {
            part fan : Fan;
            part spare : Fan;
            satisfy safe by fan;
        }
    }
    part def Tall :> Rack { part :>> shelf { part :>> fan { :>> volts = 20; } } }
    part def Hall { part rack : Tall; }
}
