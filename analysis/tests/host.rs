//! What an editor needs: files that are not on the disk, progress, and cancelling.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use abd_analysis::base::{Error, Host, Observer, Stage};
use abd_analysis::conform::{Decimal, Fleet};
use abd_analysis::pipeline::{self, FrozenProblem, Inputs, Notes};
use abd_analysis::verdict::Verdict;
use abd_analysis::{check, requirements, trade, verify};
use abd_frontend::base::files::MemoryFiles;

const CART: &str = "package P {
    private import ScalarValues::*;
    part def Cart { attribute m : Real = 12; }
    part cart : Cart;
    requirement limit { subject c : Cart; require constraint { c.m <= 20 } }
    satisfy limit by cart;
}";

/// No such folder is on the disk.
const MODEL: &str = "unsaved/cart.sysml";
const UNITS: &str = "unsaved/units.csv";

fn host_with(files: &[(&str, &str)], observer: Arc<dyn Observer>) -> Host {
    let mut memory = MemoryFiles::default();
    for &(path, text) in files {
        memory.insert(path, text);
    }
    Host { files: Arc::new(memory), observer }
}

fn inputs(path: &str) -> Inputs {
    Inputs { paths: vec![path.into()], ..Inputs::default() }
}

/// Records the stages. From one stage on, it cancels after it has been asked so many times.
#[derive(Default)]
struct Recorder {
    stages: Mutex<Vec<Stage>>,
    jobs: AtomicUsize,
    cancel_after: Option<(Stage, usize)>,
    polls: AtomicUsize,
}

impl Recorder {
    fn cancelling(stage: Stage, polls: usize) -> Arc<Self> {
        Arc::new(Self { cancel_after: Some((stage, polls)), ..Self::default() })
    }

    fn stages(&self) -> Vec<Stage> {
        self.stages.lock().unwrap().clone()
    }
}

impl Observer for Recorder {
    fn begin(&self, stage: Stage) {
        self.stages.lock().unwrap().push(stage);
    }

    fn advance(&self, jobs: usize) {
        self.jobs.fetch_add(jobs, Ordering::Relaxed);
    }

    fn is_cancelled(&self) -> bool {
        let Some((stage, polls)) = self.cancel_after else { return false };
        self.stages.lock().unwrap().contains(&stage)
            && self.polls.fetch_add(1, Ordering::Relaxed) >= polls
    }
}

#[test]
fn an_unsaved_buffer_is_checked_as_it_now_is() {
    for (limit, verdict) in [("20", Verdict::Proved), ("10", Verdict::Refuted)] {
        let recorder = Arc::new(Recorder::default());
        let host = host_with(&[(MODEL, &CART.replace("20", limit))], recorder.clone());
        let report = check::run(&inputs("unsaved"), &host).unwrap();
        assert_eq!(report.claims[0].verdict, verdict);
        assert_eq!(Path::new(&report.claims[0].location.file), Path::new(MODEL));
        assert_eq!(recorder.stages(), [Stage::Reading, Stage::Elaborating, Stage::Proving]);
    }
}

#[test]
fn a_certificate_records_the_buffer_and_is_verified_against_it() {
    let host = host_with(&[(MODEL, CART)], Arc::new(()));
    let frozen = FrozenProblem::load(&inputs(MODEL), &host).unwrap();
    let answers = frozen.solve_with_proofs().unwrap();
    let notes = Notes::of_run(&inputs(MODEL), &frozen);
    assert_eq!(notes.files.len(), 1);
    let request = verify::Request {
        text: &notes.certificate(|notes| answers.certificate(notes)),
        certificate: Path::new("cart.cert"),
        paths: &[PathBuf::from(MODEL)],
        instances: None,
    };
    assert!(verify::run(&request, &host).unwrap().accepted);

    let edited = host_with(&[(MODEL, &CART.replace("12", "13"))], Arc::new(()));
    let verification = verify::run(&request, &edited).unwrap();
    assert!(!verification.accepted);
    assert_eq!(verification.differences[0], format!("{MODEL} has changed, or is new"));
}

#[test]
fn a_run_that_is_cancelled_starts_no_later_stage() {
    for stage in [Stage::Reading, Stage::Elaborating, Stage::Proving] {
        let recorder = Recorder::cancelling(stage, 0);
        let host = host_with(&[(MODEL, CART)], recorder.clone());
        assert!(check::run(&inputs(MODEL), &host).unwrap_err().is_cancelled());
        assert_eq!(recorder.stages().last(), Some(&stage));
    }
}

#[test]
fn a_proof_that_is_under_way_is_stopped() {
    let parts = (0..40).map(|at| {
        format!("part def A{at} {{ part c : P::Cart[1..{at} + 2]; assert constraint {{ c->size() > 0 }} }}")
    });
    let model =
        format!("{CART} package Q {{ import SequenceFunctions::*; {} }}", String::from_iter(parts));
    let run = |polls| {
        let recorder = Recorder::cancelling(Stage::Proving, polls);
        let host = host_with(&[(MODEL, &model)], recorder.clone());
        let result = pipeline::on_threads(Some(1), || check::run(&inputs(MODEL), &host));
        (result, recorder.polls.load(Ordering::Relaxed))
    };
    let (whole, all_polls) = run(usize::MAX);
    assert_eq!(whole.unwrap().claims.len(), 41);
    assert!(all_polls > 40, "the prover asked only {all_polls} times");

    let (cut, polls) = run(all_polls / 2);
    assert!(cut.unwrap_err().is_cancelled());
    assert_eq!(polls, all_polls / 2 + 1);
}

#[test]
fn the_search_among_requirements_is_cancelled_too() {
    // The first poll is at the start of the stage, and the second is in the search.
    let recorder = Recorder::cancelling(Stage::ComparingRequirements, 1);
    let host = host_with(&[(MODEL, CART)], recorder);
    assert!(requirements::pose(&inputs(MODEL), &host).unwrap_err().is_cancelled());
}

fn check_units(recorder: Arc<Recorder>) -> Result<Vec<Verdict>, Error> {
    let units = "id,parent,slot,type,m\na,,,Cart,12\nb,,,Cart,13\n";
    let host = host_with(&[(MODEL, CART), (UNITS, units)], recorder);
    let inputs = Inputs { roots: vec!["Cart".to_owned()], ..inputs(MODEL) };
    let checked =
        Fleet::load(&inputs, Some(Path::new(UNITS)), &host)?.check(Decimal::Auto, false)?;
    Ok(checked.instances.iter().map(|unit| unit.conforms).collect())
}

#[test]
fn built_units_are_counted_and_can_be_cancelled() {
    let recorder = Arc::new(Recorder::default());
    assert_eq!(check_units(recorder.clone()).unwrap(), [Verdict::Proved, Verdict::Refuted]);
    assert_eq!(recorder.jobs.load(Ordering::Relaxed), 2);

    let recorder = Recorder::cancelling(Stage::CheckingUnits(2), 1);
    assert!(check_units(recorder.clone()).unwrap_err().is_cancelled());
    assert_eq!(recorder.jobs.load(Ordering::Relaxed), 0);
}

/// Cancels a search once it has been told of this many results.
struct Impatient(usize, Mutex<Vec<String>>);

impl Observer for Impatient {
    fn found(&self, best: &str) {
        self.1.lock().unwrap().push(best.to_owned());
    }

    fn is_cancelled(&self) -> bool {
        self.1.lock().unwrap().len() >= self.0
    }
}

/// Each cheap variant is heavy and large, so no short search closes the gap.
fn hard_line() -> String {
    let mut seed = 1u64;
    let mut draw = || {
        seed = seed * 48_271 % 2_147_483_647;
        1 + seed % 1_000
    };
    let mut text = String::from("private import ScalarValues::*; part def Line {\n");
    for point in 0..40 {
        text += &format!("variation part s{point} : Item {{");
        for variant in ["a", "b", "c"] {
            let [m, v, w] = [draw(), draw(), draw()];
            let price = 3_000 - m - v - w + draw() / 20;
            text += &format!(
                "variant part {variant} {{ :>> m = {m}; :>> v = {v}; :>> w = {w}; :>> price = {price}; }}\n"
            );
        }
        text += "}\n";
    }
    let total = |name| Vec::from_iter((0..40).map(|it| format!("s{it}.{name}"))).join(" + ");
    for name in ["m", "v", "w"] {
        text += &format!("assert constraint {{ {} <= 20000 }}\n", total(name));
    }
    let item =
        "attribute m : Real; attribute v : Real; attribute w : Real; attribute price : Real;";
    format!("{text} attribute price : Real = {}; }} part def Item {{ {item} }}", total("price"))
}

#[test]
fn a_long_search_has_an_implementation_and_a_bound_before_it_ends() {
    let direction = trade::Direction::Minimize;
    let objectives = vec![trade::Objective { direction, expression: "price".to_owned() }];
    let request = trade::Request { objectives, ..trade::Request::default() };
    let observer = Arc::new(Impatient(1, Mutex::default()));
    let host = host_with(&[(MODEL, &hard_line())], observer.clone());
    let (report, _) = trade::run(&inputs(MODEL), &request, &host).unwrap();
    let optimum = &report.optima[0];
    assert!(report.interrupted);
    assert_eq!(optimum.reason.as_deref(), Some("the search was interrupted"));
    assert_eq!(optimum.choices.len(), 40);
    let [value, bound, gap] = [&optimum.value, &optimum.bound, &optimum.gap]
        .map(|it| it.as_ref().unwrap().exact.parse::<i64>().unwrap());
    assert!(value - bound == gap && 0 < gap && gap < value / 20, "{value} {bound} {gap}");
    assert_eq!(observer.1.lock().unwrap()[0], format!("price = {value}"));
}

#[test]
fn a_search_that_is_stopped_reports_the_best_so_far() {
    let model = "part def Beam { attribute x : ScalarValues::Real; assert constraint { x > 2 } }";
    let direction = trade::Direction::Minimize;
    let objectives = vec![trade::Objective { direction, expression: "x".to_owned() }];
    let request = trade::Request { objectives, ..trade::Request::default() };
    let observer = Arc::new(Impatient(2, Mutex::default()));
    let host = host_with(&[(MODEL, model)], observer.clone());
    let (report, _) = trade::run(&inputs(MODEL), &request, &host).unwrap();
    let optimum = &report.optima[0];
    assert!(report.interrupted);
    assert_eq!(optimum.verdict, Verdict::Unknown);
    assert_eq!(optimum.bound.as_ref().unwrap().exact, "2");
    let best = &optimum.value.as_ref().unwrap().shown;
    assert_eq!(observer.1.lock().unwrap()[1], format!("x = {best}"));
}
