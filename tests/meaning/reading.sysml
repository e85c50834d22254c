// Notation whose meaning the reader settles: signs, units, metadata, filters and redefined names.
package Reading {
    private import ISQ::*;
    private import SI::*;
    private import ScalarValues::*;
    private import NumericalFunctions::*;
    private import MeasurementReferences::*;
    private import Metaobjects::SemanticMetadata;

    alias celsius for '°C_abs';
    attribute centigrade : ThermodynamicTemperatureUnit = '°C_abs';
    part def Freezer {
        attribute plain = -60 ['°C_abs'];
        attribute signed = +60 ['°C_abs'];
        attribute bracketed = -(60) ['°C_abs'];
        attribute aliased = -60 [celsius];
        attribute own = -60 [centigrade];
        attribute fahrenheit = - 76 [USCustomaryUnits::'°F_abs'];
        attribute margin = 400 [K] - 60 ['°C_abs'] + 1 [K];
        attribute steps[2] = (-10 ['°C_abs'], -20 ['°C_abs']);
    }
    //> --root Freezer
    //= proved: plain == 213.15 [K]
    //= proved: signed == 333.15 [K]
    //= proved: bracketed == plain and aliased == plain and own == plain and fahrenheit == plain
    //= proved: plain == -60 [centigrade] and plain > -61 ['°C_abs']
    //= proved: - -60 ['°C_abs'] == signed
    //= proved: margin == 67.85 [K]
    //= proved: min(steps) == 253.15 [K]

    attribute def MoneyUnit :> SimpleUnit;
    attribute <'£'> pound : MoneyUnit;
    attribute <'′'> foot : LengthUnit;
    attribute mile : MoneyUnit;
    attribute ounce : LengthUnit;
    part def Kettle {
        attribute price = 5 ['£'];
        attribute cord = 2 [foot];
        attribute reward = 1 [mile]; //~ unsupported
        attribute spout = 1 [ounce]; //~ unsupported
    }
    //> --root Kettle
    //= proved: price <= 6 [pound]
    //= proved: cord == 0.6096 [m]
    //= unknown: reward >= 1 [km]
    //= unknown: spout <= 1 [kg]

    part def Sensor;
    part def Smoke :> Sensor;
    part def Hall {
        part motion : Sensor;
        part smoke : Smoke;
        part sensors : Sensor[2] = (motion, smoke);
        part none : Smoke[0];
    }
    //> --root Hall
    //= proved: sensors @ Smoke
    //= refuted: sensors istype Smoke
    //= proved: smoke @ Smoke
    //= refuted: motion @ Smoke
    //= refuted: none @ Smoke

    part def Cooled { part fans[3]; }
    part things : Cooled[*];
    part cooledThings[*] :> things;
    metadata def cooled :> SemanticMetadata { :>> baseType = cooledThings meta SysML::Usage; }
    metadata def chilled :> cooled;
    part def Shelf { @cooled; }
    part def Drawer;
    metadata chilled about Drawer;
    part def Cabinet {
        part shelf : Shelf;
        part drawer : Drawer { part :>> fans[3]; }
        part tray { metadata m : chilled; }
        part door;
        @cooled about door;
    }
    //> --root Cabinet
    //= parts: 16..16

    attribute limit : Real = 2;
    part def Appliance { attribute <lim> limit : Real default 9; attribute girth : Real default 4; }
    part def Oven :> Appliance {
        attribute fuse :>> lim;
        attribute breadth :>> girth;
        attribute spare : Real = limit - 3;
        attribute room : Real = girth;
    }
    part def Plain :> Appliance;
    part def Range :> Plain, Oven { part hob { attribute most : Real = limit; } }
    //> --root Range
    //= proved: spare == -1 and hob.most == 2 and limit == 2
    //= proved: fuse == 9 and room == 4

    calc def Twice { in limit : Real; return : Real; }
    calc def Added :> Twice { in x : Real; return : Real = x + limit; }
    part def Till { attribute total : Real = Added(10); }
    //> --root Till
    //= proved: total == 12

    part def Bay { part skeleton { part posts[2..6]; } part rails[1..4]; }
    part def CornerBay :> Bay {
        part skeleton :>> skeleton { part :>> skeleton::posts[3]; }
        part rails :>> CornerBay::rails[2];
    }
    //> --root CornerBay
    //= consistent: proved
    //= parts: 6..6

    metadata def Approved;
    package Draft { part def Valve { attribute m : Real = 1; } }
    package Issued { #Approved part def Valve { attribute m : Real = 3; } }
    package Released {
        public import Draft::*;
        public import Issued::*;
        filter @Approved;
    }
    package Undecided {
        public import Draft::*[hastype SysML::PartDefinition]; //~ unsupported
        public import Issued::*[@Approved];
    }
    part def Skid { part valve : Released::Valve; }
    part def Rig { part valve : Undecided::Valve; }
    //> --root Skid
    //= proved: valve.m == 3
    //> --root Rig
    //= unknown: valve.m == 1
    //= unknown: valve.m == 3
}
