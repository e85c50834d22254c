//! Text that is half typed, edits that overtake a proof, and the protocol's own rules.

use lsp_server::ErrorCode;
use serde_json::{Value, json};

use super::editor::{Editor, brief};
use super::{CART, FILE, THEORY, editing};
use crate::project::Project;

#[test]
fn positions_count_utf_16_units_with_any_line_ending() {
    let text = CART.replace("part cart : Cart;", "/* 🚀é */ part '🛒' : Cart; part cart : Cart;");
    let (_project, mut editor) = editing(FILE, &format!("\u{feff}{}", text.replace('\n', "\r\n")));
    let definition = editor.ask("definition", FILE, "by ca|rt");
    assert_eq!(definition[0]["range"]["start"], editor.position(FILE, "part |cart"));
    editor.replace(FILE, "'🛒' : Cart", "'🛒' : Carts");
    editor.hints(FILE);
    let error = editor.shown(FILE).into_iter().find(|it| it["code"] == "unresolved").unwrap();
    assert_eq!(
        error["range"],
        json!({"start": editor.position(FILE, "|Carts"), "end": editor.position(FILE, "Carts|")})
    );
}

#[test]
fn a_syntax_error_comes_first_and_leaves_the_other_verdicts() {
    let (_project, mut editor) = editing(FILE, &CART.replace("20 [kg]", "10 [kg]"));
    editor.hints(FILE);
    editor.published.clear();
    editor.replace(
        FILE,
        "part cart : Cart;",
        "part cart : Cart; part def Van { attribute m = 3 [ }",
    );
    assert!(editor.problems(FILE).contains(&"14 error claim/refuted".to_owned()));
    let first = editor.published[0]["diagnostics"].as_array().unwrap();
    assert_eq!(first.iter().map(brief).collect::<Vec<_>>(), ["12 error syntax"]);
}

#[test]
fn every_state_of_typing_gets_answers() {
    for (name, whole) in [(FILE, CART), ("t.abd", THEORY)] {
        let (_project, mut editor) = editing(name, "");
        for end in (0..whole.len()).step_by(5) {
            // Typing at the end, and typing in the middle with the rest of the line missing.
            let rest = whole[end..].find('\n').map_or("", |at| &whole[end + at..]);
            editor.set(name, &format!("{}{}", &whole[..end], if end % 2 == 0 { "" } else { rest }));
            let before = &whole[..end];
            let position = json!({"line": before.matches('\n').count(), "character": before.rsplit('\n').next().unwrap().len()});
            for method in ["completion", "definition", "references", "documentSymbol", "codeAction"]
            {
                editor.ask_at(method, name, &position);
            }
            editor.hints(name);
            assert!(
                editor
                    .shown(name)
                    .iter()
                    .all(|it| !it["message"].as_str().unwrap().contains("a bug")),
                "{before}"
            );
        }
        editor.set(name, whole);
        assert!(editor.problems(name).is_empty());
    }
}

#[test]
fn an_edit_overtakes_a_long_proof_whose_verdicts_are_never_shown() {
    // Each open claim on a wide assembly has a whole counterexample, so this takes minutes.
    let members = (0..2000).map(|at| format!("part p{at} : W[1..2]; satisfy requirement r{at} {{ require constraint {{ SequenceFunctions::size(p{at}) == 1 }} }}\n"));
    let slow = format!(
        "part def W; part def Wide {{\n{}}}\npart x : Missing;",
        members.collect::<String>()
    );
    let (_project, mut editor) = editing(FILE, &slow);
    while editor.shown(FILE).is_empty() {
        editor.receive();
    }
    assert_eq!(editor.shown(FILE).iter().map(brief).collect::<Vec<_>>(), ["2003 error unresolved"]);
    let overtaken = editor.send("textDocument/inlayHint", editor.hint_parameters(FILE));
    editor.set(FILE, CART);
    assert_eq!(editor.answer_to(&overtaken).unwrap_err().code, ErrorCode::ContentModified as i32);
    assert!(editor.problems(FILE).is_empty());
    assert!(editor.published.iter().all(|it| it["diagnostics"].as_array().unwrap().len() <= 1));
}

#[test]
fn a_bad_request_gets_an_error_and_the_exit_code_tells_of_shutdown() {
    let project = Project::empty();
    let mut editor = Editor::start(&project);
    let mut code = |method, params| editor.request(method, params).unwrap_err().code;
    assert_eq!(code("textDocument/rename", json!({})), ErrorCode::MethodNotFound as i32);
    assert_eq!(code("textDocument/hover", json!({"position": 3})), ErrorCode::InvalidParams as i32);
    let closed = editor.hint_parameters(FILE);
    assert_eq!(editor.request("textDocument/inlayHint", closed).unwrap(), Value::Null);
    editor.request("shutdown", Value::Null).unwrap();
    assert_eq!(editor.exit(), Some(0));
    assert_eq!(Editor::start(&project).exit(), Some(1));

    let by_hand = crate::project::Run::of(project.command("sh").args([
        "-c",
        "echo help | \"$0\" lsp",
        crate::project::ABD,
    ]));
    assert_eq!(by_hand.code, 2);
    assert!(by_hand.stderr.contains("an editor starts `abd lsp`"), "{by_hand:?}");
}
