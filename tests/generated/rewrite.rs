//! The same model in other words has the same verdicts and the same ranges.

use std::collections::{BTreeMap, BTreeSet};

use proptest::strategy::ValueTree;

use crate::answers::{Answers, Check, UNRELATED};
use crate::construct::Construct;
use crate::model::{Model, class_name};
use crate::search::{Fault, draw, search};
use crate::v2::{self, Style};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Rewrite {
    Rename,
    Reorder,
    Split,
    AddUnrelated,
    Inline,
    BindForEquals,
    ExpandFlows,
}

const REWRITES: [Rewrite; 7] = [
    Rewrite::Rename,
    Rewrite::Reorder,
    Rewrite::Split,
    Rewrite::AddUnrelated,
    Rewrite::Inline,
    Rewrite::BindForEquals,
    Rewrite::ExpandFlows,
];

/// Each answer, by what it answers.
type Table = BTreeMap<String, String>;

#[test]
fn a_rewrite_changes_no_answer() {
    let compared = search(Construct::ALL, 0..12, try_rewrites);
    assert_substance(&compared);
}

#[test]
fn a_rewrite_of_wiring_changes_no_answer() {
    assert_substance(&search(Construct::WIRING, 0..6, try_rewrites));
}

/// A study is also written as a chain of comparisons, which tests how the reader writes it out.
#[test]
fn a_rewrite_of_studies_changes_no_answer() {
    assert_substance(&search(Construct::STUDIES, [2, 4, 9], try_rewrites));
}

fn assert_substance(compared: &[usize]) {
    let answers: usize = compared.iter().sum();
    eprintln!("{answers} answers were compared");
    assert!(answers > compared.len() * 10, "the reports say too little");
}

/// Gives the number of answers that were compared.
fn try_rewrites(model: &Model, seed: u64) -> Result<usize, Fault> {
    let original = rewritten(model, &[], seed);
    let answers = original.run()?;
    let wanted = table(&answers);
    let compare = |rewrites: &[Rewrite]| {
        let check = rewritten(model, rewrites, seed);
        match difference(&wanted, &table(&check.run()?)) {
            Some(summary) => Err(check.fault(&format!("{rewrites:?}"), summary)),
            None => Ok(()),
        }
    };
    // One run tries them all. Only a difference is worth a run for each, to name its cause.
    if let Err(fault) = compare(&REWRITES) {
        REWRITES.iter().try_for_each(|&it| compare(&[it]))?;
        return Err(fault);
    }
    let whole = Check { root: None, claims: Vec::new(), ..original };
    match difference_without_root(&answers, &whole.run()?) {
        Some(summary) => Err(whole.fault("no --root", summary)),
        None => Ok(wanted.len()),
    }
}

fn rewritten(model: &Model, rewrites: &[Rewrite], seed: u64) -> Check {
    let style = Style {
        inlines_calls: rewrites.contains(&Rewrite::Inline),
        binds_values: rewrites.contains(&Rewrite::BindForEquals),
        reverses_members: rewrites.contains(&Rewrite::Reorder),
        expands_flows: rewrites.contains(&Rewrite::ExpandFlows),
    };
    let elements = v2::elements(model, style);
    let mut check = Check::of(v2::package("P", &[], &elements));
    check.claims = model.claims.iter().map(|it| it.text(style)).collect();
    if rewrites.contains(&Rewrite::Split) {
        let (first, second) = elements.split_at(elements.len() / 2);
        check.files = vec![
            ("first.sysml".into(), v2::package("O", &["P"], first)),
            ("second.sysml".into(), v2::package("P", &["O"], second)),
        ];
    }
    let root = class_name(model.root);
    let declarations = [format!("def {root} "), format!("def {root};"), format!("part {root} :")];
    let is_in_first = declarations.iter().any(|it| check.files[0].1.contains(it));
    let package = if check.files.len() > 1 && is_in_first { "O" } else { "P" };
    check.root = Some(format!("{package}::{root}"));
    if rewrites.contains(&Rewrite::AddUnrelated) {
        // Another model has the same names, for other things.
        let other = v2::elements(&draw(Construct::ALL, !seed).current(), Style::default());
        check.files.push((UNRELATED.into(), v2::package("Q", &[], &other)));
    }
    if rewrites.contains(&Rewrite::Rename) {
        let texts = check.files.iter_mut().map(|(_, text)| text);
        for text in texts.chain(&mut check.claims).chain(&mut check.root) {
            *text = rename(text);
        }
    }
    check
}

/// Turns `p12` into `p_987`, which reverses the order of names. To do it twice undoes it.
fn rename(text: &str) -> String {
    let is_break = |it: char| !it.is_alphanumeric() && it != '_';
    let mut renamed = String::new();
    for piece in text.split_inclusive(is_break) {
        let word = piece.trim_end_matches(is_break);
        let letters = word.trim_end_matches(|it: char| it.is_ascii_digit());
        renamed += &match word[letters.len()..].parse::<usize>() {
            Ok(number) if !letters.is_empty() && word != "log10" => match letters.strip_suffix('_')
            {
                Some(letters) => format!("{letters}{}", 999 - number),
                None => format!("{letters}_{}", 999 - number),
            },
            _ => word.into(),
        };
        renamed += &piece[word.len()..];
    }
    renamed
}

fn table(answers: &Answers) -> Table {
    let mut table = Table::new();
    for (name, design) in &answers.designs {
        table.insert(format!("design {name}"), design.consistent.clone());
        for (value, [least, most]) in &design.ranges {
            table.insert(format!("range {name}.{value}"), format!("{least}..{most}"));
        }
    }
    for (index, verdict) in answers.asked.iter().enumerate() {
        table.insert(format!("--claim {index}"), verdict.clone());
    }
    let mut verdicts = BTreeMap::<_, BTreeSet<_>>::new();
    for claim in &answers.claims {
        let key = format!("claim {} of {}", claim.label, claim.subject);
        verdicts.entry(key).or_default().insert(&claim.verdict);
        if !claim.is_assertion() {
            let fails = answers.claims.iter().any(|it| it.label == claim.label && it.fails());
            table.insert(format!("failure of {}", claim.label), fails.to_string());
        }
    }
    table.extend(verdicts.into_iter().map(|(key, all)| (key, format!("{all:?}"))));
    let is_renamed = answers.designs.keys().any(|it| it.contains('_'));
    table.into_iter().map(|(key, it)| (if is_renamed { rename(&key) } else { key }, it)).collect()
}

/// Configurations that do not differ share a claim, so a rewrite may change which subjects are
/// reported. It may not change whether a `satisfy` fails, or any answer about the same subject.
fn difference(wanted: &Table, found: &Table) -> Option<String> {
    for (key, before) in wanted {
        let design = key.strip_prefix("range ").and_then(|it| it.split_once('.'));
        let may_go = match design {
            Some((name, _)) => !found.contains_key(&format!("design {name}")),
            None => key.starts_with("claim ") || key.starts_with("design "),
        };
        match found.get(key) {
            Some(after) if after != before => {
                return Some(format!("{key}: {before}, then {after}"));
            }
            None if !may_go => return Some(format!("{key}: {before}, then missing")),
            _ => {}
        }
    }
    None
}

/// Without a root there are more claims, so a `satisfy` may fail that did not.
fn difference_without_root(rooted: &Answers, whole: &Answers) -> Option<String> {
    let mut wanted = table(rooted);
    wanted.retain(|key, answer| !key.starts_with("--claim") && answer != "false");
    difference(&wanted, &table(whole))
}
