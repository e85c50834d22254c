package Yard {
    private import ISQ::*;
    private import SI::*;
    private import NumericalFunctions::*;

    part def Wheel { attribute mass : MassValue default 2 [kg]; }
    part def Motor { attribute mass : MassValue = 3 [kg]; }
    part def Buggy {
        part motor : Motor;
        part wheels : Wheel[3..4];
        part driven : Wheel :> wheels;
        ref part drives : Wheel = driven;
        connect motor to driven;
        attribute mass : MassValue = motor.mass + sum(wheels.mass);
    }
    part buggy : Buggy;

    requirement <'R1'> light { subject b : Buggy; require constraint { b.mass <= 11 [kg] } }
    requirement <'R2'> lighter { subject b : Buggy; require constraint { b.mass <= 10 [kg] } }
    requirement <'R3'> heavy { subject b : Buggy; require constraint { b.mass >= 12 [kg] } }
    requirement <'R4'> steady { doc /* It shall not tip over. */ }
    satisfy light by buggy;
    satisfy lighter by buggy;
    satisfy heavy by buggy;
    satisfy steady by buggy;
}
