//! Where the states and the transitions of a machine go, by the `dagre` crate.
//!
//! `dagre` draws no line to a cluster. So a state that holds others is a frame with a box of its
//! own inside, where its transitions and its starts are attached.

use dagre::graph::{Graph, GraphOptions};
use dagre::layout::types::LabelPos;
use dagre::{EdgeLabel, LayoutOptions, NodeLabel};
use serde::Serialize;

/// Sizes, in CSS pixels.
const BOX_HEIGHT: f64 = 30.0;
const DOT: f64 = 14.0;
const LABEL_HEIGHT: f64 = 16.0;
const CHARACTER_WIDTH: f64 = 7.4;
const PADDING: f64 = 24.0;
const MAX_CHARACTERS: usize = 26;

pub struct Node<'a> {
    pub name: &'a str,
    pub parent: Option<usize>,
}

/// With no source it is a start of its home, and with no target it ends its home.
pub struct Arrow<'a> {
    pub home: usize,
    pub source: Option<usize>,
    pub target: Option<usize>,
    pub label: &'a str,
}

/// A centre, a width and a height.
type Area = [i32; 4];

#[derive(Serialize)]
pub struct Chart {
    boxes: Vec<Area>,
    frames: Vec<Area>,
    ends: Vec<Area>,
    /// For each transition: the points along it, the place of its label, and whether it is a start.
    arrows: Vec<(Vec<[i32; 2]>, Area, bool)>,
}

fn width(text: &str) -> f64 {
    text.chars().count().min(MAX_CHARACTERS) as f64 * CHARACTER_WIDTH + PADDING
}

fn area(x: Option<f64>, y: Option<f64>, width: f64, height: f64) -> Area {
    [x.unwrap_or(0.0), y.unwrap_or(0.0), width, height].map(|it| it.round() as i32)
}

impl Chart {
    /// The first node is the machine itself, which has no frame.
    pub fn of(nodes: &[Node<'_>], arrows: &[Arrow<'_>]) -> Self {
        let mut graph: Graph<NodeLabel, EdgeLabel> =
            Graph::with_options(GraphOptions { directed: true, multigraph: true, compound: true });
        let has_frame = |at: usize| at > 0 && nodes.iter().any(|it| it.parent == Some(at));
        let mut add = |name: String, [width, height]: [f64; 2], around: Option<usize>| {
            graph.set_node(&name, Some(NodeLabel { width, height, ..NodeLabel::default() }));
            if let Some(around) = around.filter(|&it| has_frame(it)) {
                graph.set_parent(&name, Some(&format!("frame {around}")));
            }
            name
        };
        let mut frames = Vec::new();
        let mut boxes = Vec::new();
        let mut ends = Vec::new();
        for (at, node) in nodes.iter().enumerate() {
            frames.extend(has_frame(at).then(|| add(format!("frame {at}"), [0.0; 2], node.parent)));
            let around = if has_frame(at) { Some(at) } else { node.parent };
            boxes.push(add(at.to_string(), [width(node.name), BOX_HEIGHT], around));
            let has_end = arrows.iter().any(|it| it.home == at && it.target.is_none());
            ends.extend(has_end.then(|| add(format!("end {at}"), [DOT; 2], Some(at))));
        }
        let between = |it: &Arrow<'_>| {
            [
                it.source.unwrap_or(it.home).to_string(),
                it.target.map_or(format!("end {}", it.home), |it| it.to_string()),
            ]
        };
        for (at, arrow) in arrows.iter().enumerate() {
            let [from, to] = between(arrow);
            let label = EdgeLabel {
                width: width(arrow.label),
                height: LABEL_HEIGHT,
                labelpos: LabelPos::Center,
                ..EdgeLabel::default()
            };
            graph.set_edge(from, to, Some(label), Some(&at.to_string()));
        }
        // A line that is not drawn keeps each region under the state that holds it.
        for (at, node) in nodes.iter().enumerate() {
            if let Some(parent) =
                node.parent.filter(|&it| has_frame(at) && arrows.iter().all(|own| own.home != it))
            {
                graph.set_edge(
                    parent.to_string(),
                    at.to_string(),
                    Some(EdgeLabel::default()),
                    Some("region"),
                );
            }
        }
        let options = LayoutOptions {
            nodesep: 28.0,
            ranksep: 30.0,
            edgesep: 14.0,
            tie_keep_first: true,
            ..LayoutOptions::default()
        };
        dagre::layout(&mut graph, Some(options));

        let areas = |names: &[String]| {
            names
                .iter()
                .filter_map(|it| graph.node(it))
                .map(|it| area(it.x, it.y, it.width, it.height))
                .collect()
        };
        let route = |(at, arrow): (usize, &Arrow<'_>)| {
            let [from, to] = between(arrow);
            let edge = graph.edge(&from, &to, Some(&at.to_string()));
            let points = edge
                .iter()
                .flat_map(|it| &it.points)
                .map(|it| [it.x, it.y].map(|it| it.round() as i32));
            let label = edge.map(|it| area(it.x, it.y, width(arrow.label), LABEL_HEIGHT));
            (points.collect(), label.unwrap_or_default(), arrow.source.is_none())
        };
        Self {
            boxes: areas(&boxes),
            frames: areas(&frames),
            ends: areas(&ends),
            arrows: arrows.iter().enumerate().map(route).collect(),
        }
    }
}
