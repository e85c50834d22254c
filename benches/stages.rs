//! Each stage of a check by itself, on a tree of masses, and whole checks of small models.
//!
//! `cargo bench --bench stages`

use std::fmt::Write;
use std::hint::black_box;

use abd_frontend::base::source::{FileId, Sources};
use abd_frontend::elaborate::{Options, elaborate};
use abd_frontend::model::blocks::BlockModel;
use abd_frontend::read::sysml2;
use abd_kernel::{Environment, Evidence, Proof, TheoremId, Theory, certificate};
use criterion::{Criterion, criterion_group, criterion_main};

const DEFINITIONS: usize = 1_000;
const FAN_OUT: usize = 5;

/// Definitions whose masses add up a tree, with a range at each leaf.
fn mass_tree() -> String {
    let mut text = "package Tree { private import ISQ::*; private import SI::*;\n".to_owned();
    for whole in 0..DEFINITIONS {
        let parts = (FAN_OUT * whole + 1..DEFINITIONS).take(FAN_OUT);
        let usages: String =
            parts.clone().map(|part| format!("part p{part} : D{part}; ")).collect();
        let mass = match parts.map(|part| format!("p{part}.m")).collect::<Vec<_>>().join(" + ") {
            leaf if leaf.is_empty() => {
                "; assert constraint { m >= 1 [kg] and m <= 2 [kg] }".to_owned()
            }
            total => format!(" = {total};"),
        };
        _ = writeln!(text, "part def D{whole} {{ {usages}attribute m : MassValue{mass} }}");
    }
    text + "}\n"
}

fn read(sources: &Sources, file: FileId) -> BlockModel {
    let (mut model, mut diagnostics) = (BlockModel::default(), Vec::new());
    sysml2::read(sources, &[file], &mut model, &mut diagnostics);
    assert_eq!(diagnostics, []);
    model
}

fn theory_of(model: &BlockModel, sources: &Sources) -> Theory {
    let (problem, _) = elaborate(model, sources, &Options::default(), &mut Vec::new());
    problem.theory.finish()
}

/// Checks each of a library's proofs and models again, and counts the proofs.
fn check_again(library: &Environment<'_>) -> usize {
    for model in (0..).map_while(|id| library.model(abd_kernel::ModelId(id)).ok()) {
        assert!(library.check_model(model.clone()).is_ok());
    }
    (0..).map_while(|id| Proof::new(library).replay(TheoremId(id)).ok()).count()
}

fn stages(criterion: &mut Criterion) {
    let mut sources = Sources::default();
    let file = sources.add("tree.sysml".to_owned(), mass_tree(), false);
    let model = read(&sources, file);
    let theory = theory_of(&model, &sources);
    let solution = abd_prover::solve(Environment::new(&theory));
    let evidence: Vec<Evidence> =
        solution.answers.iter().map(|answer| answer.evidence.clone()).collect();
    let written = certificate::write(&solution.library, &evidence, &[]);
    assert!(check_again(&solution.library) >= DEFINITIONS && certificate::verify(&written).is_ok());

    let mut group = criterion.benchmark_group("stage");
    group.sample_size(10);
    group.bench_function("scan", |b| {
        b.iter(|| black_box(&sources.file(file).text).split_whitespace().count())
    });
    group.bench_function("parse", |b| b.iter(|| sysml2::count_syntax_errors(&sources, file)));
    group.bench_function("parse and resolve", |b| b.iter(|| read(&sources, file)));
    group.bench_function("elaborate", |b| b.iter(|| theory_of(&model, &sources)));
    group.bench_function("prove", |b| b.iter(|| abd_prover::solve(Environment::new(&theory))));
    group.bench_function("kernel", |b| b.iter(|| check_again(&solution.library)));
    group.bench_function("verify", |b| b.iter(|| certificate::verify(&written)));
}

/// From the file to the report, with every proof and model checked.
fn whole_checks(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("check");
    group.sample_size(20);
    for (name, exit_code) in [("deep", 0), ("counting", 1), ("vehicle", 0)] {
        let options = abd::Options::new([format!(
            "{}/tests/models/{name}.sysml",
            env!("CARGO_MANIFEST_DIR")
        )]);
        let check = || abd::check(&options).map(|report| report.exit_code()).ok();
        assert_eq!(check(), Some(exit_code));
        group.bench_function(name, |b| b.iter(check));
    }
}

criterion_group!(benches, stages, whole_checks);
criterion_main!(benches);
