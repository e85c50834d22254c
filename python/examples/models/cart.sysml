// A hand cart whose wheels have a default mass, and whose load has no stated mass.
package Carts {
    private import ISQ::*;
    private import SI::*;
    private import NumericalFunctions::*;

    part def Wheel { attribute mass : MassValue default 2 [kg]; }
    part def Load { attribute mass : MassValue; }
    part def Cart {
        part wheels : Wheel[4];
        part load : Load;
        attribute empty : MassValue = 5 [kg] + sum(wheels.mass);
        attribute laden : MassValue = empty + load.mass;

        satisfy requirement light { require constraint { empty <= 15 [kg] } }
        satisfy requirement steady { require constraint { laden >= 5 [kg] } }
    }
}
