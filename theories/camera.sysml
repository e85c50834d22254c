// A camera on a post, fed through an interface that states what the camera needs.
package Camera {
    private import ISQ::*;
    private import SI::*;

    port def Dc {
        out attribute volts : ElectricPotentialValue;
        attribute needs : ElectricPotentialValue default 0 [V];
    }

    interface def Power {
        end port source : Dc;
        end port load : ~Dc;
        flow source.volts to load.volts;
        assert constraint enough { source.volts >= load.needs }
    }

    part def Supply { port outlet : Dc { out attribute :>> volts = 24 [V]; } }
    part def Head { port inlet : ~Dc { attribute :>> needs default 18 [V]; } }
    part def Housing { port inlet : ~Dc; part head : Head; bind inlet = head.inlet; }
    part def Heater { port inlet : ~Dc; }

    part def Post {
        part supply : Supply;
        part housing : Housing;
        part heater : Heater;
        interface camPower : Power connect supply.outlet to housing.inlet;

        requirement safe { require constraint { housing.head.inlet.volts <= 30 [V] } }
        satisfy safe;
    }
}
