//! Answers the editor's requests. One that needs a result of the check waits for it.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::{Duration, Instant};

use lsp_server::{ErrorCode, Request, RequestId, Response};
use serde_json::{Value, json};

use super::documents::Document;
use super::findings::Note;
use super::fixes::quick_fixes;
use super::hover::hover;
use super::model::{Model, State};
use super::navigation::Navigator;
use super::protocol::{Parameters, Range};
use super::server::Server;
use super::workers::Goal;

/// How long a request waits for a proof, before it is answered without.
const PATIENCE: Duration = Duration::from_secs(1);

/// The most hints on one line. A claim in a definition may be made of many subjects.
const MOST_HINTS: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Method {
    CodeAction,
    Completion,
    Definition,
    Hover,
    InlayHint,
    Outline,
    References,
}

pub struct Waiting {
    id: RequestId,
    method: Method,
    parameters: Parameters,
    /// The text that the request is about.
    text: Arc<str>,
    pub deadline: Option<Instant>,
}

impl Server<'_> {
    pub fn request(&mut self, Request { id, method, params }: Request) {
        let method = match method.as_str() {
            "textDocument/codeAction" => Method::CodeAction,
            "textDocument/completion" => Method::Completion,
            "textDocument/definition" => Method::Definition,
            "textDocument/hover" => Method::Hover,
            "textDocument/inlayHint" => Method::InlayHint,
            "textDocument/documentSymbol" => Method::Outline,
            "textDocument/references" => Method::References,
            _ => {
                return self.refuse(id, ErrorCode::MethodNotFound, &format!("abd has no {method}"));
            }
        };
        let parameters: Parameters = match serde_json::from_value(params) {
            Ok(parameters) => parameters,
            Err(error) => return self.refuse(id, ErrorCode::InvalidParams, &error.to_string()),
        };
        let document = self.documents.open.get(&parameters.text_document.uri);
        let found =
            document.and_then(|it| Some((it.text.clone(), self.models.get_mut(&it.model)?)));
        let Some((text, model)) = found else {
            return self.send(Response::new_ok(id, ()));
        };
        if method == Method::Hover && model.ranges.is_none() && !model.has_asked_for_ranges {
            model.has_asked_for_ranges = true;
            self.workers.submit(&model.check, Goal::Ranges);
        }
        // An editor that cannot be told to ask again would be left with no hints.
        let is_patient = method == Method::InlayHint && !self.client.refreshes_hints;
        let deadline = (!is_patient).then(|| Instant::now() + PATIENCE);
        self.waiting.push(Waiting { id, method, parameters, text, deadline });
    }

    pub fn cancel_request(&mut self, id: &Value) {
        let Ok(id) = serde_json::from_value::<RequestId>(id.clone()) else { return };
        if let Some(at) = self.waiting.iter().position(|it| it.id == id) {
            self.waiting.remove(at);
            self.refuse(id, ErrorCode::RequestCanceled, "the request was cancelled");
        }
    }

    fn refuse(&self, id: RequestId, code: ErrorCode, why: &str) {
        self.send(Response::new_err(id, code as i32, why.to_owned()));
    }

    pub fn answer_waiting(&mut self) {
        for request in std::mem::take(&mut self.waiting) {
            let asked = &request.parameters.text_document;
            let document = self.documents.open.get(&asked.uri);
            let latest = document.and_then(|it| Some((it, self.models.get(&it.model)?)));
            // Positions stay right through an edit of any other file.
            let latest = latest.filter(|(document, _)| Arc::ptr_eq(&document.text, &request.text));
            let Some((document, model)) = latest else {
                self.refuse(request.id, ErrorCode::ContentModified, "the text has changed");
                continue;
            };
            let is_ready = match request.method {
                Method::Hover => model.state == State::Ready && model.ranges.is_some(),
                Method::InlayHint | Method::CodeAction => model.state == State::Ready,
                _ => true,
            };
            if !is_ready && request.deadline.is_none_or(|it| Instant::now() < it) {
                self.waiting.push(request);
                continue;
            }
            match catch_unwind(AssertUnwindSafe(|| self.answer(&request, document, model))) {
                Ok(result) => self.send(Response { id: request.id, response_result: Ok(result) }),
                Err(_) => self.refuse(request.id, ErrorCode::InternalError, "this is a bug in abd"),
            }
        }
    }

    fn answer(&self, request: &Waiting, document: &Document, model: &Model) -> Value {
        let Parameters { position, range, context, .. } = &request.parameters;
        if request.method == Method::InlayHint {
            return hints(&model.notes, document, *range);
        }
        let Some(navigator) = Navigator::new(model.texts(), &self.documents, document) else {
            return Value::Null;
        };
        match request.method {
            Method::Completion => navigator.completion(*position),
            Method::Definition => navigator.definition(*position),
            Method::Outline => navigator.outline(),
            Method::References => {
                navigator.references(*position, context["includeDeclaration"] == true)
            }
            Method::Hover => hover(&navigator, model, *position),
            Method::CodeAction | Method::InlayHint => {
                let problems = model.problems.get(document.path.as_path()).into_iter().flatten();
                let mut actions = Vec::new();
                for problem in problems
                    .filter(|it| range.is_some_and(|range| range.shares_a_line_with(it.range)))
                {
                    for fix in quick_fixes(&navigator, problem) {
                        let edit = json!({"range": fix.range, "newText": fix.text});
                        actions.push(json!({
                            "title": fix.title,
                            "kind": "quickfix",
                            "diagnostics": [self.diagnostic(problem)],
                            "edit": {"changes": {&request.parameters.text_document.uri: [edit]}},
                        }));
                    }
                }
                actions.into()
            }
        }
    }
}

fn hints(notes: &[Note], document: &Document, range: Option<Range>) -> Value {
    let own = notes.iter().filter(|note| *note.place.path == document.path);
    let mut own: Vec<_> = own.filter_map(|note| Some((note, note.hint.as_ref()?))).collect();
    own.retain(|(note, _)| range.is_none_or(|range| range.shares_a_line_with(note.place.range)));
    own.sort_by_key(|(note, _)| note.place.range.start);
    let mut hints = Vec::new();
    for line in own.chunk_by(|a, b| a.1.position == b.1.position) {
        let position = line[0].1.position;
        for (note, hint) in line.iter().take(MOST_HINTS) {
            let is_shared =
                line.iter().any(|(_, it)| !it.subject.is_empty() && it.subject != hint.subject);
            let label = match hint.subject.rsplit("::").next() {
                Some(subject) if is_shared && !subject.is_empty() => {
                    format!("{subject}: {}", hint.label)
                }
                _ => hint.label.clone(),
            };
            hints.push(json!({"position": position, "label": label, "tooltip": note.text, "paddingLeft": true}));
        }
        if line.len() > MOST_HINTS {
            let label = format!("and {} more", line.len() - MOST_HINTS);
            hints.push(json!({"position": position, "label": label, "paddingLeft": true}));
        }
    }
    hints.into()
}
