//! Property-directed reachability (IC3): an invariant that rules a formula out, or a shortest run to it.
//!
//! Frame `k` holds clauses that are true of every state within `k` steps of the start. A bad state
//! in the last frame is traced back until it reaches the start, or is shown to have no predecessor.
//! It is then widened and ruled out. Two frames that come out equal are an invariant.

use abd_kernel::{Datum, Op, Term};

use super::concrete::Evaluator;
use super::guesses::{Known, comparisons};
use super::oracle::{Oracle, Searched};
use super::system::{Kind, State, has_value, primed};
use crate::limits::MOST_POINT_LEMMAS;
use crate::outcome::UnknownReason;

pub(super) enum Finding {
    Invariant(Vec<Term>),
    Path(Vec<State>),
}

/// A conjunction of formulas about one state.
type Cube = Vec<Term>;

struct Frame {
    switch: Term,
    /// The cubes that it rules out, and that no later frame does.
    cubes: Vec<Cube>,
}

pub(super) struct Ic3<'k> {
    known: Known<'k>,
    oracle: Oracle<'k>,
    steps: Term,
    bad: Term,
    /// The first frame is the start.
    frames: Vec<Frame>,
    /// The comparisons that a cube may say more with than with values.
    predicates: Vec<Term>,
    /// How many more cubes with the value of a number it rules out. Each slows every later question.
    points_left: usize,
}

impl<'k> Ic3<'k> {
    pub(super) fn new(
        known: Known<'k>,
        bad: Term,
        doubts: bool,
        questions: usize,
    ) -> Searched<Self> {
        let Known { p, system, .. } = known;
        let (mut oracle, [initial, steps]) = known.oracle(doubts)?;
        oracle.questions_left = questions;
        let formulas: Vec<_> = system.moves.iter().map(|it| it.guard).chain([bad]).collect();
        let sides = comparisons(p, system, &formulas);
        let predicates =
            sides.into_iter().flat_map(|[a, b]| [p.at_most(a, b), p.less(a, b)]).collect();
        Ok(Self {
            known,
            oracle,
            steps,
            bad,
            frames: vec![Frame { switch: initial, cubes: Vec::new() }],
            predicates,
            points_left: MOST_POINT_LEMMAS,
        })
    }

    /// The length of the runs that are all known to miss the formula.
    pub(super) fn depth(&self) -> Option<usize> {
        self.frames.len().checked_sub(2)
    }

    pub(super) fn search(&mut self) -> Searched<Finding> {
        let p = self.known.p;
        loop {
            let last = self.frames.len() - 1;
            while self.oracle.can_hold(&[self.frame(last), vec![self.bad]].concat())? {
                let state = self.oracle.state(self.known.system, |it| it.old)?;
                if let Some(path) = self.block(state, last)? {
                    return Ok(Finding::Path(path));
                }
            }
            let switch = self.oracle.switch();
            self.frames.push(Frame { switch, cubes: Vec::new() });
            for level in 1..=last {
                for cube in self.frames[level].cubes.clone() {
                    if self.frames[level].cubes.contains(&cube)
                        && self.unreached(&cube, level)?.is_some()
                    {
                        self.rule_out(cube, level + 1)?;
                    }
                }
                if self.frames[level].cubes.is_empty() {
                    let cubes = self.frames[level..].iter().flat_map(|it| &it.cubes);
                    return Ok(Finding::Invariant(cubes.map(|it| p.not(p.and(it))).collect()));
                }
            }
        }
    }

    /// The switches of a frame.
    fn frame(&self, level: usize) -> Vec<Term> {
        let frames = if level == 0 { &self.frames[..1] } else { &self.frames[level..] };
        frames.iter().map(|it| it.switch).collect()
    }

    /// Rules a state out of a frame, or gives the states that lead to it.
    fn block(&mut self, state: State, level: usize) -> Searched<Option<Vec<State>>> {
        let mut path = vec![state];
        while let Some(state) = path.last() {
            let Some(earlier) = level.checked_sub(path.len()) else {
                path.reverse();
                return Ok(Some(path));
            };
            let cube = self.cube_of(state);
            match self.unreached(&cube, earlier)? {
                None => path.push(self.oracle.state(self.known.system, |it| it.old)?),
                Some(core) => {
                    // Ruling out values one by one may never end, so the comparisons go first.
                    let plain: Cube =
                        cube.iter().copied().filter(|&it| !self.is_point(it)).collect();
                    let is_enough = plain.len() < cube.len()
                        && !self.is_initial(&plain)?
                        && self.unreached(&plain, earlier)?.is_some();
                    let start = if is_enough {
                        plain
                    } else if self.is_initial(&core)? {
                        cube
                    } else {
                        core
                    };
                    let wide = self.widen(start, earlier)?;
                    if wide.iter().any(|&it| self.is_point(it)) {
                        self.points_left =
                            self.points_left.checked_sub(1).ok_or(UnknownReason::Budget)?;
                    }
                    let mut highest = earlier + 1;
                    while highest < level && self.unreached(&wide, highest)?.is_some() {
                        highest += 1;
                    }
                    self.rule_out(wide, highest)?;
                    path.pop();
                }
            }
        }
        Ok(None)
    }

    /// All that is true of a state. The formulas that are best kept come first.
    fn cube_of(&self, state: &State) -> Cube {
        let Known { p, system, .. } = self.known;
        let evaluator = Evaluator { t: p, system, doubts: true };
        let decided = |&it: &Term| Some(if evaluator.truth(it, state)? { it } else { p.not(it) });
        let mut cube: Cube = self.predicates.iter().filter_map(decided).collect();
        for (variable, value) in system.variables.iter().zip(state) {
            match value {
                Datum::Number(number) => {
                    let number = p.number_like(number.clone(), variable.old);
                    cube.extend([p.at_most(variable.old, number), p.at_most(number, variable.old)]);
                }
                _ => cube.push(has_value(p, variable.old, value)),
            }
        }
        // That a state is active says more than that another is not.
        cube.sort_by_key(|&it| match p.view(it) {
            (Op::Not, &[inner]) => matches!(p.op(inner), Op::Symbol(_)),
            _ => false,
        });
        cube
    }

    /// Whether a formula of a cube bounds a number that has many values by its value in one state.
    fn is_point(&self, formula: Term) -> bool {
        let Known { p, system, .. } = self.known;
        let has_many = |side| {
            system
                .positions
                .get(side)
                .is_some_and(|&it| system.variables[it].kind != Kind::Discrete)
        };
        *p.op(formula) == Op::AtMost
            && !self.predicates.contains(&formula)
            && p.args(formula).iter().any(has_many)
    }

    fn is_initial(&mut self, cube: &[Term]) -> Searched<bool> {
        self.oracle.can_hold(&[&self.frame(0), cube].concat())
    }

    /// If no step leads into a cube from outside it in a frame, the part of the cube that shows that.
    fn unreached(&mut self, cube: &[Term], level: usize) -> Searched<Option<Cube>> {
        let p = self.known.p;
        let mut asked = self.frame(level);
        asked.extend([self.steps, p.not(p.and(cube))]);
        let first = asked.len();
        asked.extend(cube.iter().map(|&it| primed(p, it)));
        let core = self.oracle.clash(&asked)?;
        Ok(core.map(|core| {
            core.into_iter().filter_map(|it| Some(cube[it.checked_sub(first)?])).collect()
        }))
    }

    /// Drops each formula that a cube can do without, and still not be reached.
    fn widen(&mut self, mut cube: Cube, level: usize) -> Searched<Cube> {
        for formula in cube.clone().into_iter().rev() {
            let rest: Cube = cube.iter().copied().filter(|&it| it != formula).collect();
            if rest.len() < cube.len()
                && !self.is_initial(&rest)?
                && let Some(core) = self.unreached(&rest, level)?
            {
                cube =
                    if core.len() == rest.len() || self.is_initial(&core)? { rest } else { core };
            }
        }
        Ok(cube)
    }

    fn rule_out(&mut self, cube: Cube, level: usize) -> Searched<()> {
        let p = self.known.p;
        for frame in &mut self.frames[..=level] {
            frame.cubes.retain(|other| !cube.iter().all(|it| other.contains(it)));
        }
        let denials = cube.iter().map(|&it| p.not(it));
        self.oracle
            .suppose(p.or(&Vec::from_iter(denials.chain([p.not(self.frames[level].switch)]))))?;
        self.frames[level].cubes.push(cube);
        Ok(())
    }
}
