// Requirements, their groups, and what satisfies them.
package Requirements {
    private import ISQ::*;
    private import SI::*;
    private import ScalarValues::*;
    private import NumericalFunctions::*;
    private import SequenceFunctions::*;
    private import ControlFunctions::*;

    part def Engine { attribute m : MassValue default 100 [kg]; }
    part def Car { part engine : Engine; part spares : Engine[0..2]; attribute m : MassValue = 900 [kg] + engine.m; } //~ rollup
    part car : Car { part :>> engine { attribute :>> m = 150 [kg]; } }

    requirement def Limit { attribute actual : MassValue; attribute most : MassValue; require constraint { actual <= most } }
    requirement engineLimit : Limit { subject e : Engine; attribute :>> actual = e.m; attribute :>> most default 120 [kg]; }
    requirement carLimit : Limit { subject c : Car; attribute :>> actual = c.m; attribute :>> most = 1100 [kg]; }
    requirement pretty { doc /* It shall be pretty. */ }
    requirement unbound : Limit { attribute :>> most = 1 [kg]; }

    satisfy carLimit by car; //~ proved
    satisfy engineLimit by car.engine; //~ refuted
    satisfy engineLimit by car.spares; //~ proved
    satisfy engineLimit by car.engine { attribute :>> most = 150 [kg]; } //~ proved
    not satisfy engineLimit by car.engine; //~ proved
    not satisfy carLimit by car; //~ refuted
    satisfy unbound by car; //~ open
    satisfy pretty by car; //~ informal
    satisfy car by carLimit; //~ proved swapped
    satisfy requirement inline : Limit { attribute :>> actual = car.m; attribute :>> most = 1 [kg]; } //~ refuted

    requirement good { subject c : Car; require carLimit; requirement own { require constraint { c.engine.m > 0 } } }
    requirement bad { subject c : Car; require carLimit; require engineLimit { subject e = c.engine; } }
    requirement mixed { subject c : Car; require carLimit; require pretty; }
    satisfy good by car; //~ proved
    satisfy good::own by car; //~ proved path
    satisfy bad by car; //~ refuted
    satisfy mixed by car; //~ informal

    // An assumption of one member excuses no other.
    requirement partly {
        subject c : Car;
        requirement never { assume constraint { c.m < 1 [kg] } require constraint { false } }
        require constraint { c.m < 2 [kg] }
    }
    satisfy partly by car; //~ refuted

    requirement loaded {
        subject c : Car;
        attribute cargo : MassValue;
        assume constraint { cargo <= 50 [kg] }
        require constraint { c.m + cargo <= 1100 [kg] }
    }
    satisfy loaded by car; //~ proved

    requirement vague {
        subject c : Car;
        assume constraint { doc /* On a good day. */ } //~ unsupported
        require constraint { c.m < 2 [kg] }
    }
    satisfy vague by car; //~ unknown

    attribute allowance : MassValue;
    requirement allowed { subject c : Car; require constraint { c.m <= allowance } }
    satisfy allowed by car; //~ open

    part def Van :> Car { satisfy carLimit; } //~ proved
    part truck : Car {
        part :>> engine {
            attribute :>> m = 300 [kg];
            satisfy engineLimit; //~ refuted
        }
        satisfy carLimit by truck; //~ refuted
    }
    //> --root truck
    //= consistent: proved
    //= proved: m == 1200 [kg]
}
