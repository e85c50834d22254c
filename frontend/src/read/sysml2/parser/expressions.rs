//! Expressions, by precedence climbing. Each rule takes the declaration that will own any lambdas.

use super::members::Body;
use super::{Parsed, Parser};
use crate::model::blocks::{Direction, Function, Kind};
use crate::read::sysml2::token::Token::{self, *};
use crate::read::sysml2::tree::{DeclId, Form, LinkKind, NodeId, NodeKind, Slot};

/// How tightly an infix operator binds, and the node it makes.
fn infix(token: Token) -> Option<(u8, NodeKind)> {
    let (level, function) = match token {
        Otherwise => (1, Function::Otherwise),
        Implies => (2, Function::Implies),
        Or | Bar => (3, Function::Or),
        Xor => (4, Function::Xor),
        And | Ampersand => (5, Function::And),
        Equal | Same => (6, Function::Equal),
        NotEqual | NotSame => (6, Function::NotEqual),
        Istype | Hastype | AtSign => return Some((7, NodeKind::IsType)),
        As => return Some((7, NodeKind::Cast)),
        Meta => return Some((7, NodeKind::Meta)),
        AtAt => return Some((7, NodeKind::Unsupported)),
        Less => (8, Function::Less),
        LessOrEqual => (8, Function::LessOrEqual),
        Greater => (8, Function::Greater),
        GreaterOrEqual => (8, Function::GreaterOrEqual),
        DotDot => (9, Function::Range),
        Plus => (10, Function::Add),
        Minus => (10, Function::Subtract),
        Star => (11, Function::Multiply),
        Slash => (11, Function::Divide),
        Percent => (11, Function::Remainder),
        Caret | StarStar => (12, Function::Power),
        _ => return None,
    };
    Some((level, NodeKind::Apply(function)))
}

impl Parser<'_, '_> {
    pub(super) fn expression(&mut self, owner: DeclId) -> Parsed<NodeId> {
        self.nested(|parser| parser.binary(owner, 0))
    }

    /// An expression whose operators all bind more tightly than `floor`.
    fn binary(&mut self, owner: DeclId, floor: u8) -> Parsed<NodeId> {
        let start = self.start();
        let mut left = self.unary(owner)?;
        while let Some((level, kind)) = infix(self.peek()).filter(|&(level, _)| level > floor) {
            let NodeKind::Apply(function) = kind else {
                let operator = self.bump();
                let class = self.qualified_name()?;
                left = match operator {
                    AtSign => self.any_is(owner, start, left, class)?,
                    Hastype => {
                        let test = self.node(kind, start, &[left, class])?;
                        self.node(NodeKind::Apply(Function::HasType), start, &[test])?
                    }
                    _ => self.node(kind, start, &[left, class])?,
                };
                continue;
            };
            left = match function {
                Function::Add | Function::Subtract | Function::And | Function::Or => {
                    self.run(owner, start, left, level, function)?
                }
                _ => {
                    self.bump();
                    let floor = level - u8::from(function == Function::Power);
                    let right = self.nested(|parser| parser.binary(owner, floor))?;
                    self.node(kind, start, &[left, right])?
                }
            };
        }
        Ok(left)
    }

    /// `values @ T` is `values->exists { in x; x istype T }`.
    fn any_is(
        &mut self,
        owner: DeclId,
        start: u32,
        values: NodeId,
        class: NodeId,
    ) -> Parsed<NodeId> {
        let span = self.tree.nodes[class].span(self.token_span().file);
        let test = self.open(owner);
        self.classify(test, Kind::Calculation, Form::Behaviour);
        self.decl(test).span = span;
        let parameter = self.open(test);
        let decl = self.decl(parameter);
        decl.span = span;
        decl.direction = Some(Direction::In);
        decl.slot = Some(Slot::Parameter);
        let value = self.known(parameter, start);
        let result = self.node(NodeKind::IsType, start, &[value, class])?;
        self.tree.link(test, LinkKind::Result, result);
        let lambda = self.spanning(NodeKind::Lambda, start);
        self.tree.nodes[lambda].first = test as u32;
        self.node(NodeKind::Apply(Function::Exists), start, &[values, lambda])
    }

    /// A run of operators of one level, as one node, so that a long sum is not a deep tree.
    fn run(
        &mut self,
        owner: DeclId,
        start: u32,
        first: NodeId,
        level: u8,
        function: Function,
    ) -> Parsed<NodeId> {
        let continues = |parser: &Self| infix(parser.peek()).is_some_and(|(next, _)| next == level);
        let mut operands = vec![first];
        while continues(self) {
            let sign = self.start();
            let is_subtracted = self.bump() == Minus;
            let mut operand = self.binary(owner, level)?;
            if is_subtracted {
                if operands.len() == 1 && !continues(self) {
                    return self.node(NodeKind::Apply(function), start, &[first, operand]);
                }
                operand = self.node(NodeKind::Apply(Function::Negate), sign, &[operand])?;
            }
            operands.push(operand);
        }
        let function = if function == Function::Subtract { Function::Add } else { function };
        self.node(NodeKind::Apply(function), start, &operands)
    }

    fn unary(&mut self, owner: DeclId) -> Parsed<NodeId> {
        let start = self.start();
        match self.peek() {
            If => self.conditional_expression(owner),
            Plus | Minus | Not | Tilde => {
                let operator = self.bump();
                let operand = self.nested(|parser| parser.unary(owner))?;
                let kind = match operator {
                    Plus => return Ok(operand),
                    Minus => NodeKind::Minus,
                    Not => NodeKind::Apply(Function::Not),
                    _ => NodeKind::Unsupported,
                };
                self.node(kind, start, &[operand])
            }
            All | Istype | Hastype | AtSign | AtAt | As | Meta => {
                let kind = match self.bump() {
                    All => NodeKind::Extent,
                    As => NodeKind::Cast,
                    AtSign | AtAt => NodeKind::Annotated,
                    _ => NodeKind::Unsupported,
                };
                let class = self.qualified_name()?;
                self.node(kind, start, &[class])
            }
            _ => self.primary(owner),
        }
    }

    fn conditional_expression(&mut self, owner: DeclId) -> Parsed<NodeId> {
        let start = self.start();
        let mut operands = [0; 3];
        for (operand, before) in operands.iter_mut().zip([If, Question, Else]) {
            self.expect(before)?;
            *operand = self.expression(owner)?;
        }
        self.node(NodeKind::Apply(Function::If), start, &operands)
    }

    /// A base expression and its suffixes.
    pub(super) fn primary(&mut self, owner: DeclId) -> Parsed<NodeId> {
        let start = self.start();
        let mut base = self.base(owner)?;
        loop {
            let (kind, operand) = match (self.peek(), self.ahead(1)) {
                (Dot | DotQuestion, OpenBrace) => {
                    let function =
                        if self.bump() == Dot { Function::Collect } else { Function::Select };
                    (NodeKind::Apply(function), self.lambda(owner, Some(base))?)
                }
                (Dot, Metadata) => {
                    self.at += 2;
                    base = self.node(NodeKind::Unsupported, start, &[base])?;
                    continue;
                }
                (Dot, _) => {
                    self.bump();
                    (NodeKind::Dot, self.qualified_name()?)
                }
                (OpenBracket, _) => (NodeKind::Quantity, self.sequence(owner, CloseBracket)?),
                (Hash, OpenParen) => {
                    self.bump();
                    (NodeKind::Index, self.sequence(owner, CloseParen)?)
                }
                (Arrow, _) => {
                    base = self.arrow(owner, start, base)?;
                    continue;
                }
                (OpenParen, _) if self.is_path(base) => {
                    base = self.call(owner, NodeKind::Call, start, vec![base])?;
                    continue;
                }
                _ => return Ok(base),
            };
            base = self.node(kind, start, &[base, operand])?;
        }
    }

    fn is_path(&self, node: NodeId) -> bool {
        matches!(self.tree.nodes[node].kind, NodeKind::Name | NodeKind::Qualified | NodeKind::Dot)
    }

    fn base(&mut self, owner: DeclId) -> Parsed<NodeId> {
        let start = self.start();
        match self.peek() {
            Name if self.ahead(1) == Name && self.is_word("new") => {
                self.bump();
                let class = self.path()?;
                self.call(owner, NodeKind::New, start, vec![class])
            }
            Name | Dollar => self.qualified_name(),
            Null => Ok(self.leaf(NodeKind::Sequence)),
            OpenParen if self.ahead(1) == CloseParen => {
                self.at += 2;
                Ok(self.spanning(NodeKind::Sequence, start))
            }
            OpenParen => self.sequence(owner, CloseParen),
            OpenBrace => self.lambda(owner, None),
            _ => self.literal().ok_or_else(|| self.expected("an expression")),
        }
    }

    pub(super) fn literal(&mut self) -> Option<NodeId> {
        let kind = match self.peek() {
            Number => NodeKind::Number,
            String => NodeKind::String,
            True | False => NodeKind::Boolean(self.is(True)),
            Star => NodeKind::Infinity,
            _ => return None,
        };
        Some(self.leaf(kind))
    }

    /// One or more expressions, from an opening bracket to `closer`.
    fn sequence(&mut self, owner: DeclId, closer: Token) -> Parsed<NodeId> {
        let start = self.start();
        self.bump();
        let first = self.expression(owner)?;
        if self.eat(closer) {
            return Ok(first);
        }
        let mut items = vec![first];
        while self.eat(Comma) && !self.is(closer) {
            items.push(self.expression(owner)?);
        }
        self.expect(closer)?;
        self.node(NodeKind::Sequence, start, &items)
    }

    /// `->f(arguments)`, `->f { lambda }` or `->f g`, as a call with `base` first.
    fn arrow(&mut self, owner: DeclId, start: u32, base: NodeId) -> Parsed<NodeId> {
        self.bump();
        let function = self.qualified_name()?;
        let argument = match self.peek() {
            OpenBrace => self.lambda(owner, Some(base))?,
            Name => self.qualified_name()?,
            _ => return self.call(owner, NodeKind::Call, start, vec![function, base]),
        };
        self.node(NodeKind::Call, start, &[function, base, argument])
    }

    /// Adds an argument list to `operands`, which start with what is called.
    fn call(
        &mut self,
        owner: DeclId,
        kind: NodeKind,
        start: u32,
        mut operands: Vec<NodeId>,
    ) -> Parsed<NodeId> {
        self.expect(OpenParen)?;
        let is_named = self.is(Name) && self.ahead(1) == Equals;
        let mut continues = !self.is(CloseParen);
        while continues {
            let argument = if is_named { self.argument(owner)? } else { self.expression(owner)? };
            if self.tree.nodes[argument].kind == NodeKind::Lambda
                && let Some(&collection) = operands.get(1)
            {
                self.range_over(argument, collection);
            }
            operands.push(argument);
            continues = self.eat(Comma);
        }
        self.expect(CloseParen)?;
        self.node(kind, start, &operands)
    }

    fn argument(&mut self, owner: DeclId) -> Parsed<NodeId> {
        let start = self.start();
        let parameter = self.qualified_name()?;
        self.expect(Equals)?;
        let value = self.expression(owner)?;
        self.node(NodeKind::Argument, start, &[parameter, value])
    }

    fn lambda(&mut self, owner: DeclId, collection: Option<NodeId>) -> Parsed<NodeId> {
        let start = self.start();
        let first_node = self.tree.nodes.len();
        let id = self.open(owner);
        self.classify(id, Kind::Calculation, Form::Behaviour);
        self.block(id, Body::Calculation)?;
        self.close(id);
        let lambda = self.spanning(NodeKind::Lambda, start);
        let inside = self.tree.nodes[first_node..].iter().map(|node| node.height + 1).max();
        let node = &mut self.tree.nodes[lambda];
        node.first = id as u32;
        node.height = inside.unwrap_or(0);
        if let Some(collection) = collection {
            self.range_over(lambda, collection);
        }
        Ok(lambda)
    }

    /// Lets a lambda's parameters have the members of the collection's elements.
    fn range_over(&mut self, lambda: NodeId, collection: NodeId) {
        let owner = self.tree.nodes[lambda].first;
        for id in owner as DeclId + 1..self.tree.decls.len() {
            if self.decl(id).owner == owner && self.decl(id).slot == Some(Slot::Parameter) {
                self.tree.link(id, LinkKind::RangesOver, collection);
            }
        }
    }
}
