//! Packages, definitions and usages: their roles, prefixes and keywords.

use super::members::{Body, specialization};
use super::{Parsed, Parser};
use crate::model::blocks::{Direction, Kind, Role};
use crate::model::ledger::Construct;
use crate::read::sysml2::token::Token::{self, *};
use crate::read::sysml2::tree::{DeclId, Form, LinkKind, Slot};

/// What a keyword that may come before `def` declares.
pub(super) fn classify(keyword: Token) -> Option<(Kind, Form, Body)> {
    let structure = |kind| (kind, Form::Structure, Body::Definition);
    let behaviour = |kind, body| (kind, Form::Behaviour, body);
    Some(match keyword {
        Part => structure(Kind::Part),
        Item => structure(Kind::Item),
        Port => structure(Kind::Port),
        Attribute => structure(Kind::Attribute),
        Enum => structure(Kind::Enumeration),
        Occurrence => structure(Kind::Occurrence),
        Connection | Interface => structure(Kind::Connection),
        Allocation | Flow | Rendering => structure(Kind::Other),
        View => (Kind::Other, Form::Structure, Body::View),
        Metadata => (Kind::Other, Form::Metadata, Body::Definition),
        Calc => behaviour(Kind::Calculation, Body::Calculation),
        Constraint => behaviour(Kind::Constraint, Body::Calculation),
        Requirement | Concern | Viewpoint => behaviour(Kind::Requirement, Body::Requirement),
        Action => behaviour(Kind::Other, Body::Action),
        State => behaviour(Kind::Other, Body::State),
        Case | Analysis | Verification => behaviour(Kind::Calculation, Body::Case),
        Use => behaviour(Kind::Other, Body::Case),
        _ => return None,
    })
}

/// What a keyword declares, if its `Kind` does not say.
pub(super) fn construct(keyword: Token) -> Option<Construct> {
    Some(match keyword {
        State => Construct::StateMachine,
        Action => Construct::Action,
        Flow => Construct::Flow,
        Message => Construct::Message,
        Analysis => Construct::Analysis,
        Verification => Construct::Verification,
        Use => Construct::UseCase,
        Case => Construct::Case,
        Allocation | Allocate => Construct::Allocation,
        View | Rendering => Construct::View,
        Metadata => Construct::Metadata,
        _ => return None,
    })
}

/// What came before an element's keyword.
struct Prefix {
    /// It holds a word that a definition may not have.
    is_for_usages: bool,
    /// `snapshot` or `timeslice`.
    is_portion: bool,
    is_tagged: bool,
    is_empty: bool,
}

impl Parser<'_, '_> {
    /// A member of a body of the kind `within`, after its visibility.
    pub(super) fn element(&mut self, id: DeclId, within: Body) -> Parsed {
        if self.is(Then) {
            if matches!(self.past_multiplicity(1), Name | Dollar) {
                return self.target_succession(id, within);
            }
            self.bump();
            self.decl(id).follows_previous = true;
            self.multiplicity(id, LinkKind::Mention)?;
            self.decl(id).visibility = self.visibility().unwrap_or(self.decl(id).visibility);
            self.check_allowed(within)?;
        }
        self.decl(id).keyword = Some(self.peek());
        match self.peek() {
            Variant => self.variant(id, within),
            Return => {
                self.take_role(id, Role::Return, Some(Slot::Return));
                self.prefixed(id, within)
            }
            Subject => self.participant(id, Kind::Plain, Role::Subject, Slot::Subject),
            Actor => self.participant(id, Kind::Part, Role::Party, Slot::Actor),
            Stakeholder => self.participant(id, Kind::Part, Role::Party, Slot::Stakeholder),
            Objective => {
                self.take_role(id, Role::Member, Some(Slot::Objective));
                self.classify(id, Kind::Requirement, Form::Behaviour);
                self.decl(id).construct = Some(Construct::Objective);
                self.tags(id)?;
                self.usage(id, Body::Requirement)
            }
            Assume => self.requirement_part(id, Role::Assumed, Kind::Constraint, Constraint),
            Require => self.requirement_part(id, Role::Required, Kind::Constraint, Constraint),
            Frame => self.requirement_part(id, Role::Required, Kind::Requirement, Concern),
            Verify => {
                self.decl(id).construct = Some(Construct::Verify);
                self.requirement_part(id, Role::Member, Kind::Requirement, Requirement)
            }
            Render => self.stand_in(id, Rendering, Body::Definition),
            Entry | Do | Exit => self.state_action(id),
            Transition => self.transition(id),
            Accept | If if within == Body::State => self.transition(id),
            Else => self.target_succession(id, within),
            Name | Ref | RedefinesSign | Redefines if within == Body::Metadata => self.setting(id),
            _ => self.prefixed(id, within),
        }
    }

    /// Takes the keyword that gives a member its role.
    fn take_role(&mut self, id: DeclId, role: Role, slot: Option<Slot>) {
        self.bump();
        let decl = self.decl(id);
        decl.role = role;
        decl.slot = slot;
    }

    fn variant(&mut self, id: DeclId, within: Body) -> Parsed {
        self.take_role(id, Role::Variant, None);
        if !matches!(self.peek(), Name | Dollar) {
            return self.prefixed(id, within);
        }
        self.decl(id).is_named_by_reference = true;
        self.link_path(id, LinkKind::References)?;
        self.specializations(id)?;
        self.body(id, Body::Definition)
    }

    fn participant(&mut self, id: DeclId, kind: Kind, role: Role, slot: Slot) -> Parsed {
        self.take_role(id, role, Some(slot));
        self.classify(id, kind, Form::Structure);
        self.decl(id).is_reference = true;
        self.tags(id)?;
        self.usage(id, Body::Definition)
    }

    fn requirement_part(&mut self, id: DeclId, role: Role, kind: Kind, keyword: Token) -> Parsed {
        self.take_role(id, role, None);
        self.classify(id, kind, Form::Behaviour);
        self.decl(id).is_named_by_reference = true;
        let is_constraint = keyword == Constraint && matches!(self.peek(), Constraint | Hash);
        self.reference_or_declaration(id, keyword)?;
        self.value(id)?;
        self.body(id, if is_constraint { Body::Calculation } else { Body::Requirement })
    }

    /// `perform`, `exhibit`, `include`, `event` or `render`, and what follows.
    fn stand_in(&mut self, id: DeclId, keyword: Token, body: Body) -> Parsed {
        self.bump();
        let form = if body == Body::Definition { Form::Structure } else { Form::Behaviour };
        self.classify(id, Kind::Other, form);
        self.decl(id).construct = construct(keyword).or(Some(Construct::Event));
        self.decl(id).is_named_by_reference = true;
        self.reference_or_declaration(id, keyword)?;
        self.value(id)?;
        self.body(id, body)
    }

    fn prefix(&mut self, id: DeclId) -> Parsed<Prefix> {
        let first = self.at;
        let is_end = self.is(End);
        if is_end {
            self.take_role(id, Role::End, Some(Slot::End));
            self.cross_feature(id)?;
        }
        let direction = self.direction();
        let is_derived = self.eat(Derived);
        let is_abstract = self.eat(Abstract);
        let is_variation = !is_abstract && self.eat(Variation);
        let is_constant = self.eat(Constant);
        let is_reference = self.eat(Ref);
        let is_individual = self.eat(Individual);
        let is_portion = self.eat(Snapshot) || self.eat(Timeslice);
        let is_tagged = self.tags(id)?;

        let decl = self.decl(id);
        decl.is_abstract = is_abstract;
        decl.is_variation = is_variation;
        decl.is_reference = is_reference || is_end;
        decl.is_individual = is_individual;
        decl.direction = direction;
        decl.is_constant = is_constant;
        decl.slot = decl.slot.or(direction.map(|_| Slot::Parameter));
        let is_for_usages = decl.slot.is_some() || decl.role == Role::Variant;
        let is_for_usages =
            is_for_usages || is_derived || is_constant || is_reference || is_portion;
        Ok(Prefix { is_for_usages, is_portion, is_tagged, is_empty: self.at == first })
    }

    fn direction(&mut self) -> Option<Direction> {
        let direction = match self.peek() {
            In => Direction::In,
            Out => Direction::Out,
            Inout => Direction::InOut,
            _ => return None,
        };
        self.bump();
        Some(direction)
    }

    fn prefixed(&mut self, id: DeclId, within: Body) -> Parsed {
        let first = self.at;
        let prefix = self.prefix(id)?;
        let is_only_tags = prefix.is_empty || self.lexemes[first].token == Hash;
        self.check_allowed(within)?;
        let parsed = match self.peek() {
            AtSign => self.metadata(id),
            Metadata if self.ahead(1) != Def => self.metadata(id),
            _ if within == Body::Enumeration && is_only_tags => self.enumeration_literal(id),
            _ if within == Body::Enumeration => Err(self.fail("a literal takes no prefix")),
            Standard | Library if prefix.is_empty => self.package(id),
            Package if is_only_tags => self.package(id),
            Dependency if is_only_tags => {
                self.bump();
                self.dependency(id)
            }
            _ => self.keyed(id, within, &prefix),
        };
        if prefix.is_portion {
            self.decl(id).kind = Kind::Other;
            self.decl(id).construct = Some(Construct::Portion);
        }
        parsed
    }

    fn package(&mut self, id: DeclId) -> Parsed {
        self.classify(id, Kind::Package, Form::Package);
        self.decl(id).is_standard = self.is(Standard);
        if self.eat(Standard) || self.is(Library) {
            self.expect(Library)?;
            self.tags(id)?;
        }
        self.expect(Package)?;
        self.identification(id)?;
        self.body(id, Body::Package)
    }

    fn enumeration_literal(&mut self, id: DeclId) -> Parsed {
        self.classify(id, Kind::Enumeration, Form::Structure);
        self.decl(id).role = Role::Variant;
        if !self.eat(Enum) && !self.starts_usage() {
            return Err(self.expected("an enumeration literal"));
        }
        self.usage(id, Body::Definition)
    }

    fn starts_usage(&self) -> bool {
        let token = self.peek();
        matches!(token, Name | Less | OpenBracket | Equals | Becomes | Default)
            || specialization(token).is_some()
    }

    /// What follows a prefix.
    fn keyed(&mut self, id: DeclId, within: Body, prefix: &Prefix) -> Parsed {
        self.decl(id).keyword = Some(self.peek());
        if let Some(class) = classify(self.peek()) {
            return self.classified(id, within, prefix, class);
        }
        if self.decl(id).is_individual {
            self.decl(id).kind = Kind::Occurrence;
        }
        match self.peek() {
            Def if !prefix.is_for_usages && (prefix.is_tagged || self.decl(id).is_individual) => {
                self.bump();
                self.definition(id, Body::Definition)
            }
            Perform => self.stand_in(id, Action, Body::Action),
            Exhibit => self.stand_in(id, State, Body::State),
            Include => self.stand_in(id, Use, Body::Case),
            Event => self.stand_in(id, Occurrence, Body::Definition),
            Assert | Not | Satisfy => self.assertion(id),
            Connect | Allocate | Bind | Binding | Message => self.connector(id),
            Succession | First => self.succession(id, within),
            Merge | Decide | Join | Fork => {
                self.bump();
                self.classify(id, Kind::Other, Form::Behaviour);
                self.usage(id, Body::Action)
            }
            Accept | Send | Assign | Terminate | If | While | Loop | For => self.action(id, within),
            OpenBracket if self.past_multiplicity(0) == Then => self.target_succession(id, within),
            _ if self.starts_usage() => self.usage(id, Body::Definition),
            _ if prefix.is_empty && self.decl(id).role != Role::Return => {
                Err(self.expected("a definition or a usage"))
            }
            _ => self.usage(id, Body::Definition),
        }
    }

    fn classified(
        &mut self,
        id: DeclId,
        within: Body,
        prefix: &Prefix,
        (kind, form, body): (Kind, Form, Body),
    ) -> Parsed {
        self.classify(id, kind, form);
        let keyword = self.bump();
        self.decl(id).is_view = keyword == View;
        self.decl(id).construct = construct(keyword);
        if keyword == Use {
            self.expect(Case)?;
        }
        if self.is(Def) {
            if prefix.is_for_usages {
                return Err(self.fail("a definition cannot have the prefix of a usage"));
            }
            self.bump();
            self.decl(id).is_variation |= keyword == Enum;
            return self.definition(id, if keyword == Enum { Body::Enumeration } else { body });
        }
        match keyword {
            Connection => self.connection(id, Connect),
            Allocation => self.connection(id, Allocate),
            Interface => self.interface(id),
            Flow => self.flow(id),
            Action => {
                self.declaration(id)?;
                self.value(id)?;
                self.action(id, within)
            }
            _ => self.usage(id, body),
        }
    }

    /// `assert` or `satisfy`, either of which may be negated.
    fn assertion(&mut self, id: DeclId) -> Parsed {
        let is_asserted = self.eat(Assert);
        self.decl(id).is_negated = self.eat(Not);
        if is_asserted && !self.is(Satisfy) {
            self.classify(id, Kind::Constraint, Form::Behaviour);
            if self.decl(id).role == Role::Member {
                self.decl(id).role = Role::Asserted;
            }
            self.reference_or_declaration(id, Constraint)?;
            self.value(id)?;
            return self.body(id, Body::Calculation);
        }
        self.expect(Satisfy)?;
        self.classify(id, Kind::Satisfy, Form::Behaviour);
        self.reference_or_declaration(id, Requirement)?;
        self.value(id)?;
        if self.eat(By) {
            self.link_path(id, LinkKind::By)?;
        }
        self.body(id, Body::Requirement)
    }

    fn metadata(&mut self, id: DeclId) -> Parsed {
        self.bump();
        self.classify(id, Kind::Other, Form::Metadata);
        self.decl(id).construct = Some(Construct::Metadata);
        let is_typed =
            |parser: &Self| matches!(parser.peek(), Colon | Defined) || parser.is_word("typed");
        if self.is(Less) || is_typed(self) || matches!(self.ahead(1), Colon | Defined | Name) {
            self.identification(id)?;
            if !is_typed(self) {
                return Err(self.expected("`:`"));
            }
            if self.bump() != Colon {
                self.expect(By)?;
            }
        }
        self.link_path(id, LinkKind::Type)?;
        if self.eat(About) {
            self.subjects(id)?;
        }
        self.body(id, Body::Metadata)
    }

    /// `feature = value` in metadata, which redefines the feature without saying so.
    fn setting(&mut self, id: DeclId) -> Parsed {
        self.classify(id, Kind::Other, Form::Structure);
        self.eat(Ref);
        if matches!(self.peek(), RedefinesSign | Redefines) {
            self.bump();
        }
        self.link_path(id, LinkKind::Redefines)?;
        self.specializations(id)?;
        self.value(id)?;
        self.body(id, Body::Metadata)
    }
}
