//! Certificates as they are written and read.

use abd_kernel::certificate::{statement, verify, write};
use abd_kernel::{Environment, Evidence, Judgement, KernelError, Outcome, Verdict};

use crate::notation::{SIGNATURE, accepted, example, prove, table, theory};
use crate::truck::{evidence, truck};

/// The truck's certificate, and the judgements that it was written with.
pub fn certificate() -> (String, Vec<Judgement>) {
    let theory = truck();
    let mut environment = Environment::new(&theory);
    // One that nothing cites, so that the others are numbered anew.
    prove(&mut environment, "(by axiom 3)");
    let evidence = evidence(&mut environment);
    let judgements = (0..).zip(&evidence).map(|(at, one)| environment.judge(at, one).unwrap());
    (write(&environment, &evidence, &["a note\non two lines".into()]), judgements.collect())
}

#[test]
fn it_reads_back_as_it_was_written() {
    let (text, judgements) = certificate();
    assert_eq!(text, certificate().0);
    for text in [text.clone(), text.replace('\n', "\r\n"), text + "\n\n"] {
        let verified = verify(&text).unwrap();
        assert_eq!(verified.judgements, judgements);
        assert_eq!(statement(&verified.theory), statement(&truck()));
        assert_eq!(verified.notes, ["a note\non two lines".into()]);
    }
}

#[test]
fn each_rule_and_each_kind_of_line_reads_back() {
    let theory = theory(&format!("{SIGNATURE} (ask instance A) (ask ranges A)"));
    let mut environment = Environment::new(&theory);
    let nodes = "(node (path r 1 1) (name 'é) (flag true)) (c @1) (gap -1/2 @1 @1)
                 (node A (part 0 1e30 q) (owns 0 1 r) (link r 1) (next @1))";
    let instance = example(&mut environment, nodes);
    let mut theorems = Vec::new();
    for (step, _) in crate::rules::cases().filter(|case| !case.1.starts_with('!')) {
        let proof = abd_kernel::Proof::new(&environment);
        let mut fact = step.plain().fact(&proof).unwrap();
        for &hypothesis in proof.hypotheses(fact).iter() {
            fact = proof.apply(abd_kernel::Rule::Discharge, &[fact], &[hypothesis]).unwrap();
        }
        let about_a = ["x", "A"].map(|word| crate::notation::term(&proof, word));
        let theorem =
            proof.finish(proof.apply(abd_kernel::Rule::Generalize, &[fact], &about_a).unwrap());
        drop(proof);
        theorems.push(environment.add(theorem.unwrap()).unwrap());
    }
    let text = write(&environment, &[Evidence::Example(instance), Evidence::Bounds(theorems)], &[]);
    let verified = verify(&text).unwrap();
    assert_eq!(verified.steps, text.lines().filter(|line| line.starts_with("s ")).count());
    assert_eq!(statement(&verified.theory), statement(&theory));
    assert_eq!(verified.judgements[0].outcome, Outcome::Verdict(Verdict::Proved));
}

/// Whatever is read here is written again in the same words.
const STATEMENT: &str = r#"assumption "closed"
assumption "distinct"
declare "A" type definition
t @0
declare "U" type usage
declare "V" type variation
declare "W" type variant
declare "X" type auxiliary
declare "p" part 0 0
declare "r" property 0 0
declare "f" operator number,0,1 tuple,1 text formula
declare "o" opaque tuple,2
t @8
t .1 1
t ?0:number,-1
t ?1:set,2
t #-1/2,1,0,-2
t "50%25;%20;%1;é"
t true
t ^0
declare "d" defined 3 number,-1 number,-1
axiom "a" 7 1 3
ask "c" 0 claim 7 7 2
ask "r" 0 ranges 5
ask "d" 0 diagram
ask "t" 0 template
"#;

#[test]
fn each_kind_of_declaration_and_term_has_one_spelling() {
    let answers = "answer none\n".repeat(4);
    let read = |lines: &str| verify(&format!("abd-certificate 1\n{lines}proofs\n{answers}end\n"));
    assert_eq!(statement(&read(STATEMENT).unwrap().theory), STATEMENT);
    let misspelt = "usage => use
                    opaque => hidden
                    text formula => texts formula
                    text formula => text formulas
                    text formula => text formula,1
                    set,2 => set,256
                    set,2 => set
                    number,0,1 => number0,1
                    number,0,1 => number,0,0,0,0,0,0,0,0,0,0,0,0,1
                    %25; => %25
                    %25; => %d800;
                    7 1 3 => 7 257 3
                    7 1 3 => 7 2 3
                    distinct => closed
                    template => tree";
    for (old, new) in table(misspelt) {
        assert!(read(&STATEMENT.replacen(old, new, 1)).is_err(), "{new}");
    }
}

#[test]
fn each_value_and_link_of_a_model_reads_back() {
    let facts = "(and (flag c) (not (flag (next c))) (= (name c) 'é) (= (gap c (next c)) -1/2)
                      (= (size c) 2) (in (tuple c c) r) (in (tuple (next c) c) r)
                      (= (count (fillers c r)) 2))";
    let theory = theory(&format!("{SIGNATURE} (axiom {facts})"));
    let mut environment = Environment::new(&theory);
    example(
        &mut environment,
        "(node) (node (flag false) (path r 1)) (c @2) (gap -1/2 @2 @1)
         (node (flag true) (name 'é) (next @1) (part 0 2 q) (owns 1 1 r) (link r 2))",
    );
    let text = write(&environment, &[], &[]);
    assert!(verify(&text).is_ok());
    let said = text.lines().skip_while(|line| *line != "model").skip(1);
    for line in said.filter(|line| !line.ends_with("false")) {
        assert!(verify(&text.replacen(&format!("\n{line}\n"), "\n", 1)).is_err(), "{line}");
    }
}

/// Judges evidence, and checks that a certificate of it gives the same judgement or error.
pub fn judge_last(
    environment: &Environment<'_>,
    evidence: &Evidence,
) -> Result<Outcome, KernelError> {
    let last = environment.theory().questions().len() - 1;
    let judged = environment.judge(last, evidence);
    let mut answers = vec![Evidence::None; last];
    answers.push(evidence.clone());
    let read = verify(&write(environment, &answers, &[])).map_err(|rejection| rejection.flaw);
    assert_eq!(read.map(|mut verified| verified.judgements.remove(last)), judged);
    judged.map(|judgement| judgement.outcome)
}

/// The example in the manual.
fn documented() -> &'static str {
    let manual = include_str!("../../../docs/certificates.md");
    manual.split("```text\n").nth(1).and_then(|rest| rest.split("```").next()).unwrap()
}

#[test]
fn the_documented_example_is_accepted() {
    let outcomes = verify(documented()).unwrap().judgements.into_iter().map(|one| one.outcome);
    assert!(outcomes.eq([Verdict::Proved, Verdict::Proved].map(Outcome::Verdict)));
}

/// Edits of the documented example, as `OLD / NEW`, with `|` for the end of a line.
const EDITS: &str = "
    certificate 1 / certificate 3 => ! version 1 or 2
    t true| / t true|t true| => ! a new term
    t true| / t true|| => ! a line of
    t true| / t maybe| => ! a line of
    t subtype 0 1 / t subtype 0 9 => ! ill-typed
    proofs| / proofs now| => ! a line of
    s axiom 0 / s axiom 1 => ! no such axiom
    s axiom 0 / s theorem 0 => ! no such theorem
    s axiom 0 / s trust 0 => ! no such rule
    s subsume 1 0 / s subsume 1 2 => ! no such step
    s generalize 3 : 7 0| / s discharge 3 : 3| => ! not discharged
    node 0 1 / node 0 => ! false in the model
    answer proof 0 / answer refutation 0 => ! answers the question
    answer example 0 0| / note \"\"| => ! a line of
    answer example 0 0|end / end => ! an answer to each
    end| / answer none|end| => ! no such question
    end| / end now| => ! nothing after
    end| / end|end| => ! nothing after";

#[test]
fn a_rejection_says_why() {
    for (case, expected) in table(EDITS) {
        let edit = case.replace('|', "\n");
        let (old, new) = edit.split_once(" / ").unwrap();
        let result = verify(&documented().replacen(old, new, 1));
        accepted(case, result.map(drop).map_err(|rejection| rejection.flaw), expected);
    }
    let rejection = verify(&documented().replace("subsume 1 0", "subsume 0 1")).unwrap_err();
    assert_eq!(rejection.to_string(), "line 20 (`subsume`): expected a subtype");
}
