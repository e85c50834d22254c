//! Counts, dot terms and sums, as functions with axioms.
//!
//! A set term with its individuals taken out is a family of sets, such as "the wheels of x". Each
//! family has a function for its count, and one for each of its first few members. That says all
//! there is to say about a set no larger than the list, in a form that solvers can search.

use abd_kernel::{Op, Sort, Term, Terms, Theory};
use rustc_hash::{FxHashMap, FxHashSet};

use super::terms::{apply, binders};
use super::{Script, WriteResult, comment};

/// The most members of one set that are listed.
const MAX_LISTED: i64 = 12;
/// How many are listed when nothing says how many there may be.
const USUALLY_LISTED: i64 = 3;

/// What still needs its axioms. Each term is a family, with that many parameters.
enum Pending {
    Set(Term, u32),
    Member { set: Term, parameters: u32, index: Term },
    Sum(Term, u32),
    Size,
}

#[derive(Default)]
pub(super) struct Collections {
    /// How many fillers of each property are worth listing.
    widths: FxHashMap<Term, i64>,
    families: FxHashMap<Term, usize>,
    members: FxHashSet<(Term, Term)>,
    has_size: bool,
    pending: Vec<Pending>,
}

impl Collections {
    /// Takes the widths from the multiplicities. A poor choice weakens the script, and no more.
    pub(super) fn new(theory: &Theory, t: &Terms<'_>) -> Self {
        let mut upper = FxHashMap::default();
        let mut lower = FxHashMap::default();
        let mut pending: Vec<Term> = theory.axioms().iter().map(|axiom| axiom.formula).collect();
        let mut seen = FxHashSet::default();
        while let Some(term) = pending.pop() {
            if let (op @ (Op::Min | Op::Max | Op::Exactly), &[k, property, _]) = t.view(term)
                && let Some(k @ ..=MAX_LISTED) = t.as_number(k).and_then(|k| k.to_i64())
            {
                let bounds = if *op == Op::Min { &mut lower } else { &mut upper };
                bounds.entry(property).and_modify(|most| *most = k.max(*most)).or_insert(k);
            }
            pending.extend(t.args(term).iter().filter(|&&arg| seen.insert(arg)));
        }
        for (property, least) in lower {
            let width = upper.entry(property).or_insert(USUALLY_LISTED.max(least + 1));
            *width = least.max(*width);
        }
        Self { widths: upper, ..Self::default() }
    }

    pub(super) fn want_size(&mut self) {
        if !std::mem::replace(&mut self.has_size, true) {
            self.pending.push(Pending::Size);
        }
    }

    fn width(&self, t: &Terms<'_>, set: Term) -> i64 {
        let finite = || t.args(set).iter().filter(|&&arg| t.is_finite(arg));
        let shallow = |&set: &Term| match t.view(set) {
            (Op::Fillers, [_, property]) => self.widths.get(property).copied(),
            (Op::Enumeration, members) => Some(members.len() as i64),
            _ => None,
        };
        let width = match t.op(set) {
            Op::And => finite().filter_map(shallow).min(),
            Op::Or => finite().map(shallow).sum(),
            _ => shallow(&set),
        };
        width.unwrap_or(USUALLY_LISTED).clamp(1, MAX_LISTED)
    }
}

/// Puts a variable for each individual in a term, so that equal families have equal terms.
struct Family<'a> {
    t: &'a Terms<'a>,
    arguments: Vec<Term>,
    done: FxHashMap<Term, Term>,
}

impl Family<'_> {
    fn of(&mut self, term: Term) -> Term {
        let t = self.t;
        if let Some(&known) = self.done.get(&term) {
            return known;
        }
        let general = if t.sort(term) == Sort::INDIVIDUAL && t.loose(term) == 0 {
            self.arguments.push(term);
            t.variable(self.arguments.len() as u32 - 1, Sort::INDIVIDUAL)
        } else {
            let args: Vec<Term> = t.args(term).iter().map(|&arg| self.of(arg)).collect();
            t.make(t.op(term).clone(), &args)
        };
        self.done.insert(term, general);
        general
    }
}

/// One member of a family.
struct Instance {
    family: Term,
    number: usize,
    arguments: Vec<Term>,
}

impl Script<'_> {
    /// Declares the family of a set or a sum, if it is new.
    fn instance(&mut self, term: Term) -> Instance {
        let mut walk = Family { t: self.t, arguments: Vec::new(), done: FxHashMap::default() };
        let family = walk.of(term);
        let arguments = walk.arguments;
        let next = self.collections.families.len() + 1;
        let number = *self.collections.families.entry(family).or_insert(next);
        if number == next {
            let things = vec!["Thing"; arguments.len()];
            let count = arguments.len() as u32;
            let label = |at| (self.t.variable(at, Sort::INDIVIDUAL), format!("x{at}"));
            let labels: Vec<_> = (0..count).map(label).collect();
            self.declarations += &comment(&self.names.print_with(self.t, family, &labels));
            if self.t.sort(family) == Sort::TYPE {
                self.declare_function(&format!("count{number}"), &things, "Int");
                self.collections.pending.push(Pending::Set(family, count));
            } else {
                self.declare_function(&format!("sum{number}"), &things, "Real");
                self.collections.pending.push(Pending::Sum(family, count));
            }
        }
        Instance { family, number, arguments }
    }

    pub(super) fn count(&mut self, set: Term) -> WriteResult {
        let Instance { number, arguments, .. } = self.instance(set);
        Ok(apply(&format!("count{number}"), &self.terms(&arguments)?))
    }

    pub(super) fn sum(&mut self, sum: Term) -> WriteResult {
        let Instance { number, arguments, .. } = self.instance(sum);
        Ok(apply(&format!("sum{number}"), &self.terms(&arguments)?))
    }

    pub(super) fn dot(&mut self, set: Term, index: Term) -> WriteResult {
        let Instance { family, number, arguments } = self.instance(set);
        let place = self.t.as_number(index).map(ToString::to_string).unwrap_or_default();
        let name = format!("member{number}.{place}");
        if self.collections.members.insert((family, index)) {
            self.declare_function(&name, &vec!["Thing"; arguments.len()], "Thing");
            let parameters = arguments.len() as u32;
            self.collections.pending.push(Pending::Member { set: family, parameters, index });
        }
        Ok(apply(&name, &self.terms(&arguments)?))
    }

    /// The axioms of every function so far, and of those that they bring in.
    pub(super) fn define_collections(&mut self) -> WriteResult {
        let mut out = String::new();
        while let Some(pending) = self.collections.pending.pop() {
            out += &match pending {
                Pending::Set(set, parameters) => self.define_set(set, parameters)?,
                Pending::Sum(sum, parameters) => self.define_sum(sum, parameters)?,
                Pending::Member { set, parameters, index } => {
                    self.define_member(set, parameters, index)?
                }
                Pending::Size => self.define_size()?,
            };
        }
        Ok(out)
    }

    fn listed(&self, set: Term) -> Vec<(Term, Term)> {
        let t = self.t;
        let count = self.t.count(set);
        let member = |index| (t.at_most(index, count), t.make(Op::Dot, &[set, index]));
        (1..=self.collections.width(t, set)).map(|index| member(t.integer(index))).collect()
    }

    fn define_set(&mut self, set: Term, parameters: u32) -> WriteResult {
        let t = self.t;
        self.variables = parameters + 1;
        let y = t.variable(parameters, Sort::INDIVIDUAL);
        if !t.is_finite(set) {
            // A dot term may pick from any type, and there is then no count to go by.
            let picked = t.implies(t.is(y, set), t.is(t.first(set), set));
            return Ok(assertion(parameters + 1, &self.whole(picked)?, None));
        }
        let listed = self.listed(set);
        let count = self.count(set)?;
        let width = listed.len();
        let mut facts = vec![format!("(<= 0 {count}) (=> listed (<= {count} {width}))")];
        let mut cases = vec![t.less(t.integer(width as i64), t.count(set))];
        let mut earlier = Vec::new();
        for &(is_there, member) in &listed {
            facts.push(self.whole(t.implies(is_there, t.is(member, set)))?);
            earlier.push(self.whole(member)?);
            if earlier.len() > 1 {
                facts.push(format!(
                    "(=> {} {})",
                    self.whole(is_there)?,
                    apply("distinct", &earlier)
                ));
            }
            cases.push(t.and(&[is_there, t.equal(y, member)]));
        }
        let covering = self.whole(t.implies(t.is(y, set), t.or(&cases)))?;
        Ok(assertion(parameters, &apply("and", &facts), Some(&count))
            + &assertion(parameters + 1, &covering, None))
    }

    /// A member is in its set if the set is large enough, whether or not it is listed.
    fn define_member(&mut self, set: Term, parameters: u32, index: Term) -> WriteResult {
        let t = self.t;
        if !t.is_finite(set) {
            return Ok(String::new());
        }
        self.variables = parameters;
        let member = t.make(Op::Dot, &[set, index]);
        let fact = self.whole(t.implies(t.at_most(index, t.count(set)), t.is(member, set)))?;
        Ok(assertion(parameters, &fact, Some(&self.whole(member)?)))
    }

    fn define_sum(&mut self, sum: Term, parameters: u32) -> WriteResult {
        let t = self.t;
        let set = t.args(sum)[0];
        let body = t.args(sum)[1];
        let zero = t.number_like(0.into(), sum);
        self.variables = parameters + 2;
        let listed = self.listed(set);
        let count = t.count(set);
        let term = |&(is_there, member)| t.make(Op::If, &[is_there, t.open(body, member), zero]);
        let added = t.equal(sum, t.make(Op::Add, &listed.iter().map(term).collect::<Vec<_>>()));
        let [least, most] = [0, 1].map(|at| t.variable(parameters + at, Sort::INDIVIDUAL));
        let times = |member| t.make(Op::Multiply, &[count, t.open(body, member)]);
        let bounds = [t.at_most(times(least), sum), t.at_most(sum, times(most))];
        let bounded = t.and(&[t.is(least, set), t.is(most, set), bounds[0], bounds[1]]);
        let is_listed = t.at_most(count, t.integer(listed.len() as i64));
        let fact = format!(
            "(and (=> {0} {1}) (or listed {0} (exists ({2}) {3})))",
            self.whole(is_listed)?,
            self.whole(added)?,
            binders(parameters..parameters + 2),
            self.whole(bounded)?
        );
        Ok(assertion(parameters, &fact, Some(&self.whole(sum)?)))
    }

    fn define_size(&mut self) -> WriteResult {
        let t = self.t;
        self.variables = 1;
        let whole = t.variable(0, Sort::INDIVIDUAL);
        let size = |of| t.make(Op::Size, &[of]);
        let each = t.make(Op::Add, &[t.integer(1), size(t.bound())]);
        let law = t.equal(size(whole), t.make(Op::Sum, &[t.parts_of(whole), each]));
        Ok(assertion(1, &self.whole(law)?, Some("(size x0)")))
    }
}

/// A fact about all values of the first variables, which a solver should use where it meets `cue`.
fn assertion(variables: u32, fact: &str, cue: Option<&str>) -> String {
    let binders = binders(0..variables);
    match cue {
        _ if variables == 0 => format!("(assert {fact})\n"),
        Some(cue) => format!("(assert (forall ({binders}) (! {fact} :pattern ({cue}))))\n"),
        None => format!("(assert (forall ({binders}) {fact}))\n"),
    }
}
