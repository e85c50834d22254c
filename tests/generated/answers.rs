//! Runs `abd check`, and reads its answers.

use std::collections::BTreeMap;

use abd_reference::Assumption;
use serde_json::Value;

use crate::project::Project;
use crate::search::Fault;

/// A run of `abd check`.
#[derive(Clone, Default)]
pub struct Check {
    /// The name and the text of each.
    pub files: Vec<(String, String)>,
    pub root: Option<String>,
    pub claims: Vec<String>,
    pub without: Option<&'static str>,
    /// Whether a range need only contain the true one.
    pub may_be_loose: bool,
    /// No part has an `m`, so there is none to total.
    pub has_no_mass: bool,
}

/// Names are given without their package.
pub struct Answers {
    pub designs: BTreeMap<String, Design>,
    /// The model's own claims.
    pub claims: Vec<Claim>,
    /// The verdict of each `--claim`.
    pub asked: Vec<String>,
    /// Only some variants override a bound default, so the rules leave its value unknown.
    pub has_doubtful_default: bool,
}

pub struct Design {
    pub consistent: String,
    /// The ends of `parts` and of each value, as the report writes them.
    pub ranges: BTreeMap<String, [String; 2]>,
}

pub struct Claim {
    pub label: String,
    /// Its line in the model.
    source: String,
    pub subject: String,
    pub verdict: String,
}

fn is_case(line: &str) -> bool {
    line.contains("analysis ") || line.contains("verification ")
}

/// Whether a line of a model restricts it. An assertion in a case is only a claim.
pub fn is_assertion(line: &str) -> bool {
    line.contains("assert ") && !is_case(line)
}

impl Claim {
    pub fn is_assertion(&self) -> bool {
        is_assertion(&self.source)
    }

    /// What has this `satisfy`: its subject, or the owner of the part after `by`.
    pub fn owner(&self) -> Option<&str> {
        if is_case(&self.source) {
            return Some(self.subject.rsplit_once("::")?.0);
        }
        match self.source.trim_end_matches(';').split_once(" by ") {
            Some((_, part)) if part != self.subject => {
                self.subject.strip_suffix(part)?.strip_suffix("::")
            }
            _ => Some(&self.subject),
        }
    }

    pub fn fails(&self) -> bool {
        matches!(self.verdict.as_str(), "open" | "refuted")
    }
}

impl Check {
    pub fn of(text: String) -> Self {
        Self { files: vec![("model.sysml".into(), text)], ..Self::default() }
    }

    pub fn lets_siblings_share(&self) -> bool {
        self.without == Some(Assumption::DistinctParts.name())
    }

    pub fn arguments(&self) -> Vec<&str> {
        let mut all: Vec<_> = self.files.iter().map(|(name, _)| name.as_str()).collect();
        if !self.has_no_mass {
            all.extend(["--rollup", "m:own"]);
        }
        if let Some(root) = &self.root {
            all.extend(["--root", root]);
        }
        if let Some(assumption) = self.without {
            all.extend(["--without", assumption]);
        }
        for claim in &self.claims {
            all.extend(["--claim", claim]);
        }
        all
    }

    pub fn project(&self) -> Project {
        let project = Project::empty();
        for (name, text) in &self.files {
            project.write(name, text);
        }
        project
    }

    pub fn run(&self) -> Result<Answers, Fault> {
        self.run_in(&self.project(), &self.arguments())
    }

    /// Checks something else in a project, which should give this check's answers.
    pub fn run_in(&self, project: &Project, arguments: &[&str]) -> Result<Answers, Fault> {
        Ok(self.read(&self.report_in(project, arguments)?))
    }

    /// The JSON report, which must have no error.
    pub fn report_in(&self, project: &Project, arguments: &[&str]) -> Result<Value, Fault> {
        let run = project.abd(&[&["check", "--format", "json", "-j1"], arguments].concat());
        let Ok(report) = serde_json::from_str::<Value>(&run.stdout) else {
            return Err(self.fault("no report", run.stderr));
        };
        if let Some(error) = list(&report["diagnostics"]).find(|it| it["severity"] == "error") {
            return Err(self.fault(&format!("error {}", error["message"]), error.to_string()));
        }
        Ok(report)
    }

    pub fn fault(&self, kind: &str, summary: String) -> Fault {
        let mut input = String::new();
        for (name, text) in &self.files {
            input += &format!("// {name}\n{text}");
        }
        let arguments: Vec<_> = self.arguments().iter().map(|it| format!("{it:?}")).collect();
        input += &format!("abd check {}\n", arguments.join(" "));
        Fault { kind: kind.into(), summary, input }
    }

    fn read(&self, report: &Value) -> Answers {
        let mut designs = BTreeMap::new();
        for design in list(&report["designs"]).filter(|it| !is_unrelated(it)) {
            designs.insert(local_name(&design["name"]), read_design(design));
        }
        let claims = list(&report["claims"]).filter(|it| !is_unrelated(it));
        let verdict = |claim: &String| {
            let found = list(&report["claims"]).rfind(|it| it["name"] == **claim);
            found.map_or("missing".into(), |it| text(&it["verdict"]))
        };
        Answers {
            designs,
            claims: claims.filter_map(|it| self.read_claim(it)).collect(),
            asked: self.claims.iter().map(verdict).collect(),
            has_doubtful_default: list(&report["diagnostics"])
                .any(|it| text(&it["message"]).contains("overridden in only some cases")),
        }
    }

    fn read_claim(&self, claim: &Value) -> Option<Claim> {
        let (_, source) = self.files.iter().find(|(name, _)| claim["file"] == **name)?;
        let line = source.lines().nth(claim["line"].as_u64()? as usize - 1)?;
        let (code, label) = line.split_once(" // ")?;
        Some(Claim {
            label: label.into(),
            source: code.into(),
            subject: local_name(&claim["subject"]),
            verdict: text(&claim["verdict"]),
        })
    }
}

/// The file of definitions that have nothing to do with the model.
pub const UNRELATED: &str = "unrelated.sysml";

fn is_unrelated(entry: &Value) -> bool {
    entry["file"] == UNRELATED
}

fn read_design(design: &Value) -> Design {
    let ends = |range: &Value| [text(&range["min"]), text(&range["max"])];
    let mut ranges = BTreeMap::new();
    if design["parts"].is_object() {
        ranges.insert("parts".into(), ends(&design["parts"]));
    }
    // The reference has angles in radians.
    for value in list(&design["values"]).filter(|it| it["unit"] != "°") {
        ranges.insert(text(&value["name"]), ends(value));
    }
    Design { consistent: text(&design["consistent"]), ranges }
}

pub fn list(value: &Value) -> impl DoubleEndedIterator<Item = &Value> {
    value.as_array().into_iter().flatten()
}

pub fn text(value: &Value) -> String {
    value.as_str().unwrap_or_default().into()
}

fn local_name(value: &Value) -> String {
    let name = text(value);
    name.split_once("::").map_or(name.clone(), |(_, rest)| rest.into())
}
