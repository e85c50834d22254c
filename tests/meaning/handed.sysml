// Values that are handed down to far more parts than could be unfolded.
package Handed {
    private import ScalarValues::*;
    private import NumericalFunctions::*;

    port def Dc { in attribute volts : Real; }

    // A product of a handed-down value and a ranged one, through ports and collections.
    part def Led { port inlet : Dc; attribute amps : Real; attribute draw : Real = inlet.volts * amps;
        assert constraint { amps >= 1 and amps <= 2 } } //~ given
    part def Row { port inlet : Dc; part leds : Led[100]; flow inlet.volts to leds.inlet.volts; attribute draw : Real = sum(leds.draw); }
    part def Panel { port inlet : Dc; part rows : Row[100]; flow inlet.volts to rows.inlet.volts; attribute draw : Real = sum(rows.draw); }
    part def Wall { attribute bus : Real; part panels : Panel[10]; flow bus to panels.inlet.volts; attribute draw : Real = sum(panels.draw);
        assert constraint { bus >= 3 and bus <= 5 } } //~ given
    //> --root Wall
    //= consistent: proved
    //= proved: draw <= 1000000
    //= proved: draw >= 100000 * bus
    //= open: draw <= 999999
    //= proved: panels.rows.leds->forAll { in led : Led; led.inlet.volts <= 5 }

    // A mode that switches each load.
    enum def Mode { enum day; enum night; }
    part def Fan { attribute mode : Mode; attribute draw : Real = if mode == Mode::day ? 10 else 1; }
    part def Lamp { attribute mode : Mode; attribute draw : Real = if mode == Mode::night ? 7 else 0; }
    part def Room { attribute mode : Mode; part fan : Fan; part lamp : Lamp; bind fan.mode = mode; bind lamp.mode = mode;
        attribute draw : Real = fan.draw + lamp.draw; }
    part def Floor { attribute floorMode : Mode; part rooms : Room[1000] { :>> mode = floorMode; } attribute draw : Real = sum(rooms.draw); }
    part def Tower { attribute towerMode : Mode; part floors : Floor[100] { :>> floorMode = towerMode; } attribute draw : Real = sum(floors.draw); }
    //> --root Tower
    //= consistent: proved
    //= proved: draw <= 1000000
    //= proved: towerMode == Mode::night implies draw == 800000
    //= open: draw < 1000000

    // An inequality between two totals.
    part def Item { attribute cost : Real; attribute price : Real;
        assert constraint { cost >= 1 and cost <= 9 and price >= cost + 1 and price <= 20 } } //~ given
    part def Box { part items : Item[50]; attribute cost : Real = sum(items.cost); attribute price : Real = sum(items.price); }
    part def Pallet { part boxes : Box[40]; attribute cost : Real = sum(boxes.cost); attribute price : Real = sum(boxes.price); }
    //> --root Pallet
    //= proved: price >= cost + 2000
    //= open: price >= cost + 2001
}
