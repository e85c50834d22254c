//! A theory: its declarations, its axioms, and the questions that are asked of it.

use std::borrow::Cow;
use std::ops::Deref;

use crate::error::require;
use crate::term::Store;
use crate::{Body, Declaration, KernelError, Op, Sort, Symbol, SymbolKind, Term, Terms};

/// An index into a theory's axioms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct AxiomId(pub u32);

#[derive(Clone, Debug)]
pub struct Axiom {
    /// For people, and empty where the source gives none.
    pub name: Box<str>,
    pub formula: Term,
    /// The named assumption that it belongs to, as an index into the theory's.
    pub assumption: Option<u8>,
    /// 0, or the place of an asserted constraint among the others, counting from 1.
    pub stage: u32,
}

impl Axiom {
    /// Its named assumption as a set, in which bit i is the theory's i-th.
    pub(crate) fn assumptions(&self) -> u64 {
        self.assumption.map_or(0, |index| 1 << index)
    }
}

/// What is asked. Each `subject` is a type, and each body speaks of its instance as `Bound(0)`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Query {
    /// Can it have an instance? With `Thing`: is the theory consistent?
    Instance { subject: Term },
    /// Does each instance that meets the body `assumption` meet the body `goal`? A closed formula
    /// is a claim on `Thing`. With `before`, a proof may use only axioms of earlier stages.
    Claim { subject: Term, assumption: Term, goal: Term, before: Option<u32> },
    /// Between which bounds does each of these bodies lie?
    Ranges { subject: Term, values: Vec<Term> },
    /// Is the block diagram under this declared type a parts decomposition, a design, and a
    /// detailed design?
    Diagram { subject: Term },
    /// Have all its instances the same parts tree?
    Template { subject: Term },
}

#[derive(Clone, Debug)]
pub struct Question {
    pub name: Box<str>,
    pub query: Query,
}

/// A frozen theory, which threads can share.
#[derive(Clone, Debug, Default)]
pub struct Theory {
    pub(crate) store: Store,
    assumptions: Vec<Box<str>>,
    axioms: Vec<Axiom>,
    questions: Vec<Question>,
}

impl Theory {
    /// A scratch arena over the theory's terms. It allocates nothing until a term is made.
    pub fn terms(&self) -> Terms<'_> {
        Terms::over(Cow::Borrowed(&self.store))
    }

    /// The head of each of its terms.
    pub fn heads(&self) -> impl Iterator<Item = &Op> {
        self.store.nodes.iter().map(|node| &node.op)
    }

    /// The names of the assumptions.
    pub fn assumptions(&self) -> &[Box<str>] {
        &self.assumptions
    }

    pub fn axioms(&self) -> &[Axiom] {
        &self.axioms
    }

    pub fn questions(&self) -> &[Question] {
        &self.questions
    }

    /// Starts another theory with the same declarations and terms. Every handle stays valid.
    pub fn signature(&self) -> TheoryBuilder {
        Self { store: self.store.clone(), ..Self::default() }.reopen()
    }

    /// Goes on building. Every handle stays valid.
    pub fn reopen(mut self) -> TheoryBuilder {
        let terms = Terms::over(Cow::Owned(std::mem::take(&mut self.store)));
        TheoryBuilder { terms, theory: self }
    }
}

/// A theory under construction. It makes terms as `Terms` does.
#[derive(Debug)]
pub struct TheoryBuilder {
    terms: Terms<'static>,
    theory: Theory,
}

impl Default for TheoryBuilder {
    fn default() -> Self {
        Theory::default().reopen()
    }
}

impl Deref for TheoryBuilder {
    type Target = Terms<'static>;
    fn deref(&self) -> &Terms<'static> {
        &self.terms
    }
}

impl TheoryBuilder {
    /// `term` has this sort, no variable, and needs at most `binders` around it.
    #[inline]
    fn closed(&self, term: Term, sort: Sort, binders: u16) -> Result<(), KernelError> {
        let node = self.node(term);
        require(node.sort == sort && sort != Sort::Invalid, KernelError::IllTyped)?;
        require(node.loose <= binders && !node.has_variable, KernelError::NotClosed)
    }

    pub fn declare(&mut self, name: &str, kind: SymbolKind) -> Result<Symbol, KernelError> {
        match &kind {
            SymbolKind::Type(_) => {}
            SymbolKind::Property { domain, range, .. } => {
                self.closed(*domain, Sort::TYPE, 0)?;
                self.closed(*range, Sort::TYPE, 0)?;
            }
            SymbolKind::Operator { parameters, result, body } => {
                let is_value =
                    |sort: &Sort| !matches!(sort, Sort::Set(_) | Sort::Tuple(0) | Sort::Invalid);
                require(parameters.iter().chain([result]).all(is_value), KernelError::IllTyped)?;
                if let Body::Defined(body) = *body {
                    require(self.sort(body) == *result, KernelError::IllTyped)?;
                    require(
                        self.loose(body) == 0 && self.uses_only(body, parameters),
                        KernelError::NotClosed,
                    )?;
                }
            }
        }
        let symbol = u32::try_from(self.declarations().len())
            .or(Err(KernelError::Limit("the signature")))?;
        self.terms.store().declare(Declaration { name: name.into(), kind });
        Ok(Symbol(symbol))
    }

    /// As `make`, and quicker for a long run of terms.
    pub fn add(&mut self, op: &Op, args: &[Term]) -> Term {
        self.terms.add(op, args)
    }

    /// Whether every variable in `body` is one of the parameters.
    fn uses_only(&self, body: Term, parameters: &[Sort]) -> bool {
        self.subterms(body).all(|term| match self.op(term) {
            Op::Variable(index, sort) => parameters.get(*index as usize) == Some(sort),
            _ => true,
        })
    }

    /// The index of the assumption with this name, which is added if it is new.
    pub fn assumption(&mut self, name: &str) -> Result<u8, KernelError> {
        let known = &mut self.theory.assumptions;
        let index = known.iter().position(|other| **other == *name).unwrap_or(known.len());
        require(index < 64, KernelError::Limit("the number of named assumptions"))?;
        if index == known.len() {
            known.push(name.into());
        }
        Ok(index as u8)
    }

    pub fn axiom(&mut self, axiom: Axiom) -> Result<AxiomId, KernelError> {
        self.closed(axiom.formula, Sort::Formula, 0)?;
        let is_named = |index| usize::from(index) < self.theory.assumptions.len();
        require(axiom.assumption.is_none_or(is_named), KernelError::Missing("assumption"))?;
        let id =
            u32::try_from(self.theory.axioms.len()).or(Err(KernelError::Limit("the axioms")))?;
        self.theory.axioms.push(axiom);
        self.terms.store();
        Ok(AxiomId(id))
    }

    /// Adds a question, and gives its index.
    pub fn ask(&mut self, name: &str, query: Query) -> Result<usize, KernelError> {
        self.closed(query.subject(), Sort::TYPE, 0)?;
        match &query {
            Query::Instance { .. } | Query::Template { .. } => {}
            Query::Claim { assumption, goal, .. } => {
                self.closed(*assumption, Sort::Formula, 1)?;
                self.closed(*goal, Sort::Formula, 1)?;
            }
            Query::Ranges { values, .. } => {
                for &value in values {
                    self.closed(
                        value,
                        Sort::Number(self.dimension(value).ok_or(KernelError::IllTyped)?),
                        1,
                    )?;
                }
            }
            Query::Diagram { subject } => {
                require(
                    self.as_named(*subject).is_some(),
                    KernelError::Expected("a declared type"),
                )?;
            }
        }
        self.theory.questions.push(Question { name: name.into(), query });
        Ok(self.theory.questions.len() - 1)
    }

    /// The names of the assumptions so far.
    pub fn assumptions(&self) -> &[Box<str>] {
        &self.theory.assumptions
    }

    /// The axioms so far.
    pub fn axioms(&self) -> &[Axiom] {
        &self.theory.axioms
    }

    /// Makes room for about this much more, which spares a large theory some copying.
    pub fn reserve(&mut self, terms: usize, symbols: usize, axioms: usize) {
        self.terms.store().reserve(terms, symbols);
        self.theory.axioms.reserve(axioms);
    }

    pub fn finish(mut self) -> Theory {
        Theory { store: std::mem::take(self.terms.settle()), ..self.theory }
    }
}

impl Query {
    pub fn subject(&self) -> Term {
        let (Self::Instance { subject }
        | Self::Claim { subject, .. }
        | Self::Ranges { subject, .. }
        | Self::Diagram { subject }
        | Self::Template { subject }) = self;
        *subject
    }
}
