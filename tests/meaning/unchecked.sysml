// What is not checked makes `unknown` all that it could touch, and nothing else.
package Unchecked {
    private import ScalarValues::*;
    attribute def Fill;

    part def Cistern {
        attribute level : Real := 0;
        attribute start0 : Real := level;
        attribute size : Real := 100;
        exhibit state life {
            entry; then drained;
            state drained;
            state flooded { do assign level := 120; }
            transition first drained accept Fill then flooded;
        }
    }
    //> --root Cistern
    //= consistent: proved
    //= unknown: level <= 100
    //= unknown: start0 == level
    //= proved: size == 100

    part def Tank { attribute level : Real default 0; attribute heat : Real default 0; }
    part def Pair { part a : Tank; part b : Tank; action fill { assign a.level := 5; } }
    //> --root Pair
    //= unknown: a.level == 0
    //= proved: b.level == 0

    action def Warm { in part tank : Tank; assign tank.heat := 9; }
    //> --root Tank
    //= unknown: heat == 0
    //= proved: level == 0

    action def Sense { out reading : Real; }
    part def Meter {
        attribute shown : Real default 0;
        action sense : Sense;
        bind sense.reading = shown;
    }
    //> --root Meter
    //= unknown: shown == 0

    port def Dc { out attribute volts : Real default 5; }
    interface def Lead { end port a : Dc; end port b : ~Dc; flow a.volts to b.volts; }
    part def Bench {
        part supply { port feed : Dc { out attribute :>> volts default 24; } }
        part load { port jack : ~Dc; }
        interface : Lead connect supply.feed to load.jack;
    }
    //> --root Bench
    //= proved: load.jack.volts == 24
    //= proved: supply.feed.volts == 24

    part def Beacon {
        attribute draw : Real;
        exhibit state modes { state on[2] { assert constraint { draw == 3 } } } //~ unknown unsupported
    }
    //> --root Beacon
    //= consistent: unknown
    //= unknown: draw <= 25

    part def Sat { attribute wet : Real = 54; }
    part sat : Sat;
    use case def Launch {
        subject craft : Sat;
        objective roomy { require constraint { craft.wet <= 40 } } //~ unknown
        assert constraint { craft.wet > 60 } //~ unknown
    }
    use case launch : Launch { subject craft = sat; }

    calc def Half { in x : Real; assert constraint { x > 0 } x / 2 } //~ unsupported
    part def Halved { attribute h : Real = Half(-4); }
    //> --root Halved
    //= consistent: unknown
    //= proved: h == -2

    requirement strict { subject s : Sat { assert constraint { wet <= 1 } } require constraint { s.wet <= 60 } } //~ unsupported
    satisfy strict by sat; //~ unknown

    port def Low :> Dc { out attribute :>> volts = 1; }
    interface def LowLead { end port a : Low; end port b : Dc; }
    part def Panel { port p : Dc; port q : Dc; interface : LowLead connect p to q; }
    //> --root Panel
    //= consistent: proved
    //= refuted: p.volts == 5

    individual part def Log { attribute fuel : Real default 10; snapshot empty { attribute :>> fuel = 0; } }
    //> --root Log
    //= unknown: fuel == 10
}

package InUsage {
    private import ScalarValues::*;

    // Behaviour counts where it is the only thing in a usage's body.
    part def Cask { attribute litres : Real default 1; }
    part def Cellar {
        part aged : Cask { timeslice later { :>> litres = 4; } }
        part tapped : Cask { action draw { assign litres := 0; } }
        part sealed : Cask;
    }
    //> --root Cellar
    //= unknown: aged.litres == 1
    //= unknown: tapped.litres == 1
    //= proved: sealed.litres == 1
}
