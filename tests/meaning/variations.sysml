// A variation is the disjoint union of its variants.
package Variations {
    private import ISQ::*;
    private import SI::*;
    private import ScalarValues::*;
    private import NumericalFunctions::*;
    private import SequenceFunctions::*;
    private import ControlFunctions::*;

    part def Engine { attribute m : MassValue default 100 [kg]; }
    part def Four :> Engine { part cylinders[4]; }
    part def Six :> Engine { part cylinders[6]; attribute :>> m = 150 [kg]; }
    variation part def Choice :> Engine { variant part four : Four; variant part six : Six; }

    part def Family {
        part engine : Choice;
        variation attribute seats : Integer { variant attribute two = 2; variant attribute five = 5; }
        variation part roof {
            variant part fixed { attribute m : MassValue = 5 [kg]; }
            variant part sliding { part motor; }
        }
        assert constraint { engine == engine::six implies seats == seats::five } //~ given
    }
    //> --root Family
    //= consistent: proved
    //= parts: 6..9
    //= proved: engine.m <= 150 [kg]
    //= open: engine.m <= 100 [kg]
    //= proved: seats == 2 implies engine.m == 100 [kg]
    //= proved: engine == engine::four xor engine == engine::six

    part big : Family { part :>> engine = engine::six; }
    //> --root big
    //= proved: seats == 5 and engine.m == 150 [kg]

    part wrong :> big { attribute :>> seats = 2; }
    //> --root wrong
    //= consistent: refuted

    part typed : Family { part :>> engine : Four; }
    //> --root typed
    //= proved: engine.m == 100 [kg]

    part usual : Family { part :>> engine default engine::four; }
    part unusual :> usual { part :>> engine = engine::six; }
    //> --root usual
    //= proved: engine.m == 100 [kg]
    //> --root unusual
    //= consistent: proved
    //= proved: engine.m == 150 [kg]

    part def Roofed {
        variation part sunroof { variant part with[1]; variant part without[0]; }
        variation part wheels { variant part four[4]; variant part six[6]; }
    }
    //> --root Roofed
    //= consistent: proved
    //= proved: size(wheels) != 5
    //= open: sunroof == sunroof::with
    //= proved: sunroof == sunroof::without xor size(sunroof) == 1

    part plain : Roofed { part :>> sunroof = sunroof::without; part :>> wheels = wheels::six; }
    //> --root plain
    //= parts: 6..6

    requirement def Under { subject e : Engine; attribute most : MassValue; require constraint { e.m <= most } }
    part def Rated :> Family {
        variation requirement rating : Under {
            variant requirement strict { attribute :>> most = 100 [kg]; }
            variant requirement lax { attribute :>> most = 150 [kg]; }
        }
        satisfy rating by engine; //~ open proved
    }
    part def Matched :> Rated {
        assert constraint { rating == rating::strict implies engine == engine::four } //~ given
        satisfy rating by engine; //~ proved
    }
}
