//! Which variants and optional parts of a design are possible or forced, and its configurations.
//!
//! A *configuration* settles each variation point, each optional part and each value that is one of
//! a list. It is possible if some implementation settles them so.

mod count;
mod dead;
mod listing;
mod report;

use abd_kernel::{Datum, Term};
use abd_prover::Survey;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use crate::base::{Error, Host, Stage};
use crate::check::{FORMAT, Setting};
use crate::pipeline::Inputs;
use crate::space::{
    Certifiable, Example, Expressions, Impossibility, Point, Probe, Reading, Reply, Space, explain,
    shrink,
};
use crate::verdict::{self, Verdict};

pub use dead::warn_of_dead_variants;
pub use report::{Report, Variant};

/// How a certificate's notes name this command. The request follows, as JSON.
pub const COMMAND: &str = "variants ";

/// How many dead variants get the rules that kill them.
const MOST_EXPLAINED: usize = 50;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Request {
    pub conditions: Vec<String>,
    /// Whether only the configurations that can meet the requirements count.
    pub satisfying: bool,
    /// List up to this many configurations.
    pub list: Option<usize>,
}

pub fn run(
    inputs: &Inputs,
    request: &Request,
    host: &Host,
) -> Result<(Report, Certifiable), Error> {
    let asked = Expressions {
        conditions: &request.conditions,
        imposes_requirements: request.satisfying,
        ..Expressions::default()
    };
    let reading = Reading::new(inputs, &asked, host)?;
    let mut report = Report::empty(FORMAT, reading.not_checked(), reading.diagnostics());
    let Some(mut space) = reading.space(&asked)? else {
        return Ok((report, reading.finish(None)?));
    };
    host.observer.begin(Stage::Searching);
    let hidden = reading.drop_unknown_points(&mut space).or(reading.hidden_choices());
    space.oracle.watched = space.outline.bodies();
    let mut line = Line::new(space);
    line.fill(&mut report, request, hidden)?;
    report.root.clone_from(&line.space.root);
    report.conditions = line.space.rules.conditions.iter().map(|it| it.rule.clone()).collect();
    report.not_imposed.clone_from(&line.space.rules.not_imposed);
    report.interrupted = line.space.oracle.is_interrupted;
    Ok((report, reading.finish(Some(line.space.oracle))?))
}

/// A product line. Its *wishes* are that each alternative is chosen, and then that each is not.
struct Line {
    space: Space,
    conditions: Vec<Term>,
    wishes: Vec<Term>,
    /// Each wish in words.
    words: Vec<String>,
    /// The reply that settles each wish.
    replies: Vec<Option<Reply>>,
    /// The configurations of the instances in those replies, as whether each alternative is chosen.
    seen: FxHashSet<Vec<bool>>,
}

/// That an alternative is chosen or is not, in the model's notation.
fn wish_words(point: &Point, value: &str, holds: bool) -> String {
    match point.is_optional_part {
        true => format!("size({}) == {}", point.path, u8::from(holds)),
        false => format!("{} {} {value}", point.path, if holds { "==" } else { "!=" }),
    }
}

/// Whether an instance has each alternative, if the kernel can tell of all.
fn configuration(example: &Example) -> Option<Vec<bool>> {
    let truth = |value: &Option<Datum>| match value {
        Some(Datum::Truth(holds)) => Some(*holds),
        _ => None,
    };
    example.values.iter().map(truth).collect()
}

impl Line {
    fn new(space: Space) -> Self {
        let mut wishes = space.outline.bodies();
        wishes.extend(wishes.clone().into_iter().map(|it| space.oracle.terms().not(it)));
        let mut words = Vec::new();
        for holds in [true, false] {
            for point in &space.outline.points {
                words.extend(
                    point.alternatives.iter().map(|it| wish_words(point, &it.value, holds)),
                );
            }
        }
        Self {
            conditions: space.rules.bodies(),
            replies: vec![None; wishes.len()],
            seen: FxHashSet::default(),
            wishes,
            words,
            space,
        }
    }

    fn alternatives(&self) -> usize {
        self.wishes.len() / 2
    }

    fn probe(&self, wishes: &[usize]) -> Probe {
        Probe::meeting(
            &self.conditions,
            &wishes.iter().map(|&at| self.wishes[at]).collect::<Vec<_>>(),
        )
    }

    fn keep(&mut self, wishes: &[usize], verdict: Verdict) {
        let mut words = self.space.rules.words();
        words.extend(wishes.iter().map(|&at| self.words[at].clone()));
        self.space.oracle.keep(&words, &self.probe(wishes), verdict);
    }

    fn verdict(&self, wish: usize) -> Verdict {
        self.replies[wish].as_ref().map_or(Verdict::Unknown, |it| it.verdict)
    }

    /// Asks for instances that each meet a group of wishes. A group that fails is halved.
    fn settle(&mut self, mut groups: Vec<Vec<usize>>) -> Result<(), Error> {
        while !groups.is_empty() && !self.space.oracle.is_interrupted {
            let probes: Vec<Probe> = groups.iter().map(|group| self.probe(group)).collect();
            let mut halves = Vec::new();
            for (group, reply) in groups.iter().zip(self.space.oracle.ask(&probes)?) {
                if reply.verdict != Verdict::Proved && group.len() > 1 {
                    halves.extend(group.chunks(group.len().div_ceil(2)).map(<[usize]>::to_vec));
                    continue;
                }
                self.keep(group, reply.verdict);
                self.seen.extend(reply.example.as_ref().and_then(configuration));
                for &wish in group {
                    self.replies[wish] = Some(Reply { example: None, ..reply.clone() });
                }
            }
            groups = halves;
        }
        Ok(())
    }

    fn fill(
        &mut self,
        report: &mut Report,
        request: &Request,
        hidden: Option<String>,
    ) -> Result<(), Error> {
        let any = self.space.oracle.ask_one(self.probe(&[]))?;
        self.keep(&[], any.verdict);
        let is_doubted = self.space.rules.doubt.is_some();
        report.consistent = verdict::of_doubted(any.verdict, is_doubted);
        report.reason = any.reason.clone().or(self.space.rules.doubt.clone());
        if any.verdict == Verdict::Refuted {
            self.replies.fill(Some(any.clone()));
            let all =
                Impossibility { bodies: Vec::new(), axioms: any.axioms, names_assertions: true };
            let conflict = explain(&mut self.space, &[all])?.remove(0);
            report.conflict = shrink(&mut self.space, &[], conflict)?.rules;
            report.variants = self.variants(is_doubted);
            report.configurations = Some("0".to_owned());
            report.counted = verdict::of_absence(any.verdict);
            report.listed = request.list.map(|_| Vec::new());
            return Ok(());
        }
        let counted = self.space.outline.gap.is_none().then(|| self.space.outline.bodies());
        let Survey { mut together, impossible, count, .. } =
            self.space.oracle.survey(&self.conditions, &self.wishes, counted.as_deref());
        together.extend(impossible.into_iter().map(|wish| vec![wish]));
        self.settle(together)?;
        if any.verdict == Verdict::Proved {
            let left = (0..self.wishes.len()).filter(|&at| self.replies[at].is_none());
            self.settle(left.map(|wish| vec![wish]).collect())?;
        }
        report.variants = self.variants(is_doubted);
        self.explain_dead(&mut report.variants)?;

        self.count(report, request, (count, any.example), hidden)
    }

    fn variants(&self, is_doubted: bool) -> Vec<Variant> {
        let points = self.space.outline.points.iter();
        let all = points.flat_map(|point| point.alternatives.iter().map(move |it| (point, it)));
        let variants = all.enumerate().map(|(at, (point, alternative))| {
            let without = at + self.alternatives();
            let possible = verdict::of_doubted(self.verdict(at), is_doubted);
            Variant {
                name: alternative.name.clone(),
                point: point.path.clone(),
                value: alternative.value.clone(),
                optional: point.is_optional_part,
                possible,
                forced: verdict::of_forced(
                    possible,
                    verdict::of_doubted(self.verdict(without), is_doubted),
                ),
                killed_by: Vec::new(),
                reason: [at, without]
                    .iter()
                    .find_map(|&it| self.replies[it].as_ref()?.reason.clone()),
            }
        });
        variants.collect()
    }

    /// The first few alternatives that are dead, each with the rules that kill it.
    fn killers(&mut self) -> Result<Vec<(usize, Vec<crate::space::Rule>)>, Error> {
        let dead = (0..self.alternatives()).filter(|&at| self.verdict(at) == Verdict::Refuted);
        let dead: Vec<usize> = dead.take(MOST_EXPLAINED).collect();
        if dead.is_empty() {
            return Ok(Vec::new());
        }
        let impossibility = |&at: &usize| Impossibility {
            bodies: vec![self.wishes[at]],
            axioms: self.replies[at].as_ref().map_or(Vec::new(), |it| it.axioms.clone()),
            names_assertions: true,
        };
        let all: Vec<Impossibility> = dead.iter().map(impossibility).collect();
        Ok(dead
            .into_iter()
            .zip(explain(&mut self.space, &all)?.into_iter().map(|it| it.rules))
            .collect())
    }

    fn explain_dead(&mut self, variants: &mut [Variant]) -> Result<(), Error> {
        for (at, rules) in self.killers()? {
            variants[at].killed_by = rules;
        }
        Ok(())
    }

    /// The configuration that meets these wishes.
    fn settings(&self, wishes: &[usize]) -> Vec<Setting> {
        let wishes: FxHashSet<usize> = wishes.iter().copied().collect();
        let mut settings = Vec::new();
        let mut first = 0;
        for point in &self.space.outline.points {
            let chosen = (0..point.alternatives.len()).find(|at| wishes.contains(&(first + at)));
            first += point.alternatives.len();
            let (name, value) = match chosen {
                _ if point.is_optional_part => {
                    (format!("size({})", point.path), u8::from(chosen.is_some()).to_string())
                }
                Some(at) => (point.path.clone(), point.alternatives[at].value.clone()),
                None => (point.path.clone(), String::new()),
            };
            settings.push(Setting { name, value, unit: String::new(), scale: None });
        }
        settings
    }
}
