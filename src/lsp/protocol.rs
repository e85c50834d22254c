//! The part of the Language Server Protocol 3.17 that the server reads.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

/// Both count from 0, and `character` counts UTF-16 code units.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Position {
    pub line: u32,
    pub character: u32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Range {
    pub start: Position,
    pub end: Position,
}

impl Range {
    pub fn holds(self, position: Position) -> bool {
        (self.start..=self.end).contains(&position)
    }

    pub fn shares_a_line_with(self, other: Self) -> bool {
        self.start.line <= other.end.line && other.start.line <= self.end.line
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    Error = 1,
    Warning = 2,
    Information = 3,
}

/// The parameters of any message about one document. Each message has some of them.
#[derive(Debug, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Parameters {
    pub text_document: TextDocument,
    #[serde(default)]
    pub content_changes: Vec<Change>,
    #[serde(default)]
    pub position: Position,
    pub range: Option<Range>,
    #[serde(default)]
    pub context: Value,
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct TextDocument {
    pub uri: String,
    pub version: Option<i64>,
    #[serde(default)]
    pub language_id: String,
    #[serde(default)]
    pub text: String,
}

#[derive(Debug, Deserialize)]
pub struct Change {
    /// With none, the text replaces the whole document.
    pub range: Option<Range>,
    pub text: String,
}

/// What an editor says of itself in `initialize`.
#[derive(Debug)]
pub struct Client {
    /// The URIs of its workspace folders.
    pub folders: Vec<String>,
    pub watches_files: bool,
    pub refreshes_hints: bool,
    /// It has asked for `abd/status` notifications.
    pub shows_status: bool,
}

impl Client {
    pub fn new(parameters: &Value) -> Self {
        let is_set = |pointer| parameters.pointer(pointer) == Some(&Value::Bool(true));
        let mut folders = uris(&parameters["workspaceFolders"]);
        if folders.is_empty() {
            folders.extend(parameters["rootUri"].as_str().map(str::to_owned));
        }
        Self {
            folders,
            watches_files: is_set(
                "/capabilities/workspace/didChangeWatchedFiles/dynamicRegistration",
            ),
            refreshes_hints: is_set("/capabilities/workspace/inlayHint/refreshSupport"),
            shows_status: is_set("/initializationOptions/status"),
        }
    }
}

/// The `uri` of each object in a list.
pub fn uris(list: &Value) -> Vec<String> {
    let items = list.as_array().into_iter().flatten();
    items.filter_map(|item| item["uri"].as_str()).map(str::to_owned).collect()
}

/// The answer to `initialize`.
pub fn greeting() -> Value {
    const INCREMENTAL: u8 = 2;
    json!({
        "serverInfo": {"name": "abd", "version": env!("CARGO_PKG_VERSION")},
        "capabilities": {
            "positionEncoding": "utf-16",
            "textDocumentSync": {"openClose": true, "change": INCREMENTAL, "save": true},
            "codeActionProvider": {"codeActionKinds": ["quickfix"]},
            "completionProvider": {"triggerCharacters": [".", ":", "["]},
            "definitionProvider": true,
            "documentSymbolProvider": true,
            "hoverProvider": true,
            "inlayHintProvider": true,
            "referencesProvider": true,
            "workspace": {"workspaceFolders": {"supported": true, "changeNotifications": true}},
        },
    })
}

/// Asks the editor to tell of each change on the disk that could change a verdict.
pub fn file_watch() -> Value {
    let pattern = "**/*.{sysml,kerml,kpar,abd,toml,mdzip,mdxml,xmi,xml,uml,ofn,owl,stp,step,p21}";
    json!({"registrations": [{
        "id": "abd-files",
        "method": "workspace/didChangeWatchedFiles",
        "registerOptions": {"watchers": [{"globPattern": pattern}]},
    }]})
}
