//! S-expressions for terms, proofs, theories and models, so that the tests can be tables.

use std::fmt::{self, Debug};

use abd_kernel::RealFunction::{Asin, Atan, Cos, Exp, Ln, Power, Sin, Sqrt};
use abd_kernel::*;

/// The declarations that most tests use.
pub const SIGNATURE: &str = "
    (definition A B C)
    (part p A B) (part q thing thing) (property r thing thing) (property s A B)
    (operator m number individual) (operator kg mass individual)
    (operator flag formula individual) (operator name text individual)
    (operator next individual individual) (operator c individual)
    (operator gap number individual individual)
    (defined twice (* 2 (m x)) individual)
    (defined heavier (exists (fillers x r) (< (m y) (m ^0))) individual individual)
    (opaque hidden formula)";

/// The names of the variables of each sort, in the order of their numbers.
pub const VARIABLES: &[(Sort, &[&str])] = &[
    (Sort::INDIVIDUAL, &["x", "y", "z"]),
    (Sort::Formula, &["f", "g", "h"]),
    (Sort::PURE_NUMBER, &["u", "v", "w"]),
    (Sort::TYPE, &["X", "Y", "Z"]),
    (Sort::PROPERTY, &["P", "Q"]),
    (Sort::Tuple(2), &["pair"]),
];

#[rustfmt::skip]
const OPS: &[(&str, Op)] = &[
    ("true", Op::True), ("false", Op::False), ("and", Op::And), ("or", Op::Or), ("not", Op::Not),
    ("implies", Op::Implies), ("forall", Op::Forall), ("exists", Op::Exists), ("in", Op::In),
    ("=", Op::Equal), ("<=", Op::AtMost), ("<", Op::Less), ("subtype", Op::Subtype),
    ("disjoint", Op::Disjoint), ("thing", Op::Thing), ("nothing", Op::Nothing),
    ("enum", Op::Enumeration), ("product", Op::Product), ("such", Op::Such),
    ("fillers", Op::Fillers), ("some", Op::Some), ("only", Op::Only), ("min", Op::Min),
    ("max", Op::Max), ("exactly", Op::Exactly), ("parts", Op::Parts), ("identity", Op::Identity),
    ("inverse", Op::Inverse), ("compose", Op::Compose), ("tuple", Op::Tuple), ("dot", Op::Dot),
    ("slice", Op::Slice), ("case", Op::Case), ("if", Op::If), ("+", Op::Add), ("*", Op::Multiply),
    ("/", Op::Divide), ("floor", Op::Floor), ("sum", Op::Sum), ("size", Op::Size),
    ("sqrt", Op::Real(Sqrt)), ("exp", Op::Real(Exp)), ("ln", Op::Real(Ln)), ("sin", Op::Real(Sin)),
    ("cos", Op::Real(Cos)), ("atan", Op::Real(Atan)), ("asin", Op::Real(Asin)), ("power", Op::Real(Power)),
    (".0", Op::Project(0)), (".1", Op::Project(1)), (".2", Op::Project(2)),
];

/// A word with what it is applied to. A bare word is applied to nothing.
#[derive(Clone)]
pub struct Tree {
    pub word: String,
    pub args: Vec<Tree>,
}

impl Debug for Tree {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.args.is_empty() {
            return out.write_str(&self.word);
        }
        write!(out, "({}", self.word)?;
        for arg in self.args.iter() {
            write!(out, " {arg:?}")?;
        }
        out.write_str(")")
    }
}

pub fn trees(text: &str) -> Vec<Tree> {
    let mut open: Vec<Vec<Tree>> = vec![Vec::new()];
    for word in text.replace('(', " ( ").replace(')', " ) ").split_whitespace() {
        let tree = match word {
            "(" => {
                open.push(Vec::new());
                continue;
            }
            ")" => {
                let mut args = open.pop().unwrap();
                Tree { word: args.remove(0).word, args }
            }
            _ => Tree { word: word.into(), args: Vec::new() },
        };
        open.last_mut().unwrap_or_else(|| panic!("unbalanced: {text}")).push(tree);
    }
    assert_eq!(open.len(), 1, "unbalanced: {text}");
    open.remove(0)
}

pub fn symbol(t: &Terms<'_>, name: &str) -> Symbol {
    let found = t.declarations().iter().position(|declared| *declared.name == *name);
    Symbol(found.unwrap_or_else(|| panic!("`{name}` is not declared")) as u32)
}

pub fn term(t: &Terms<'_>, text: &str) -> Term {
    trees(text)[0].term(t)
}

impl Tree {
    pub fn term(&self, t: &Terms<'_>) -> Term {
        let word = &*self.word;
        let args = Vec::from_iter(self.args.iter().map(|arg| arg.term(t)));
        let variable = VARIABLES.iter().find_map(|(sort, names)| {
            Some(Op::Variable(names.iter().position(|name| *name == word)? as u32, *sort))
        });
        let (digits, dimension) =
            word.strip_suffix("kg").map_or((word, Dimension::NONE), |d| (d, Dimension::MASS));
        let op = match word {
            "count" => return t.count(args[0]),
            _ if let Some((_, op)) = OPS.iter().find(|entry| entry.0 == word) => op.clone(),
            _ if let Some(variable) = variable => variable,
            _ if let Some(value) = Rational::parse(digits) => return t.number(value, dimension),
            _ if let Some(index) = word.strip_prefix('^') => Op::Bound(index.parse().unwrap()),
            _ if let Some(text) = word.strip_prefix('\'') => Op::Text(text.into()),
            _ => Op::Symbol(symbol(t, word)),
        };
        t.make(op, &args)
    }

    /// `(by RULE PREMISE... : TERM...)` is a step, and any other formula is assumed.
    pub fn fact(&self, proof: &Proof<'_>) -> Result<Fact, KernelError> {
        let ("by", [rule, rest @ ..]) = (&*self.word, &self.args[..]) else {
            return proof.apply(Rule::Assume, &[], &[self.term(proof)]);
        };
        let (rule, rest) = match &*rule.word {
            "axiom" => (Rule::Axiom(AxiomId(rest[0].index())), &rest[1..]),
            "theorem" => (Rule::Theorem(TheoremId(rest[0].index())), &rest[1..]),
            name => (Rule::named(name).unwrap_or_else(|| panic!("no rule `{name}`")), rest),
        };
        let mut halves = rest.split(|tree| tree.word == ":");
        let premises = halves.next().unwrap().iter().map(|premise| premise.fact(proof));
        let premises = premises.collect::<Result<Vec<_>, _>>()?;
        let terms = Vec::from_iter(halves.flatten().map(|tree| tree.term(proof)));
        proof.apply(rule, &premises, &terms)
    }

    fn index(&self) -> u32 {
        self.word.parse().unwrap()
    }

    fn sort(&self) -> Sort {
        match &*self.word {
            "individual" => Sort::INDIVIDUAL,
            "number" => Sort::PURE_NUMBER,
            "mass" => Sort::Number(Dimension::MASS),
            "formula" => Sort::Formula,
            "text" => Sort::Text,
            "type" => Sort::TYPE,
            other => panic!("no sort `{other}`"),
        }
    }

    pub fn datum(&self) -> Datum {
        match self.word.split_at(1) {
            ("@", node) => Datum::Node(NodeId(node.parse().unwrap())),
            ("'", text) => Datum::Text(text.into()),
            ("t" | "f", _) => Datum::Truth(self.word == "true"),
            _ => Datum::Number(Rational::parse(&self.word).unwrap()),
        }
    }
}

/// Checks a proof, and adds its theorem.
pub fn prove(environment: &mut Environment<'_>, steps: &str) -> TheoremId {
    let proof = Proof::new(environment);
    let theorem = trees(steps)[0].fact(&proof).and_then(|fact| proof.finish(fact));
    drop(proof);
    environment.add(theorem.unwrap_or_else(|error| panic!("{steps}: {error}"))).unwrap()
}

/// Each of these formulas as an axiom, for `theory`.
pub fn axioms(formulas: &str) -> String {
    trees(formulas).iter().map(|formula| format!("(axiom {formula:?})")).collect()
}

pub fn theory(text: &str) -> Theory {
    try_theory(text).unwrap_or_else(|error| panic!("{text}: {error}"))
}

pub fn try_theory(text: &str) -> Result<Theory, KernelError> {
    let mut theory = TheoryBuilder::default();
    for Tree { word, args } in trees(text) {
        match &*word {
            "axiom" | "staged" | "assumed" => {
                let assumption = (word == "assumed").then(|| theory.assumption(&args[1].word));
                let stage = if word == "staged" { args[1].index() } else { 0 };
                let formula = args[0].term(&theory);
                let assumption = assumption.transpose()?;
                theory.axiom(Axiom { name: "".into(), formula, assumption, stage })?;
            }
            "ask" => _ = theory.ask(&args[0].word, query(&theory, &args[0].word, &args[1..]))?,
            _ if let Some(role) = role(&word) => {
                for name in args {
                    theory.declare(&name.word, SymbolKind::Type(role))?;
                }
            }
            _ => _ = theory.declare(&args[0].word, kind(&theory, &word, &args[1..]))?,
        }
    }
    Ok(theory.finish())
}

fn role(word: &str) -> Option<TypeRole> {
    use TypeRole::*;
    let roles = [Definition, Usage, Variant, Variation, Auxiliary];
    roles.into_iter().find(|role| format!("{role:?}").to_lowercase() == word)
}

fn kind(t: &Terms<'_>, word: &str, args: &[Tree]) -> SymbolKind {
    let (result, body) = match word {
        "operator" => (args[0].sort(), Body::Free),
        "opaque" => (args[0].sort(), Body::Opaque),
        "defined" => (t.sort(args[0].term(t)), Body::Defined(args[0].term(t))),
        _ => {
            let domain = args[0].term(t);
            let range = args[1].term(t);
            return SymbolKind::Property { domain, range, is_part: word == "part" };
        }
    };
    SymbolKind::Operator { parameters: args[1..].iter().map(Tree::sort).collect(), result, body }
}

fn query(t: &Terms<'_>, word: &str, args: &[Tree]) -> Query {
    let terms = Vec::from_iter(args.iter().map(|arg| arg.term(t)));
    let subject = terms[0];
    match word {
        "instance" => Query::Instance { subject },
        "diagram" => Query::Diagram { subject },
        "template" => Query::Template { subject },
        "ranges" => Query::Ranges { subject, values: terms[1..].to_vec() },
        _ => {
            let before = args.get(3).map(Tree::index);
            Query::Claim { subject, assumption: terms[1], goal: terms[2], before }
        }
    }
}

/// Each `(node ...)` lists types, `(part NODE COUNT PROPERTY...)`, `(owns ...)`, `(link PROPERTY
/// NODE)`, `(path PROPERTY UP EDGE...)` and `(OPERATOR VALUE)`. The rest are `(OPERATOR VALUE ARG...)`.
pub fn model(t: &Terms<'_>, text: &str) -> Model {
    let mut model = Model::default();
    let named = |tree: &Tree| symbol(t, &tree.word);
    for tree in trees(text) {
        if tree.word != "node" {
            let arguments = tree.args[1..].iter().map(Tree::datum).collect();
            model.table.push(Entry {
                operator: named(&tree),
                value: tree.args[0].datum(),
                arguments,
            });
            continue;
        }
        let mut node = Node::default();
        for item in &tree.args {
            match (&*item.word, &item.args[..]) {
                (_, []) => node.types.push(named(item)),
                (word @ ("part" | "owns"), [to, count, properties @ ..]) => node.edges.push(Edge {
                    node: NodeId(to.index()),
                    count: Rational::parse(&count.word).unwrap(),
                    properties: properties.iter().map(named).collect(),
                    is_part: word == "part",
                }),
                (word, [property, first, down @ ..]) => {
                    let down = down.iter().map(Tree::index).collect();
                    let target = match word {
                        "link" => Place::Node(NodeId(first.index())),
                        _ => Place::Path { up: first.index(), down },
                    };
                    node.links.push(Link { property: named(property), target });
                }
                (_, [value]) => node.values.push((named(item), value.datum())),
            }
        }
        model.nodes.push(node);
    }
    model
}

/// Checks a model and adds it, and gives its last node.
pub fn example(environment: &mut Environment<'_>, text: &str) -> Example {
    let model = model(&environment.theory().terms(), text);
    let node = NodeId(model.nodes.len() as u32 - 1);
    let checked = environment.check_model(model).unwrap_or_else(|all| panic!("{text}: {all:?}"));
    Example { model: environment.add_model(checked).unwrap(), node }
}

/// The two halves of each `CASE => EXPECTED` line. Blank lines and `;` comments are skipped.
pub fn table(text: &str) -> impl Iterator<Item = (&str, &str)> {
    let lines =
        text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with(';'));
    lines.map(|line| line.split_once(" => ").unwrap_or_else(|| panic!("no `=>`: {line}")))
}

/// What `result` holds, or `None` where `expected` is `! WORDS` and its error has those words.
pub fn accepted<T: Debug>(case: &str, result: Result<T, KernelError>, expected: &str) -> Option<T> {
    match (result, expected.strip_prefix("! ")) {
        (Ok(value), None) => Some(value),
        (Err(error), Some(words)) if error.to_string().contains(words) => None,
        (result, _) => panic!("{case}\n gave {result:?}, not {expected}"),
    }
}
