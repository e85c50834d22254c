//! Which of some formulas can hold of an instance, and in how many ways. Nothing here is proved:
//! it tells an analysis which questions to ask.

use abd_kernel::{Environment, KernelError, Proof, Term, Theory};
use abd_logic::{AxiomIndex, DerivedRules};

use super::optimum::deep_plan;
use super::unfolding::{Unfolding, variable};
use super::{Engine, Input};
use crate::options::Options;
use crate::smt::{Count, Status};

/// What a survey is asked.
#[derive(Clone, Copy, Debug)]
pub struct Questionnaire<'a> {
    pub subject: Term,
    /// Bodies, each of which some instance should meet.
    pub wanted: &'a [Term],
    /// Bodies whose combinations are to be counted.
    pub counted: Option<&'a [Term]>,
}

#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Survey {
    /// Positions of wanted bodies that seem to hold together. Each is in at most one list.
    pub together: Vec<Vec<usize>>,
    /// Positions of wanted bodies that seem never to hold.
    pub impossible: Vec<usize>,
    pub count: Option<Count>,
}

/// Surveys the instances of a type. What the search cannot tell is left out of the result.
pub fn survey(theory: &Theory, asked: Questionnaire<'_>, options: Options<'_>) -> Survey {
    let mut found = Survey::default();
    // What was found before a limit of the kernel stopped the search is still of use.
    _ = fill(&mut found, theory, asked, options);
    found
}

fn fill(
    found: &mut Survey,
    theory: &Theory,
    asked: Questionnaire<'_>,
    options: Options<'_>,
) -> Result<(), KernelError> {
    let environment = Environment::without_proofs(theory);
    let p = &Proof::new(&environment);
    let engine = Engine::default();
    let index = &AxiomIndex::new(p, theory.axioms());
    let context = engine.context(&environment, Input { index, options });
    let plan = deep_plan();
    let x = variable(p, 0);
    let open = |bodies: &[Term]| bodies.iter().map(|&body| p.open(body, x)).collect::<Vec<_>>();
    let wanted = open(asked.wanted);
    let counted = asked.counted.map(open);
    let mut unfolding =
        Unfolding::new(p, context, &plan, x, vec![p.assume(p.is(x, asked.subject))?])?;
    unfolding.solver.is_routine &= counted.is_none();
    for &formula in wanted.iter().chain(counted.iter().flatten()) {
        unfolding.watch(formula)?;
    }
    unfolding.settle()?;

    let solver = &mut unfolding.solver;
    let mut left: Vec<usize> = (0..wanted.len()).collect();
    while let Some(first) = left.pop() {
        let preferred: Vec<Term> = left.iter().rev().map(|&at| wanted[at]).collect();
        match solver.check_preferring(&[wanted[first]], &preferred)? {
            Status::Satisfiable => {
                let met = left.extract_if(.., |at| solver.is_met(wanted[*at]));
                found.together.push(met.chain([first]).collect());
            }
            Status::Unsatisfiable(core) if core.is_empty() => break,
            Status::Unsatisfiable(_) => found.impossible.push(first),
            Status::Undecided => break,
        }
    }
    if let Some(counted) = counted {
        let is_whole =
            !(unfolding.could_deepen || unfolding.is_loose || unfolding.could_keep_apart())
                && unfolding.individuals.iter().all(|it| it.opaque.is_none());
        let count = unfolding.solver.count(&counted)?;
        found.count = count.map(|it| Count { is_exact: it.is_exact && is_whole, ..it });
    }
    Ok(())
}
