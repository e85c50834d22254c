// References, bindings, ports and connections.
package Links {
    private import ISQ::*;
    private import SI::*;
    private import ScalarValues::*;
    private import NumericalFunctions::*;
    private import SequenceFunctions::*;
    private import ControlFunctions::*;

    port def Supply { attribute volts : Real; }
    part def Battery { attribute m : MassValue = 3 [kg]; port out1 : Supply { attribute :>> volts = 12; } }
    part def Pack { part battery : Battery; port out1 : Supply; bind out1 = battery.out1; }
    part def Lamp { port in1 : ~Supply; }
    part def Torch {
        part pack : Pack;
        part lamp : Lamp;
        connect pack.out1 to lamp.in1;
        part cell = pack.battery;
        ref part spare : Battery;
        item label;
    }
    //> --root Torch
    //= consistent: proved
    //= parts: 3..3
    //= proved: pack.out1.volts == 12
    //= proved: cell.m == 3 [kg]
    //= proved: spare.m == 3 [kg]
    //= open: lamp.in1.volts == 12

    part def Alias { part pack : Pack; part cell : Battery; bind cell = pack.battery; }
    //> --root Alias
    //= consistent: proved
    //= parts: 2..2

    part def Same { part a : Battery; part b : Battery; bind a = b; }
    //> --root Same
    //= consistent: proved
    //= parts: 1..1

    interface def Wire {
        end source1 : Supply;
        end sink : ~Supply;
        assert constraint { source1.volts == sink.volts }
    }
    part def Wired { part pack : Pack; part lamp : Lamp; interface : Wire connect pack.out1 to lamp.in1; }
    //> --root Wired
    //= consistent: proved
    //= proved: lamp.in1.volts == 12

    part def Bolt;
    part def Nut;
    part def Joint { part bolts : Bolt[5]; part nuts : Nut[0..9]; connect [1] bolts to [1] nuts; }
    //> --root Joint
    //= parts: 10..10

    attribute def Size { attribute w : Real default 2; attribute h : Real = 2 * w; }
    part def Crate { attribute size1 : Size { attribute :>> w = 3; } attribute other : Size; }
    //> --root Crate
    //= parts: 0..0
    //= proved: size1.h + other.h == 10

    part def Watched { part pack : Pack; ref part watched : Battery = pack.battery; }
    //> --root Watched
    //= consistent: proved
    //= parts: 2..2
    //= proved: watched.out1.volts == 12
}
