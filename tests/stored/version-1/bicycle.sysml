// A hire bicycle. `bicycles.csv` lists some that were built, with what each part weighed.
package Hire {
    private import ISQ::*;
    private import SI::*;
    private import ScalarValues::*;
    private import NumericalFunctions::*;

    part def Tyre { attribute mass : MassValue default 0.6 [kg]; }
    part def Wheel {
        part tyre : Tyre;
        attribute rim : MassValue default 0.9 [kg];
        attribute mass : MassValue = rim + tyre.mass;
    }
    part def Frame { attribute mass : MassValue default 7 [kg]; }
    part def AlloyFrame :> Frame { attribute :>> mass default 5.5 [kg]; }
    part def CargoFrame :> Frame { attribute :>> mass default 12 [kg]; }
    part def Battery {
        attribute mass : MassValue default 2.5 [kg];
        attribute cells : Natural = 40;
    }

    part def Bicycle {
        part chassis : Frame;
        part wheels : Wheel[2];
        part battery : Battery[0..1];
        attribute mass : MassValue = chassis.mass + sum(wheels.mass) + sum(battery.mass);

        satisfy liftable;
    }

    requirement liftable {
        subject bicycle : Bicycle;
        require constraint { bicycle.mass <= 13 [kg] }
    }
}
