// A case is read only as far as nothing else can change it.
package Cases1 {
    private import ScalarValues::*;
    private import VerificationCases::*;

    part def Sat { attribute wet : Real default 54; }
    part sat : Sat;
    part heavy : Sat { :>> wet = 80; }
    requirement def Below { subject s : Sat; in most : Real; require constraint { s.wet <= most } }
    requirement light : Below { in most = 60; }

    analysis def Scaled { subject s : Sat; in k : Real default 1; return y : Real = k * s.wet; } //~ unsupported

    // A specialisation may give the input another value.
    part def Review {
        part own : Sat;
        analysis study : Scaled { subject s = own; }
        attribute y : Real = study.y;
    }
    part def Doubled :> Review { analysis :>> study { in k = 2; } }
    //> --root Doubled
    //= unknown: y == 54
    //= proved: study.y == 108

    // The owner binds an input, and an output overrides a default.
    analysis def Shifted { subject s : Sat; in d : Real default 1; out y : Real = s.wet + d; }
    part def Bound {
        part own : Sat;
        attribute d : Real = 6;
        attribute y : Real default 0;
        analysis study : Shifted { subject s = own; }
        bind study.d = d;
        bind study.y = y;
    }
    //> --root Bound
    //= consistent: proved
    //= proved: y == 60

    // An action assigns an input, a result, and a value of the subject.
    part def Tank { attribute level : Real default 0; }
    part def Assigned {
        part tank : Tank;
        analysis study {
            subject t : Tank = tank;
            in steps : Real default 1;
            return total : Real default 0;
            action run { assign steps := 2; assign total := 5; assign t.level := 9; }
        }
    }
    //> --root Assigned
    //= unknown: study.steps == 1
    //= unknown: study.total == 0
    //= unknown: study.result == 0
    //= unknown: tank.level == 0

    // A flow and a binding reach the input of a step.
    analysis def Step { in x : Real default 1; return y : Real = x; }
    analysis def Other { in x : Real default 1; return y : Real = x; }
    part def Chained {
        analysis study {
            attribute a : Real = 7;
            analysis first1 : Step;
            analysis second : Other;
            flow a to first1.x;
            bind second.x = a;
        }
    }
    //> --root Chained
    //= unknown: study.first1.y == 1
    //= unknown: study.second.y == 1

    // Each step of a plan has its own design.
    verification plan {
        verification a { subject s : Sat = sat; objective { verify light; } } //~ proved
        verification b { subject s : Sat = heavy; objective { verify light; } } //~ refuted
    }

    // A requirement that is passed in keeps its own constraints.
    requirement def Any1 { subject s : Sat; require constraint { s.wet > 0 } }
    requirement tiny : Any1 { require constraint { s.wet < 1 } }
    analysis passed {
        subject s : Sat = sat;
        in requirement r : Any1 = tiny;
        objective { require r; } //~ refuted
    }

    // The value that a test measures is not the design's.
    verification measured {
        subject s : Sat = sat;
        action weigh { out reading : Real; }
        objective { verify requirement : Below { in most = weigh.reading; } } //~ unknown unsupported
    }

    // What the subject says of itself is not dropped.
    analysis altered {
        subject s : Sat = sat { :>> wet = 99; } //~ unsupported
        assert constraint { s.wet == 54 } //~ unknown
    }

    // A case with no subject does not take that of the requirement that names it.
    analysis def Loose { subject s : Sat; s.wet } //~ unsupported
    requirement borrowing { subject s : Sat; require constraint { Loose() == 54 } }
    satisfy borrowing by sat; //~ unknown

    // A subject may be named by its owner.
    part lab { part unit : Sat { :>> wet = 3; } }
    analysis qualified { subject s : Sat = lab::unit; assert constraint { s.wet == 3 } } //~ proved path

    verification never {
        subject s : Sat = sat;
        objective { assume constraint { s.wet > 100 } verify light; } //~ vacuous
    }
    verification undecided { //~ open
        subject s : Sat = sat;
        in isCalibrated : Boolean;
        return verdict : VerdictKind =
            if isCalibrated ? PassIf(light(s)) else VerdictKind::inconclusive;
    }
}
