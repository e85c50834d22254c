//! The course of a run: what the requirements demand, the search, and then the final questions.

use abd_frontend::inspect::{Laws, Parameter, parameters};
use abd_frontend::model::requirements::Hierarchy;
use rustc_hash::FxHashSet;

use super::builder::{QuestionBuilder, QuestionTable};
use super::conflicts;
use super::demands::{Demand, DemandList, Demands, Predicate};
use super::groups::{self, FEW, Group, Set};
use super::ids::{DemandId, DesignId};
use super::oracle::{Oracle, Probe, ScratchTheory};
use crate::base::{Error, Host, Stage};
use crate::pipeline::{FrozenProblem, Inputs, RequirementIndex, Workspace};
use crate::verdict::Verdict;

/// Where the answers are. Each list of lists is indexed by requirement.
#[derive(Debug)]
pub struct RequirementQuestions {
    pub(super) index: RequirementIndex,
    /// The claims that the design satisfies it, as indices into the problem's.
    pub(super) claims: Vec<Vec<usize>>,
    pub(super) is_assigned: Vec<bool>,
    /// Its parameters, each with the design that it is in.
    pub(super) parameters: Vec<Vec<(DesignId, Parameter)>>,
    pub(super) is_formal: Vec<bool>,
    pub(super) table: QuestionTable,
}

/// Reads a model, searches its requirements, and asks what is to be reported.
pub fn pose(inputs: &Inputs, host: &Host) -> Result<(FrozenProblem, RequirementQuestions), Error> {
    let mut workspace = Workspace::read(inputs, host)?;
    let (mut problem, index) = workspace.elaborate_requirements(inputs)?;
    let all = || 0..workspace.register.requirements.len();
    let mut collector = Demands::new(&mut problem, &workspace.register, &index)?;
    let parents = all().filter(|&at| !index.hierarchy.children[at].is_empty());
    let splits: Vec<_> = parents.filter_map(|at| Some((at, collector.split(at)?))).collect();
    let DemandList { demands, is_complete: has_all_demands } = collector.by_subject();
    let predicate: Vec<_> = all().map(|at| collector.predicates(at).to_vec()).collect();

    host.begin(Stage::ComparingRequirements)?;
    let theory = collector.theory();
    let subjects = collector.subjects();
    let is_assigned = collector.are_assigned();
    let groups = groups::groups(&theory, &demands);
    let mut oracle = Oracle::default();
    let scratch = ScratchTheory::new(&theory, &workspace.options.without, &subjects, &demands)?;
    let batches = groups::one_sided(&theory.terms(), &demands);
    for batch in batches.iter() {
        oracle.ask(all_fail(batch));
    }
    // A round proves the whole design again, which is only worth it to spare many questions.
    if demands.len() > FEW {
        oracle.round(|probes| scratch.answer(probes, host))?;
    }
    let mut may_imply = maybe_trivial(&demands, &failing(&batches, &oracle));
    may_imply.extend(pairs(&groups, &demands, &index));
    for ask in may_imply.iter() {
        oracle.ask(ask.clone());
    }
    let found = conflicts::search(&groups, &mut oracle, |probes| scratch.answer(probes, host))?;

    // With no value chosen, the design fails whatever the laws let fail, so those need no claims.
    let failing = if Laws::are_all_of(&theory) { failing(&batches, &oracle) } else { Vec::new() };
    let unclaimed = failing.iter().flat_map(|(_, set)| set).map(|at| demands[at.0].requirement);
    let settled: FxHashSet<_> = unclaimed.filter(|&at| !is_assigned[at]).collect();
    let claims = collector.claims(|at| settled.contains(&at))?;
    let mut builder = QuestionBuilder::new(&theory, &mut problem, &workspace, &subjects, &demands)?;
    builder.table.has_all_conflicts =
        has_all_demands && found.iter().all(|found| found.is_complete);
    builder.table.has_all_subsumptions =
        has_all_demands && groups.iter().flat_map(|it| &it.clusters).all(|it| !it.is_sampled);
    for (parent, split) in splits {
        builder.split(parent, split)?;
    }
    builder.conflicts(&found)?;
    for group in &groups {
        builder.satisfiable(group, &oracle)?;
    }
    builder.redundancy(&may_imply, &oracle)?;
    for (design, set) in failing {
        builder.failing(design, set, &settled)?;
    }
    let table = builder.table;

    let t = theory.terms();
    let located = |it: &Predicate| {
        let design = it.design;
        parameters(&t, it.body).into_iter().map(move |parameter| (design, parameter))
    };
    let parameters = predicate.iter().map(|all| all.iter().flat_map(located).collect()).collect();
    let is_formal = predicate.iter().map(|all| !all.is_empty()).collect();
    let asked = RequirementQuestions { index, claims, is_assigned, parameters, is_formal, table };
    Ok((FrozenProblem::new(workspace, problem)?, asked))
}

fn all_fail((design, set): &(DesignId, Set)) -> Probe {
    Probe::Failing { design: *design, set: set.clone() }
}

/// The batches of demands that are known to be able to fail all at once, each with its design.
fn failing(batches: &[(DesignId, Set)], oracle: &Oracle) -> Vec<(DesignId, Set)> {
    batches
        .iter()
        .filter(|batch| oracle.known(&all_fail(batch)) == Some(Verdict::Proved))
        .cloned()
        .collect()
}

/// For each demand that is not seen to be able to fail: does it follow from the laws?
fn maybe_trivial(demands: &[Demand], failing: &[(DesignId, Set)]) -> Vec<Probe> {
    let can_fail: FxHashSet<&DemandId> = failing.iter().flat_map(|(_, set)| set).collect();
    let rest =
        DemandId::all(demands).filter(|at| !demands[*at].is_borrowed && !can_fail.contains(at));
    rest.map(|weaker| Probe::Follows { weaker, stronger: None }).collect()
}

/// What could make a demand redundant. A group and its members, at any depth, are meant to imply one another.
fn pairs(groups: &[Group], demands: &[Demand], index: &RequirementIndex) -> Vec<Probe> {
    let parents = &index.hierarchy.parents;
    let is_news = |&&[stronger, weaker]: &&[DemandId; 2]| {
        let a = demands[stronger].requirement;
        let b = demands[weaker].requirement;
        let are_borrowed = demands[weaker].is_borrowed && demands[stronger].is_borrowed;
        let are_kin = a == b
            || Hierarchy::reach(parents, a).contains(&b)
            || Hierarchy::reach(parents, b).contains(&a);
        !are_borrowed && !are_kin
    };
    let pairs =
        groups.iter().flat_map(|it| &it.clusters).flat_map(|it| &it.may_imply).filter(is_news);
    pairs.map(|&[stronger, weaker]| Probe::Follows { weaker, stronger: Some(stronger) }).collect()
}
