//! What each diagram shows. There is one of the parts and one of the connections for each kind of
//! assembly, and none has more boxes than a reader can take in.

use std::cell::OnceCell;

use abd_analysis::pipeline::Workspace;
use abd_frontend::base::source::Span;
use abd_frontend::elaborate::TreeEntry;
use abd_frontend::model::blocks::{Element, ElementId, Kind};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use super::kinds::{Usage, usages, wires};
use super::layout::{Layout, Layouts, Shape, Style};

const MAX_BOXES: usize = 36;
const MAX_LINES: usize = 60;

/// The characters that a box keeps free to say which collection its part is in.
const SUBSET_WIDTH: usize = 10;

/// A design's diagram goes this many levels down, if all of each level fits.
const DESIGN_LEVELS: usize = 2;
const CLASH_LEVELS: usize = 3;

/// An assembly and its parts.
#[derive(Serialize)]
pub struct Blocks {
    layout: usize,
    /// Each box after the assembly's own, as its owner's box and its place among that one's members.
    boxes: Vec<[usize; 2]>,
    /// The boxes with a declaration that is in a clash.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    marked: Vec<usize>,
    /// The same of the assembly's connections.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    marked_connections: Vec<usize>,
}

/// The connections of an assembly.
#[derive(Serialize)]
pub struct Links<'a> {
    layout: usize,
    /// The first step of each end's path: a part, or a port of the assembly itself.
    boxes: Vec<&'a str>,
    /// The two boxes that each line joins.
    pairs: Vec<[usize; 2]>,
    /// The connections that each line stands for.
    lines: Vec<Vec<usize>>,
}

struct Placed<'a> {
    usage: Usage<'a>,
    owner: usize,
    member: usize,
}

pub struct Drawer<'a> {
    workspace: &'a Workspace,
    tree: &'a [TreeEntry],
    layouts: Layouts,
    elements: OnceCell<FxHashMap<Span, ElementId>>,
}

impl<'a> Drawer<'a> {
    pub fn new(workspace: &'a Workspace) -> Self {
        let tree = &workspace.elaboration.tree;
        Self { workspace, tree, layouts: Layouts::default(), elements: OnceCell::new() }
    }

    pub fn finish(self) -> Vec<Layout> {
        self.layouts.all
    }

    /// Of a kind's own parts. These have few shapes, so they are drawn whatever the budget.
    pub fn assembly(&mut self, kind: usize) -> Option<Blocks> {
        self.blocks(kind, 1, &FxHashSet::default())
    }

    pub fn design(&mut self, kind: usize, clash: &[Span]) -> Option<Blocks> {
        let marks = clash.iter().flat_map(|&span| [Some(span), self.holder(span)]).flatten();
        let marks: FxHashSet<Span> = marks.collect();
        let levels = if clash.is_empty() { DESIGN_LEVELS } else { CLASH_LEVELS };
        self.blocks(kind, levels, &marks).or_else(|| self.blocks(kind, 1, &marks))
    }

    fn element(&self, span: Span) -> Option<&'a Element> {
        let blocks = &self.workspace.blocks;
        Some(
            &blocks[*self
                .elements
                .get_or_init(|| blocks.ids().map(|id| (blocks[id].span, id)).collect())
                .get(&span)?],
        )
    }

    /// The declaration whose box stands for one that has no box, such as an attribute.
    fn holder(&self, span: Span) -> Option<Span> {
        let owner = self.element(span).filter(|element| element.kind != Kind::Part)?.owner?;
        Some(self.workspace.blocks[owner].span)
    }

    /// Usages that are alike share a kind, which may have the place of any one of them.
    fn is_marked(&self, usage: &Usage<'_>, marks: &FxHashSet<Span>) -> bool {
        let of_kind = self.tree[usage.kind].span;
        let is_defined = || self.element(of_kind).is_some_and(|element| element.is_definition);
        marks.contains(&usage.span.unwrap_or(of_kind)) || marks.contains(&of_kind) && is_defined()
    }

    fn blocks(&mut self, kind: usize, levels: usize, marks: &FxHashSet<Span>) -> Option<Blocks> {
        let is_marked = |usage: &Usage<'_>| self.is_marked(usage, marks);
        let placed = self.unfold(kind, levels, is_marked);
        if placed.len() == 1 {
            return None;
        }
        let labels: Vec<usize> = placed
            .iter()
            .map(|Placed { usage, .. }: &Placed<'_>| {
                self.label(usage.name, Some(usage.kind))
                    + usize::from(usage.is_subset) * SUBSET_WIDTH
            })
            .collect();
        let lines = (1..placed.len()).map(|at| [placed[at].owner, at]).collect();
        let shape = Shape::new(Style::Tree, &labels, lines);
        let marked = (0..placed.len()).filter(|&at| is_marked(&placed[at].usage)).collect();
        let connections = wires(self.tree, &self.workspace.tree_flows, kind).enumerate();
        Some(Blocks {
            layout: match levels {
                1 => self.layouts.of(shape),
                _ => self.layouts.within_budget(shape)?,
            },
            boxes: placed[1..].iter().map(|one| [one.owner, one.member]).collect(),
            marked,
            marked_connections: connections
                .filter(|(_, it)| marks.contains(&it.0.span))
                .map(|it| it.0)
                .collect(),
        })
    }

    /// The assembly, and then each level of its parts that fits. A kind is unfolded only once.
    fn unfold(
        &self,
        kind: usize,
        levels: usize,
        is_marked: impl Fn(&Usage<'_>) -> bool,
    ) -> Vec<Placed<'a>> {
        let tree = self.tree;
        let usage = Usage { name: &tree[kind].name, kind, span: None, is_subset: false };
        let mut placed = vec![Placed { usage, owner: 0, member: 0 }];
        let mut unfolded = FxHashSet::default();
        let mut start = 0;
        for level in 0..levels {
            let owners = (start..placed.len()).filter(|&at| unfolded.insert(placed[at].usage.kind));
            let all = owners.flat_map(|owner| {
                let members = usages(&tree[placed[owner].usage.kind]).enumerate();
                members.map(move |(member, usage)| Placed { usage, owner, member })
            });
            let mut next: Vec<Placed<'_>> =
                all.take(if level == 0 { usize::MAX } else { MAX_BOXES }).collect();
            if placed.len() + next.len() > MAX_BOXES {
                if level > 0 {
                    break;
                }
                next.sort_by_key(|one| !is_marked(&one.usage));
                next.truncate(MAX_BOXES - 1);
            }
            start = placed.len();
            placed.append(&mut next);
        }
        placed
    }

    /// The length of the longer line in a box.
    fn label(&self, name: &str, kind: Option<usize>) -> usize {
        let types = kind.map_or(0, |kind| self.tree[kind].type_name().chars().count());
        name.chars().count().max(types)
    }

    /// Nothing where there is too much to draw. The page lists the connections either way.
    pub fn connections(&mut self, kind: usize) -> Option<Links<'a>> {
        let entry = &self.tree[kind];
        let mut boxes = Vec::new();
        let mut pairs = Vec::new();
        let mut lines = Vec::new();
        for (number, (connection, _)) in
            wires(self.tree, &self.workspace.tree_flows, kind).enumerate()
        {
            let (first, others) = connection.ends.split_first()?;
            let from = place(&mut boxes, first_step(first));
            for other in others {
                let to = place(&mut boxes, first_step(other));
                if from != to {
                    let is_reversed = pairs.contains(&[to, from]);
                    let line = place(&mut pairs, if is_reversed { [to, from] } else { [from, to] });
                    lines.resize_with(pairs.len(), Vec::new);
                    lines[line].push(number);
                }
                if boxes.len() > MAX_BOXES || pairs.len() > MAX_LINES {
                    return None;
                }
            }
        }
        if pairs.is_empty() {
            return None;
        }
        let kind_of = |name| usages(entry).find(|usage| usage.name == name).map(|usage| usage.kind);
        let labels: Vec<usize> = boxes.iter().map(|&it| self.label(it, kind_of(it))).collect();
        let layout =
            self.layouts.within_budget(Shape::new(Style::Network, &labels, pairs.clone()))?;
        Some(Links { layout, boxes, pairs, lines })
    }
}

fn first_step(path: &str) -> &str {
    path.split_once('.').map_or(path, |(first, _)| first)
}

/// Where an item is in a short list, to which it is added if it is new.
fn place<T: PartialEq>(list: &mut Vec<T>, item: T) -> usize {
    list.iter().position(|other| *other == item).unwrap_or_else(|| {
        list.push(item);
        list.len() - 1
    })
}
