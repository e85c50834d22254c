// A rule holds however indirectly it is reached.
package Indirect {
    private import ScalarValues::*;
    private import NumericalFunctions::*;
    private import SequenceFunctions::*;

    part def Cell { attribute amps : Real; }
    part def Array {
        part cells : Cell[8] { attribute :>> amps = 80 / size(cells); }
        part one : Cell { attribute :>> amps = size(one); }
    }
    //> --root Array
    //= proved: size(cells) == 8
    //= proved: one.amps == 1

    part def Generator { attribute output : Real = 30; }
    part standby : Generator[2];
    calc def Total { in part units : Generator[*]; sum(units.output) }
    part def Clinic { ref part backup = standby; }
    //> --root Clinic
    //= proved: sum(backup.output) == 60
    //= unknown: sum(standby.output) == 30
    //= unknown: Total(standby) == 30

    part def Stage { attribute thrust : Real; }
    calc def LiftOff { in part stack : Stage[1..*] ordered; stack#(1).thrust }
    part def Rocket { part stages : Stage[2..3] ordered; attribute liftOff : Real = LiftOff(stages); }
    part def Sounder :> Rocket {
        part booster : Stage { attribute :>> thrust = 900; }
        part upper : Stage { attribute :>> thrust = 100; }
        part :>> stages = (booster, upper);
    }
    part def Cluster :> Rocket {
        part boosters : Stage[2] { attribute :>> thrust = 900; }
        part upper : Stage { attribute :>> thrust = 100; }
        part :>> stages = (boosters, upper);
    }
    //> --root Sounder
    //= proved: liftOff == 900
    //> --root Cluster
    //= unknown: liftOff == 900

    part def Lamp { attribute volts : Real default 12; attribute onward : Real default 12; bind onward = volts; }
    part def Festoon {
        attribute bus : Real = 24;
        part near : Lamp;
        part far : Lamp;
        bind far.volts = near.onward;
        bind near.volts = bus;
    }
    //> --root Festoon
    //= consistent: proved
    //= proved: far.onward == 24

    part def Rack { attribute load : Real; }
    calc def IsLight { in load : Real; load <= 5 }
    constraint def Fits { in load : Real; return : Boolean = IsLight(load); }
    part def Scooter { part rack : Rack[0..1]; assert constraint : Fits { in load = rack.load; } } //~ given
    //> --root Scooter
    //= parts: 0..1
    //= proved: size(rack) == 1 implies rack.load <= 5

    part def Truck { attribute axles : Real default 2; }
    part def Long :> Truck { attribute :>> axles default 3; }
    part def Longer :> Long { attribute :>> Truck::axles default 4; }
    //> --root Longer
    //= proved: axles == 4

    part def Plan { attribute seats : Natural[*] ordered; }
    part def Odd :> Plan { attribute :>> seats default (-1, 30); }
    //> --root Odd
    //= consistent: refuted

    part def Driver { attribute mass : Real = 2; }
    part def Box { attribute mass : String = "light"; part driver : Driver; }
    //> --root Box --rollup mass:own
    //= unknown: total_mass <= 5

    port def Feed { attribute volts : Real default 12; }
    part def Cabinet { port feed : Feed; part board { port feed : Feed; } bind feed = board.feed; }
    part def HotCabinet :> Cabinet { port :>> feed { attribute :>> volts = 48; } }
    //> --root HotCabinet
    //= consistent: proved
    //= proved: board.feed.volts == 48

    connection def Joint { end part a : Stage; end part b : Stage; }
    connection def Even :> Joint { assert constraint { a.thrust == b.thrust } }
    part def Loose {
        part x : Stage { attribute :>> thrust = 1; }
        part y : Stage { attribute :>> thrust = 2; }
        connection joint : Even[0..1] connect x to y;
    }
    part def Tight :> Loose { connection :>> joint[1]; }
    //> --root Loose
    //= consistent: proved
    //> --root Tight
    //= consistent: refuted

    part car { part a : Stage[1]; }
    part def Yard { part p :> car.a; part q :> car.a; }
    //> --root Yard
    //= unknown: p.thrust == q.thrust
}

package Replayed {
    private import ScalarValues::*;

    // A reference of a more general type takes no default away.
    part def Cushion { attribute m : Real default 1; }
    part def Pillow :> Cushion;
    part def Sofa { part pillow : Pillow; part arm { ref part rest : Cushion; } bind arm.rest = pillow; }
    //> --root Sofa
    //= proved: pillow.m == 1

    // A binding to one part, in another type, leaves a usage single.
    part pilot;
    part def Flight { part captain :> pilot; part mate; }
    part solo : Flight { :>> captain = mate; }
    //> --root Flight
    //= proved: size(captain) == 1

    part def Dial { attribute marks : Real[0..*] = (1, 2); attribute set : Real[1] :> marks = 7; }
    //> --root Dial
    //= consistent: refuted
    part def Gauge { attribute marks : Real[0..*]; attribute set : Real[1] :> marks; } //~ unsupported
    //> --root Gauge
    //= consistent: proved
    //= proved: size(marks) >= 1

    part def Bench { attribute k : Real = 3; part pad : Cushion; bind pad.m = k; }
    part bench : Bench;
    part def Loan { part pad :> bench.pad { attribute :>> m = 4; } } //~ unsupported
    //> --root Loan
    //= consistent: unknown

    calc def Doubled { in x : Real; return r : Real = x + 1; x + 5 }
    part def Relay { part pad : Cushion; ref pads : Cushion[3] nonunique :> pad; } //~ redefinition unsupported redefinition
    //> --root Relay
    //= unknown: size(pads) == 3
    //= unknown: Doubled(1) == 2
    part def Fuse { attribute amps : Real; assert constraint rated[0..1] { amps > 0 } } //~ unknown unsupported
    //> --root Fuse
    //= unknown: amps > 0
}
