// A survey drone. Any one sample of it may look fine: is every drone built to this design?
package Survey {
    private import ISQ::*;
    private import SI::*;
    private import NumericalFunctions::*;

    part def Motor { attribute mass : MassValue = 62 [g]; }
    part def Propeller { attribute mass : MassValue = 11 [g]; }
    part def Arm {
        part motor : Motor;
        part propeller : Propeller;
        attribute mass : MassValue = 45 [g] + motor.mass + propeller.mass;
    }

    part def Battery {
        attribute mass : MassValue = 320 [g];
        attribute energy : EnergyValue = 200 [kJ];
    }
    part def Camera { attribute mass : MassValue = 180 [g]; }

    part def Drone {
        part arms : Arm[4];
        part batteries : Battery[2..3];
        part camera : Camera;
        attribute mass : MassValue = 410 [g] + sum(arms.mass) + sum(batteries.mass) + camera.mass;
        attribute energy : EnergyValue = sum(batteries.energy);

        satisfy endurance;
        satisfy takeOffMass;
    }

    requirement endurance {
        subject drone : Drone;
        require constraint { drone.energy >= 360 [kJ] }
    }
    requirement takeOffMass {
        subject drone : Drone;
        require constraint { drone.mass <= 2 [kg] }
    }
}
