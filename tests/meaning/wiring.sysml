// Connections, flows and bound objects.
package Wiring {
    private import ScalarValues::*;
    private import NumericalFunctions::*;

    port def Dc { out attribute volts : Real default 5; in attribute amps : Real; }
    interface def Lead {
        end port feed : Dc;
        end port draw : ~Dc;
        flow feed.volts to draw.volts;
        flow draw.amps to feed.amps;
    }
    part def Supply { port outlet : Dc { out attribute :>> volts = 24; } }
    part def Fan { port inlet : ~Dc { in attribute :>> amps = 2; } }
    part def Tray { port inlet : ~Dc; part fan : Fan; bind inlet = fan.inlet; }
    part def Shelf { port inlet : ~Dc; part tray : Tray; bind tray.inlet = inlet; }
    part def Rack { part supply : Supply; part shelf : Shelf; part spare : Fan; interface : Lead connect supply.outlet to shelf.inlet; }
    //> --root Rack
    //= consistent: proved
    //= proved: shelf.tray.fan.inlet.volts == 24 and supply.outlet.amps == 2
    //= proved: spare.inlet.volts == 5
    //= proved: shelf.inlet == shelf.tray.inlet
    //> --root Rack --without steady-flows
    //= open: shelf.tray.fan.inlet.volts == 24
    //> --root Rack::shelf
    //= unknown: inlet.volts == 5

    // A flow between two ports carries what the target takes in.
    part def Post { part supply : Supply; part fan : Fan; flow supply.outlet to fan.inlet; }
    //> --root Post
    //= proved: fan.inlet.volts == 24
    //= open: supply.outlet.amps == 2

    // A flow reaches each member, and a collection of values holds all that reaches it.
    part def Bar { attribute volts : Real = 12; attribute loads : Real[*]; attribute drawn : Real = sum(loads); }
    part def Row {
        part bar : Bar;
        part fans : Fan[2..4];
        part extra : Fan;
        flow bar.volts to fans.inlet.volts;
        flow fans.inlet.amps to bar.loads;
        flow extra.inlet.amps to bar.loads;
    }
    //> --root Row
    //= consistent: proved
    //= proved: fans->forAll { in f : Fan; f.inlet.volts == 12 }
    //= proved: bar.drawn >= 6 and bar.drawn <= 10
    //= open: bar.drawn <= 8

    // An item flow carries the item's values, at any depth.
    item def Water { attribute heat : Real default 20; item salt { attribute grams : Real default 0; } }
    part def Boiler { out item sent : Water { attribute :>> heat = 80; item :>> salt { attribute :>> grams = 3; } } }
    part def Bath { in item got : Water; }
    part def House { part boiler : Boiler; part bath : Bath; flow of Water from boiler.sent to bath.got; }
    //> --root House
    //= consistent: proved
    //= proved: bath.got.heat == 80 and bath.got.salt.grams == 3

    // An end gives its type, with its defaults, to what it joins.
    port def Signal { attribute level : Real default 3; }
    port def Logic :> Signal { attribute :>> level default 5; attribute edge : Real = 1; }
    interface def Trace { end port a : Logic; end port b : Logic; assert constraint { a.edge == b.edge } }
    part def Chip { port pin : Signal; }
    part def Board { part x : Chip; part y : Chip; part z : Chip; interface : Trace connect x.pin to y.pin; }
    //> --root Board
    //= consistent: proved
    //= proved: x.pin.level == 5 and z.pin.level == 3
    //= proved: y.pin istype Logic

    // Three ends, of which one is a collection.
    part def Node { attribute rate : Real; }
    connection def Bus { end part master : Node; end part clock : Node; end part slave : Node; assert constraint { slave.rate <= master.rate and clock.rate == master.rate } }
    part def Net { part m : Node { attribute :>> rate = 10; } part c : Node; part s : Node[3]; connection : Bus connect (m, c, s); }
    //> --root Net
    //= consistent: proved
    //= proved: c.rate == 10 and sum(s.rate) <= 30

    // Only the rules of the variant that is chosen hold.
    connection def Geared { end part a : Node; end part b : Node; assert constraint { b.rate == 2 * a.rate } }
    connection def Direct { end part a : Node; end part b : Node; assert constraint { b.rate == a.rate } }
    part def Drive {
        part motor : Node { attribute :>> rate = 10; }
        part wheel : Node;
        variation connection shaft { variant connection geared : Geared connect motor to wheel; variant connection direct : Direct connect motor to wheel; }
    }
    //> --root Drive
    //= consistent: proved
    //= proved: wheel.rate == 10 or wheel.rate == 20
    //= open: wheel.rate == 10

    // Bound objects are one, however deep their features.
    port def L4 { attribute v : Real; }
    port def L3 { port p : L4; } port def L2 { port p : L3; } port def L1 { port p : L2; } port def L0 { port p : L1; }
    part def Core { port p : L0; assert constraint { p.p.p.p.p.v == 7 } } //~ given
    part def Shell { port p : L0; part core : Core; bind p = core.p; }
    //> --root Shell
    //= consistent: proved
    //= proved: p.p.p.p.p.v == 7

    part def Tank { attribute litres : Real default 10; }
    part def Drum :> Tank { attribute :>> litres default 200; }
    part def Pump { ref part source : Tank; }
    part def Plant { part drum : Drum; part tank : Tank; part one : Pump { ref part :>> source = drum; } part two : Pump; bind two.source = tank; }
    //> --root Plant
    //= consistent: proved
    //= parts: 4..4
    //= proved: two.source == tank and two.source.litres == 10

    // One outer port for two inner ones, each of which stands for one further in.
    part def Twin { port inlet : ~Dc; part a : Tray; part b : Tray; bind inlet = a.inlet; bind inlet = b.inlet; }
    part def Pair { part supply : Supply; part twin : Twin; interface : Lead connect supply.outlet to twin.inlet; }
    //> --root Pair
    //= consistent: proved
    //= proved: twin.b.fan.inlet.volts == 24

    // Features of unrelated ports are matched by name.
    port def Tap { out attribute head : Real default 1; }
    port def Drain { in attribute head : Real default 2; }
    part def Sink { part top { port tap : Tap; } part bottom { port drain : Drain; } flow top.tap to bottom.drain; }
    //> --root Sink
    //= proved: bottom.drain.head == 1

    // With nothing at one end there is no link, so the other end gets no type from it.
    connection def Siphon { end part x : Tank; end part y : Drum; }
    part def Cellar { part a : Tank[0..1]; part b : Tank; connection : Siphon connect a to b; } //~ unsupported
    //> --root Cellar
    //= unknown: b istype Drum

    part def Meter { attribute s : Real = 9; attribute t : Real; flow s to t; attribute d : Real default 3; bind d = t; }
    //> --root Meter
    //= proved: d == 9
    part def Dial { part tank : Tank; attribute x : Real = tank.litres; attribute y : Real default 7; bind x = y; }
    //> --root Dial
    //= proved: tank.litres == 10 and y == 10
}
