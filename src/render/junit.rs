//! The report as JUnit XML, which CI systems show as a list of tests.
//!
//! It keeps to the Jenkins schema, `junit-10.xsd`. It has no times, so that it is the same on
//! every run.

use std::fmt::Write;

use abd_analysis::check::Report;
use rustc_hash::FxHashMap;

use super::finding::{Finding, Grade, findings};
use super::page::escaped;

pub fn junit(report: &Report) -> String {
    let findings = findings(report);
    let mut xml = String::from("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
    // Writing to a string cannot fail.
    _ = writeln!(xml, "<testsuites name=\"abd\" {}>", counts(&findings));
    for suite in findings.chunk_by(|a, b| a.group == b.group) {
        let skipped = count(suite, Grade::Skip) + count(suite, Grade::Warning);
        let name = suite[0].group;
        let counts = counts(suite);
        _ = writeln!(xml, "  <testsuite name=\"{name}\" {counts} skipped=\"{skipped}\">");
        // GitLab keeps only the first of the cases that share a name.
        let mut seen: FxHashMap<&str, usize> = FxHashMap::default();
        for finding in suite {
            let number = seen.entry(&finding.name).and_modify(|n| *n += 1).or_insert(1);
            case(&mut xml, finding, *number);
        }
        xml += "  </testsuite>\n";
    }
    xml + "</testsuites>\n"
}

fn count(findings: &[Finding<'_>], grade: Grade) -> usize {
    findings.iter().filter(|finding| finding.grade == grade).count()
}

fn counts(findings: &[Finding<'_>]) -> String {
    let failures = count(findings, Grade::Failure);
    let errors = count(findings, Grade::BadInput);
    format!("tests=\"{}\" failures=\"{failures}\" errors=\"{errors}\"", findings.len())
}

fn case(xml: &mut String, finding: &Finding<'_>, number: usize) {
    let name =
        escape(&finding.name) + &if number > 1 { format!(" ({number})") } else { String::new() };
    _ = write!(xml, "    <testcase classname=\"abd.{}\" name=\"{name}\"", finding.group);
    // The schema has no attribute for a place, so it leads the text.
    let place = finding.location.filter(|location| !location.is_argument());
    let lines = place.iter().map(ToString::to_string).chain(finding.remarks.iter().cloned());
    let body = lines.map(|line| escape(&line)).collect::<Vec<_>>().join("\n");
    let message = format!(" message=\"{}\"", escape(&finding.message));
    let typed = format!("{message} type=\"{}\"", finding.rule);
    let (element, attributes) = match finding.grade {
        Grade::Pass => ("system-out", ""),
        Grade::Skip | Grade::Warning => ("skipped", &*message),
        Grade::Failure => ("failure", &*typed),
        Grade::BadInput => ("error", &*typed),
    };
    _ = writeln!(xml, ">\n      <{element}{attributes}>{body}</{element}>\n    </testcase>");
}

/// XML has no way to hold most control characters, so they are spelt out as on a terminal.
fn escape(text: &str) -> String {
    let shown = escaped(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}");
    quick_xml::escape::escape(shown).into_owned()
}
