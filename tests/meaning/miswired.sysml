// Each slip in the wiring gets a warning, and what is wired rightly gets none.
package Miswired {
    private import ScalarValues::*;
    private import ISQ::*;

    item def Fuel;
    item def Air;
    port def Line { out attribute level : Real; }
    port def Hose { out item fuel : Fuel; }
    port def Duct { out item air : Air; }
    port def Rail { out attribute volts : ElectricPotentialValue; }
    port def Shunt { out attribute amps : ElectricCurrentValue; }
    interface def Cable { end port near : Line; end port far : ~Line; flow near.level to far.level; }
    part def Unit { port sends : Line; port takes : ~Line; port hose : Hose; port duct : ~Duct; port rail : Rail; port shunt : ~Shunt; }

    part def Right {
        port inlet : ~Line;
        port outlet : Line;
        part a : Unit;
        part b : Unit;
        interface : Cable connect a.sends to b.takes;
        flow inlet.level to a.takes.level;
        flow b.sends.level to outlet.level;
        connect b.sends to outlet;
    }
    //> --root Right
    //= proved: outlet.level == b.sends.level

    part def Facing { part a : Unit; part b : Unit; connect a.sends to b.sends; } //~ wiring
    part def FacingInCable { part a : Unit; part b : Unit; interface : Cable connect a.sends to b.sends; } //~ wiring
    part def Misfit { part a : Unit; part b : Unit; interface : Cable connect a.hose to b.takes; } //~ wiring
    part def Backwards { part a : Unit; part b : Unit; flow a.takes.level to b.takes.level; } //~ wiring
    part def Unlike { part a : Unit; part b : Unit; flow a.hose.fuel to b.duct.air; } //~ wiring
    part def Undimensioned { part a : Unit; part b : Unit; flow a.rail.volts to b.shunt.amps; } //~ wiring
    part def Contested {
        part a : Unit; part b : Unit; part c : Unit;
        flow a.sends.level to c.takes.level;
        flow b.sends.level to c.takes.level; //~ wiring
    }
    part def Crowded { part many : Unit[3]; part one : Unit; flow many.sends.level to one.takes.level; } //~ wiring
    part def Tripled { part a : Unit; part b : Unit; interface : Cable connect (a.sends, b.takes, a.takes); } //~ wiring
}
