//! The output of each pass, on small models. `UPDATE_EXPECT=1 cargo test` rewrites the snapshots.

use expect_test::{Expect, expect};

use super::{Options, Pass, print_pass};
use crate::base::source::Sources;
use crate::model::blocks::BlockModel;
use crate::write::abd::Names;

#[track_caller]
fn check(pass: Pass, text: &str, expected: Expect) {
    let mut sources = Sources::default();
    let file =
        sources.add("m.sysml".into(), format!("private import ScalarValues::*; {text}"), false);
    let mut model = BlockModel::default();
    let mut diagnostics = Vec::new();
    crate::read::sysml2::read(&sources, &[file], &mut model, &mut diagnostics);
    assert!(diagnostics.is_empty(), "{diagnostics:?}");
    let printed = print_pass(&model, &sources, &Options::default(), pass, &|terms, term| {
        Names::new(terms.declarations()).print(terms, term)
    });
    expected.assert_eq(&printed);
}

const RACK: &str = "
    part def Fan { attribute volts : Real default 12; }
    part def Rack {
        part a : Fan;
        part b : Fan;
        attribute bus : Real = 48;
        bind b.volts = bus;
        requirement safe { require constraint { a.volts <= 24 } }
        satisfy safe;
        state running;
    }";

#[test]
fn core_of_a_rack() {
    check(
        Pass::Core,
        RACK,
        expect![[r#"
        Fan: Part, Object
        Fan::volts: Value, Attribute [1..1] (One)
        Rack: Part, Object
        Rack::a: Part, Object, Part, of Fan [1..1] (One)
        Rack::b: Part, Object, Part, of Fan [1..1] (One)
        Rack::bus: Value, Attribute [1..1] (One)
        Rack::(unnamed): Inlined, Binding
        Rack::(unnamed): Value, Attribute [1..1] (One)
        Rack::(unnamed): Value, Attribute [1..1] (One)
        Rack::safe: Inlined, Requirement
        Rack::safe::(unnamed): Inlined, Ignored(ReadWhereUsed)
        Rack::safe: Inlined, Ignored(Claim)
        Rack::running: Ignored, NotChecked(StateMachine)
    "#]],
    );
}

#[test]
fn flatten_of_a_rack() {
    check(
        Pass::Flatten,
        RACK,
        expect![[r#"
        Fan
          Fan::volts [1..1] default 12
        Rack
          Rack::a : Fan [1..1]
          Rack::b : Fan [1..1]
          Rack::bus [1..1] = 48
          Rack::(unnamed) [1..1]
          Rack::safe [1..1]
          Rack::safe [1..1]
        Rack::(unnamed)
          Rack::(unnamed) [1..1]
          Rack::(unnamed) [1..1]
        Rack::safe
          Rack::safe::(unnamed) [1..1]
        Rack::safe
          Rack::safe::(unnamed) [1..1]
    "#]],
    );
}

#[test]
fn typecheck_of_a_rack() {
    check(
        Pass::Typecheck,
        RACK,
        expect![[r#"
        Fan::volts: number
        Rack::bus: number
        Rack::(unnamed): number, guessed
        Rack::(unnamed): number, guessed
    "#]],
    );
}

#[test]
fn configure_of_a_rack() {
    check(
        Pass::Configure,
        RACK,
        expect![[r#"
        Fan (as designed), closed, final
          default Fan::volts
        Rack (as designed), closed, final
          Part a [1..1] -> Fan (as designed)
          Part b [1..1] -> Fan (as bound)
        Fan (as bound), closed, final
          overridden volts
        satisfy Rack::safe in Rack
    "#]],
    );
}

#[test]
fn inline_of_a_rack() {
    check(
        Pass::Inline,
        RACK,
        expect![[r#"
        Fan (as designed): is Fan
        Fan (as designed): definition x.volts = 12  [as-designed]
        Rack (as designed): is Rack
        Rack: a has Exactly 1
        Rack: b has Exactly 1
        Rack: definition x.bus = 48
        Rack: restriction x.b.volts = x.bus
        Fan (as bound): is Fan
        ignored Rack::safe: ReadWhereUsed
        ignored Rack::safe: Claim
        goal Rack::safe of Rack: true |- x.a.volts <= 24
    "#]],
    );
}

#[test]
fn assume_of_a_rack() {
    check(
        Pass::Assume,
        RACK,
        expect![[r#"
        Fan (as designed): only parts ()  [closed-parts]
        Rack (as designed): all a are Fan (as designed)
        Rack (as designed): all b are Fan (as bound)
        Rack (as designed): disjoint a, b  [distinct-parts]
        Rack (as designed): only parts (a, b)  [closed-parts]
        Fan (as bound): only parts ()  [closed-parts]
        Fan: disjoint Fan, Rack  [disjoint-blocks]
    "#]],
    );
}

#[test]
fn encode_of_a_rack() {
    check(
        Pass::Encode,
        RACK,
        expect![[r#"
        'Fan (as designed)' subtype Fan
        forall x : 'Fan (as designed)', x.volts = 12
        'Rack (as designed)' subtype Rack
        Rack subtype a exactly 1
        Rack subtype b exactly 1
        forall x : Rack, x.bus = 48
        forall x : Rack, x.b.volts = x.bus
        'Fan (as bound)' subtype Fan
        forall x : 'Fan (as designed)', x.parts subtype NoThing
        'Rack (as designed)' subtype a only 'Fan (as designed)'
        'Rack (as designed)' subtype b only 'Fan (as bound)'
        forall x : 'Rack (as designed)', disjoint(x.a, x.b)
        forall x : 'Rack (as designed)', x.parts subtype (x.a or x.b)
        forall x : 'Fan (as bound)', x.parts subtype NoThing
        disjoint(Fan, Rack)
    "#]],
    );
}

#[test]
fn ask_of_a_rack() {
    check(
        Pass::Ask,
        RACK,
        expect![[r#"
        'Fan (as designed)': instance
        'Rack (as designed)': instance
        Rack: diagram
        'Rack (as designed)': template
        'Rack (as designed)': ranges size(x), x.bus
        'Rack (as designed)': claim true |- x.a.volts <= 24
        'Rack (as designed)': ranges 24 - x.a.volts, 24
        not checked: state machine Rack::running
    "#]],
    );
}
