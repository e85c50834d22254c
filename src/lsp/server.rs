//! The server's loop: it hears of edits and of results, starts checks, and publishes diagnostics.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use abd_analysis::pipeline::Inputs;
use abd_analysis::verdict::Status;
use crossbeam_channel::{at, never, select_biased};
use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use serde_json::{Value, json};

use super::documents::Documents;
use super::findings::Problem;
use super::model::{Model, State};
use super::projects::{ModelId, ReadConfig};
use super::protocol::{self, Client, Parameters};
use super::requests::Waiting;
use super::uri;
use super::workers::{Check, Goal, Progress, Workers};
use crate::overlay::canonical;

pub struct Server<'c> {
    connection: &'c Connection,
    pub client: Client,
    read_config: ReadConfig,
    pub documents: Documents,
    pub models: BTreeMap<ModelId, Model>,
    pub workers: Workers,
    pub waiting: Vec<Waiting>,
    /// What the editor shows, by URI.
    published: BTreeMap<String, Published>,
    status: Value,
    requests_sent: i32,
}

#[derive(Default, PartialEq)]
struct Published {
    version: Option<i64>,
    problems: Vec<Problem>,
}

/// The models that must be checked again.
#[derive(Clone, Copy)]
enum Changed<'a> {
    File(&'a Path),
    Anything,
}

impl<'c> Server<'c> {
    pub fn new(connection: &'c Connection, client: Client, read_config: ReadConfig) -> Self {
        let mut documents = Documents::default();
        for folder in &client.folders {
            documents.add_folder(folder);
        }
        Self {
            connection,
            client,
            read_config,
            documents,
            models: BTreeMap::new(),
            workers: Workers::start(),
            waiting: Vec::new(),
            published: BTreeMap::new(),
            status: Value::Null,
            requests_sent: 0,
        }
    }

    /// As the protocol says, the status is a failure if the editor leaves without `shutdown`.
    pub fn run(mut self) -> Status {
        if self.client.watches_files {
            self.ask("client/registerCapability", protocol::file_watch());
        }
        self.regroup(Changed::Anything);
        let mut status = Status::Failed;
        let messages = self.connection.receiver.clone();
        let results = self.workers.progress.clone();
        loop {
            self.answer_waiting();
            self.publish_status();
            let deadline = self.waiting.iter().filter_map(|it| it.deadline).min();
            let timer = deadline.map_or_else(never, at);
            select_biased! {
                recv(messages) -> message => match message {
                    Err(_) => return status,
                    Ok(Message::Notification(notice)) if notice.method == "exit" => return status,
                    Ok(Message::Request(request)) if status == Status::Passed => {
                        let code = ErrorCode::InvalidRequest as i32;
                        self.send(Response::new_err(request.id, code, "the server is shut down".into()));
                    }
                    Ok(Message::Request(request)) if request.method == "shutdown" => {
                        status = Status::Passed;
                        for model in std::mem::take(&mut self.models).into_values() {
                            model.cancel();
                        }
                        self.answer_waiting();
                        self.send(Response::new_ok(request.id, ()));
                    }
                    Ok(Message::Request(request)) => self.request(request),
                    Ok(Message::Notification(notice)) if status != Status::Passed => self.notice(notice),
                    Ok(_) => {}
                },
                recv(results) -> result => {
                    if let Ok((check, progress)) = result {
                        self.advance(&check, progress);
                    }
                }
                recv(timer) -> _ => {}
            }
        }
    }

    /// If the editor has gone, the loop finds that out from its input.
    pub fn send(&self, message: impl Into<Message>) {
        _ = self.connection.sender.send(message.into());
    }

    /// Sends a request whose answer does not matter.
    fn ask(&mut self, method: &str, parameters: Value) {
        self.requests_sent = self.requests_sent.wrapping_add(1);
        self.send(Request::new(self.requests_sent.into(), method.to_owned(), parameters));
    }

    fn notice(&mut self, Notification { method, params }: Notification) {
        match method.as_str() {
            "$/cancelRequest" => self.cancel_request(&params["id"]),
            "workspace/didChangeWorkspaceFolders" => {
                for folder in protocol::uris(&params["event"]["removed"]) {
                    self.documents.remove_folder(&folder);
                }
                for folder in protocol::uris(&params["event"]["added"]) {
                    self.documents.add_folder(&folder);
                }
                self.regroup(Changed::Anything);
            }
            "workspace/didChangeWatchedFiles" => {
                let changed = protocol::uris(&params["changes"]);
                let mut paths = changed.iter().filter_map(|it| uri::to_path(it));
                // What is on the disk under an open buffer is not read.
                if paths.any(|path| self.documents.at(&canonical(&path)).is_none()) {
                    self.regroup(Changed::Anything);
                }
            }
            // With no watcher, a save is the user's way to have the disk read again.
            "textDocument/didSave" if !self.client.watches_files => self.regroup(Changed::Anything),
            "textDocument/didOpen" | "textDocument/didChange" | "textDocument/didClose" => {
                match serde_json::from_value(params) {
                    Ok(parameters) => self.synchronise(&method, parameters),
                    Err(error) => self.send(Notification::new(
                        "window/showMessage".to_owned(),
                        json!({"type": 1, "message": format!("abd cannot read {method}: {error}")}),
                    )),
                }
            }
            _ => {}
        }
    }

    fn synchronise(&mut self, method: &str, parameters: Parameters) {
        let document = parameters.text_document;
        if method == "textDocument/didOpen" {
            let path = self.documents.add(document);
            self.regroup(Changed::File(&path));
        } else if method == "textDocument/didChange" {
            if let Some(path) = self.documents.edit(&document, &parameters.content_changes) {
                self.check(self.models.keys().cloned().collect(), Changed::File(&path));
            }
        } else if let Some(closed) = self.documents.open.remove(&document.uri) {
            self.regroup(Changed::File(&closed.path));
        }
    }

    /// Finds the model of each open file afresh, and drops the models that nothing needs.
    fn regroup(&mut self, changed: Changed<'_>) {
        let Documents { open, folders } = &mut self.documents;
        let mut wanted: BTreeSet<_> = folders.iter().filter_map(ModelId::of_folder).collect();
        for document in open.values_mut() {
            if document.is_file {
                document.model = ModelId::of_file(&document.path, folders, self.read_config);
            }
            wanted.insert(document.model.clone());
        }
        for (_, model) in self.models.extract_if(.., |id, _| !wanted.contains(id)) {
            model.cancel();
        }
        self.check(wanted, changed);
        self.publish();
    }

    /// Checks those of these models that are new, or that the change may touch.
    fn check(&mut self, ids: BTreeSet<ModelId>, changed: Changed<'_>) {
        let files = Arc::new(self.documents.overlay());
        let (path, own) = match changed {
            Changed::File(path) => (Some(path), self.documents.at(path).map(|it| &it.1.model)),
            Changed::Anything => (None, None),
        };
        // The model that is being edited goes first.
        let mut ids = Vec::from_iter(ids);
        ids.sort_by_key(|id| Some(id) != own);
        let mut has_failed = false;
        for id in ids {
            let is_untouched = |model: &Model| path.is_some_and(|path| !model.may_read(path));
            if Some(&id) != own && self.models.get(&id).is_some_and(is_untouched) {
                continue;
            }
            let open = open_files(&self.documents, &id);
            let anchor = id.config().or(open.first().map(PathBuf::from)).unwrap_or_default();
            let inputs = id.inputs(self.read_config);
            let for_names =
                || Inputs { paths: open.iter().map(PathBuf::from).collect(), ..Inputs::default() };
            let check = Check::new(
                inputs.as_ref().map_or_else(|_| for_names(), Inputs::clone),
                files.clone(),
                anchor,
            );
            let mut model = Model::new(check, self.models.remove(&id));
            match inputs {
                Ok(_) => self.workers.submit(&model.check, Goal::Verdicts),
                Err(error) => {
                    model.fail(error.to_string(), &open);
                    has_failed = true;
                }
            }
            self.models.insert(id, model);
        }
        if has_failed {
            self.publish();
            self.refresh_hints();
        }
    }

    fn advance(&mut self, check: &Arc<Check>, progress: Progress) {
        let latest = self.models.iter_mut().find(|(_, it)| Arc::ptr_eq(&it.check, check));
        let Some((id, model)) = latest else { return };
        let before = model.state;
        model.advance(progress, &open_files(&self.documents, id));
        let has_moved_on = model.state != before;
        self.publish();
        if has_moved_on {
            self.refresh_hints();
        }
    }

    /// An edit of one file may change the verdicts in another.
    fn refresh_hints(&mut self) {
        if self.client.refreshes_hints {
            self.ask("workspace/inlayHint/refresh", Value::Null);
        }
    }

    /// Sends the diagnostics of each file for which they have changed.
    fn publish(&mut self) {
        let mut wanted = BTreeMap::<String, Published>::new();
        for (id, model) in &self.models {
            for (path, problems) in &model.problems {
                // Several models may read a file, and an open one shows what its own model finds.
                if self.documents.at(path).is_none_or(|(_, document)| document.model == *id) {
                    let all = &mut wanted.entry(self.documents.uri(path)).or_default().problems;
                    all.extend_from_slice(problems);
                    all.sort();
                    all.dedup();
                }
            }
        }
        for uri in self.published.keys().chain(self.documents.open.keys()) {
            wanted.entry(uri.clone()).or_default();
        }
        for (uri, mut now) in wanted {
            let document = self.documents.open.get(&uri);
            let state = document.and_then(|it| self.models.get(&it.model)).map(|it| it.state);
            let before = self.published.remove(&uri).unwrap_or_default();
            now.version = document.and_then(|it| it.version);
            // Each version of an open file is answered once its verdicts are in.
            let is_due = state == Some(State::Ready) && now.version != before.version;
            if now.problems != before.problems || is_due {
                self.send_diagnostics(&uri, &now);
            } else {
                now.version = before.version;
            }
            if document.is_some() || !now.problems.is_empty() {
                self.published.insert(uri, now);
            }
        }
    }

    fn send_diagnostics(&self, uri: &str, published: &Published) {
        let diagnostics: Vec<_> = published.problems.iter().map(|it| self.diagnostic(it)).collect();
        let mut parameters = json!({"uri": uri});
        parameters["diagnostics"] = diagnostics.into();
        if let Some(version) = published.version {
            parameters["version"] = version.into();
        }
        let method = "textDocument/publishDiagnostics".to_owned();
        self.send(Notification { method, params: parameters });
    }

    pub fn diagnostic(&self, problem: &Problem) -> Value {
        let related = problem.related.iter().map(|(place, message)| {
            let location = json!({"uri": self.documents.uri(&place.path), "range": place.range});
            json!({"location": location, "message": message})
        });
        json!({
            "range": problem.range,
            "severity": problem.severity as u8,
            "code": problem.code,
            "source": "abd",
            "message": problem.message,
            "relatedInformation": related.collect::<Vec<_>>(),
        })
    }

    fn publish_status(&mut self) {
        if !self.client.shows_status {
            return;
        }
        let state = match self.models.values().map(|model| model.state).min() {
            Some(State::Reading) => "reading",
            Some(State::Proving) => "proving",
            Some(State::Ready) | None => "ready",
        };
        let summaries = self.models.values().map(|model| model.summary.as_str());
        let summaries: Vec<_> = summaries.filter(|it| !it.is_empty()).collect();
        let status = json!({"state": state, "summaries": summaries});
        if status != self.status {
            self.send(Notification::new("abd/status".to_owned(), &status));
            self.status = status;
        }
    }
}

fn open_files<'d>(documents: &'d Documents, model: &ModelId) -> Vec<&'d Path> {
    let own = documents.open.values().filter(|document| document.model == *model);
    own.map(|document| document.path.as_path()).collect()
}
