//! Whatever is done in pieces must come to the same as when it is done in turn.

use std::collections::BTreeSet;
use std::path::PathBuf;

use abd_kernel::{Op, Query, SymbolKind, Term, Terms};

use super::make_and_take;
use crate::base::input;
use crate::base::source::{Diagnostic, FileId, Sources};
use crate::model::blocks::BlockModel;
use crate::model::problem::Problem;
use crate::read::{owl, sysml2};

const IN_TURN: usize = usize::MAX;

#[test]
fn results_are_taken_in_order_on_any_number_of_threads() {
    for (threads, count) in [(1, 50), (4, 0), (4, 1), (4, 500)] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let mut taken = Vec::new();
        let uneven = |at: usize| (0..at % 7 * 5_000).fold(at, |it, _| std::hint::black_box(it));
        pool.install(|| make_and_take((0..count).collect(), uneven, |it| taken.push(it)));
        assert_eq!(taken, Vec::from_iter(0..count));
    }
}

#[test]
#[should_panic(expected = "the seventh")]
fn a_panic_is_passed_on_and_not_waited_for() {
    make_and_take((0..20).collect(), |at: u8| assert!(at != 7, "the seventh"), drop);
}

/// Each SysML model of the other tests, and those in the folders that `ABD_MORE_MODELS` lists.
fn models() -> Vec<(Sources, Vec<FileId>)> {
    let root = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("..");
    let folders = ["tests/meaning", "tests/models", "theories"].map(|it| root.join(it));
    let files = folders.iter().flat_map(|it| it.read_dir().unwrap()).map(|it| it.unwrap().path());
    let mut paths: Vec<_> =
        files.filter(|it| it.extension().is_some_and(|it| it == "sysml")).collect();
    assert!(paths.len() > 20);
    paths.extend(std::env::var_os("ABD_MORE_MODELS").iter().flat_map(std::env::split_paths));
    let load = |path| {
        let mut sources = Sources::default();
        let inputs = input::load(&[path], false, &mut sources, &mut Vec::new());
        let text = inputs.into_iter().filter(|it| it.format == input::Format::SysmlV2);
        (sources, text.flat_map(|it| it.files).collect())
    };
    paths.into_iter().map(load).collect()
}

fn blocks(
    sources: &Sources,
    files: &[FileId],
    pieces: [usize; 2],
) -> (BlockModel, Vec<Diagnostic>) {
    let (mut model, mut diagnostics) = Default::default();
    sysml2::read_in_pieces(sources, files, &mut model, &mut diagnostics, pieces);
    (model, diagnostics)
}

fn assert_same_blocks(sources: &Sources, files: &[FileId]) {
    let whole = blocks(sources, files, [IN_TURN; 2]);
    for pieces in [[1, 1], [30, 7]] {
        let pieced = blocks(sources, files, pieces);
        assert_eq!(whole.1, pieced.1);
        assert_eq!(whole.0.ids().len(), pieced.0.ids().len());
        for id in whole.0.ids() {
            assert_eq!(format!("{:?}", whole.0[id]), format!("{:?}", pieced.0[id]));
        }
    }
}

#[test]
fn sysml_is_read_alike_in_pieces() {
    for (sources, files) in models() {
        assert_same_blocks(&sources, &files);
    }
}

#[test]
fn damaged_sysml_is_read_alike_in_pieces() {
    let text = "package P {
        private import ISQ::*; private import SI::*; private import Q::*; private import R::*;
        part def A { attribute m : MassValue = 1 [kg]; attribute t = 20 ['°C']; }
        part def B :> A { part a : A[2]; attribute m = a->collect { in x; x.m } as Real; part s : S; }
        part def C :> D; part def D :> C { part x :> x.y; }
        part b : B { attribute n = B::t + a.m; } alias E for B; part e : E { :>> t = 1; }
    }
    package Q { part def S; } package R { part def S; }";
    let words: Vec<_> = text.split(' ').filter(|it| !it.is_empty()).collect();
    for lost in 0..=words.len() {
        let kept: Vec<_> = (0..words.len()).filter(|&at| at != lost).map(|at| words[at]).collect();
        let mut sources = Sources::default();
        let file = sources.add("m.sysml".into(), kept.join(" "), false);
        assert_same_blocks(&sources, &[file]);
    }
}

/// A number for a term that does not depend on the order in which terms and symbols were made.
fn digest(t: &Terms<'_>, term: Term, known: &mut Vec<Option<u64>>) -> u64 {
    if let Some(&Some(digest)) = known.get(term.index()) {
        return digest;
    }
    let head = match t.op(term) {
        &Op::Symbol(symbol) => t.declaration(symbol).unwrap().name.to_string(),
        op => format!("{op:?}"),
    };
    let args: Vec<_> = t.args(term).iter().map(|&arg| digest(t, arg, known)).collect();
    known.resize(known.len().max(term.index() + 1), None);
    *known[term.index()]
        .insert(std::hash::BuildHasher::hash_one(&rustc_hash::FxBuildHasher, (head, args)))
}

/// All that a problem says, a line for each thing.
fn contents(problem: Problem, diagnostics: &[Diagnostic]) -> BTreeSet<String> {
    let theory = problem.theory.finish();
    let known = &mut Vec::new();
    let t = &theory.terms();
    let mut of = |terms: &[Term]| terms.iter().map(|&it| digest(t, it, known)).collect::<Vec<_>>();
    let mut lines: BTreeSet<_> = diagnostics.iter().map(|it| format!("{it:?}")).collect();
    assert_eq!(
        (theory.axioms().len(), t.declarations().len()),
        (problem.origins.len(), problem.symbol_spans.len())
    );
    for (axiom, origin) in theory.axioms().iter().zip(problem.origins) {
        let assumption = axiom.assumption.map(|at| &theory.assumptions()[usize::from(at)]);
        lines.insert(format!(
            "{origin:?} {:?} {assumption:?} {}",
            of(&[axiom.formula]),
            axiom.stage
        ));
    }
    // Two symbols of one name would hide that a piece has not found the first.
    let mut symbols: Vec<_> = (t.declarations().iter().zip(problem.symbol_spans))
        .map(|(declared, span)| match declared.kind {
            SymbolKind::Property { domain, range, is_part } => {
                format!("{} {span:?} {:?} {is_part}", declared.name, of(&[domain, range]))
            }
            ref kind => format!("{} {span:?} {kind:?}", declared.name),
        })
        .collect();
    symbols.sort();
    lines.extend(symbols.chunk_by(String::eq).map(|same| format!("{} x{}", same[0], same.len())));
    for question in theory.questions() {
        let (bodies, before) = match &question.query {
            &Query::Claim { assumption, goal, before, .. } => (vec![assumption, goal], before),
            Query::Ranges { values, .. } => (values.clone(), None),
            _ => Default::default(),
        };
        lines.insert(format!(
            "{} {:?} {:?} {before:?}",
            question.name,
            of(&[question.query.subject()]),
            of(&bodies)
        ));
    }
    lines.extend(problem.claims.iter().map(|it| format!("{it:?}")));
    lines
}

fn assert_same(whole: &BTreeSet<String>, pieced: &BTreeSet<String>, name: &str) {
    let differences: Vec<_> = whole.symmetric_difference(pieced).take(6).collect();
    assert!(differences.is_empty(), "{name}: {differences:#?}");
}

#[test]
fn an_ontology_is_read_alike_in_pieces_and_as_trees() {
    let lines = [
        "Prefix(:=<urn:a#>)",
        "Ontology(",
        "<urn:a>",
        "# Version:",
        "<urn:a/1>",
        "Import(<urn:a/1>)",
        "Declaration(NamedIndividual(:c))",
        "ClassAssertion(:A :a)",
        "ClassAssertion(owl:Nothing <urn:a#b>)",
        "ClassAssertion(:A _:x)",
        "ClassAssertion(no:A :a)",
        "ClassAssertion(:A :a :b)",
        "ObjectPropertyAssertion(:p :a :b)",
        "ObjectPropertyAssertion(:a :a",
        "no:A)",
        "AnnotationAssertion(rdfs:label :a \"",
        "ClassAssertion(:Quoted :a)",
        "\")",
        "SubClassOf(:A",
        "ObjectSomeValuesFrom(:p :B))",
        "HasKey(:A (:p) ())",
        "ObjectPropertyRange(:p :B)",
        "ClassAssertion(:B :d)",
        "DataPropertyAssertion(:v :a \"1\"^^xsd:integer)",
        "DataPropertyRange(:v :Small)",
        "ClassAssertion(:B :e)",
        "DatatypeDefinition(:Small xsd:byte)",
        "ClassAssertion(:B :f)",
        ")",
    ];
    let read = |text: String, least_piece| {
        let (mut sources, mut problem, mut found) = <(Sources, _, _)>::default();
        let file = sources.add("o.ofn".into(), text, false);
        owl::read_in_pieces(&sources, [&[file], &[]], &mut problem, &mut found, least_piece);
        contents(problem, &found)
    };
    for (lost, kept) in
        (0..=lines.len()).flat_map(|lost| (19..=lines.len()).map(move |kept| (lost, kept)))
    {
        let some = (0..kept).filter(|&at| at != lost).map(|at| lines[at]);
        let text = some.chain((kept < lines.len()).then_some(")")).collect::<Vec<_>>().join("\n");
        let whole = read(text.clone(), IN_TURN);
        for least_piece in [1, 60] {
            assert_same(&whole, &read(text.clone(), least_piece), &text);
        }
        // An item that does not start in the usual way is read as a tree.
        let [plain, trees] = ["n( ", "n ("].map(|gap| read(text.replace("n(", gap), IN_TURN));
        if !whole.iter().any(|line| line.contains("never closed")) {
            assert_same(&plain, &trees, &text);
        }
    }
}
