//! Strategies for terms and models over `SIGNATURE`.

use std::sync::LazyLock;

use abd_kernel::{Link, Model, NodeId, Place, Terms, Theory};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};
use proptest::{bool, option};

use crate::notation::{SIGNATURE, model, symbol, theory};
use crate::world::World;

/// The theory of `SIGNATURE`, which has no axiom.
pub static THEORY: LazyLock<Theory> = LazyLock::new(|| theory(SIGNATURE));

/// Runs a property on the same values each time, and shrinks a value that fails it.
/// `ABD_TEST_SCALE=N` runs N times as many.
pub fn for_each<S: Strategy>(cases: u32, values: S, property: impl Fn(S::Value)) {
    let scale = std::env::var("ABD_TEST_SCALE").map_or(1, |scale| scale.parse().unwrap());
    let config = Config {
        cases: cases * scale,
        max_shrink_iters: 2_000,
        max_local_rejects: u32::MAX,
        failure_persistence: None,
        ..Config::default()
    };
    // The default algorithm is slow unless it is optimised.
    let rng = TestRng::deterministic_rng(RngAlgorithm::XorShift);
    let result = TestRunner::new_with_rng(config, rng).run(&values, |value| {
        property(value);
        Ok(())
    });
    result.unwrap();
}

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

/// One of the choices between the bars. It shrinks to the first.
pub fn one_of(choices: &'static str) -> impl Strategy<Value = &'static str> + Clone {
    let count = 1 + choices.matches('|').count();
    (0..count).prop_map(move |at| choices.split('|').nth(at).unwrap())
}

/// A term of a kind in `GRAMMAR`, with at most so many levels of compounds. It shrinks to a leaf.
pub fn terms(kind: char, depth: usize, scope: Scope) -> BoxedStrategy<String> {
    let &(_, leaves, compounds) = GRAMMAR.iter().find(|entry| entry.0 == kind).unwrap();
    let odds = match kind {
        _ if depth == 0 || compounds.is_empty() => 0.0,
        'i' => 0.25,
        _ => 0.75,
    };
    let is_bound = bool::weighted(if kind == 'i' && scope.binders > 0 { 0.875 } else { 0.0 });
    (bool::weighted(odds), is_bound, any::<Index>())
        .prop_flat_map(move |(is_compound, is_bound, at)| {
            let chosen = |choices: &'static str| *at.get(&Vec::from_iter(choices.split('|')));
            if is_compound {
                filled(chosen(compounds), depth - 1, scope)
            } else if is_bound {
                Just(format!("^{}", at.index(scope.binders))).boxed()
            } else if kind == 'i' && scope.has_variables {
                filled(chosen("x|y|z|c"), 0, scope)
            } else {
                filled(chosen(leaves), 0, scope)
            }
        })
        .boxed()
}

/// A form, with a term for each `%k` and `^k`.
pub fn filled(form: &'static str, depth: usize, scope: Scope) -> BoxedStrategy<String> {
    let mut holes = Vec::new();
    for (at, mark) in form.match_indices(['%', '^']) {
        let binders = scope.binders + usize::from(mark == "^");
        holes.push(terms(form.as_bytes()[at + 1].into(), depth, Scope { binders, ..scope }));
    }
    holes
        .prop_map(move |terms| {
            let mut pieces = form.split(['%', '^']);
            let mut text = pieces.next().unwrap().to_owned();
            for (term, piece) in terms.iter().zip(pieces) {
                text += term;
                text += &piece[1..];
            }
            text
        })
        .boxed()
}

/// An edge to an earlier node.
#[derive(Clone, Debug)]
struct EdgePlan {
    keyword: &'static str,
    properties: &'static str,
    count: &'static str,
    to: Index,
    /// Its ends are not given the types that `p` and `s` are declared with.
    is_untyped: bool,
}

#[derive(Clone, Debug)]
struct NodePlan {
    /// Its types, and its values other than `next`.
    text: String,
    /// The later of two nodes is its `next`, as later nodes are less often shared.
    next: [Index; 2],
    edges: Vec<EdgePlan>,
}

#[derive(Clone, Debug)]
struct LinkPlan {
    from: Index,
    /// The node that it leads to, if it does not take the path.
    to: Option<Index>,
    path: Place,
    /// It stays even if the model then has no unfolding.
    may_be_bad: bool,
}

fn edges() -> impl Strategy<Value = EdgePlan> {
    let kinds = prop_oneof![
        3 => (Just("part"), one_of("p|q|q|p q|q r|p s|")),
        1 => (Just("owns"), one_of("|r|s")),
    ];
    (kinds, one_of("1|1|1|2|3"), any::<Index>(), bool::weighted(1.0 / 30.0)).prop_map(
        |((keyword, properties), count, to, is_untyped)| EdgePlan {
            keyword,
            properties,
            count,
            to,
            is_untyped,
        },
    )
}

fn nodes() -> impl Strategy<Value = NodePlan> {
    let words = ["|A|B|C|A C|B C|A B", "0|1|2|1/2|-3/2", "true|false", "'a|'b"].map(one_of);
    (words, any::<[Index; 2]>(), vec(edges(), 0..4)).prop_map(
        |([types, m, flag, name], next, edges)| NodePlan {
            text: format!("{types} (m {m}) (flag {flag}) (name {name})"),
            next,
            edges,
        },
    )
}

fn links() -> impl Strategy<Value = LinkPlan> {
    let paths = (0..3u32, vec(0..3u32, 0..3)).prop_map(|(up, down)| Place::Path { up, down });
    (any::<Index>(), option::weighted(1.0 / 3.0, any::<Index>()), paths, bool::weighted(1.0 / 40.0))
        .prop_map(|(from, to, path, may_be_bad)| LinkPlan { from, to, path, may_be_bad })
}

/// A model with a small unfolding. Now and then it breaks a declaration, or has a bad link.
pub fn models() -> impl Strategy<Value = Model> {
    let plans = (vec(nodes(), 1..5), any::<Index>(), vec(links(), 0..7));
    plans.prop_filter_map("the unfolding is too large", |(nodes, gap, links)| {
        let t = &THEORY.terms();
        let mut model = model(t, &written(&nodes, gap));
        World::unfold(&model)?;
        for link in links {
            add_link(t, &mut model, link);
        }
        add_types(t, &mut model, &nodes);
        Some(model)
    })
}

fn written(nodes: &[NodePlan], gap: Index) -> String {
    let mut text = String::new();
    for (at, node) in nodes.iter().enumerate() {
        let [one, other] = node.next.map(|next| next.index(nodes.len()));
        text += &format!("(node {} (next @{})", node.text, one.max(other));
        for EdgePlan { keyword, properties, count, to, .. } in &node.edges {
            if at > 0 {
                text += &format!(" ({keyword} {} {count} {properties})", to.index(at));
            }
        }
        text += ")";
    }
    let last = nodes.len() - 1;
    text + &format!("(c @{last}) (gap 3 @{} @{last})", gap.index(nodes.len()))
}

fn add_link(t: &Terms<'_>, model: &mut Model, link: LinkPlan) {
    let count = model.nodes.len();
    let from = link.from.index(count);
    let target = link.to.map_or(link.path, |to| Place::Node(NodeId(to.index(count) as u32)));
    model.nodes[from].links.push(Link { property: symbol(t, "r"), target });
    if World::unfold(model).is_none() && !link.may_be_bad {
        model.nodes[from].links.pop();
    }
}

/// Gives the ends of `p` and `s` the types that those are declared with.
fn add_types(t: &Terms<'_>, model: &mut Model, nodes: &[NodePlan]) {
    for (owner, node) in nodes.iter().enumerate().skip(1) {
        for edge in &node.edges {
            if edge.properties.contains(['p', 's']) && !edge.is_untyped {
                model.nodes[owner].types.push(symbol(t, "A"));
                model.nodes[edge.to.index(owner)].types.push(symbol(t, "B"));
            }
        }
    }
}
