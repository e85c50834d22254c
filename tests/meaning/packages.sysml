// An assertion or a binding in a package restricts all that it names.
package Packages {
    private import ScalarValues::*;

    part def Block { attribute m : Real; attribute n : Real = 2; }

    attribute five : Real = 5;
    part bound : Block;
    bind bound.m = five;
    //> --root bound
    //= proved: m == 5

    part echo : Block;
    bind echo.m = echo.n;
    //> --root echo
    //= proved: m == 2

    part def Named { attribute m : Real; }
    assert constraint { Named::m > 5 } //~ given path
    //> --root Named
    //= proved: m > 5

    part fixed : Block { attribute :>> m = 5; }
    part above : Block;
    assert constraint { fixed.m <= above.m } //~ unknown unsupported
    //> --root above
    //= proved: m >= 5

    // What only lends a fixed value is left alone.
    part below : Block;
    part limits { attribute most : Real = 7; }
    assert constraint { below.m <= limits.most } //~ given
    //> --root limits
    //= consistent: proved

    attribute least : Real;
    attribute doubled : Real = 2 * least; //~ unsupported
    assert constraint { doubled > 10 } //~ unknown
    //> --root Block
    //= unknown: n < least

    part def Soft { attribute m : Real default 1; }
    part rack { part soft : Soft; part other : Soft; }
    bind rack.soft.m = five;
    //> --root rack
    //= proved: soft.m == 5 and other.m == 1

    port def Pin { attribute v : Real; }
    interface def Wire { end a : Pin; end b : Pin; assert constraint { a.v == b.v } } //~ unsupported
    part source { port pin : Pin { attribute :>> v = 2; } }
    part sink { port pin : Pin; }
    interface : Wire connect source.pin to sink.pin;
    //> --root sink
    //= proved: pin.v == 2
}
