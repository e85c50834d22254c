//! Where the boxes and lines of a diagram go, by the `dagre` crate.
//!
//! A layout depends on a graph's shape and not on its names, so the thousands of assemblies of a
//! large model share a few. `dagre` numbers its own nodes from one counter for the whole process,
//! so layouts are made one after another, to be the same on every run.

use dagre::graph::{Graph, GraphOptions};
use dagre::{EdgeLabel, LayoutOptions, NodeLabel, RankDir};
use rustc_hash::FxHashMap;
use serde::Serialize;

/// The most boxes and lines that are laid out for one page, apart from those that it must have.
const BUDGET: usize = 5000;

/// Sizes, in CSS pixels.
const BOX_HEIGHT: u16 = 40;
const BOX_WIDTHS: [u16; 4] = [112, 152, 192, 240];
const BOX_PADDING: usize = 28;
const CHARACTER_WIDTH: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Style {
    /// Wholes to the left of their parts.
    Tree,
    /// Peers, from top to bottom.
    Network,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Shape {
    style: Style,
    widths: Vec<u16>,
    lines: Vec<[usize; 2]>,
}

#[derive(Serialize)]
pub struct Layout {
    box_height: u16,
    widths: Vec<u16>,
    centres: Vec<[i32; 2]>,
    /// The points along each line of a network. A tree's follow from its boxes.
    routes: Vec<Vec<[i32; 2]>>,
}

#[derive(Default)]
pub struct Layouts {
    pub all: Vec<Layout>,
    known: FxHashMap<Shape, usize>,
    spent: usize,
}

impl Layouts {
    /// Its index in `all`.
    pub fn of(&mut self, shape: Shape) -> usize {
        *self.known.entry(shape).or_insert_with_key(|shape| {
            self.spent += shape.widths.len() + shape.lines.len();
            self.all.push(shape.lay_out());
            self.all.len() - 1
        })
    }

    /// The same, unless the shape is new and the budget is spent.
    pub fn within_budget(&mut self, shape: Shape) -> Option<usize> {
        (self.spent < BUDGET || self.known.contains_key(&shape)).then(|| self.of(shape))
    }
}

impl Shape {
    /// `labels` has the length of the longest line of text in each box.
    pub fn new(style: Style, labels: &[usize], lines: Vec<[usize; 2]>) -> Self {
        let [.., widest] = BOX_WIDTHS;
        // A tree's boxes are all as wide, to stand in columns.
        let least = labels.iter().max().filter(|_| style == Style::Tree).unwrap_or(&0);
        Self {
            style,
            widths: labels
                .iter()
                .map(|label| {
                    let wanted = label.max(least) * CHARACTER_WIDTH + BOX_PADDING;
                    BOX_WIDTHS
                        .into_iter()
                        .find(|&width| usize::from(width) >= wanted)
                        .unwrap_or(widest)
                })
                .collect(),
            lines,
        }
    }

    fn lay_out(&self) -> Layout {
        let mut graph: Graph<NodeLabel, EdgeLabel> =
            Graph::with_options(GraphOptions { directed: true, multigraph: true, compound: true });
        let names: Vec<String> = (0..self.widths.len()).map(|at| at.to_string()).collect();
        for (name, &width) in names.iter().zip(&self.widths) {
            let width = width.into();
            let height = BOX_HEIGHT.into();
            graph.set_node(name, Some(NodeLabel { width, height, ..NodeLabel::default() }));
        }
        for &[from, to] in &self.lines {
            graph.set_edge(&names[from], &names[to], Some(EdgeLabel::default()), None);
        }
        let (rankdir, nodesep, ranksep) = match self.style {
            Style::Tree => (RankDir::LR, 8.0, 84.0),
            Style::Network => (RankDir::TB, 20.0, 56.0),
        };
        let options = LayoutOptions {
            rankdir,
            nodesep,
            ranksep,
            edgesep: if self.style == Style::Tree { 0.0 } else { 36.0 },
            // This keeps boxes in the order that they are declared, unless another is better.
            tie_keep_first: true,
            ..LayoutOptions::default()
        };
        dagre::layout(&mut graph, Some(options));

        let pixel = |x: f64, y: f64| [x.round() as i32, y.round() as i32];
        let centre = |name: &String| graph.node(name).and_then(|at| Some(pixel(at.x?, at.y?)));
        let route = |&[from, to]: &[usize; 2]| {
            let points = graph.edge(&names[from], &names[to], None).map(|edge| &edge.points);
            points.into_iter().flatten().map(|point| pixel(point.x, point.y)).collect()
        };
        Layout {
            box_height: BOX_HEIGHT,
            widths: self.widths.clone(),
            centres: names.iter().map(|name| centre(name).unwrap_or_default()).collect(),
            routes: self.lines.iter().filter(|_| self.style == Style::Network).map(route).collect(),
        }
    }
}
