//! The code of each diagnostic. `docs/diagnostics.md` is generated from this file.

use super::source::{Diagnostic, Severity, Span};

/// Declares the enum from one table, so that no code lacks its word or its description.
macro_rules! codes {
    ($($variant:ident $word:literal $description:literal)*) => {
        /// What sort of fault a diagnostic reports.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        #[non_exhaustive]
        pub enum Code {
            $(#[doc = $description] $variant,)*
        }

        impl Code {
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The stable word that reports show, and that `Diagnostic::code` holds.
            pub const fn as_str(self) -> &'static str {
                match self {
                    $(Self::$variant => $word,)*
                }
            }

            pub const fn description(self) -> &'static str {
                match self {
                    $(Self::$variant => $description,)*
                }
            }
        }
    };
}

codes! {
    Ambiguous "ambiguous"
        "A name or a number has more than one reading."
    Arguments "arguments"
        "A call has too many arguments or names no input, or a call of a library function has too few."
    Attach "attach"
        "An `--attach` file names something that is no requirement, or that nothing satisfies."
    Baseline "baseline"
        "A baseline is in a version that cannot tell whether a claim has changed."
    Behaviour "behaviour"
        "A state, a transition or an action breaks a rule of SysML."
    Cycle "cycle"
        "Aliases, specialisations, imports, parts or requirements lead back to themselves."
    DeadEnd "dead-end"
        "A state can be entered, no transition leaves it, and its name does not say that it is final."
    DeadVariant "dead-variant"
        "The assertions of a design leave no implementation that has this variant."
    Default "default"
        "A SysML v1 value is computed, so its default is not used."
    Dimension "dimension"
        "Quantities of different dimensions are added, compared or bound."
    Domain "domain"
        "A divisor may be zero, or the argument of a root, a logarithm or a power may leave its domain."
    Duplicate "duplicate"
        "A name, an id, a serial number or an argument is given twice."
    Input "input"
        "A file cannot be read, or does not have the shape that its format needs."
    Kind "kind"
        "A name stands for the wrong sort of element, such as a package that is used as a type."
    Limit "limit"
        "The input is past one of the limits on size or depth."
    Metadata "metadata"
        "Metadata is abstract, is on the wrong kind of element, or has a value that is no constant."
    Outdated "outdated"
        "The text is in the notation of an earlier draft of SysML v2."
    Overlap "overlap"
        "Two transitions from one state can be enabled for the same event."
    Overridden "overridden"
        "A value is given where another value is inherited by `=`."
    Parents "parents"
        "A requirement is a part of more than one requirement."
    Path "path"
        "A path has `::` where it needs a dot, or a dot where it needs `::`."
    Position "position"
        "A parameter has the name of an inherited parameter in another position."
    Proof "proof"
        "A step of a written proof does not follow, or the proof is not finished."
    Redefinition "redefinition"
        "A usage redefines what it cannot, or does not fit what it redefines or subsets."
    Replace "replace"
        "A `--replace` names a definition that cannot stand in the usage."
    Reworded "reworded"
        "A requirement has one text in the model, and another in a ReqIF file."
    Role "role"
        "A subject, an objective, a return or a result is repeated, or is out of its place."
    Rollup "rollup"
        "A total leaves out a sibling part that has a value of the same name."
    Schema "schema"
        "A STEP instance does not fit its entity, or a ReqIF element lacks something that it needs."
    Shared "shared"
        "A SysML v1 property has shared aggregation, so it is not counted as a part."
    Skipped "skipped"
        "A file looks like a model, and is not read."
    Swapped "swapped"
        "A `satisfy` names the design first and the requirement after `by`."
    Syntax "syntax"
        "The grammar of the format does not allow the text."
    Temperature "temperature"
        "An amount in `°C` or `°F` is a difference, and may be meant as a temperature."
    Type "type"
        "A value, or a term of a theory, has the wrong sort for its place."
    Unmatched "unmatched"
        "A requirement's id is only in the model, or only in a ReqIF file."
    Unreachable "unreachable"
        "No run reaches a state, or enables a transition."
    Unresolved "unresolved"
        "A name or a reference stands for nothing."
    Unsupported "unsupported"
        "The input is valid, and `abd` cannot translate it."
    Variation "variation"
        "A variation has a member that is no variant, or a variant has no variation."
    Wiring "wiring"
        "A connection or a flow joins ends whose types, directions or number do not fit."
}

impl Code {
    pub fn error(self, span: Span, message: impl Into<String>) -> Diagnostic {
        let message = message.into();
        Diagnostic { severity: Severity::Error, code: self.as_str(), message, span, help: None }
    }

    pub fn warning(self, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic { severity: Severity::Warning, ..self.error(span, message) }
    }
}
