package Plant {
    private import ISQ::*;
    private import SI::*;
    private import ScalarValues::*;

    attribute most : MassValue = 30 [kg];
    calc def Loaded { in dry : MassValue; in load : MassValue; dry + load }

    part def Seal;
    variation part def AnySeal :> Seal { variant part lip : Seal; variant part face : Seal; }
    part def Bolt;
    part def Pump {
        attribute m : MassValue = 20 [kg];
        attribute stages : Integer = 2;
        part seal : AnySeal = AnySeal::lip;
        part bolts : Bolt[4];
        part long : Bolt :> bolts;
        assert constraint { stages >= 1 }
    }
    part pump : Pump;

    requirement light {
        subject p : Pump;
        require constraint { p.stages == 2 or p.stages == 3 }
        require constraint { Loaded(p.m, 5 [kg]) <= most }
    }
    requirement quiet {
        subject p : Pump;
        require constraint { p.stages <= 4 }
        require constraint { doc /* It shall not hum. */ }
    }
    requirement tidy { doc /* It shall not drip. */ }
    satisfy light by pump;
    satisfy quiet by pump;
    satisfy tidy by pump;
}
