// Values that are not what their attributes are taken to hold, and defaults that only seem to hold or to yield.
package Misfits {
    private import ScalarValues::*;
    private import ComplexFunctions::*;
    private import VectorValues::*;
    private import VectorFunctions::VectorOf;
    private import VectorFunctions::CartesianThreeVectorOf;

    package Unreal {
        calc def Same { in x; x }
        part def Load {
            attribute n : Number = polar(1, 2); //~ unsupported
            attribute w = n + 1; //~ unsupported
            attribute passed = Same(i); //~ unsupported
            attribute free : Complex;
            attribute two : Complex = 2;
            attribute three : Number = 3;
            attribute arrow default VectorOf((1, 2)); //~ unsupported
            attribute unread = RealFunctions::ToString(three); //~ unsupported
        }
        //> --root Load
        //= consistent: proved
        //= unknown: n * n >= 0
        //= unknown: w * w >= 0
        //= unknown: passed * passed >= 0
        //= unknown: free * free >= 0
        //= unknown: arrow >= 0 or arrow < 0
        //= unknown: unread >= 0 or unread < 0
        //= proved: two + three == 5

        part def Coil { attribute z; attribute square = z * z; } //~ unsupported
        part def Choke :> Coil { :>> z = rect(0, 1); } //~ unsupported
        //> --root Choke
        //= unknown: square >= 0

        // One value that is only unread costs the other specialisations nothing.
        part def Piece { attribute m; attribute twice = 2 * m; }
        part def Bought :> Piece { :>> m = RealFunctions::ToString(1); } //~ unsupported
        part def Made :> Piece { :>> m = 3; }
        //> --root Made
        //= proved: twice == 6
    }

    package Shapes {
        part def One { attribute a : Real; attribute b : Real[2]; }
        part def Listed :> One { :>> a default (1, 2); } //~ unsupported
        part def Unread :> One { :>> a = (1, re(i)); } //~ unsupported
        part def Named :> One { :>> a = b; } //~ unsupported
        part def Empty :> One { :>> a = null; } //~ unsupported
        part def Flat { attribute place : CartesianThreeVectorValue = CartesianThreeVectorOf((1, 2)); } //~ unsupported
        part def Point { attribute place : CartesianThreeVectorValue = 5; } //~ unsupported
        //> --root Listed
        //= consistent: unknown
        //= unknown: sum(b) == 1
        //> --root Unread
        //= consistent: unknown
        //> --root Named
        //= consistent: unknown
        //> --root Empty
        //= consistent: unknown
        //> --root Flat
        //= consistent: unknown
        //> --root Point
        //= consistent: unknown
    }

    package Links {
        part def Fan { attribute v : Real default 12; }
        part def Pair { part a : Fan; part b : Fan; attribute x : Real = 48; attribute y : Real; }
        part def Joined :> Pair { attribute c = a.v; attribute d = b.v; bind y = c; bind y = d; }
        part def Crossed :> Pair { attribute c = a.v; attribute d = b.v; bind a.v = d; bind b.v = c; }
        part def Read :> Pair { calc c { a.v } bind y = c; bind c = a.v; }
        //> --root Joined
        //= proved: a.v == 12
        //> --root Crossed
        //= proved: a.v == 12
        //> --root Read
        //= proved: y == 12

        part def Inner { attribute d : Real default 4; attribute a : Real = d; attribute n : Real; bind a = n; }
        part def Outer { part p : Inner; part q : Inner; attribute free : Real; bind free = p.n; bind free = q.n; }
        //> --root Outer
        //= proved: free == 4
        part def Fed :> Inner { attribute c : Real = n; attribute k : Real = 1; bind c = k; }
        //> --root Fed
        //= proved: d == 1
        analysis def Echo { in x : Real default 2; return y : Real = x; }
        part def Shown { analysis n : Echo; attribute a : Real = n.result; attribute k : Real = 5; bind a = k; }
        //> --root Shown
        //= proved: n.x == 5

        part def Sometimes { attribute v : Real default 12; attribute x : Real = 48; calc c { v } part boost[0..1] { bind c = x; } } //~ unsupported
        //> --root Sometimes
        //= unknown: v == 12 or v == 48
    }

    package Parameters {
        calc def Limit { in most : Real default 20; return r : Real = most; }
        abstract part def Family { calc limit : Limit; attribute m : Real = limit.r; attribute n : Real = Limit(); }
        part def Member :> Family;
        //> --root Family
        //= consistent: proved
        //= unknown: m == 20
        //= unknown: limit.most == 20
        //= proved: n == 20
        //> --root Member
        //= proved: m == 20 and limit.most == 20
        //> --root Member --without as-designed
        //= unknown: m == 20

        constraint def AtMost { in x : Real; in most : Real default 20; x <= most }
        abstract part def Heater {
            attribute t : Real;
            assert constraint : AtMost { in x = t; } //~ given
        }
        part def Oven :> Heater {
            state modes { entry; then cold; state cold; state hot; transition cold if t > 10 then hot; }
        }
        //> --root Oven
        //= consistent: proved
        //= proved: t <= 20
    }

    package Subjects {
        part def Fan { attribute v : Real default 12; }
        requirement safe { subject s : Fan { :>> v default 48; } require constraint { s.v < 20 } } //~ unsupported
        part def Rack { part fan : Fan; satisfy safe by fan; } //~ unknown
    }
}
