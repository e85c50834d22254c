//! Random terms and models over `SIGNATURE`, from a seed that proptest gives.

use std::cell::Cell;

use abd_kernel::{Link, Model, NodeId, Place, Terms};
use proptest::prelude::any;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

use crate::notation::{model, symbol};
use crate::world::World;

/// Runs a property on the same seeds each time. `ABD_TEST_SCALE=N` runs N times as many.
pub fn for_each_seed(cases: u32, property: impl Fn(&Dice)) {
    let scale = std::env::var("ABD_TEST_SCALE").map_or(1, |scale| scale.parse().unwrap());
    let config = Config {
        cases: cases * scale,
        max_shrink_iters: 0,
        failure_persistence: None,
        ..Config::default()
    };
    let mut runner =
        TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let result = runner.run(&any::<u64>(), |seed| {
        property(&Dice(Cell::new(seed)));
        Ok(())
    });
    result.unwrap();
}

pub struct Dice(Cell<u64>);

/// Each kind of term: its letter, its leaves, and its compounds.
///
/// `%k` is a term of kind `k`, and `^k` one under a binder. Kinds: `i` individual, `f` formula, `n`
/// number, `t` type, `p` property, `T` and `P` the finite ones, `k` index, `j` count, `O` what owns or
/// links, and `a` to `c` formulas that try to tell the occurrences of a node apart.
const GRAMMAR: &[(char, &str, &str)] = &[
    ('k', "1|1|2|3", ""),
    ('O', "parts|parts|q|r|(or q r)", ""),
    ('a', "(forall (fillers %i %O) ^b)|(exists (fillers %i %O) ^b)|(exists thing ^b)", ""),
    ('b', "(forall (fillers %i %O) ^c)|(exists (fillers %i %O) ^c)|(exists thing ^c)|%c", ""),
    (
        'c',
        "(= %i %i)|(= %i %i)|(in (tuple %i %i) %O)|(disjoint %T %T)\
         |(<= 3 (count (or (enum %i) (fillers %i %O))))",
        "",
    ),
    ('j', "0|1|1|2|3", ""),
    ('i', "c", "(next %i)|(dot %T %k)|(dot (fillers %i %P) 1)|(if %f %i %i)|(.1 (tuple %i %i))"),
    (
        'n',
        "0|1|2|-1|1/2|(m %i)|(m %i)|(size %i)",
        "(+ %n %n)|(* %n %n)|(/ %n %n)|(floor %n)|(sum %T ^n)|(count %T)|(count %T)|(if %f %n %n)\
         |(case %i %t %t)|(gap %i %i)|(twice %i)",
    ),
    (
        'f',
        "true|false|hidden|(flag %i)|(= %i %i)|(= %i %i)|(in %i %t)|(= (name %i) 'a)",
        "(not %f)|(and %f %f)|(or %f %f)|(implies %f %f)|(= %f %f)|(if %f %f %f)|(forall %t ^f)\
         |(exists %t ^f)|(forall %T ^f)|(exists %T ^f)|(in %i %t)|(in (tuple %i %i) %p)|(= %i %i)\
         |(<= %n %n)|(< %n %n)|(= %n %n)|(subtype %t %t)|(subtype %T %T)|(= %T %T)|(subtype %p %p)\
         |(disjoint %T %T)|(disjoint %t %t %t)|(disjoint %p %p)|(heavier %i %i)\
         |(= (tuple %i %i) (tuple %i %i))",
    ),
    (
        'T',
        "(fillers %i %P)|(fillers %i %P)|(fillers %i %P)|(enum %i %i)|nothing",
        "(fillers %i %P)|(fillers %i %P)|(and %T %t)|(and %t %T)|(or %T %T)|(slice %T %k)\
         |(if %f %T %T)|(enum %i %i %i)",
    ),
    (
        't',
        "A|B|C|A|B|thing|%T",
        "%T|(not %t)|(and %t %t)|(or %t %t)|(such ^f)|(some %p %t)|(only %p %t)|(min %j %P %t)\
         |(max %j %P %t)|(exactly %j %P %t)|(fillers %i %p)|(if %f %t %t)",
    ),
    (
        'P',
        "p|q|q|r|r|s|parts|parts|identity",
        "(inverse %P)|(compose %P %P)|(or %P %P)|(and %P %p)|(if %f %P %P)\
         |(enum (tuple %i %i) (tuple %i %i))",
    ),
    ('p', "%P", "%P|(not %p)|(product %t %t)|(inverse %p)|(compose %p %p)|(or %p %p)"),
];

/// What a term may speak of.
#[derive(Clone, Copy)]
pub struct Scope {
    pub binders: usize,
    pub has_variables: bool,
}

impl Dice {
    pub fn below(&self, limit: usize) -> usize {
        self.0
            .set(self.0.get().wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407));
        (self.0.get() >> 33) as usize % limit
    }

    pub fn one_in(&self, odds: usize) -> bool {
        self.below(odds) == 0
    }

    pub fn pick<'a, T>(&self, items: &'a [T]) -> &'a T {
        &items[self.below(items.len())]
    }

    /// One of the choices between the bars.
    pub fn choose<'a>(&self, choices: &'a str) -> &'a str {
        choices.split('|').nth(self.below(choices.split('|').count())).unwrap()
    }

    pub fn term(&self, kind: char, depth: usize, scope: Scope) -> String {
        let (_, leaves, compounds) = GRAMMAR.iter().find(|entry| entry.0 == kind).unwrap();
        let is_leaf = depth == 0
            || compounds.is_empty()
            || self.one_in(if kind == 'i' { 1 + self.below(2) } else { 4 });
        match kind {
            'i' if is_leaf && scope.binders > 0 && !self.one_in(8) => {
                format!("^{}", self.below(scope.binders))
            }
            'i' if is_leaf && scope.has_variables => self.choose("x|y|z|c").into(),
            _ if is_leaf => self.expand(self.choose(leaves), 0, scope),
            _ => self.expand(self.choose(compounds), depth - 1, scope),
        }
    }

    /// Puts a term for each `%k` and `^k`.
    pub fn expand(&self, form: &str, depth: usize, scope: Scope) -> String {
        let (mut text, mut letters) = (String::new(), form.chars());
        while let Some(letter) = letters.next() {
            let binders = scope.binders + usize::from(letter == '^');
            match letter {
                '%' | '^' => {
                    text += &self.term(letters.next().unwrap(), depth, Scope { binders, ..scope })
                }
                _ => text.push(letter),
            }
        }
        text
    }

    /// A model with a small unfolding. Now and then it breaks a declaration, or has a bad link.
    pub fn model(&self, t: &Terms<'_>) -> Model {
        loop {
            let nodes = 1 + self.below(4);
            let mut text: String = (0..nodes).map(|at| self.node(at, nodes)).collect();
            text += &format!("(c @{}) (gap 3 @{} @{})", nodes - 1, self.below(nodes), nodes - 1);
            let mut model = model(t, &text);
            if World::unfold(&model).is_some() {
                (0..self.below(7)).for_each(|_| self.add_link(t, &mut model));
                self.mend_types(t, &mut model);
                return model;
            }
        }
    }

    fn node(&self, at: usize, nodes: usize) -> String {
        let mut text = format!(
            "(node {} (m {}) (flag {}) (name {}) (next @{})",
            self.choose("|A|B|C|A C|B C|A B"),
            self.choose("0|1|2|1/2|-3/2"),
            self.choose("true|false"),
            self.choose("'a|'b"),
            self.below(nodes).max(self.below(nodes)),
        );
        for _ in 0..if at == 0 { 0 } else { self.below(4) } {
            let (kind, properties) =
                if self.one_in(4) { ("owns", "|r|s") } else { ("part", "p|q|q|p q|q r|p s|") };
            let (count, properties) = (self.choose("1|1|1|2|3"), self.choose(properties));
            text += &format!(" ({kind} {} {count} {properties})", self.below(at));
        }
        text + ")"
    }

    fn add_link(&self, t: &Terms<'_>, model: &mut Model) {
        let (from, to) = (self.below(model.nodes.len()), self.below(model.nodes.len()));
        let down = (0..self.below(3)).map(|_| self.below(3) as u32).collect();
        let path = Place::Path { up: self.below(3) as u32, down };
        let target = if self.one_in(3) { Place::Node(NodeId(to as u32)) } else { path };
        model.nodes[from].links.push(Link { property: symbol(t, "r"), target });
        if World::unfold(model).is_none() && !self.one_in(40) {
            model.nodes[from].links.pop();
        }
    }

    /// Mostly gives the ends of `p` and `s` the types that those are declared with.
    fn mend_types(&self, t: &Terms<'_>, model: &mut Model) {
        for owner in 0..model.nodes.len() {
            for edge in model.nodes[owner].edges.clone() {
                let is_typed =
                    ["p", "s"].iter().any(|name| edge.properties.contains(&symbol(t, name)));
                if is_typed && !self.one_in(30) {
                    model.nodes[owner].types.push(symbol(t, "A"));
                    model.nodes[edge.node.0 as usize].types.push(symbol(t, "B"));
                }
            }
        }
    }
}
