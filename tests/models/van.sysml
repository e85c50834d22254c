// A van that is too heavy for its specification, and that has its range only with a light load.
package Fleet {
    private import ISQ::*;
    private import SI::*;
    private import NumericalFunctions::*;

    part def Wheel { attribute mass : MassValue = 21500 [g]; }
    part def Body { attribute mass : MassValue = 1150 [kg]; }
    part def Drive {
        attribute mass : MassValue = 480 [kg];
        attribute torque : TorqueValue = 320 [N*m];
    }
    part def Van {
        part body : Body;
        part drive : Drive;
        part wheels : Wheel[4..5];
        attribute ballast : MassValue = 300 [kg];
        attribute mass : MassValue = body.mass + drive.mass + sum(wheels.mass) + ballast;
        attribute torque : TorqueValue = drive.torque;
        attribute toe : AngularMeasureValue = 20 [arcsec];
        attribute payload : MassValue;
        assert constraint rated { payload >= 0 [kg] and payload <= 900 [kg] }
        attribute range : LengthValue = 2000 [km] - payload * 7 [km] / 9 [kg];
    }
    part van : Van;

    requirement <'V-1'> light { subject v : Van; require constraint { v.mass <= 2000 [kg] } }
    requirement <'V-2'> strong { subject v : Van; require constraint { v.torque >= 300 [N*m] } }
    requirement <'V-3'> far { subject v : Van; require constraint { v.range >= 1500 [km] } }
    requirement <'V-4'> straight { subject v : Van; require constraint { v.toe <= 30 [arcsec] } }
    requirement <'V-5'> quiet { doc /* The cab shall be quiet. */ subject v : Van; }
    requirement <'V'> specification { subject v : Van; require light; require strong; }

    satisfy specification by van;
    satisfy far by van;
    satisfy straight by van;
    satisfy quiet by van;
}
