//! The output of each pass, on small models. `UPDATE_EXPECT=1 cargo test` rewrites the snapshots.
//!
//! A line `//> --OPTION VALUE` in a model sets an option. A snapshot ends with the diagnostics.
//!
//! | Option | Sets |
//! |---|---|
//! | `--root`, `--without`, `--rollup` | What the command line's option does |
//! | `--claim EXPRESSION` | A claim on the last root |
//! | `--require design` | That structural claim |
//! | `--requirement NAME` | A requirement to state by itself |
//! | `--attach NAME: EXPRESSION` | A reading of a requirement, about the last root if there is one |
//! | `--show tree` | That the parts tree is wanted |
//! | `--missing-type NAME` | That the element has a supertype in a file that was not given, as in SysML v1 |
//! | `--library TEXT` | A file of a library |

mod ask;
mod assume;
mod configure;
mod core;
mod encode;
mod flatten;
mod inline;
mod typecheck;

use expect_test::Expect;

use super::{Attached, CommandClaim, Options, Pass, Rollup, print_pass};
use crate::base::source::{Diagnostic, Sources};
use crate::model::Assumption;
use crate::model::blocks::{BlockModel, ElementId, Expr, Hole, HoleKind};
use crate::model::find::find;
use crate::model::problem::Structure;
use crate::read::sysml2;
use crate::write::abd::Names;

const IMPORTS: [&str; 7] = [
    "ScalarValues::*",
    "ISQ::*",
    "SI::*",
    "NumericalFunctions::*",
    "SequenceFunctions::*",
    "ControlFunctions::*",
    // The tests use it as something that is not supported.
    "RealFunctions::re",
];

#[track_caller]
fn check(pass: Pass, text: &str, expected: Expect) {
    let Input { sources, model, options, mut diagnostics } = Input::read(text);
    let mut printed =
        print_pass(&model, &sources, &options, &mut diagnostics, pass, &|terms, term| {
            Names::new(terms.declarations()).with_plain_members().print(terms, term)
        });
    for Diagnostic { severity, code, message, span, .. } in diagnostics {
        let severity = format!("{severity:?}").to_lowercase();
        let place = format!("{}:{}", sources.file(span.file).name, sources.position(span).0);
        printed += &format!("{place}: {severity}[{code}]: {message}\n");
    }
    expected.assert_eq(&printed);
}

#[derive(Default)]
struct Input {
    sources: Sources,
    model: BlockModel,
    options: Options,
    diagnostics: Vec<Diagnostic>,
}

impl Input {
    fn read(text: &str) -> Self {
        let mut input = Self::default();
        let options = text.lines().filter_map(|line| line.trim().strip_prefix("//> "));
        let options = options.map(|it| it.split_once(' ').expect("an option has a value"));
        let mut files = Vec::new();
        for (_, library) in options.clone().filter(|it| it.0 == "--library") {
            files.push(input.sources.add("library".into(), library.into(), true));
        }
        // The imports share the first line, so that line numbers count from the model's start.
        let imports = IMPORTS.map(|it| format!("private import {it}; ")).concat();
        files.push(input.sources.add("m".into(), imports + text.trim_start(), false));
        sysml2::read_unchecked(&input.sources, &files, &mut input.model, &mut input.diagnostics);
        for (option, value) in options {
            input.set(option, value);
        }
        input
    }

    fn set(&mut self, option: &str, value: &str) {
        let root = self.options.roots.last().copied();
        match (option, value) {
            ("--root", _) => self.options.roots.push(self.find(value)),
            ("--without", _) => self.options.without.push(Assumption::from_name(value).unwrap()),
            ("--rollup", _) => {
                let mut rollup = Rollup::parse(value).unwrap();
                for &root in &self.options.roots {
                    rollup.declare(&mut self.model, root);
                }
                self.options.rollups.push(rollup);
            }
            ("--claim", _) => {
                let root = root.expect("a claim follows a root");
                let expr = self.expression(value, root);
                self.options.claims.push(CommandClaim { root, text: value.into(), expr });
            }
            ("--require", "design") => self.options.require.push(Structure::Design),
            ("--requirement", _) => self.options.requirements.push(self.find(value)),
            ("--attach", _) => {
                let (name, text) = value.split_once(": ").unwrap();
                let requirement = self.find(name);
                let expr = self.expression(text, root.unwrap_or(requirement));
                self.options.attached.push(Attached { requirement, root, text: text.into(), expr });
            }
            ("--show", "tree") => self.options.parts_tree = true,
            ("--missing-type", _) => {
                let id = self.find(value);
                let span = self.model[id].span;
                let hole = Hole { kind: HoleKind::MissingType, span, what: "a type".into() };
                self.model[id].extras_mut().holes.push(hole);
            }
            ("--library", _) => {}
            _ => panic!("`{option} {value}` is no option"),
        }
    }

    fn find(&self, name: &str) -> ElementId {
        find(&self.model, name).unwrap_or_else(|_| panic!("`{name}` names no one element"))
    }

    fn expression(&mut self, text: &str, scope: ElementId) -> Expr {
        let file = self.sources.add("claim".into(), text.into(), false);
        sysml2::read_claim(&self.sources, file, scope, &mut self.model, &mut self.diagnostics)
    }
}
