// A small Earth-observation satellite at its preliminary design review, with six budgets and its modes.
// A value that is not yet known exactly has a range, and each verdict holds over all the ranges.
package Spacecraft {
    private import ScalarValues::*;
    private import ISQ::*;
    private import SI::*;
    private import NumericalFunctions::*;
    private import RealFunctions::sqrt;
    private import TrigFunctions::*;
    private import ABD::*;
    private import RequirementDerivation::*;

    attribute g0 : AccelerationValue = 9.80665 [m/s^2];
    attribute lightSpeed : SpeedValue = 299792458 [m/s];
    attribute solarFlux : IrradianceValue = 1361 [W/m^2];
    // Boltzmann's constant, in dBW/K/Hz.
    attribute boltzmann : Real = -228.6;

    calc def Decibels { in ratio : Real; 10 * log10(ratio) }

    part def Unit {
        attribute mass : MassValue;
        attribute draw : PowerValue default 0 [W];
        // Failures in 10^9 hours.
        attribute fit : Real default 0;
    }

    part def Structure :> Unit {
        assert constraint { mass >= 20 [kg] and mass <= 23 [kg] }
    }
    part def Camera :> Unit {
        :>> draw = 45 [W];
        :>> fit = 600;
        attribute dataRate : FrequencyValue = 50e6 [Hz];
        assert constraint { mass >= 26 [kg] and mass <= 30 [kg] }
    }
    part def Computer :> Unit { :>> mass = 3.5 [kg]; :>> draw = 14 [W]; :>> fit = 450; }
    part def Propulsion :> Unit {
        :>> mass = 7 [kg];
        :>> draw = 6 [W];
        :>> fit = 300;
        attribute propellant : MassValue = 9 [kg];
        attribute specificImpulse : DurationValue;
        assert constraint { specificImpulse >= 210 [s] and specificImpulse <= 225 [s] }
    }
    part def Wing :> Unit {
        :>> mass = 3.2 [kg];
        :>> fit = 50;
        attribute area : AreaValue = 0.55 [m^2];
        attribute efficiency : Real = 0.28;
        attribute output : PowerValue = solarFlux * area * efficiency;
    }
    part def Battery :> Unit {
        :>> mass = 4.8 [kg];
        :>> fit = 150;
        attribute capacity : EnergyValue = 480 [W*h];
    }
    part def Radio :> Unit {
        :>> mass = 2.6 [kg];
        :>> draw = 28 [W];
        :>> fit = 400;
        attribute carrier : FrequencyValue = 8.2e9 [Hz];
        attribute output : PowerValue = 4 [W];
        // In dBi.
        attribute gain : Real = 15;
    }
    part def StarTracker :> Unit {
        :>> mass = 0.9 [kg];
        :>> draw = 4 [W];
        :>> fit = 200;
        attribute noise : AngularMeasureValue = 0.006 ['°'];
    }
    // The wheels back each other up, so their failures are counted apart from the others'.
    part def Wheel :> Unit {
        :>> mass = 1.6 [kg];
        :>> draw = 5 [W];
    }

    attribute def Separation;
    attribute def TargetInView;
    attribute def StationInView;
    attribute def Fault;
    attribute def Recovery;

    part def Satellite {
        part units : Unit[*];
        part structure : Structure :> units;
        part camera : Camera :> units;
        part computer : Computer :> units;
        part propulsion : Propulsion :> units;
        part wings : Wing[2] :> units;
        part battery : Battery :> units;
        part radio : Radio :> units;
        part tracker : StarTracker :> units;
        part wheels : Wheel[4] :> units;

        attribute margin : Real = 1.2;
        attribute unitMass : MassValue = sum(units.mass);
        attribute dryMass : MassValue = margin * unitMass;
        attribute wetMass : MassValue = dryMass + propulsion.propellant;
        attribute load : PowerValue = margin * sum(units.draw);
        attribute wheelFit : Real = 900;

        attribute misalignment : AngularMeasureValue;
        attribute jitter : AngularMeasureValue;
        assert constraint { misalignment >= 0 ['°'] and misalignment <= 0.02 ['°'] }
        assert constraint { jitter >= 0 ['°'] and jitter <= 0.015 ['°'] }

        // The camera and the radio are interlocked, so the bus never has to feed both.
        attribute payloadDraw : PowerValue := 0 [W];
        attribute linkDraw : PowerValue := 0 [W];
        attribute demand : PowerValue =
            margin * (sum(units.draw) - camera.draw - radio.draw + payloadDraw + linkDraw);

        exhibit state modes {
            entry; then stowed;
            state stowed;
            state nominal parallel {
                state payload {
                    entry; then idle;
                    state idle;
                    state imaging {
                        entry assign payloadDraw := camera.draw;
                        exit assign payloadDraw := 0 [W];
                    }
                    transition first idle accept TargetInView if linkDraw == 0 [W] then imaging;
                    transition first imaging accept after 2 [min] then idle;
                }
                state link {
                    entry; then silent;
                    state silent;
                    state sending {
                        entry assign linkDraw := radio.draw;
                        exit assign linkDraw := 0 [W];
                    }
                    transition first silent accept StationInView if payloadDraw == 0 [W] then sending;
                    transition first sending accept after 8 [min] then silent;
                }
            }
            state safe;
            transition first stowed accept Separation then nominal;
            transition first nominal accept Fault then safe;
            transition first safe accept Recovery then nominal;
        }
    }

    analysis def DeltaV {
        subject sat : Satellite;
        return gained : SpeedValue =
            g0 * sat.propulsion.specificImpulse * ln(sat.wetMass / sat.dryMass);
    }
    analysis def PowerBalance {
        subject sat : Satellite;
        in years : Real;
        in sunAngle : AngularMeasureValue;
        in sunlit : DurationValue;
        in eclipse : DurationValue;
        in yearlyLoss : Real default 0.025;
        attribute facingSun : PowerValue = sum(sat.wings.output) * (1 - yearlyLoss) ** years;
        out generated : PowerValue = facingSun * cos(sunAngle);
        out needed : PowerValue = sat.load * (sunlit / 0.85 + eclipse / 0.7) / sunlit;
        out discharge : Real = sat.load * eclipse / sat.battery.capacity;
        assert constraint shallowDischarge { discharge <= 0.25 }
    }
    analysis def Downlink {
        subject sat : Satellite;
        in range : LengthValue;
        // The ground station's figure of merit in dB/K, and the losses and the needed Eb/N0 in dB.
        in station : Real;
        in losses : Real default 4;
        in needed : Real default 9.6;
        attribute eirp : Real = Decibels(sat.radio.output / 1 [W]) + sat.radio.gain;
        attribute pathLoss : Real = 2 * Decibels(4 * pi * range * sat.radio.carrier / lightSpeed);
        return margin : Real = eirp - pathLoss - losses + station - boltzmann
            - Decibels(sat.camera.dataRate / 1 [Hz]) - needed;
    }
    analysis def Pointing {
        subject sat : Satellite;
        return total : AngularMeasureValue =
            sqrt(sat.tracker.noise ** 2 + sat.misalignment ** 2 + sat.jitter ** 2);
    }
    analysis def Survival {
        subject sat : Satellite;
        in years : Real;
        attribute hours : Real = years * 8766;
        attribute wheel : Real = exp(-sat.wheelFit * hours / 1e9);
        attribute threeOfFour : Real = wheel ** 4 + 4 * wheel ** 3 * (1 - wheel);
        return probability : Real = exp(-sum(sat.units.fit) * hours / 1e9) * threeOfFour;
    }

    part def Mission {
        part satellite : Satellite;
        attribute lifetime : Real = 5;
        attribute offSun : AngularMeasureValue;
        attribute slantRange : LengthValue;
        assert constraint { offSun >= 0 ['°'] and offSun <= 23.5 ['°'] }
        assert constraint { slantRange >= 550 [km] and slantRange <= 2200 [km] }

        analysis deltaV : DeltaV { subject sat = satellite; }
        analysis power : PowerBalance {
            subject sat = satellite;
            in years = lifetime;
            in sunAngle = offSun;
            in sunlit = 60 [min];
            in eclipse = 36 [min];
        }
        analysis downlink : Downlink { subject sat = satellite; in range = slantRange; in station = 25; }
        analysis pointing : Pointing { subject sat = satellite; }
        analysis survival : Survival { subject sat = satellite; in years = lifetime; }
    }

    requirement <'R1'> launchMass {
        subject mission : Mission;
        require constraint { mission.satellite.wetMass <= 115 [kg] }
    }
    requirement <'R2'> manoeuvres {
        subject mission : Mission;
        require constraint { mission.deltaV.gained >= 165 [m/s] }
    }
    requirement <'R3'> energyBalance {
        subject mission : Mission;
        require constraint { mission.power.generated >= mission.power.needed }
    }
    requirement <'R4'> linkMargin {
        subject mission : Mission;
        require constraint { mission.downlink.margin >= 3 }
    }
    requirement <'R5'> pointingError {
        subject mission : Mission;
        require constraint { mission.pointing.total <= 0.03 ['°'] }
    }
    requirement <'R6'> reliability {
        subject mission : Mission;
        require constraint { mission.survival.probability >= 0.88 }
    }
    requirement <'R7'> peakPower {
        subject mission : Mission;
        require constraint { mission.satellite.demand <= 110 [W] }
    }

    // The flow-down of the mass relies on the system margin.
    requirement <'R1.1'> unitShare {
        subject mission : Mission;
        require constraint { mission.satellite.unitMass <= 86 [kg] }
    }
    requirement <'R1.2'> propellantShare {
        subject mission : Mission;
        require constraint { mission.satellite.propulsion.propellant <= 10 [kg] }
    }
    #derivation connection {
        end #original ::> launchMass;
        end #derive ::> unitShare;
        end #derive ::> propellantShare;
    }

    part observer : Mission;
    verification designReview {
        subject mission : Mission = observer;
        objective {
            verify launchMass;
            verify manoeuvres;
            verify energyBalance;
            verify linkMargin;
            verify pointingError;
            verify reliability;
            verify peakPower;
        }
    }
}
