//! KerML, the language under SysML, in which libraries are often written.
//!
//! Each declaration becomes the SysML one that specialises it. Names, imports, comments and
//! expressions are the same in both languages.
//!
//! ```text
//! datatype Stars specializes Natural;      attribute def Stars :> Natural;
//! inv { stars <= 5 }                       assert constraint { stars <= 5 }
//! ```

use super::members::{Body, specialization};
use super::{Parsed, Parser};
use crate::base::source::{Diagnostic, FileId};
use crate::model::blocks::{Direction, Kind, Role};
use crate::model::ledger::Construct;
use crate::read::sysml2::lexer::tokenize;
use crate::read::sysml2::token::Token::{self, *};
use crate::read::sysml2::tree::{DeclId, Form, LinkKind, Slot, Tree};

/// The keywords of both languages. SysML's other keywords are names in KerML.
const SHARED: &str = "about abstract alias all and as binding by comment crosses default dependency \
    derived doc else end false filter first flow for from hastype if implies import in inout istype \
    language library locale meta metadata nonunique not null of or ordered out package private \
    protected public redefines references rep return specializes standard subsets succession then \
    to true xor";

const OWN: &str = "assoc behavior bool chains class classifier composite conjugate conjugates \
    conjugation connector const datatype differences disjoining disjoint expr feature featured \
    featuring function interaction intersects inv inverse inverting member metaclass multiplicity \
    namespace portion predicate redefinition specialization step struct subclassifier subset \
    subtype type typing unions var";

/// Parses a KerML file. The tree's first declaration is the file itself.
pub(in crate::read::sysml2) fn parse_kerml(
    text: &str,
    file: FileId,
) -> (Tree<'_>, Vec<Diagnostic>) {
    let shared: Vec<_> = SHARED.split(' ').map(Token::of_word).collect();
    let own: rustc_hash::FxHashSet<_> = OWN.split(' ').collect();
    let mut lexemes = tokenize(text);
    for lexeme in &mut lexemes {
        lexeme.token = match (lexeme.token, &text[lexeme.start as usize..lexeme.end as usize]) {
            (Name, "typed") => Defined,
            (Name, word) if own.contains(word) => Reserved,
            (token, _) if token.is_keyword() && !shared.contains(&token) => Name,
            (token, _) => token,
        };
    }
    Parser { is_kerml: true, ..Parser::new(text, file, &lexemes, usize::MAX) }.whole_file()
}

/// What a keyword declares.
struct Class {
    kind: Kind,
    form: Form,
    is_definition: bool,
    construct: Option<Construct>,
}

fn class_of(keyword: &str) -> Option<Class> {
    let (kind, form, is_definition) = match keyword {
        "datatype" => (Kind::Attribute, Form::Structure, true),
        "struct" => (Kind::Item, Form::Structure, true),
        "class" => (Kind::Occurrence, Form::Structure, true),
        "type" | "classifier" => (Kind::Plain, Form::Structure, true),
        "assoc" => (Kind::Connection, Form::Structure, true),
        "metaclass" => (Kind::Other, Form::Metadata, true),
        "behavior" | "interaction" => (Kind::Other, Form::Behaviour, true),
        "function" => (Kind::Calculation, Form::Behaviour, true),
        "predicate" => (Kind::Constraint, Form::Behaviour, true),
        "feature" => (Kind::Plain, Form::Structure, false),
        "connector" => (Kind::Connection, Form::Structure, false),
        "binding" => (Kind::Binding, Form::Structure, false),
        "succession" | "flow" => (Kind::Other, Form::Structure, false),
        "step" => (Kind::Other, Form::Behaviour, false),
        "expr" => (Kind::Calculation, Form::Behaviour, false),
        "bool" | "inv" => (Kind::Constraint, Form::Behaviour, false),
        _ => return None,
    };
    let construct = match keyword {
        "metaclass" => Some(Construct::Metadata),
        "succession" => Some(Construct::Succession),
        "flow" => Some(Construct::Flow),
        _ => None,
    };
    Some(Class { kind, form, is_definition, construct })
}

impl Parser<'_, '_> {
    fn eat_reserved(&mut self, word: &str) -> bool {
        self.token_text() == word && self.eat(Reserved)
    }

    /// Marks an element as one of which something is said that is not translated.
    fn alter(&mut self, id: DeclId, altered: DeclId, start: u32) {
        let known = self.known(altered, start);
        self.tree.link(id, LinkKind::Alters, known);
    }

    /// A member of a body of the kind `within`, after its visibility.
    pub(super) fn kerml_element(&mut self, id: DeclId, within: Body) -> Parsed {
        let is_setting = within == Body::Metadata && !matches!(self.peek(), AtSign | Metadata);
        if is_setting {
            self.eat_reserved("feature");
        }
        if is_setting || matches!(self.peek(), Standard | Library) {
            return self.element(id, within);
        }
        let first = self.at;
        let is_portion = self.kerml_prefix(id)?;
        match self.token_text() {
            _ if matches!(self.peek(), Package | Dependency | AtSign | Metadata) => {
                return self.element(id, within);
            }
            "namespace" => {
                self.bump();
                self.classify(id, Kind::Package, Form::Package);
                self.identification(id)?;
                return self.body(id, Body::Package);
            }
            "multiplicity" => return self.kerml_multiplicity(id),
            "specialization" | "conjugation" | "disjoining" | "inverting" | "featuring"
            | "subtype" | "subclassifier" | "typing" | "subset" | "redefinition" | "conjugate"
            | "disjoint" | "inverse" => return self.kerml_relationship(id),
            _ => {}
        }
        let keyword = self.token_text();
        let is_feature = matches!(self.peek(), Name | Less | OpenBracket | All)
            || specialization(self.peek()).is_some()
            || self.at > first;
        match class_of(keyword) {
            Some(class) => {
                self.bump();
                self.kerml_declaration(id, keyword, &class)?;
            }
            None if is_feature => self.kerml_feature(id)?,
            None => return Err(self.expected("a KerML declaration")),
        }
        let decl = self.decl(id);
        decl.is_reference &= !decl.is_definition && decl.kind == Kind::Plain;
        if is_portion {
            decl.kind = Kind::Other;
            decl.construct = Some(Construct::Portion);
        }
        let computes = matches!(decl.kind, Kind::Calculation | Kind::Constraint);
        self.body(id, if computes { Body::Calculation } else { Body::Definition })
    }

    /// What comes before a keyword. It tells whether the element is a portion of its owner.
    fn kerml_prefix(&mut self, id: DeclId) -> Parsed<bool> {
        let start = self.start();
        let mut is_portion = false;
        self.decl(id).is_reference = true;
        loop {
            let word = self.token_text();
            let decl = self.decl(id);
            match word {
                "return" => {
                    decl.role = Role::Return;
                    decl.slot = Some(Slot::Return);
                }
                "in" | "out" | "inout" => {
                    decl.direction = Some(match word {
                        "in" => Direction::In,
                        "out" => Direction::Out,
                        _ => Direction::InOut,
                    });
                    decl.slot = decl.slot.or(Some(Slot::Parameter));
                }
                "abstract" => decl.is_abstract = true,
                "composite" => decl.is_reference = false,
                "portion" => is_portion = true,
                "derived" | "var" | "const" => {}
                // Its owner's instances do not have it.
                "member" => self.alter(id, id, start),
                "end" => {
                    decl.role = Role::End;
                    decl.slot = Some(Slot::End);
                    self.bump();
                    self.kerml_cross_feature(id)?;
                    continue;
                }
                _ => break,
            }
            self.bump();
        }
        self.tags(id)?;
        Ok(is_portion)
    }

    /// What may come between `end` and `feature`.
    fn kerml_cross_feature(&mut self, end: DeclId) -> Parsed {
        if self.is(Reserved) || self.scan(|token| token == Reserved) != Reserved {
            return Ok(());
        }
        let start = self.start();
        let id = self.open(end);
        self.decl(id).kind = Kind::Other;
        self.identification(id)?;
        self.multiplicity(end, LinkKind::CrossMultiplicity)?;
        self.ordering();
        let before = self.at;
        self.specializations(id)?;
        self.close(id);
        if self.at > before {
            self.alter(end, end, start);
        }
        Ok(())
    }

    fn kerml_declaration(&mut self, id: DeclId, keyword: &str, class: &Class) -> Parsed {
        self.classify(id, class.kind, class.form);
        self.decl(id).is_definition = class.is_definition;
        self.decl(id).construct = class.construct;
        match keyword {
            "assoc" => _ = self.eat_reserved("struct"),
            "inv" => {
                self.decl(id).role = Role::Asserted;
                self.decl(id).is_negated = !self.eat(True) && self.eat(False);
            }
            "succession" if self.eat(Flow) => {
                self.decl(id).construct = Some(Construct::Flow);
                return self.kerml_connector(id, From, To);
            }
            "succession" => return self.kerml_connector(id, First, Then),
            "connector" | "flow" => return self.kerml_connector(id, From, To),
            "binding" => return self.kerml_connector(id, Of, Equals),
            _ => {}
        }
        if class.is_definition { self.kerml_classifier(id) } else { self.kerml_feature(id) }
    }

    /// `all`, which makes whatever fits a declaration an instance of it.
    fn kerml_all(&mut self, id: DeclId) {
        let start = self.start();
        if self.eat(All) {
            self.alter(id, id, start);
        }
    }

    fn kerml_identification(&mut self, id: DeclId) -> Parsed {
        self.kerml_all(id);
        self.identification(id)
    }

    fn kerml_classifier(&mut self, id: DeclId) -> Parsed {
        self.kerml_identification(id)?;
        if self.is(OpenBracket) {
            let start = self.start();
            while !matches!(self.bump(), CloseBracket | EndOfFile) {}
            self.alter(id, id, start);
        }
        let mut continues = self.eat(SubsetsSign) || self.eat(Specializes);
        while continues {
            self.link_path(id, LinkKind::Type)?;
            continues = self.eat(Comma);
        }
        self.kerml_clauses(id)
    }

    fn kerml_feature(&mut self, id: DeclId) -> Parsed {
        let start = self.start();
        let first_link = self.tree.links.len();
        self.kerml_identification(id)?;
        self.specializations(id)?;
        self.kerml_clauses(id)?;
        self.value(id)?;
        // Unlike a SysML usage, a feature that nothing bounds has any number of values.
        let mut links = self.tree.links[first_link..].iter().filter(|it| it.decl as DeclId == id);
        let is_free = links.all(|it| matches!(it.kind, LinkKind::Type | LinkKind::Default));
        let decl = &self.tree.decls[id];
        if is_free && decl.kind == Kind::Plain && decl.slot.is_none() {
            self.leave_unbounded(id, start);
        }
        Ok(())
    }

    /// The relationships after a declaration that SysML has no words for.
    fn kerml_clauses(&mut self, id: DeclId) -> Parsed {
        loop {
            let start = self.start();
            let word = self.token_text();
            let (second, kind) = match word {
                // It only rules instances out.
                "disjoint" => (Some(From), LinkKind::Mention),
                "intersects" => (None, LinkKind::Type),
                "featured" => (Some(By), LinkKind::Mention),
                "inverse" => (Some(Of), LinkKind::Alters),
                "unions" => (None, LinkKind::Alters),
                "differences" | "chains" | "conjugates" | "~" => (None, LinkKind::Mention),
                _ => return Ok(()),
            };
            self.bump();
            if let Some(second) = second {
                self.expect(second)?;
            }
            self.link_path(id, kind)?;
            while self.eat(Comma) {
                self.link_path(id, kind)?;
            }
            self.alter(id, id, start);
        }
    }

    /// `[declaration opener] end separator end`, or a declaration alone.
    fn kerml_connector(&mut self, id: DeclId, opener: Token, separator: Token) -> Parsed {
        let is_flow = self.decl(id).construct == Some(Construct::Flow);
        let is_opener = |token| token == opener || is_flow && token == Of;
        if self.scan(|token| is_opener(token) || token == separator) == separator {
            self.kerml_all(id);
            return self.two_ends(id, separator);
        }
        self.kerml_identification(id)?;
        self.specializations(id)?;
        self.kerml_clauses(id)?;
        self.value(id)?;
        if is_flow && self.eat(Of) {
            self.payload(id)?;
        }
        if self.eat(opener) {
            self.two_ends(id, separator)
        } else if self.is(OpenParen) {
            self.ends(id)
        } else {
            Ok(())
        }
    }

    /// A multiplicity that has a name. In a type's body, it is that of the type.
    fn kerml_multiplicity(&mut self, id: DeclId) -> Parsed {
        let start = self.start();
        self.bump();
        self.decl(id).kind = Kind::Other;
        self.decl(id).construct = Some(Construct::Restated);
        self.declaration(id)?;
        if let Some(owner) = self.decl(id).owner() {
            self.alter(id, owner, start);
        }
        self.body(id, Body::Definition)
    }

    /// A relationship that stands apart from what it relates, such as `subtype A specializes B;`.
    fn kerml_relationship(&mut self, id: DeclId) -> Parsed {
        self.classify(id, Kind::Other, Form::Note);
        let names = ["specialization", "conjugation", "disjoining", "inverting"];
        if names.iter().any(|word| self.eat_reserved(word)) {
            self.identification(id)?;
        }
        if !self.eat_reserved("featuring") {
            self.expect(Reserved)?;
        } else if self.scan(|token| matches!(token, Of | By)) == Of {
            self.identification(id)?;
            self.expect(Of)?;
        }
        self.link_path(id, LinkKind::Alters)?;
        let is_sign = matches!(self.peek(), Specializes | Tilde | From | Of | By | Reserved);
        if !is_sign && specialization(self.peek()).is_none() {
            return Err(self.expected("a relationship"));
        }
        if self.bump() == Defined {
            self.expect(By)?;
        }
        self.link_path(id, LinkKind::Alters)?;
        self.body(id, Body::Annotations)
    }
}
