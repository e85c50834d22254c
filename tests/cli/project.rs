//! A scratch folder to run `abd` in, as a user would.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

pub const ABD: &str = env!("CARGO_BIN_EXE_abd");

/// The binary for most runs. The tests are far quicker if `ABD_BINARY` names an optimised one.
pub fn program() -> String {
    std::env::var("ABD_BINARY").unwrap_or(ABD.to_owned())
}
pub const REPOSITORY: &str = env!("CARGO_MANIFEST_DIR");

/// A cart of 12 to 16 kg, with a limit that it always keeps.
pub const CART: &str = "\
part def Wheel { attribute m : MassValue = 2 [kg]; }
part def Cart {
    part wheels : Wheel[4..6];
    attribute m : MassValue = 4 [kg] + sum(wheels.m);
}
part cart : Cart;
requirement limit { subject c : Cart; require constraint { c.m <= 20 [kg] } }
satisfy limit by cart;
";

/// A definition with no instance, and no warning.
pub const CRAMMED: &str = "\
part def Crowded {
    part seats : Wheel[2];
    part front : Wheel[2] :> seats;
    part back : Wheel[1] :> seats;
}
";

/// A definition with no instance.
pub const CROWDED: &str = "\
part def Crowded {
    part seats : Wheel[2];
    part front : Wheel[3] :> seats;
}
";

pub struct Project(TempDir);

#[derive(Debug)]
pub struct Run {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Project {
    pub fn empty() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// With `model.sysml`, in which `body` is the package `P` and starts on line 2.
    pub fn with_model(body: &str) -> Self {
        let project = Self::empty();
        project.set_model(body);
        project
    }

    pub fn set_model(&self, body: &str) {
        let imports = "private import ISQ::*; private import SI::*; \
            private import ScalarValues::*; private import NumericalFunctions::*;";
        self.write("model.sysml", format!("package P {{ {imports}\n{body}}}\n"));
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, contents: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path());
        command
    }

    pub fn abd(&self, arguments: &[&str]) -> Run {
        Run::of(self.command(&program()).args(arguments))
    }

    /// `abd check model.sysml`, with more arguments.
    pub fn check(&self, arguments: &[&str]) -> Run {
        self.abd(&[&["check", "model.sysml"], arguments].concat())
    }

    /// The exit code and the JSON report of `check`.
    pub fn report(&self, arguments: &[&str]) -> (i32, Value) {
        let run = self.check(&[arguments, &["--format", "json"]].concat());
        (run.code, run.json())
    }
}

impl Run {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        Self {
            code: output.status.code().expect("it was ended by a signal"),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }

    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|_| panic!("no JSON in {self:?}"))
    }

    /// Asserts the exit code, that each text is on standard output, and that nothing else is said.
    #[track_caller]
    pub fn expect(&self, code: i32, texts: &[&str]) -> &Self {
        self.expect_both(code, texts, &[]);
        assert_eq!(self.stderr, "", "standard error, after:\n{}", self.stdout);
        self
    }

    /// The same for standard error, with nothing on standard output.
    #[track_caller]
    pub fn expect_error(&self, code: i32, texts: &[&str]) -> &Self {
        self.expect_both(code, &[], texts);
        assert_eq!(self.stdout, "", "standard output, after:\n{}", self.stderr);
        self
    }

    /// Asserts the exit code, and that each stream has its texts.
    #[track_caller]
    pub fn expect_both(&self, code: i32, in_stdout: &[&str], in_stderr: &[&str]) -> &Self {
        assert_eq!(self.code, code, "the exit code, after:\n{}", self.transcript());
        for text in in_stdout {
            assert!(self.stdout.contains(text), "no `{text}` in stdout:\n{}", self.transcript());
        }
        for text in in_stderr {
            assert!(self.stderr.contains(text), "no `{text}` in stderr:\n{}", self.transcript());
        }
        self
    }

    /// The exit code and each stream, for a snapshot.
    pub fn transcript(&self) -> String {
        format!("exit {}\n--- stdout\n{}--- stderr\n{}", self.code, self.stdout, self.stderr)
    }
}

/// A SysML v1 file, in which these are the elements of the model `M`.
pub fn xmi(elements: &str) -> String {
    format!(
        "<xmi:XMI xmlns:xmi='http://www.omg.org/spec/XMI/20131001' xmlns:uml='uml'>\
         <uml:Model name='M'>{elements}</uml:Model></xmi:XMI>"
    )
}

/// The element of a JSON list that has this name.
#[track_caller]
pub fn named<'a>(list: &'a Value, name: &str) -> &'a Value {
    let found = list.as_array().and_then(|all| all.iter().find(|one| one["name"] == name));
    found.unwrap_or_else(|| panic!("nothing is named {name} in {list:#}"))
}

/// The files with this extension in a folder of the repository, sorted.
pub fn bundled(folder: &str, extension: &str) -> Vec<String> {
    let entries = fs::read_dir(Path::new(REPOSITORY).join(folder)).unwrap();
    let paths = entries.map(|entry| entry.unwrap().path());
    let wanted = paths.filter(|path| path.extension().is_some_and(|own| own == extension));
    let mut found: Vec<String> = wanted.map(|path| path.display().to_string()).collect();
    found.sort();
    assert!(!found.is_empty(), "{folder} has no .{extension} file");
    found
}
