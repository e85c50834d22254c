//! A small client of `abd lsp`.

use std::collections::BTreeMap;
use std::io::BufReader;
use std::process::{Child, ChildStdin, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use lsp_server::{Message, Notification, Request, RequestId, ResponseError};
use serde_json::{Value, json};

use crate::project::{ABD, Project};

/// Only so that a server which hangs fails the test.
const GIVE_UP: Duration = Duration::from_secs(300);

pub struct Editor {
    server: Child,
    input: ChildStdin,
    output: Receiver<Message>,
    root: String,
    texts: BTreeMap<String, String>,
    /// Both the last id and the last version.
    counter: i32,
    /// The parameters of each `publishDiagnostics`, in order.
    pub published: Vec<Value>,
}

impl Editor {
    pub fn start(project: &Project) -> Self {
        let mut command = project.command(ABD);
        let mut server =
            command.arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let mut stream = BufReader::new(server.stdout.take().unwrap());
        let (sender, output) = channel();
        std::thread::spawn(move || {
            while let Ok(Some(message)) = Message::read(&mut stream) {
                _ = sender.send(message);
            }
        });
        let root =
            format!("file://{}", project.path("").display()).trim_end_matches('/').to_owned();
        let input = server.stdin.take().unwrap();
        let mut editor = Self {
            server,
            input,
            output,
            root,
            texts: BTreeMap::new(),
            counter: 0,
            published: Vec::new(),
        };
        editor.request("initialize", json!({"rootUri": editor.root, "capabilities": {}})).unwrap();
        editor.notify("initialized", json!({}));
        editor
    }

    pub fn uri(&self, name: &str) -> String {
        if name.contains(':') { name.to_owned() } else { format!("{}/{name}", self.root) }
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        Message::from(Notification::new(method.to_owned(), params)).write(&mut self.input).unwrap();
    }

    pub fn send(&mut self, method: &str, params: Value) -> RequestId {
        self.counter += 1;
        let request = Request::new(self.counter.into(), method.to_owned(), params);
        Message::from(request).write(&mut self.input).unwrap();
        self.counter.into()
    }

    pub fn answer_to(&mut self, id: &RequestId) -> Result<Value, ResponseError> {
        loop {
            match self.receive() {
                Message::Response(response) if response.id == *id => {
                    return response.response_result;
                }
                _ => {}
            }
        }
    }

    pub fn receive(&mut self) -> Message {
        let message = self.output.recv_timeout(GIVE_UP).expect("the server has stopped answering");
        if let Message::Notification(notice) = &message {
            assert_eq!(notice.method, "textDocument/publishDiagnostics", "{notice:?}");
            self.published.push(notice.params.clone());
        }
        message
    }

    pub fn request(&mut self, method: &str, params: Value) -> Result<Value, ResponseError> {
        let id = self.send(method, params);
        self.answer_to(&id)
    }

    pub fn open(&mut self, name: &str, text: &str) {
        self.texts.insert(name.to_owned(), text.to_owned());
        let language = name.rsplit('.').next().unwrap();
        let document =
            json!({"uri": self.uri(name), "languageId": language, "version": 0, "text": text});
        self.notify("textDocument/didOpen", json!({"textDocument": document}));
    }

    pub fn close(&mut self, name: &str) {
        self.notify("textDocument/didClose", json!({"textDocument": {"uri": self.uri(name)}}));
    }

    fn change(&mut self, name: &str, change: Value, text: String) {
        self.counter += 1;
        self.texts.insert(name.to_owned(), text);
        let document = json!({"uri": self.uri(name), "version": self.counter});
        self.notify(
            "textDocument/didChange",
            json!({"textDocument": document, "contentChanges": [change]}),
        );
    }

    pub fn set(&mut self, name: &str, text: &str) {
        self.change(name, json!({"text": text}), text.to_owned());
    }

    /// Sends only the edit, as editors do.
    pub fn replace(&mut self, name: &str, old: &str, new: &str) {
        let range = json!({"start": self.position(name, &format!("|{old}")), "end": self.position(name, &format!("{old}|"))});
        let text = self.texts[name].replacen(old, new, 1);
        self.change(name, json!({"range": range, "text": new}), text);
    }

    /// Applies a quick fix, and gives the new text.
    pub fn apply(&mut self, name: &str, action: &Value) -> String {
        let edit = &action["edit"]["changes"][self.uri(name)][0];
        let mut text = self.texts[name].clone();
        let [start, end] = ["start", "end"].map(|end| offset(&text, &edit["range"][end]));
        text.replace_range(start..end, edit["newText"].as_str().unwrap());
        self.set(name, &text);
        text
    }

    /// The position of the `|` in the first occurrence of some text.
    pub fn position(&self, name: &str, marked: &str) -> Value {
        let text = &self.texts[name];
        let start = text.find(&marked.replace('|', "")).expect(marked);
        let before = &text[..start + marked.find('|').unwrap()];
        let character = before.rsplit('\n').next().unwrap().encode_utf16().count();
        json!({"line": before.matches('\n').count(), "character": character})
    }

    pub fn ask(&mut self, method: &str, name: &str, marked: &str) -> Value {
        let position = self.position(name, marked);
        self.ask_at(method, name, &position)
    }

    pub fn ask_at(&mut self, method: &str, name: &str, position: &Value) -> Value {
        let params = json!({
            "textDocument": {"uri": self.uri(name)},
            "position": position,
            "range": {"start": position, "end": position},
            "context": {"includeDeclaration": true, "diagnostics": []},
        });
        self.request(&format!("textDocument/{method}"), params).unwrap()
    }

    pub fn hint_parameters(&self, name: &str) -> Value {
        let range =
            json!({"start": {"line": 0, "character": 0}, "end": {"line": 1 << 30, "character": 0}});
        json!({"textDocument": {"uri": self.uri(name)}, "range": range})
    }

    /// Waits for the verdicts, and gives each hint as `line: label`. Lines count from 1.
    pub fn hints(&mut self, name: &str) -> Vec<String> {
        let hints = self.request("textDocument/inlayHint", self.hint_parameters(name)).unwrap();
        let shown = |hint: &Value| {
            format!("{}: {}", line(&hint["position"]), hint["label"].as_str().unwrap())
        };
        hints.as_array().unwrap().iter().map(shown).collect()
    }

    /// What is shown for a file now.
    pub fn shown(&self, name: &str) -> Vec<Value> {
        let last = self.published.iter().rfind(|it| it["uri"] == self.uri(name));
        last.map_or(Vec::new(), |it| it["diagnostics"].as_array().unwrap().clone())
    }

    /// Waits for the verdicts, and gives each diagnostic as `line severity code`.
    pub fn problems(&mut self, name: &str) -> Vec<String> {
        self.hints(name);
        self.shown(name).iter().map(brief).collect()
    }

    pub fn hover(&mut self, name: &str, marked: &str) -> String {
        loop {
            let hover = self.ask("hover", name, marked);
            let text = hover["contents"]["value"].as_str().expect(marked);
            if !text.contains("under way") {
                return text.to_owned();
            }
        }
    }

    /// Each location as `file:line:text`, if the file is open.
    pub fn places(&self, locations: &Value) -> Vec<String> {
        let place = |location: &Value| {
            let uri = location["uri"].as_str().unwrap();
            let name = uri.strip_prefix(&self.root).map_or(uri, |name| &name[1..]);
            let range = &location["range"];
            let text = self.texts.get(name).map_or("", |text| {
                &text[offset(text, &range["start"])..offset(text, &range["end"])]
            });
            format!("{name}:{}:{text}", line(&range["start"]))
        };
        locations.as_array().unwrap().iter().map(place).collect()
    }

    pub fn exit(mut self) -> Option<i32> {
        self.notify("exit", Value::Null);
        self.server.wait().unwrap().code()
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        _ = self.server.kill();
        _ = self.server.wait();
    }
}

pub fn brief(diagnostic: &Value) -> String {
    let severity =
        ["", "error", "warning", "note"][diagnostic["severity"].as_u64().unwrap() as usize];
    format!(
        "{} {severity} {}",
        line(&diagnostic["range"]["start"]),
        diagnostic["code"].as_str().unwrap()
    )
}

fn line(position: &Value) -> u64 {
    position["line"].as_u64().unwrap() + 1
}

fn offset(text: &str, position: &Value) -> usize {
    let start: usize =
        text.split_inclusive('\n').take(line(position) as usize - 1).map(str::len).sum();
    let units = text[start..].encode_utf16().take(position["character"].as_u64().unwrap() as usize);
    start + String::from_utf16(&units.collect::<Vec<_>>()).unwrap().len()
}
