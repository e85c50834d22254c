// Whose feature a name is.
package Scopes {
    private import ISQ::*;
    private import SI::*;
    private import ScalarValues::*;
    private import NumericalFunctions::*;
    private import SequenceFunctions::*;
    private import ControlFunctions::*;

    part def Massed { attribute m : MassValue; }
    part def Wheel { attribute d : LengthValue; }

    part def Car :> Massed {
        attribute size1 : LengthValue default 50 [cm];
        attribute :>> m = 1000 [kg];
        part engine : Massed { attribute :>> m = Car::m / 10; }
        part wheels : Wheel[4] { attribute :>> d = size1; }
        part spare : Wheel { attribute :>> d default size1 - 10 [cm]; }
        part axle {
            part hub : Wheel {
                assert constraint { d < size1 } //~ given
            }
        }
    }
    //> --root Car
    //= consistent: proved
    //= proved: engine.m == 100 [kg]
    //= proved: sum(wheels.d) == 200 [cm]
    //= proved: spare.d == 40 [cm]
    //= proved: axle.hub.d < 50 [cm]

    part def Truck :> Car {
        attribute :>> size1 = 90 [cm];
        part :>> spare { attribute :>> d = 1 [cm]; }
    }
    //> --root Truck
    //= consistent: proved
    //= proved: sum(wheels.d) == 360 [cm]
    //= proved: spare.d == 1 [cm]

    part bike : Massed {
        attribute own : MassValue default 8 [kg];
        attribute :>> m = bike.own + 1 [kg];
        part bell : Massed { attribute :>> m = bike::m / 9; }
    }
    part tandem :> bike { attribute :>> own = 17 [kg]; }
    //> --root tandem
    //= proved: m == 18 [kg]
    //= proved: bell.m == 2 [kg]

    part earth { attribute g = 10 [SI::m / s ** 2]; attribute tilt : Real; }
    part def Weight :> Massed { attribute :>> m = 2 [kg]; attribute force = m * earth.g; }
    //> --root Weight
    //= proved: force == 20 [N]
    //= unknown: earth.tilt > 0

    part def Left { attribute x : Real default 1; }
    part def Right { attribute y : Real; attribute z : Real = y + 1; }
    part def Joined :> Left, Right { attribute w :>> x, y = 5; }
    //> --root Joined
    //= consistent: proved
    //= proved: z == 6

    // The owner's `m` and the part's are one inherited feature.
    part ship : Massed { part keel : Massed { attribute :>> m = ship::m / 2; } }
    part dinghy :> ship { attribute :>> m = 80 [kg]; }
    //> --root dinghy
    //= proved: keel.m == 40 [kg]
}
