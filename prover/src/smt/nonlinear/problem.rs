//! A conjunction of comparisons, as linear *rows* over *nodes*. A node is an atom, or a sum, a product
//! or a function of other nodes. Each row records why it holds, and is proved only if an answer needs it.
//!
//! ```text
//! premise  y = 2 * (a + b) * ln(c)
//! nodes    a, b, c, y,   s = a + b,   l = ln(c),   z = s * l
//! rows     2 * z - y = 0,   a + b - s = 0
//! ```

use std::collections::BTreeMap;

use abd_kernel::{Fact, KernelError, Op, Polynomial, Proof, Rational, Real, RealFunction, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::closed::{Closed, ClosedId};
use super::float::{Number, sign, signed};
use super::{LOWER, UPPER};
use crate::options::Cancel;

/// A product with a repeated atom is also multiplied out, if that gives no more monomials than this.
const MOST_EXPANDED: usize = 12;

pub(super) type NodeId = usize;
pub(super) type RowId = usize;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Form {
    pub entries: BTreeMap<NodeId, Rational>,
    pub constant: Rational,
}

#[derive(Clone, Debug)]
pub(super) enum Kind {
    Atom,
    /// This row equates it with its operands.
    Sum(RowId),
    Product(NodeId, NodeId),
    /// The head of its term, applied to these. The premises characterise what is no `Curve`.
    Application(Vec<NodeId>),
}

#[derive(Debug)]
pub(super) struct Node {
    pub term: Term,
    pub kind: Kind,
    pub is_whole: bool,
    /// Some equation gives it in terms of others, so it is a poor one to choose a value for.
    pub is_output: bool,
    /// The first rows and the non-linear nodes that speak of it.
    pub rows: Vec<RowId>,
    pub users: Vec<NodeId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Relation {
    AtLeast,
    Over,
    Equal,
}

#[derive(Clone, Debug)]
pub(super) enum Why {
    Premise(Term),
    /// A bound that another problem has proved, from some of the same premises.
    Proved(Fact),
    /// Its two sides have one normal form.
    Identity,
    /// A bound that is supposed, in order to be refuted.
    Supposed,
    /// A bound whose supposed opposite, the first row, gave the second, a contradiction.
    Refuted(RowId, RowId),
    /// These weighted rows, with some of these bounds for the nodes that are left.
    Sum(Vec<(RowId, Number)>, Vec<RowId>),
    /// This bound on a whole number, rounded.
    Whole(RowId),
    /// The product of two bounds.
    Product(RowId, RowId),
    /// The square of this node's distance from a point.
    Square(NodeId, Rational),
    /// An increasing curve at a point past its argument's bound, with the argument's lower bound.
    Monotone {
        bound: RowId,
        point: Rational,
        lower: Option<RowId>,
    },
    /// A line beside this curve between its argument's bounds, as seen from a point.
    Line {
        curve: NodeId,
        bounds: [RowId; 2],
        point: Rational,
    },
    /// The equation of a closed form that is rational.
    Closed(ClosedId),
    /// This row is false of these closed forms.
    Broken(RowId, Vec<ClosedId>),
}

/// `entries + constant`, compared with zero. A *bound* has one entry, of 1 or -1.
#[derive(Debug)]
pub(super) struct Row {
    pub entries: Vec<(NodeId, Number)>,
    pub constant: Number,
    pub relation: Relation,
    /// It rests on a rounded number, so exact arithmetic on it would gain nothing.
    pub is_rounded: bool,
    pub why: Why,
    pub fact: Option<Fact>,
}

impl Row {
    /// The node and the side of a bound.
    pub(super) fn bounded(&self) -> (NodeId, usize) {
        let (node, coefficient) = &self.entries[0];
        (*node, if coefficient.near > 0.0 { LOWER } else { UPPER })
    }

    /// The value of a bound.
    pub(super) fn limit(&self) -> Rational {
        signed(&self.constant.exact, self.bounded().1 ^ 1)
    }

    pub(super) fn is_strict(&self) -> bool {
        self.relation == Relation::Over
    }
}

/// What is known in one branch of the search.
#[derive(Clone, Debug, Default)]
pub(super) struct Region {
    pub bounds: Vec<[Option<RowId>; 2]>,
    pub closed: Vec<Option<ClosedId>>,
}

/// A comparison that holds, or the negation of one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Premise {
    pub formula: Term,
    /// It was not given outright, so it is likely to be the one that is hard to meet.
    pub is_open: bool,
    /// It characterises a function, and so holds of every exact solution.
    pub is_identity: bool,
}

pub(super) struct Problem<'p> {
    pub p: &'p Proof<'p>,
    pub cancel: Cancel<'p>,
    /// Each comes after its operands.
    pub nodes: Vec<Node>,
    pub rows: Vec<Row>,
    pub closed: Vec<Closed>,
    pub premises: Vec<(Premise, RowId)>,
    /// The premises and the identities.
    pub first_rows: Vec<RowId>,
    /// The values that a solution tries first.
    pub preferred: FxHashMap<NodeId, Real>,
    pub tightened_pieces: FxHashSet<Term>,
    forms: FxHashMap<Term, Form>,
    by_term: FxHashMap<Term, NodeId>,
    sums: FxHashMap<Form, NodeId>,
    /// About one for each operation on floats.
    pub work: u64,
    pub most_work: u64,
}

impl Form {
    pub(super) fn of(node: NodeId) -> Self {
        Self { entries: [(node, Rational::ONE)].into(), constant: Rational::ZERO }
    }

    pub(super) fn constant(constant: Rational) -> Self {
        Self { entries: BTreeMap::new(), constant }
    }

    pub(super) fn add_node(&mut self, node: NodeId, amount: &Rational) {
        let entry = self.entries.entry(node).or_insert(Rational::ZERO);
        *entry = &*entry + amount;
        if entry.is_zero() {
            self.entries.remove(&node);
        }
    }

    fn add(&mut self, other: &Self, scale: &Rational) {
        self.constant = &self.constant + &(&other.constant * scale);
        for (&node, coefficient) in &other.entries {
            self.add_node(node, &(coefficient * scale));
        }
    }
}

impl<'p> Problem<'p> {
    pub(super) fn new(
        p: &'p Proof<'p>,
        cancel: Cancel<'p>,
        premises: &[Premise],
    ) -> Result<Self, KernelError> {
        let mut problem = Self {
            p,
            cancel,
            nodes: Vec::new(),
            rows: Vec::new(),
            closed: Vec::new(),
            premises: Vec::new(),
            first_rows: Vec::new(),
            preferred: FxHashMap::default(),
            tightened_pieces: FxHashSet::default(),
            forms: FxHashMap::default(),
            by_term: FxHashMap::default(),
            sums: FxHashMap::default(),
            work: 0,
            most_work: 0,
        };
        for &premise in premises {
            problem.add_premise(premise)?;
        }
        Ok(problem)
    }

    fn add_premise(&mut self, premise: Premise) -> Result<(), KernelError> {
        let p = self.p;
        let (relation, low, high) = match p.view(premise.formula) {
            (Op::Equal, &[a, b]) => (Relation::Equal, a, b),
            (Op::AtMost, &[a, b]) => (Relation::AtLeast, a, b),
            (Op::Less, &[a, b]) => (Relation::Over, a, b),
            (Op::Not, &[denied]) => match p.view(denied) {
                (Op::AtMost, &[a, b]) => (Relation::Over, b, a),
                (Op::Less, &[a, b]) => (Relation::AtLeast, b, a),
                _ => return Err(KernelError::IllTyped),
            },
            _ => return Err(KernelError::IllTyped),
        };
        let mut form = self.form(high)?;
        form.add(&self.form(low)?, &(-1).into());
        if relation == Relation::Equal && form.entries.len() > 1 && !premise.is_identity {
            let is_atom = |node: &&NodeId| matches!(self.nodes[**node].kind, Kind::Atom);
            if let Some(&node) =
                [low, high].iter().filter_map(|side| self.by_term.get(side)).find(is_atom)
            {
                self.nodes[node].is_output = true;
            }
        }
        let row = self.add_first_row(form, relation, Why::Premise(premise.formula));
        self.premises.push((premise, row));
        Ok(())
    }

    pub(super) fn add_row(
        &mut self,
        form: Form,
        relation: Relation,
        is_rounded: bool,
        why: Why,
    ) -> RowId {
        self.work += 100 * (1 + form.entries.len() as u64);
        let entries = form.entries.into_iter().map(|(node, c)| (node, c.into())).collect();
        self.rows.push(Row {
            entries,
            constant: form.constant.into(),
            relation,
            is_rounded,
            why,
            fact: None,
        });
        self.rows.len() - 1
    }

    fn add_first_row(&mut self, form: Form, relation: Relation, why: Why) -> RowId {
        for &node in form.entries.keys() {
            self.nodes[node].rows.push(self.rows.len());
        }
        self.first_rows.push(self.rows.len());
        self.add_row(form, relation, false, why)
    }

    pub(super) fn add_bound(
        &mut self,
        (node, side): (NodeId, usize),
        limit: &Rational,
        is_strict: bool,
        is_rounded: bool,
        why: Why,
    ) -> RowId {
        let mut form = Form::constant(signed(limit, side ^ 1));
        form.add_node(node, &signed(&Rational::ONE, side));
        self.add_row(
            form,
            if is_strict { Relation::Over } else { Relation::AtLeast },
            is_rounded,
            why,
        )
    }

    fn add_node(&mut self, term: Term, kind: Kind) -> NodeId {
        let id = self.nodes.len();
        let operands = match &kind {
            Kind::Product(a, b) => vec![*a, *b],
            Kind::Application(operands) => operands.clone(),
            _ => Vec::new(),
        };
        for &operand in &operands {
            self.nodes[operand].users.push(id);
        }
        let users = if operands.is_empty() { Vec::new() } else { vec![id] };
        let is_whole = self.p.is_whole_atom(term) && !matches!(kind, Kind::Sum(_));
        self.nodes.push(Node { term, kind, is_whole, is_output: false, rows: Vec::new(), users });
        self.by_term.insert(term, id);
        id
    }

    /// The node whose term is this very term.
    pub(super) fn node(&mut self, term: Term) -> Result<NodeId, KernelError> {
        let mut form = self.form(term)?;
        if let Some(&node) = self.by_term.get(&term) {
            return Ok(node);
        }
        let node = self.add_node(term, Kind::Sum(self.rows.len()));
        let alike = *self.sums.entry(form.clone()).or_insert(node);
        if alike != node {
            form = Form::of(alike);
        }
        form.add_node(node, &(-1).into());
        self.add_first_row(form, Relation::Equal, Why::Identity);
        Ok(node)
    }

    fn form(&mut self, term: Term) -> Result<Form, KernelError> {
        if let Some(known) = self.forms.get(&term) {
            return Ok(known.clone());
        }
        let p = self.p;
        let mut form = Form::constant(Rational::ZERO);
        match p.view(term) {
            (Op::Number(number), _) => form.constant = number.0.clone(),
            (Op::Add, operands) => {
                for &operand in operands {
                    form.add(&self.form(operand)?, &Rational::ONE);
                }
            }
            (Op::Multiply, operands) => form = self.product(term, operands)?,
            (Op::Divide, &[a, b])
                if let Some(inverse) = p.as_number(b).and_then(Rational::inverse) =>
            {
                form.add(&self.form(a)?, &inverse);
            }
            (Op::Divide | Op::Real(_) | Op::Floor, operands) => {
                let operands =
                    operands.iter().map(|&it| self.node(it)).collect::<Result<_, _>>()?;
                form = Form::of(self.add_node(term, Kind::Application(operands)));
            }
            (Op::Sum, _)
                if let normal = Polynomial::of(p, term)?
                    && !is_just(&normal, term) =>
            {
                form = self.expanded(&normal)?;
            }
            _ => form = Form::of(self.add_node(term, Kind::Atom)),
        }
        self.forms.insert(term, form.clone());
        Ok(form)
    }

    fn expanded(&mut self, polynomial: &Polynomial) -> Result<Form, KernelError> {
        let mut form = Form::constant(Rational::ZERO);
        for (atoms, coefficient) in polynomial.monomials() {
            let factors = atoms.iter().map(|&atom| self.node(atom)).collect::<Result<_, _>>()?;
            form.add(&self.monomial(factors), coefficient);
        }
        Ok(form)
    }

    fn product(&mut self, term: Term, operands: &[Term]) -> Result<Form, KernelError> {
        let mut scale = Rational::ONE;
        let mut factors = Vec::new();
        let mut sums = Vec::new();
        for &operand in operands {
            let form = self.form(operand)?;
            match form.entries.first_key_value() {
                None => scale = &scale * &form.constant,
                Some((&node, coefficient))
                    if form.entries.len() == 1 && form.constant.is_zero() =>
                {
                    scale = &scale * coefficient;
                    self.push_factors(node, &mut factors);
                }
                Some(_) => sums.push((operand, form)),
            }
        }
        let mut product = Form::constant(Rational::ZERO);
        if let ([], [(_, only)]) = (&factors[..], &sums[..]) {
            product.add(only, &scale);
            return Ok(product);
        }
        for (operand, form) in &sums {
            factors.push(match self.sums.get(form) {
                Some(&alike) => alike,
                None => self.node(*operand)?,
            });
        }
        let is_square = factors.len() == 2 && factors[0] == factors[1];
        product.add(&self.monomial(factors), &scale);
        if !sums.is_empty()
            && !is_square
            && sums.iter().map(|sum| sum.1.entries.len() as f64).product::<f64>()
                <= MOST_EXPANDED as f64
            && let normal = Polynomial::of(self.p, term)?
            && normal.monomials().len() <= MOST_EXPANDED
            && normal.monomials().any(|(atoms, _)| atoms.windows(2).any(|pair| pair[0] == pair[1]))
        {
            let mut identity = self.expanded(&normal)?;
            identity.add(&product, &(-1).into());
            self.add_first_row(identity, Relation::Equal, Why::Identity);
        }
        Ok(product)
    }

    fn push_factors(&self, node: NodeId, factors: &mut Vec<NodeId>) {
        match self.nodes[node].kind {
            Kind::Product(a, b) if factors.len() < 64 => {
                self.push_factors(a, factors);
                self.push_factors(b, factors);
            }
            _ => factors.push(node),
        }
    }

    /// The product of some nodes, with each power made of squares.
    fn monomial(&mut self, mut factors: Vec<NodeId>) -> Form {
        factors.sort_unstable();
        let powers: Vec<NodeId> =
            factors.chunk_by(NodeId::eq).map(|run| self.power(run[0], run.len())).collect();
        let product = powers.into_iter().reduce(|a, b| self.times(a, b));
        product.map_or(Form::constant(Rational::ONE), Form::of)
    }

    fn power(&mut self, base: NodeId, exponent: usize) -> NodeId {
        if exponent == 1 {
            return base;
        }
        let half = self.power(base, exponent / 2);
        let square = self.times(half, half);
        if exponent % 2 == 1 { self.times(square, base) } else { square }
    }

    fn times(&mut self, a: NodeId, b: NodeId) -> NodeId {
        let term = self.p.make(Op::Multiply, &[self.nodes[a].term, self.nodes[b].term]);
        match self.by_term.get(&term) {
            Some(&known) => known,
            None => self.add_node(term, Kind::Product(a, b)),
        }
    }

    /// The function and the argument of a node that the kernel's `Line` or `Monotone` bounds.
    pub(super) fn curve(&self, node: NodeId) -> Option<(RealFunction, NodeId)> {
        use RealFunction::{Atan, Cos, Exp, Ln, Sin};
        match (self.p.op(self.nodes[node].term), &self.nodes[node].kind) {
            (&Op::Real(f @ (Exp | Ln | Sin | Cos | Atan)), Kind::Application(x)) => Some((f, x[0])),
            _ => None,
        }
    }

    pub(super) fn is_spent(&self) -> bool {
        self.work > self.most_work || self.cancel.is_requested()
    }

    /// The ends of a node's interval, which may be infinite.
    pub(super) fn interval(&self, region: &Region, node: NodeId) -> [f64; 2] {
        [LOWER, UPPER].map(|side| {
            let constant =
                region.bounds[node][side].map_or(f64::INFINITY, |it| self.rows[it].constant.near);
            -sign(side) * constant
        })
    }

    /// Whether a node's interval is little more than the error of rounding.
    pub(super) fn is_narrow(&self, region: &Region, node: NodeId) -> bool {
        let [low, high] = self.interval(region, node);
        high - low <= 1e-10 * low.abs().min(high.abs()) + 1e-90 && low.is_finite()
    }

    pub(super) fn fixed(&self, region: &Region, node: NodeId) -> Option<Rational> {
        let [lower, upper] = region.bounds[node];
        let (lower, upper) = (&self.rows[lower?], &self.rows[upper?]);
        (lower.constant.near == -upper.constant.near && lower.limit() == upper.limit())
            .then(|| lower.limit())
    }
}

fn is_just(polynomial: &Polynomial, atom: Term) -> bool {
    polynomial.monomials().eq([(&[atom][..], &Rational::ONE)])
}
