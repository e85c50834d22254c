// Wiring that is not followed must leave no default and no sum proved.
package Unwired {
    private import ScalarValues::*;
    private import NumericalFunctions::*;

    port def Dc { out attribute v : Real default 5; }
    port def Plug { port pin : Dc; }
    interface def Lead { end a : Dc; end b : ~Dc; flow a.v to b.v; }
    part def Load { attribute amps : Real = 2; }
    part def Source { attribute loads : Real[*]; }

    part def Inner { part s : Source; part a : Load; flow f from a.amps to s.loads; }
    part def Again :> Inner { flow :>> f from a.amps to s.loads; }

    abstract part def Family { part s { attribute loads : Real[*]; } part a : Load; flow a.amps to s.loads; } //~ unsupported
    part def Sub { part s { attribute loads : Real[*]; } part a : Load; flow a.amps to s.loads; } //~ unsupported
    part def Outer { part sub : Sub; part b : Load; flow b.amps to sub.s.loads; } //~ unsupported

    interface def Loom { end a : Plug; end b : ~Plug; interface : Lead connect a.pin to b.pin; }
    part def Nested { port x : Plug { port :>> pin { :>> v = 1; } } port y : ~Plug; interface : Loom connect x to y; } //~ unsupported
    part def Bound { port x : Dc { :>> v = 1; } port y : ~Dc; interface w : Lead; bind w.a = x; bind w.b = y; } //~ unsupported unsupported
    part def Fewer { port x : Dc { :>> v = 1; } part ys[3] { port p : ~Dc; } interface w : Lead[1..3] connect x to ys.p; }

    item def Water { attribute t : Real default 20; }
    item def Hot :> Water { :>> t = 80; }
    part def Typed { item o : Water; item i : Water; flow of Hot from o to i; }
    part def Mixer { item a : Hot; item b : Water; item i : Water[*]; flow a to i; flow b to i; } //~ unsupported

    port def Other { in attribute u : Real default 2; }
    part def Unlike { part a { port p : Dc; } part b { port p : Other; } flow a.p to b.p; }

    part def Sliced { part w[0..4]; attribute n : Natural = SequenceFunctions::size(w); timeslice t { part :>> w[2]; } timeslice u { part :>> w[3]; } }

    part def Charged { attribute c : Real default 0; }
    part def Full :> Charged { :>> c = 9; }
    part def Retyped :> Charged { timeslice t : Full; }
    part def Ruled { attribute c : Real; attribute g : Real; assert constraint { g == c + 1 } //~ given
        timeslice t { :>> c = 9; } timeslice u { :>> c = 1; } } //~ unsupported unsupported
    part def Twice { part s : Source[2]; part s1 :> s; part a : Load; part b : Load;
        flow a.amps to s.loads; flow b.amps to s1.loads; } //~ unsupported unsupported

    //> --root Retyped
    //= unknown: c == 0
    //> --root Ruled
    //= unknown: t.g == u.g
    //> --root Twice
    //= unknown: sum(s1.loads) == 2
    //> --root Again
    //= proved: sum(s.loads) == 2
    //> --root Family
    //= unknown: sum(s.loads) == 2
    //> --root Outer
    //= unknown: sum(sub.s.loads) == 2
    //> --root Nested
    //= unknown: y.pin.v == 5
    //> --root Bound
    //= unknown: y.v == 5
    //> --root Fewer
    //= unknown: sum(ys.p.v) == 3
    //> --root Typed
    //= unknown: i.t == 20
    //> --root Mixer
    //= unknown: sum(i.t) == 100
    //> --root Unlike
    //= unknown: b.p.u == 2
    //> --root Sliced
    //= unknown: t.n == u.n
}
