//! The syntax of ISO 10303-21: numbered instances, each an entity's name with its parameters.
//!
//! After an error the parser picks up at the next semicolon. A file may be just its instances, as
//! the listings in the PLCS documents are.
//!
//! A line may break anywhere, even inside a token. So the parser reads the text without its breaks.

use super::complex;
use crate::base::source::{Diagnostic, FileId, Span};
use crate::base::{Code, part21};

/// How deep lists may nest. No entity of AP239 has more than two levels.
const MAX_NESTING: usize = 64;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Value {
    /// `$`, or `*`.
    Unset,
    Number(Box<str>),
    Text(String),
    /// `.NAME.`, without its dots, or a binary string.
    Word(Box<str>),
    Reference(u64),
    List(Vec<Value>),
    /// `NAME(..)`: a value with its type.
    Typed(Vec<Value>),
}

#[derive(Debug)]
pub(super) struct Instance {
    pub number: u64,
    /// In capitals. It is empty for an instance with an error.
    pub entity: Box<str>,
    pub values: Vec<Value>,
    /// What else a complex instance is, each entity with only the parameters that it adds.
    pub others: Vec<Record>,
    pub span: Span,
}

/// An entity's name, in capitals, with parameters.
#[derive(Debug, Default)]
pub(super) struct Record {
    pub entity: Box<str>,
    pub values: Vec<Value>,
}

impl Instance {
    fn new(number: u64, record: Record, others: Vec<Record>, span: Span) -> Self {
        Self { number, entity: record.entity, values: record.values, others, span }
    }

    /// The numbers of the instances that it refers to.
    pub(super) fn references(&self) -> Vec<u64> {
        let mut found = Vec::new();
        for value in self.values.iter().chain(self.others.iter().flat_map(|it| &it.values)) {
            value.references(&mut found);
        }
        found
    }
}

#[derive(Debug, Default)]
pub(super) struct Parsed {
    pub instances: Vec<Instance>,
    /// The schemas that the header names.
    pub schemas: Vec<(String, Span)>,
    /// The lines of the header's description.
    pub description: Vec<(String, Span)>,
    pub errors: Vec<Diagnostic>,
}

pub(super) fn parse(text: &str, file: FileId) -> Parsed {
    let joined = text.replace('\n', "");
    let breaks = text.match_indices('\n').enumerate().map(|(before, (at, _))| at - before);
    let mut parser = Parser {
        text: &joined,
        breaks: breaks.collect(),
        file,
        at: 0,
        number: None,
        has_begun: false,
        is_in_header: false,
        has_ended: false,
    };
    let mut parsed = Parsed::default();
    while parser.peek().is_some() && !parser.has_ended {
        let start = parser.at;
        if let Err(error) = parser.statement(&mut parsed) {
            parsed.errors.push(*error);
            parser.recover(start);
            let span = parser.since(start);
            let broken = |number| Instance::new(number, Record::default(), Vec::new(), span);
            parsed.instances.extend(parser.number.map(broken));
        }
        parser.number = None;
    }
    let is_whole = if parser.has_begun { parser.has_ended } else { !parsed.instances.is_empty() };
    if !is_whole && parsed.errors.is_empty() {
        let wanted = if parser.has_begun { "`END-ISO-10303-21;`" } else { "`ISO-10303-21;`" };
        parsed.errors.push(*parser.expected(wanted));
    } else if parser.peek().is_some() && !parser.rest().starts_with("SIGNATURE") {
        parsed.errors.push(*parser.expected("nothing after `END-ISO-10303-21;`"));
    }
    parsed
}

type ParseResult<T> = Result<T, Box<Diagnostic>>;

struct Parser<'a> {
    text: &'a str,
    /// Where in `text` each line break was.
    breaks: Vec<usize>,
    file: FileId,
    at: usize,
    /// That of the instance being read.
    number: Option<u64>,
    has_begun: bool,
    is_in_header: bool,
    has_ended: bool,
}

impl<'a> Parser<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn since(&self, start: usize) -> Span {
        let first = start + self.breaks.partition_point(|&it| it <= start);
        let end = self.at + self.breaks.partition_point(|&it| it < self.at);
        Span { file: self.file, start: first as u32, end: end.max(first) as u32 }
    }

    /// The next character that is neither space nor in a comment. An unclosed comment is a `/`.
    fn peek(&mut self) -> Option<char> {
        loop {
            self.take_while(|c| c.is_whitespace() || c == '\u{1a}');
            match self.rest().strip_prefix("/*").and_then(|inner| inner.find("*/")) {
                Some(length) => self.at += length + "/**/".len(),
                None => return self.rest().chars().next(),
            }
        }
    }

    fn take_while(&mut self, is_wanted: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let length = rest.find(|c| !is_wanted(c)).unwrap_or(rest.len());
        self.at += length;
        &rest[..length]
    }

    fn eat(&mut self, wanted: char) -> bool {
        let is_there = self.peek() == Some(wanted);
        self.at += usize::from(is_there);
        is_there
    }

    fn expect(&mut self, wanted: char) -> ParseResult<()> {
        if self.eat(wanted) { Ok(()) } else { Err(self.expected(&format!("`{wanted}`"))) }
    }

    fn error(&self, code: Code, start: usize, message: &str) -> Box<Diagnostic> {
        let within = self.number.map(|number| format!("#{number}: ")).unwrap_or_default();
        Box::new(code.error(self.since(start), within + message))
    }

    fn expected(&mut self, what: &str) -> Box<Diagnostic> {
        let message = match self.peek() {
            None => format!("expected {what}, and the file ends"),
            Some('/') if self.rest().starts_with("/*") => "this comment is never closed".to_owned(),
            Some(found) => format!("expected {what}, and found `{}`", found.escape_debug()),
        };
        self.error(Code::Syntax, self.at, &message)
    }

    /// Skips the statement that begins at `start`.
    fn recover(&mut self, start: usize) {
        self.at = start;
        while let Some(next) = self.peek() {
            match next {
                '/' if self.rest().starts_with("/*") => self.at = self.text.len(),
                '\'' => _ = self.quoted('\''),
                _ => self.at += next.len_utf8(),
            }
            if next == ';' {
                break;
            }
        }
    }

    fn keyword(&mut self, what: &str) -> ParseResult<String> {
        if !self.peek().is_some_and(|c| c.is_ascii_alphabetic() || c == '!' || c == '_') {
            return Err(self.expected(what));
        }
        Ok(self.take_while(|c| c.is_ascii_alphanumeric() || "_-!".contains(c)).to_ascii_uppercase())
    }

    fn statement(&mut self, parsed: &mut Parsed) -> ParseResult<()> {
        let start = self.at;
        if self.eat('#') {
            let number = self.instance_number()?;
            self.number = Some(number);
            self.expect('=')?;
            let (record, others) = self.records()?;
            self.expect(';')?;
            parsed.instances.push(Instance::new(number, record, others, self.since(start)));
            return Ok(());
        }
        let keyword = self.keyword("an instance or a section")?;
        let values = if self.peek() == Some('(') { self.list(0)? } else { Vec::new() };
        self.expect(';')?;
        let span = self.since(start);
        let placed = |text: &Value| Some((text.as_text()?.to_owned(), span));
        match (keyword.as_str(), &values[..]) {
            ("ISO-10303-21", []) => self.has_begun = true,
            ("END-ISO-10303-21", []) => self.has_ended = true,
            ("ANCHOR", []) => self.skip_anchors()?,
            ("REFERENCE", []) => self.references(parsed)?,
            ("HEADER", []) => self.is_in_header = true,
            ("ENDSEC", []) | ("DATA", _) => self.is_in_header = false,
            ("FILE_SCHEMA", [Value::List(names)]) => {
                parsed.schemas.extend(names.iter().filter_map(placed));
            }
            ("FILE_DESCRIPTION", [Value::List(lines), ..]) => {
                parsed.description.extend(lines.iter().filter_map(placed));
            }
            (_, [_, ..]) if self.is_in_header && parsed.instances.is_empty() => {}
            _ => {
                return Err(self.error(
                    Code::Syntax,
                    start,
                    "expected an instance, such as `#1=PART(..);`",
                ));
            }
        }
        Ok(())
    }

    /// Skips an entry of an `ANCHOR` or `REFERENCE` section, in which `<..>` holds any text.
    fn skip_entry(&mut self) -> ParseResult<()> {
        while !self.eat(';') {
            match self.peek() {
                Some('<') => _ = self.take_while(|c| c != '>'),
                Some('\'') => _ = self.quoted('\'')?,
                Some(other) => self.at += other.len_utf8(),
                None => return Err(self.expected("`;`")),
            }
        }
        Ok(())
    }

    /// Anchors are names for other files to use, and say nothing of the product.
    fn skip_anchors(&mut self) -> ParseResult<()> {
        while self.peek() == Some('<') {
            self.skip_entry()?;
        }
        Ok(())
    }

    /// Each entry stands for something in another file, which could be anything.
    fn references(&mut self, parsed: &mut Parsed) -> ParseResult<()> {
        while matches!(self.peek(), Some('#' | '@')) {
            let start = self.at;
            let number = if self.eat('#') { Some(self.instance_number()?) } else { None };
            self.skip_entry()?;
            let span = self.since(start);
            let error = Code::Unresolved.error(span, "this stands for something in another file");
            parsed.errors.push(error.with_help("export the product as one file"));
            let unread = |number| Instance::new(number, Record::default(), Vec::new(), span);
            parsed.instances.extend(number.map(unread));
        }
        Ok(())
    }

    fn instance_number(&mut self) -> ParseResult<u64> {
        let start = self.at;
        match self.take_while(|c| c.is_ascii_digit()) {
            "" => Err(self.expected("the number of an instance")),
            digits => digits
                .parse()
                .map_err(|_| self.error(Code::Limit, start, "this number is too large")),
        }
    }

    /// What an instance is read as, and what else it is.
    fn records(&mut self) -> ParseResult<(Record, Vec<Record>)> {
        let start = self.at;
        if !self.eat('(') {
            return Ok((self.record(0)?, Vec::new()));
        }
        let mut records = vec![self.record(1)?];
        while !self.eat(')') {
            records.push(self.record(1)?);
        }
        complex::flatten(records).map_err(|message| self.error(Code::Schema, start, &message))
    }

    fn record(&mut self, depth: usize) -> ParseResult<Record> {
        let entity = self.keyword("the name of an entity")?.into();
        Ok(Record { entity, values: self.list(depth)? })
    }

    fn list(&mut self, depth: usize) -> ParseResult<Vec<Value>> {
        if depth == MAX_NESTING {
            let message = format!("this nests deeper than the limit of {MAX_NESTING}");
            return Err(self.error(Code::Limit, self.at, &message));
        }
        self.expect('(')?;
        let mut values = Vec::new();
        while !self.eat(')') {
            if !values.is_empty() && !self.eat(',') {
                return Err(self.expected("`,` or `)`"));
            }
            values.push(self.value(depth + 1)?);
        }
        Ok(values)
    }

    fn value(&mut self, depth: usize) -> ParseResult<Value> {
        let next = self.peek();
        let start = self.at;
        Ok(match next {
            Some('(') => Value::List(self.list(depth)?),
            Some('\'') => Value::Text(part21::decode(self.quoted('\'')?).ok_or_else(|| {
                self.error(
                    Code::Syntax,
                    start,
                    "this string has a malformed `\\X` or `\\S` directive",
                )
            })?),
            Some('"') => Value::Word(self.quoted('"')?.into()),
            Some('0'..='9' | '+' | '-') => {
                Value::Number(self.take_while(|c| c.is_ascii_digit() || "+-.Ee".contains(c)).into())
            }
            _ if self.eat('$') || self.eat('*') => Value::Unset,
            _ if self.eat('#') => Value::Reference(self.instance_number()?),
            _ if self.eat('.') => {
                let word = self.keyword("an enumeration value")?;
                self.expect('.')?;
                Value::Word(word.into())
            }
            _ => {
                self.keyword("a parameter")?;
                Value::Typed(self.list(depth)?)
            }
        })
    }

    /// What stands between the quotes of a string or of a binary string.
    fn quoted(&mut self, quote: char) -> ParseResult<&'a str> {
        let start = self.at;
        let length = match quote {
            '\'' => part21::string_length(self.rest()),
            _ => self.rest()[1..].find(quote).map(|inside| inside + 2),
        };
        let Some(length) = length else {
            self.at = self.text.len();
            return Err(self.error(Code::Syntax, start, "this string is never closed"));
        };
        self.at += length;
        Ok(&self.text[start + 1..self.at - 1])
    }
}

impl Value {
    pub(super) fn as_text(&self) -> Option<&str> {
        match self {
            Self::Text(text) => Some(text),
            _ => None,
        }
    }

    /// Adds the numbers of the instances that it refers to.
    pub(super) fn references(&self, found: &mut Vec<u64>) {
        match self {
            Self::Reference(number) => found.push(*number),
            Self::List(values) | Self::Typed(values) => {
                for it in values {
                    it.references(found);
                }
            }
            _ => {}
        }
    }
}
