//! `abd lsp`, through its protocol. `editors/neovim/test.lua` drives it from a real editor.
#![cfg(unix)]

mod editor;
mod names;
mod typing;
mod verdicts;

const CART: &str = "\
package P {
    private import ISQ::*;
    private import SI::*;
    private import NumericalFunctions::*;
    part def Wheel { attribute m : MassValue = 2 [kg]; }
    part def Cart {
        doc /* It is pushed
             * by hand. */
        part wheels : Wheel[4..6];
        attribute m : MassValue = 4 [kg] + sum(wheels.m);
    }
    part cart : Cart;
    requirement limit { subject c : Cart; require constraint { c.m <= 20 [kg] } }
    satisfy limit by cart;
}
";

const THEORY: &str = "\
theory T
type Engine, Valve
part valves : Engine -> Valve [2]
value mass : Valve -> Mass
axiom light : forall v : Valve, v.mass = 45 g
theorem some_valve : Engine subtype (valves min 1)
";

const FILE: &str = "cart.sysml";

/// An empty workspace, with one buffer that is not saved.
fn editing(name: &str, text: &str) -> (crate::project::Project, editor::Editor) {
    let project = crate::project::Project::empty();
    let mut editor = editor::Editor::start(&project);
    editor.open(name, text);
    (project, editor)
}

#[test]
fn the_manual_gives_the_clients_as_they_are() {
    let page = include_str!("../../../docs/editors.md");
    assert!(page.contains(include_str!("../../../editors/neovim/abd.lua")));
    assert!(page.contains(include_str!("../../../editors/helix/languages.toml")));
}
