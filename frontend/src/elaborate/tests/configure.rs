//! The configurations, and where each claim is asked.

use expect_test::expect;

use crate::elaborate::Pass;
use crate::elaborate::tests::check;

#[test]
fn a_binding_overrides_the_default_of_one_part() {
    let model = "
        part def Fan { attribute volts default 12; }
        part def Rack { part a : Fan; part b : Fan; attribute bus = 48; bind b.volts = bus; }";
    let expected = expect![[r#"
        Fan (as designed)
          default Fan::volts
        Rack (as designed)
          part a [1] -> Fan (as designed)
          part b [1] -> Fan (as bound)
        Fan (as bound)
          overridden volts
        report on Rack
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn a_binding_to_a_free_value_overrides_nothing() {
    let model = "
        part def Fan { attribute volts default 12; }
        part def Rack { part fan : Fan; attribute bus; bind fan.volts = bus; }
        part def Fixed :> Rack { :>> bus = 48; }";
    let expected = expect![[r#"
        Fan (as designed)
          default Fan::volts
        Rack (as designed)
          part fan [1] -> Fan (as designed)
        Fixed (as designed)
          part fan [1] -> Fan (as bound)
        Fan (as bound)
          overridden volts
        report on Rack, Fixed
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn an_override_passes_along_a_chain_of_bindings() {
    let model = "
        part def Lamp { attribute volts default 12; }
        part def Arm { attribute feed default 5; part lamp : Lamp; bind lamp.volts = feed; }
        part def Rig { attribute bus = 24; part arm : Arm; bind bus = arm.feed; }
        //> --root Rig";
    let expected = expect![[r#"
        Rig (as designed)
          part arm [1] -> Arm (as bound)
        Arm (as bound)
          overridden feed
          part lamp [1] -> Lamp (as bound)
        Lamp (as bound)
          overridden volts
        report on Rig
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn an_override_comes_up_a_chain_of_bindings() {
    let model = "
        part def Psu { attribute core = 5; attribute feed; bind feed = core; }
        part def Rig { part psu : Psu; attribute seen default 1; bind seen = psu.feed; }";
    let expected = expect![[r#"
        Psu (as designed)
        Rig (as designed)
          part psu [1] -> Psu (as bound)
        Psu (as bound)
          overridden feed
        report on Rig
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn a_binding_in_a_subtype_leaves_the_supertype_its_default() {
    let model = "
        part def A { attribute x default 1; attribute y default 2; attribute k = 3; bind y = x; }
        part def B :> A { bind x = k; }";
    let expected = expect![[r#"
        A (as designed)
          default A::x
          default A::y
        B (as designed)
        report on A, B
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn a_port_that_is_bound_to_an_inner_one_has_no_configuration() {
    let model = "
        port def Dc { attribute volts default 5; } port def Low :> Dc { :>> volts = 1; }
        part def Psu { port low : Low; port plain : Dc; }
        part def A { part psu : Psu; port a : Dc; port b : Dc; bind a = psu.low; bind b = psu.plain; }
        //> --root A";
    let expected = expect![[r#"
        A (as designed)
          part psu [1] -> Psu (as designed)
          owned a [1]
          owned b [1]
        Psu (as designed)
          owned low [1] -> Low (as designed)
          owned plain [1] -> Dc (as designed)
        Low (as designed)
        Dc (as designed)
          default Dc::volts
        report on A
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn a_narrower_reference_narrows_or_opens_what_it_names() {
    let model = "
        part def W { attribute m default 1; } part def Heavy :> W { :>> m = 9; }
        part def Axle { part a : W; part b : W; part c : W; }
        part def Car {
            part axle : Axle;
            ref part narrow : Heavy = axle.a; ref part alike : W = axle.b;
            ref part among : Heavy :> axle.c;
        }
        //> --root Car";
    let expected = expect![[r#"
        Car (as designed)
          part axle [1] -> Axle (as bound)
          reference narrow [1], unread
          reference alike [1], unread
          reference among [1]
        Axle (as bound)
          overridden c
          part a [1] -> Heavy (as designed)
          part b [1] -> W (as designed)
          part c [1] -> W (without defaults)
        Heavy (as designed)
        W (as designed)
          default W::m
        W (without defaults), may be specialised
        report on Car
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn a_narrower_reference_that_is_computed_opens_the_feature_everywhere() {
    let model = "
        part def W { attribute m default 1; } part def Heavy :> W { :>> m = 9; }
        part def Axle { part ws : W[2]; part other : W; }
        part def Car { part axle : Axle; ref part first1 : Heavy = axle.ws#(1); }
        //> --root Axle";
    let expected = expect![[r#"
        Axle (as designed)
          part ws [2] -> W (without defaults)
          part other [1] -> W (as designed)
        W (without defaults), may be specialised
        W (as designed)
          default W::m
        report on Axle
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn a_binding_through_a_reference_opens_the_feature_everywhere() {
    let model = "
        port def Dc { attribute volts default 5; } port def Low :> Dc { :>> volts = 1; }
        part def Psu { port a : Dc; port b : Dc; }
        part def User { ref part psu : Psu; port l : Low; port d : Dc; bind l = psu.a; bind d = psu.b; }
        //> --root Psu";
    let expected = expect![[r#"
        Psu (as designed)
          owned a [1] -> Dc (without defaults)
          owned b [1] -> Dc (as designed)
        Dc (without defaults), may be specialised
        Dc (as designed)
          default Dc::volts
        report on Psu
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn an_abstract_definition_keeps_no_default() {
    let model = "
        part def Engine { attribute m default 100; }
        abstract part def Family { attribute n default 1; part engine : Engine; }
        //> --root Family";
    let expected = expect![[r#"
        Family (as designed), may be specialised
          open values, as Family is abstract
          part engine [1] -> Engine (without defaults)
        Engine (without defaults), may be specialised
        report on Family
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn an_abstract_definition_is_open_if_a_specialisation_adds_parts() {
    let model = "
        abstract part def Platform { part engine; } part def Mid :> Platform;
        part def Twin :> Mid { part second; }
        abstract part def Kept { part engine; } part def Same :> Kept;
        abstract part def Mixed; part def Both :> Mixed, Same;
        //> --root Platform
        //> --root Kept
        //> --root Mixed";
    let expected = expect![[r#"
        Platform (as designed), may have more parts, may be specialised
          open, as Platform is abstract
          part engine [1] -> (untyped) (as specified)
        Kept (as designed), may be specialised
          open values, as Kept is abstract
          part engine [1] -> (untyped) (without defaults)
        Mixed (as designed), may have more parts, may be specialised
          open, as Mixed is abstract
        (untyped) (as specified), may have more parts, may be specialised
        (untyped) (without defaults), may be specialised
        report on Platform, Kept, Mixed
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn an_abstract_usage_keeps_the_defaults_of_its_parts() {
    let model = "
        part def Engine { attribute m default 100; }
        abstract part line { attribute seats default 4; part engine : Engine; }
        part one :> line;";
    let expected = expect![[r#"
        Engine (as designed)
          default Engine::m
        line (as designed), may be specialised
          part engine [1] -> Engine (as designed)
        one (as designed), may be specialised
          part engine [1] -> Engine (as designed)
        report on line, one
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn a_type_that_an_assertion_tests_for_is_allowed() {
    let model = "
        part def Motor { attribute m default 2; } part def Big :> Motor; part def Small :> Other;
        part def Other { attribute m default 2; }
        part def Crane { part drive : Motor; assert constraint { drive istype Big } }
        requirement r { subject o : Other; require constraint { o istype Small } }";
    let expected = expect![[r#"
        Motor (as designed), may have more parts, may be specialised
          open, as Big is tested for
        Big (as designed)
          default Motor::m
        Other (as designed)
          default Other::m
        Small (as designed)
          default Other::m
        Crane (as designed)
          part drive [1] -> Motor (as designed)
        report on Crane
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn a_syntax_error_opens_its_owner() {
    let model = "
        part def A { attribute m default 1; part p; attribute x = ; part ( ; }";
    let expected = expect![[r#"
        A (as designed), may have more parts, may be specialised
          open, as A was not read in full
          part p [1] -> (untyped) (as specified)
          part (part) [any] -> A::(unnamed) (as specified)
        (untyped) (as specified), may have more parts, may be specialised
        A::(unnamed) (as specified), may have more parts, may be specialised
          open, as A::(part) was not read in full
        report on A
        m:1: error[syntax]: expected an expression, found `;`
        m:1: error[syntax]: expected `;` or `{`, found `(`
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn no_default_holds_without_as_designed() {
    let model = "
        part def W; part big : W;
        part def A { attribute m default 1; part w : W default big; }
        //> --root A
        //> --without as-designed";
    let expected = expect![[r#"
        A (as designed)
          part w [1] -> W (as designed)
        W (as designed)
        report on A
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn a_default_chooses_the_type_of_a_part() {
    let model = "
        part def W; part big : W;
        part def A { part w : W default big; part sub :> w; part fixed : W = big; }
        //> --root A";
    let expected = expect![[r#"
        A (as designed)
          default A::w
          part w [1] -> big (as designed), defaulted
          part sub [1] -> big (as designed), subsets w, defaulted
          part fixed [1] -> big (as designed)
        big (as designed)
        report on A
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn a_variation_is_split_into_its_variants() {
    let model = "
        variation part def Engine { variant part four; variant part six; }
        part def Car { part any1 : Engine; part chosen : Engine = Engine::six; }
        //> --root Car";
    let expected = expect![[r#"
        Car (as designed)
          part any1 [1] -> Engine (as designed)
          part chosen [1] -> Engine::six (as designed)
        Engine (as designed)
          variant Engine::four (as designed)
          variant Engine::six (as designed)
        Engine::six (as designed)
        Engine::four (as designed)
        report on Car
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn a_type_chooses_among_the_variants() {
    let model = "
        part def Four; part def Six;
        variation part def Engine { variant part four : Four; variant part six : Six; }
        part def Car { part engine : Engine, Six; }
        //> --root Car";
    let expected = expect![[r#"
        Car (as designed)
          part engine [1] -> Six & Engine (as designed)
        Six & Engine (as designed), narrowed
          variant Engine::six (as designed)
        Engine::six (as designed)
        report on Car
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn a_subset_of_another_type_is_a_rival() {
    let model = "
        part def W; part def Big :> W;
        part def Car { part wheels : W[4]; part big : Big :> wheels; part plain :> wheels; }
        //> --root Car";
    let expected = expect![[r#"
        Car (as designed)
          part wheels [4] -> W (as designed), rivals big
          part big [1] -> Big (as designed), subsets wheels
          part plain [1] -> W (as designed), subsets wheels
        W (as designed)
        Big (as designed)
        report on Car
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn any_two_parts_are_rivals_without_distinct_parts() {
    let model = "
        part def A; part def B; port def Q { attribute v; }
        part def Car { part a : A; part a2 : A; part b : B; port q : Q; port r : Q { :>> v = 1; } }
        //> --root Car
        //> --without distinct-parts";
    let expected = expect![[r#"
        Car (as designed)
          part a [1] -> A (as designed), rivals b
          part a2 [1] -> A (as designed), rivals b
          part b [1] -> B (as designed), rivals a a2
          owned q [1] -> Q (as designed)
          owned r [1] -> Car::r (as designed)
        A (as designed)
        B (as designed)
        Q (as designed)
        Car::r (as designed)
        report on Car
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn siblings_that_share_a_subset_are_rivals() {
    let model = "
        part def A; part def B;
        part def Car { part a : A[2]; part b : B[2]; part both :> a, b; }
        //> --root Car";
    let expected = expect![[r#"
        Car (as designed)
          part a [2] -> A (as designed), rivals b both
          part b [2] -> B (as designed), rivals a both
          part both [1] -> A & B (as designed), subsets a b
        A (as designed)
        B (as designed)
        A & B (as designed)
        report on Car
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn a_reference_into_a_collection_is_loose() {
    let model = "
        part def W; part def Big :> W; part def Red :> W;
        part def Car {
            part wheels : W[4]; part red : Red :> wheels;
            ref part pick :> wheels; ref part big : Big :> wheels; ref part again :> pick;
        }
        //> --root Car";
    let expected = expect![[r#"
        Car (as designed)
          part wheels [4] -> W (as designed), rivals red big
          part red [1] -> Red (as designed), subsets wheels, rivals big
          reference pick [1], subsets wheels, loose
          reference big [1] -> Big (as designed), subsets wheels, rivals red, loose
          reference again [1], subsets pick, loose
        W (as designed)
        Red (as designed)
        Big (as designed)
        report on Car
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn a_list_holds_only_its_items() {
    let model = "
        part def W;
        part def Car {
            part a : W; part b : W; part all1 : W[2] = (a, b);
            part some :> all1; part under :> a; part second = all1#(2); part none[0..1] = ();
        }
        //> --root Car";
    let expected = expect![[r#"
        Car (as designed)
          part a [1] -> W (as designed), subsets all1
          part b [1] -> W (as designed), subsets all1
          part all1 [2] -> W (as designed), listed
          part some [1], subsets all1, loose
          part under [1] -> W (as designed), subsets a
          part none [0..1] -> (untyped) (as designed), listed
        W (as designed)
        (untyped) (as designed)
        report on Car
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn two_usages_at_one_position_are_one_slot() {
    let model = "
        part def Car { part wheels[4]; part a = wheels#(1); part b = wheels#(1); part c = wheels#(2); }
        //> --root Car";
    let expected = expect![[r#"
        Car (as designed)
          part wheels [4] -> (untyped) (as designed)
          part a [1] -> (untyped) (as designed), subsets wheels
          part c [1] -> (untyped) (as designed), subsets wheels
        (untyped) (as designed)
        report on Car
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn bound_siblings_are_one_slot_with_both_types() {
    let model = "
        part def W { attribute m default 1; } part def Heavy :> W { :>> m default 5; }
        part def Cart { ref part r = a; part a : W[1..3]; part b : Heavy[2..4]; bind a = b; }
        //> --root Cart";
    let expected = expect![[r#"
        Cart (as designed)
          part a [2..3] -> Heavy (as designed)
        Heavy (as designed)
          default Heavy::m
        report on Cart
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn a_list_of_named_parts_gives_each_member_its_type() {
    let model = "
        part def W; part big : W; part small : W;
        part def Car { part wheels : W[2] = (big, small); }
        //> --root Car";
    let expected = expect![[r#"
        Car (as designed)
          part wheels [2] -> W (as designed), in turn big (as designed) and small (as designed)
        W (as designed)
        big (as designed)
        small (as designed)
        report on Car
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn a_subset_of_named_members_is_open() {
    let model = "
        part def W { attribute m default 1; } part big : W; part small : W;
        part def Car { part wheels : W[2] = (big, small); part one :> wheels; }
        //> --root Car";
    let expected = expect![[r#"
        Car (as designed)
          part wheels [2] -> W (as designed), rivals one
          part one [1] -> W (as specified), subsets wheels
        W (as designed)
          default W::m
        W (as specified), may have more parts, may be specialised
        report on Car
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn a_subset_inherits_the_overrides_of_its_collection() {
    let model = "
        part def Fan { attribute volts default 12; }
        part def Rack { part fans : Fan; part one :> fans; attribute k = 1; bind fans.volts = k; }
        //> --root Rack";
    let expected = expect![[r#"
        Rack (as designed)
          part fans [1] -> Fan (as bound)
          part one [1] -> Fan (as bound), subsets fans
        Fan (as bound)
          overridden volts
        report on Rack
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn a_value_that_is_not_read_leaves_a_slot_with_no_child() {
    let model = "
        part def W;
        part def Car { part wheels : W[2]; part made : W :> wheels = all W; part sub :> made; }
        //> --root Car";
    let expected = expect![[r#"
        Car (as designed)
          part wheels [2] -> W (as designed), rivals made sub
          part made [0..2], subsets wheels, unread
          part sub [1] -> W (as specified), subsets made
        W (as designed)
        W (as specified), may have more parts, may be specialised
        report on Car
        m:2: warning[unsupported]: not supported: `all W`
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn only_an_assembly_that_nothing_holds_is_reported() {
    let model = "
        part def Leaf; part def Sub { part leaf : Leaf; } part def Base { part x; }
        part def Mid :> Base; part def Top { part sub : Sub; part mid : Mid; ref part n : Node; }
        part def Node { part children : Node[0..*]; }
        item def Box { part inside; }";
    let expected = expect![[r#"
        Leaf (as designed)
        Sub (as designed)
          part leaf [1] -> Leaf (as designed)
        Base (as designed)
          part x [1] -> (untyped) (as designed)
        Mid (as designed)
          part x [1] -> (untyped) (as designed)
        Top (as designed)
          part sub [1] -> Sub (as designed)
          part mid [1] -> Mid (as designed)
          reference n [1]
        Node (as designed)
          part children [0..*] -> Node (as designed)
        Box (as designed)
          part inside [1] -> (untyped) (as designed)
        (untyped) (as designed)
        report on Top, Node
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn an_assignment_takes_the_default_of_one_part() {
    let model = "
        part def Tank { attribute level default 0; attribute free; attribute twice default 2 * level; }
        part def Pair {
            part a : Tank; part b : Tank;
            action fill { assign a.level := 5; assign a.free := 1; }
        }
        //> --root Pair";
    let expected = expect![[r#"
        Pair (as designed)
          part a [1] -> Tank (as bound)
          part b [1] -> Tank (as designed)
        Tank (as bound)
          overridden level
        Tank (as designed)
          default Tank::level
        in Tank, a value that changes over time bears on Tank::twice
        in Pair, a value that changes over time bears on Tank::level
        report on Pair
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn an_assignment_through_a_parameter_takes_every_default() {
    let model = "
        part def Valve { attribute m default 1; }
        part def Tank { attribute heat default 0; part valve : Valve; ref part spare : Valve; }
        attribute count default 0;
        action def Warm {
            in part t : Tank; in part v : Valve;
            assign t.heat := 9; assign t.valve := v; assign t.spare := v; assign count := 1;
        }
        //> --root Tank";
    let expected = expect![[r#"
        Tank (as designed)
          part valve [1] -> Valve (without defaults)
          reference spare [1]
        Valve (without defaults), may be specialised
        in Tank, a value that changes over time bears on Tank::heat
        in Tank, a value that changes over time bears on Tank::valve
        in Tank, a value that changes over time bears on Tank::spare
        Tank::heat may be written anywhere
        Tank::spare may be written anywhere
        count may be written anywhere
        report on Tank
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn the_output_of_an_action_writes_what_it_is_bound_to() {
    let model = "
        action def Sense { out reading; in gain; }
        part def Meter {
            attribute a default 0; attribute b default 0; attribute c default 0; attribute d default 0;
            action s : Sense; bind s.reading = a; bind b = s.gain;
            action t : Sense { out :>> reading = c; in :>> gain = d; }
        }";
    let expected = expect![[r#"
        Meter (as designed)
          default Meter::b
          default Meter::d
        in Meter, a value that changes over time bears on Meter::a
        in Meter, a value that changes over time bears on Meter::c
        in Meter, a value that changes over time bears on Meter::a
        report on Meter
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn a_time_slice_writes_what_it_redefines() {
    let model = "
        part def Tank { attribute fuel default 10; }
        part def Log { part tank : Tank; snapshot empty { part :>> tank { :>> fuel = 0; } } }
        //> --root Log";
    let expected = expect![[r#"
        Log (as designed)
          part tank [1] -> Tank (as bound)
        Tank (as bound)
          overridden fuel
        in Log, a value that changes over time bears on Tank::fuel
        report on Log
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn a_flow_gives_its_target_a_value() {
    let model = "
        port def Dc { attribute volts default 5; } item def Token;
        part def Bench {
            port feed : Dc; port jack : Dc; flow feed.volts to jack.volts;
            port a { item t : Token; } port b { item t : Token; } flow a.t to b.t;
        }
        //> --root Bench";
    let expected = expect![[r#"
        Bench (as designed)
          owned feed [1] -> Dc (as designed)
          owned jack [1] -> Dc (as bound)
          owned a [1] -> Bench::a (as designed)
          owned b [1] -> Bench::b (as designed)
        Dc (as designed)
          default Dc::volts
        Dc (as bound)
          overridden volts
        Bench::a (as designed)
          owned t [1]
        Bench::b (as designed)
          owned t [1]
        report on Bench
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn a_flow_of_items_overrides_each_value_that_it_carries() {
    let model = "
        item def Fuel { attribute octane; } item def Super :> Fuel { :>> octane = 98; }
        part def Car {
            part tank { item plain : Fuel; }
            part engine { item plain : Fuel; item fine : Super; }
            flow tank.plain to engine.plain; flow tank.plain to engine.fine;
        }";
    let expected = expect![[r#"
        Fuel (as designed)
        Super (as designed)
        Car (as designed)
          part tank [1] -> Car::tank (as designed)
          part engine [1] -> Car::engine (as bound)
        Car::tank (as designed)
          owned plain [1] -> Fuel (as designed)
        Car::engine (as bound)
          overridden plain.octane
          overridden fine.octane
          owned plain [1] -> Fuel (as bound)
          owned fine [1] -> Super (as bound)
        Fuel (as bound)
          overridden octane
        Super (as bound)
          overridden octane
        report on Car
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn a_flow_in_an_interface_reaches_what_it_connects() {
    let model = "
        port def Dc { attribute volts default 5; }
        interface def Lead { end a : Dc; end b : Dc; flow a.volts to b.volts; }
        part def Panel { port p : Dc; port q : Dc; interface : Lead connect p to q; }
        //> --root Panel";
    let expected = expect![[r#"
        Panel (as designed)
          owned p [1] -> Dc (as designed)
          owned q [1] -> Dc (as bound)
        Dc (as designed)
          default Dc::volts
        Dc (as bound)
          overridden volts
        report on Panel
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn a_port_takes_the_type_of_its_end() {
    let model = "
        port def Dc { attribute volts default 5; }
        port def Low :> Dc { :>> volts = 1; } port def Named :> Dc { attribute label; }
        interface def Lead { end a : Low; end b : Named; }
        part def Panel { port p : Dc; port q : Dc; interface : Lead connect p to q; }
        //> --root Panel";
    let expected = expect![[r#"
        Panel (as designed)
          owned p [1] -> Low (as designed)
          owned q [1] -> Named (as designed)
        Low (as designed)
        Named (as designed)
          default Dc::volts
        report on Panel
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn an_assertion_in_a_state_bears_on_each_owner_of_the_state() {
    let model = "
        state def Modes { state on { assert constraint { 1 > 2 } } }
        state def Quiet { assert constraint { doc /* Prose. */ } }
        part def Beacon { exhibit state modes : Modes; } part def Rack { part beacon : Beacon; }
        part def Calm { exhibit state quiet : Quiet; }
        part def Studied { analysis study { assert constraint { 1 > 2 } } }";
    let expected = expect![[r#"
        Beacon (as designed)
        Rack (as designed)
          part beacon [1] -> Beacon (as designed)
        Calm (as designed)
        Studied (as designed)
        in Beacon, an assertion in a state or an action bears on its existence
        report on Rack
        satisfy Studied::study::(constraint) in Studied
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn a_root_apart_from_its_owner_loses_its_defaults() {
    let model = "
        part def Fan { attribute volts default 12; }
        part def Tuned { attribute bus = 48; part fan : Fan; part other : Fan; bind fan.volts = bus; }
        part def Plain { part fan : Fan; }
        //> --root Tuned::fan
        //> --root Tuned::other
        //> --root Plain::fan";
    let expected = expect![[r#"
        Tuned::fan (without defaults), may be specialised
        Tuned::other (as designed)
          default Fan::volts
        Plain::fan (as designed)
          default Fan::volts
        report on Tuned::fan, Tuned::other, Plain::fan
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn a_subset_of_a_part_that_its_owner_restricts_loses_its_defaults() {
    let model = "
        part def Fan { attribute volts default 12; }
        part tuned { attribute bus = 48; part fan : Fan; bind fan.volts = bus; }
        part plain { part fan : Fan; }
        part def User { part a :> tuned.fan; part b :> plain.fan; }
        part lent :> tuned.fan; part heir :> lent;";
    let expected = expect![[r#"
        Fan (as designed)
          default Fan::volts
        tuned (as designed)
          part fan [1] -> Fan (as bound)
        plain (as designed)
          part fan [1] -> Fan (as designed)
        User (as designed)
          part a [1] -> Fan (without defaults)
          part b [1] -> Fan (as designed)
        lent (without defaults), may be specialised
        heir (without defaults), may be specialised
        Fan (as bound)
          overridden volts
        Fan (without defaults), may be specialised
        report on tuned, plain, User
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn a_satisfy_is_asked_again_where_something_differs() {
    let model = "
        part def Fan { attribute volts default 12; satisfy requirement safe; }
        part def Plain :> Fan;
        part def Hot :> Fan { :>> volts = 48; }
        part def Rack { attribute bus = 48; part a : Fan; part b : Fan; bind b.volts = bus; }";
    let expected = expect![[r#"
        Fan (as designed)
          default Fan::volts
        Plain (as designed)
          default Fan::volts
        Hot (as designed)
        Rack (as designed)
          part a [1] -> Fan (as designed)
          part b [1] -> Fan (as bound)
        Fan (as bound)
          overridden volts
        report on Rack
        satisfy Fan::(satisfy safe) in Fan, Hot, Rack.b
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn a_satisfy_is_asked_again_of_what_differs_with_no_feature() {
    let model = "
        part def Fan { attribute volts default 12; satisfy requirement safe; }
        abstract part def Any :> Fan;
        part def Tested :> Fan; requirement r { subject f : Fan; require constraint { f istype Tested } }
        part ruled : Fan; assert constraint { ruled.volts > 0 }
        part def Written :> Fan { action a { assign volts := 1; } }
        part def Holed :> Fan, Missing;
        abstract part line : Fan;";
    let expected = expect![[r#"
        Fan (as designed)
          default Fan::volts
        Any (as designed), may be specialised
          open values, as Any is abstract
        Tested (as designed)
          default Fan::volts
        ruled (as designed)
          default Fan::volts
        Written (as designed)
        Holed (as designed), may have more parts, may be specialised
          open, as Holed was not read in full
        line (as designed), may be specialised
        in Written, a value that changes over time bears on Fan::volts
        report on Fan, Any, Tested, ruled, Written, Holed, line
        satisfy Fan::(satisfy safe) in Fan, Any, Tested, ruled, Written, Holed, line
        m:6: error[unresolved]: cannot find `Missing`
        m:5: warning[unsupported]: not supported: a value that changes over time
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn a_satisfy_is_asked_of_a_variant_that_adds_a_feature() {
    let model = "
        part def Fan { attribute volts default 12; satisfy requirement safe; }
        variation part def Choice :> Fan { variant part same; variant part hot { :>> volts = 48; } }";
    let expected = expect![[r#"
        Fan (as designed)
          default Fan::volts
        Choice (as designed)
          variant Choice::same (as designed)
          variant Choice::hot (as designed)
        Choice::same (as designed)
          default Fan::volts
        Choice::hot (as designed)
        report on Fan, Choice
        satisfy Fan::(satisfy safe) in Fan, Choice, Choice.hot
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn a_redefined_satisfy_is_asked_in_its_own_right() {
    let model = "
        part def Fan { satisfy requirement safe; }
        part def Hot :> Fan { satisfy requirement :>> safe; }";
    let expected = expect![[r#"
        Fan (as designed)
        Hot (as designed)
        satisfy Fan::(satisfy safe) in Fan
        satisfy Hot::(satisfy safe) in Hot
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn a_root_has_only_the_satisfies_that_it_holds() {
    let model = "
        requirement r; requirement s; requirement t; requirement u;
        part def Fan { satisfy r; } part def Pump { satisfy s; }
        part def Base { part fan : Fan; satisfy t; }
        part rack : Base; part other; satisfy u by other; satisfy u by rack.fan;
        //> --root rack";
    let expected = expect![[r#"
        rack (as designed)
          part fan [1] -> Fan (as designed)
        Fan (as designed)
        report on rack
        satisfy r in Fan
        satisfy s in no design
        satisfy t in rack
        satisfy u in no design
        satisfy u in rack
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn a_nested_root_has_the_satisfies_that_name_it() {
    let model = "
        requirement r; requirement s; requirement t;
        part car { part engine { satisfy r; } part seat; satisfy s by engine; satisfy t by seat; }
        //> --root engine";
    let expected = expect![[r#"
        car::engine (as designed)
        car (as designed)
          part engine [1] -> car::engine (as designed)
          part seat [1] -> (untyped) (as designed)
        (untyped) (as designed)
        report on car::engine
        satisfy r in car, engine
        satisfy s in car
        satisfy t in no design
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn a_satisfy_in_a_recursive_part_is_partial() {
    let model = "
        part def Fan { attribute v default 1; satisfy requirement safe; }
        part def Base { part next : Base[0..1]; }
        part def Top { part node : Base { part fan : Fan { :>> v = 2; } part :>> next :> node; } }";
    let expected = expect![[r#"
        Fan (as designed)
          default Fan::v
        Base (as designed)
          part next [0..1] -> Base (as designed)
        Top (as designed)
          part node [1] -> Top::node (as designed)
        Top::node (as designed)
          part next [0..1] -> Top::node (as designed)
          part fan [1] -> Top::node::fan (as designed)
        Top::node::fan (as designed)
        report on Top
        satisfy Fan::(satisfy safe) in Fan, Top.node.fan, and more
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn a_requirement_is_read_where_its_subject_is() {
    let model = "
        part def Car { attribute m; requirement inside; } part car : Car;
        requirement group { subject c : Car; requirement member; }
        requirement bound { subject c = car; }
        requirement naming { require constraint { car.m < 1 } }
        requirement alone { subject n : Real; }
        //> --requirement inside
        //> --requirement member
        //> --requirement bound
        //> --requirement naming
        //> --requirement alone";
    let expected = expect![[r#"
        Car (as designed)
        car (as designed)
        report on Car, car
        requirement Car::inside of Car, inside Car
        requirement group::member of Car, as the subject of group
        requirement bound of car, beside it
        requirement naming of car, beside it
        requirement alone of alone, beside it
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn a_library_has_no_designs_and_no_claims_of_its_own() {
    let model = "
        //> --library part def Fan { attribute v default 1; part hub; satisfy requirement safe; }
        part def Hot :> Fan { :>> v = 2; }";
    let expected = expect![[r#"
        Hot (as designed)
          part hub [1] -> (untyped) (as designed)
        (untyped) (as designed)
        report on Hot
        satisfy Fan::(satisfy safe) in Hot
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn a_binding_in_a_package_overrides_a_default() {
    let model = "
        package P {
            part def Fan { attribute volts default 12; }
            attribute mains = 230;
            part fan : Fan; bind fan.volts = mains;
        }";
    let expected = expect![[r#"
        P::Fan (as designed)
          default P::Fan::volts
        P::fan (as designed)
        report on P::Fan, P::fan
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn a_supertype_that_is_not_found_opens_its_subtype() {
    let model = "
        part def Base { attribute a default 1; }
        part def Van :> Base, Missing { attribute b default 2; }
        //> --root Van";
    let expected = expect![[r#"
        Van (as designed), may have more parts, may be specialised
          open, as Van was not read in full
        report on Van
        m:2: error[unresolved]: cannot find `Missing`
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn a_satisfy_is_about_what_its_subject_names() {
    let model = "
        part car { attribute m; } part cars[2]; part van;
        requirement r { subject s; } requirement named { require constraint { car.m < 1 } }
        satisfy named;
        satisfy r { subject :>> s = van; }
        satisfy r { subject :>> s = cars#(1); }
        part def Spec { satisfy r by van; }";
    let expected = expect![[r#"
        car (as designed)
        cars (as designed)
        van (as designed)
        Spec (as designed)
        report on car
        satisfy named in car
        satisfy r in van
        satisfy r in cars
        satisfy r in van
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn a_type_that_is_not_given_keeps_only_the_defaults_under_it() {
    let model = "
        part def Base { attribute a default 1; }
        part def Van :> Base { attribute b default 2; part p : Base; }
        part def Taxi :> Van;
        //> --missing-type Van
        //> --root Van
        //> --root Taxi";
    let expected = expect![[r#"
        Van (as designed), may have more parts, may be specialised
          default Van::b
          part p [1] -> Base (as designed)
        Taxi (as designed), may have more parts
          default Base::a
          default Van::b
          part p [1] -> Base (as designed)
        Base (as designed)
          default Base::a
        report on Van, Taxi
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn an_unsupported_declaration_opens_only_values() {
    let model = "
        part def W { attribute m default 1; }
        part def A { part ws : W[3] nonunique; }
        //> --root A";
    let expected = expect![[r#"
        A (as designed)
          part ws [0..3] -> A::ws (as designed)
        A::ws (as designed), may have more parts, may be specialised
          open values, as A::ws was not read in full
        report on A
        m:2: warning[unsupported]: not supported: a number of objects that may repeat
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn no_variant_is_ruled_out_without_as_designed() {
    let model = "
        part def Four; part def Six;
        variation part def Engine { variant part four : Four; variant part six : Six; }
        part def Car { part engine : Engine, Six; }
        //> --root Car
        //> --without as-designed";
    let expected = expect![[r#"
        Car (as designed)
          part engine [1] -> Six & Engine (as designed)
        Six & Engine (as designed)
          variant Six & Engine::four (as designed)
          variant Engine::six (as designed)
        Six & Engine::four (as designed)
        Engine::six (as designed)
        report on Car
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn a_variation_of_ports_is_split_too() {
    let model = "
        variation port def Plug { variant port eu; variant port uk; }
        part def A { port p : Plug; }
        //> --root A";
    let expected = expect![[r#"
        A (as designed)
          owned p [1] -> Plug (as designed)
        Plug (as designed)
          variant Plug::eu (as designed)
          variant Plug::uk (as designed)
        Plug::eu (as designed)
        Plug::uk (as designed)
        report on A
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn subsets_of_one_collection_are_rivals_without_distinct_parts() {
    let model = "
        port def P { attribute v; } port def Q :> P; port def R :> P;
        part def A { port all1 : P[*]; port q : Q :> all1; port r : R :> all1; }
        //> --root A
        //> --without distinct-parts";
    let expected = expect![[r#"
        A (as designed)
          owned all1 [0..*] -> P (as designed), rivals q r
          owned q [1] -> Q (as designed), subsets all1, rivals r
          owned r [1] -> R (as designed), subsets all1, rivals q
        P (as designed)
        Q (as designed)
        R (as designed)
        report on A
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn a_loose_reference_is_a_rival_only_in_its_own_collection() {
    let model = "
        part def W; part def Big :> W;
        part def A { part a : W[2]; part b : W[2]; part one :> b; ref part r : Big :> a; }
        //> --root A";
    let expected = expect![[r#"
        A (as designed)
          part a [2] -> W (as designed), rivals r
          part b [2] -> W (as designed)
          part one [1] -> W (as designed), subsets b
          reference r [1] -> Big (as designed), subsets a, loose
        W (as designed)
        Big (as designed)
        report on A
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn a_cycle_of_subsets_is_cut_and_opened() {
    let model = "
        part def A { part a[*] :> b; part b[*] :> a; }
        //> --root A";
    let expected = expect![[r#"
        A (as designed)
          part a [0..*] -> A::b (as designed), subsets b
          part b [0..*] -> A::b (as designed)
        A::b (as designed), may have more parts, may be specialised
          open values, as A::b was not read in full
        report on A
        m:1: warning[cycle]: `b` specialises itself, by way of `a`
        m:1: warning[unsupported]: not supported: a cycle of specialisations
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn a_usage_that_redefines_two_is_one_slot() {
    let model = "
        part def A { part a; part b; } part def B :> A { part c :>> a, b; }
        //> --root B";
    let expected = expect![[r#"
        B (as designed)
          part c [1] -> (untyped) (as designed)
        (untyped) (as designed)
        report on B
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn a_subset_of_a_listed_item_is_not_loose() {
    let model = "
        part def A {
            part a[2]; part b; part all1[*] = (a, b); part sub :> a, all1; part deep :> sub, all1;
            part pick :> all1; part inner :> pick;
            ref part refs[*]; ref part r :> refs;
        }
        //> --root A";
    let expected = expect![[r#"
        A (as designed)
          part a [2] -> (untyped) (as designed), subsets all1
          part b [1] -> (untyped) (as designed), subsets all1
          part all1 [0..*] -> (untyped) (as designed), listed
          part sub [1] -> (untyped) (as designed), subsets a all1
          part deep [1] -> (untyped) (as designed), subsets all1 sub
          part pick [1], subsets all1, loose
          part inner [1], subsets pick, loose
          reference refs [0..*]
          reference r [1], subsets refs
        (untyped) (as designed)
        report on A
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn a_position_after_a_collection_is_not_known() {
    let model = "
        part def A { part a[2]; part b; part all1[*] = (a, b); part second = all1#(2); }
        //> --root A";
    let expected = expect![[r#"
        A (as designed)
          part a [2] -> (untyped) (as designed), subsets all1
          part b [1] -> (untyped) (as designed), subsets all1
          part all1 [0..*] -> (untyped) (as designed), listed
          part second [0..1], subsets all1, loose
        (untyped) (as designed)
        report on A
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn a_default_of_an_abstract_type_chooses_no_part() {
    let model = "
        part def W; part big : W;
        abstract part def A { part w : W default big; }
        //> --root A";
    let expected = expect![[r#"
        A (as designed), may be specialised
          open values, as A is abstract
          part w [1] -> W (without defaults)
        W (without defaults), may be specialised
        report on A
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn a_binding_overrides_only_its_own_path() {
    let model = "
        part def Fan { attribute a default 1; attribute b default 2; }
        part def Rack {
            attribute k = 9; attribute seen default 3; part fan : Fan;
            bind fan.a = k; bind seen = fan.b;
        }
        //> --root Rack";
    let expected = expect![[r#"
        Rack (as designed)
          default Rack::seen
          part fan [1] -> Fan (as bound)
        Fan (as bound)
          overridden a
          default Fan::b
        report on Rack
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn a_parameter_overrides_a_default_unless_it_only_names_a_value() {
    let model = "
        constraint def C { in v = 1; in w; v > w }
        part def A {
            attribute x default 2; attribute y default 3; attribute z;
            assert constraint c : C { in :>> w = z; }
            bind x = c.w; bind y = c.v;
        }";
    let expected = expect![[r#"
        A (as designed)
          default A::x
        report on A
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn an_assignment_may_start_at_a_usage_in_a_package() {
    let model = "
        part def Tank { attribute level default 0; }
        part tank : Tank; action fill { assign tank.level := 5; }";
    let expected = expect![[r#"
        Tank (as designed)
          default Tank::level
        tank (as designed)
        in tank, a value that changes over time bears on Tank::level
        report on Tank, tank
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn a_type_that_only_a_value_tests_for_is_not_allowed() {
    let model = "
        part def M { attribute m default 1; } part def Big :> M;
        part def A { part p : M; attribute isBig = p istype Big; }
        //> --root A";
    let expected = expect![[r#"
        A (as designed)
          part p [1] -> M (as designed)
        M (as designed)
          default M::m
        report on A
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn a_root_has_the_satisfies_of_what_it_holds_with_other_values() {
    let model = "
        part def Fan { attribute v default 1; satisfy requirement r; }
        part def Same :> Fan; part def Rack { attribute k = 2; part f : Fan; bind f.v = k; }
        part def Nest { part inner { part fan : Fan { satisfy requirement s; } } }
        part def Heir :> Nest;
        //> --root Same
        //> --root Rack
        //> --root Heir";
    let expected = expect![[r#"
        Same (as designed)
          default Fan::v
        Rack (as designed)
          part f [1] -> Fan (as bound)
        Heir (as designed)
          part inner [1] -> Nest::inner (as designed)
        Fan (as bound)
          overridden v
        Nest::inner (as designed)
          part fan [1] -> Nest::inner::fan (as designed)
        Nest::inner::fan (as designed)
          default Fan::v
        report on Same, Rack, Heir
        satisfy Fan::(satisfy r) in Same, Rack.f, Heir.inner.fan
        satisfy Nest::inner::fan::(satisfy s) in Heir
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn a_nested_satisfy_is_asked_once_of_designs_that_are_alike() {
    let model = "
        part def Nest { part outer { part inner { satisfy requirement s; } } }
        part def Heir :> Nest; part def More :> Nest { attribute n; }";
    let expected = expect![[r#"
        Nest (as designed)
          part outer [1] -> Nest::outer (as designed)
        Heir (as designed)
          part outer [1] -> Nest::outer (as designed)
        More (as designed)
          part outer [1] -> Nest::outer (as designed)
        Nest::outer (as designed)
          part inner [1] -> Nest::outer::inner (as designed)
        Nest::outer::inner (as designed)
        report on Nest, Heir, More
        satisfy Nest::outer::inner::(satisfy s) in Nest, More.outer.inner
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn a_satisfy_is_asked_of_each_named_member() {
    let model = "
        part def W { attribute m default 1; satisfy requirement r; }
        part def Big :> W { :>> m = 2; } part a : W; part b : W;
        part def Car { part ws : Big[2] = (a, b); }
        //> --root Car";
    let expected = expect![[r#"
        Car (as designed)
          part ws [2] -> Big (as designed), in turn Big & a (as designed) and Big & b (as designed)
        Big (as designed)
        Big & a (as designed)
        Big & b (as designed)
        W (as designed)
          default W::m
        report on Car
        satisfy W::(satisfy r) in W, Big
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn a_satisfy_is_not_asked_of_a_variant_that_adds_nothing() {
    let model = "
        part def Fan { satisfy requirement safe; }
        variation part def Choice :> Fan { variant part a; variant part b; }
        part def Rack { part f : Choice { attribute n; } }";
    let expected = expect![[r#"
        Fan (as designed)
        Choice (as designed)
          variant Choice::a (as designed)
          variant Choice::b (as designed)
        Rack (as designed)
          part f [1] -> Rack::f (as designed)
        Choice::a (as designed)
        Choice::b (as designed)
        Rack::f (as designed)
          variant Choice::a & Rack::f (as designed)
          variant Choice::b & Rack::f (as designed)
        Choice::a & Rack::f (as designed)
        Choice::b & Rack::f (as designed)
        report on Rack
        satisfy Fan::(satisfy safe) in Fan, Choice, Rack.f
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn a_satisfy_may_be_typed_by_its_requirement() {
    let model = "
        requirement def R { subject s; } part car;
        satisfy requirement : R { subject :>> s = car; }
        satisfy requirement named : R by car;";
    let expected = expect![[r#"
        car (as designed)
        satisfy R in car
        satisfy (satisfy named) in car
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn a_requirement_with_a_bound_subject_is_about_that_subject() {
    let model = "
        part other; part def Car { part engine; requirement a { subject s = engine; } }
        part van { requirement b { subject s = other; } requirement def D; }
        requirement group { subject g : Car; requirement c { subject s = g.engine; } }
        //> --requirement a
        //> --requirement b
        //> --requirement c
        //> --requirement D";
    let expected = expect![[r#"
        other (as designed)
        Car (as designed)
          part engine [1] -> (untyped) (as designed)
        van (as designed)
        (untyped) (as designed)
        report on Car
        requirement Car::a of Car, inside Car
        requirement van::b of other, beside it
        requirement group::c of Car, as the subject of group
        requirement van::D of van::D, beside it
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn a_library_holds_no_report_and_no_warning() {
    let model = "
        //> --library package L { part def A { attribute v = RealFunctions::re(2); action go; } }
        part a : L::A;";
    let expected = expect![[r#"
        a (as designed)
        report on a
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn a_flow_that_is_not_checked_gives_its_target_a_value() {
    let model = "
        port def Dc { attribute volts default 5; attribute fixed = 1; }
        part def A { port p : Dc; action act { out v; } flow act.v to p.volts; }
        part def B { port p : Dc; action act { out v; } flow act.v to p.fixed; }
        part def C { port p : Dc; action act { out v; } flow act.v to p.volts; flow act.v to p.volts; }";
    let expected = expect![[r#"
        Dc (as designed)
          default Dc::volts
        A (as designed)
          owned p [1] -> Dc (as bound)
        B (as designed)
          owned p [1] -> Dc (as bound)
        C (as designed)
          owned p [1] -> Dc (as bound)
        Dc (as bound)
          overridden volts
        Dc (as bound)
          overridden fixed
          default Dc::volts
        in A, the value that a flow carries bears on Dc::volts
        in B, the value that a flow carries bears on its existence
        in C, the value that a flow carries bears on Dc::volts
        in C, the value that a flow carries bears on its existence
        m:3: warning[unsupported]: not supported: the value that a flow carries
        m:4: warning[unsupported]: not supported: the value that a flow carries
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn a_change_spreads_along_bindings() {
    let model = "
        part def Tank {
            attribute level; attribute shown := 0; attribute other := 0; bind shown = level;
            action fill { assign level := 5; }
        }";
    let expected = expect![[r#"
        Tank (as designed)
          default Tank::other
        in Tank, a value that changes over time bears on Tank::shown
        report on Tank
        m:2: warning[unsupported]: not supported: a value that changes over time
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn a_binding_that_holds_in_only_some_variants_is_uncertain() {
    let model = "
        part def Fan { attribute volts default 12; } part def Source { attribute rail; }
        variation part def Mains :> Source { variant part low; variant part high { :>> rail = 48; } }
        part def Rack { part fan : Fan; part mains : Mains; bind fan.volts = mains.rail; }
        //> --root Rack";
    let expected = expect![[r#"
        Rack (as designed)
          part fan [1] -> Fan (as bound)
          part mains [1] -> Mains (as designed)
        Fan (as bound)
          overridden volts
        Mains (as designed)
          variant Mains::low (as designed)
          variant Mains::high (as designed)
        Mains::low (as designed)
        Mains::high (as designed)
        report on Rack
        m:1: warning[unsupported]: not supported: a default that is overridden in only some cases
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn bound_ports_share_their_types_and_overrides() {
    let model = "
        port def Dc { attribute volts default 5; } port def Low :> Dc { attribute amps; }
        interface def Lead { end a : Low; end b : Dc; }
        part def Box { part cell { port p : Dc; } port p : Dc; bind p = cell.p; }
        part def A {
            part box : Box; port q : Dc; attribute k;
            interface : Lead connect box.p to q; flow k to box.p.volts;
        }
        //> --root A";
    let expected = expect![[r#"
        A (as designed)
          part box [1] -> Box (as bound)
          owned q [1] -> Dc (as designed)
        Box (as bound)
          overridden p.volts
          part cell [1] -> Box::cell (as bound)
          owned p [1]
        Dc (as designed)
          default Dc::volts
        Box::cell (as bound)
          overridden p.volts
          owned p [1] -> Low (as bound)
        Low (as bound)
          overridden volts
        report on A
    "#]];
    check(Pass::Configure, model, expected);
}

#[test]
fn a_connection_does_not_give_a_part_an_unrelated_type() {
    let model = "
        part def Tank; part def Pump; part def Lamp; part def Big :> Tank;
        connection def Pipe { end part a : Big; end part b : Pump; }
        part def Rig { part t : Tank; part l : Lamp; connection : Pipe connect t to l; }
        //> --root Rig";
    let expected = expect![[r#"
        Rig (as designed)
          part t [1] -> Big (as designed)
          part l [1] -> Lamp (as designed)
        Big (as designed)
        Lamp (as designed)
        report on Rig
        m:3: warning[wiring]: the end `b` is a `Pump`, and `l` is a `Lamp`
    "#]];
    check(Pass::Configure, model, expected);
}
