//! A picture that is ready to be written.

use super::fold::{self, Grouping};
use super::geometry::{Rect, Size};
use super::graph::{Graph, Kind};
use super::layout::{self, Layout};
use super::markup::count;
use super::scene::Scene;

/// The least scale at which a picture can be read by someone who knows it.
pub const LEGIBLE_IF_KNOWN: f64 = 0.6;
/// A file's own coordinates are tried for up to this many nodes and edges.
const MOST_GIVEN: usize = 4000;

/// A scene with its coordinates.
pub struct Figure<'a> {
    pub scene: Scene<'a>,
    pub layout: Layout,
    /// The part that is seen at first.
    pub window: Rect,
    /// What the reader should know of what it leaves out.
    pub notes: Vec<String>,
}

impl<'a> Figure<'a> {
    /// Every node, at the file's coordinates if it has any. `None` if there are too many to lay
    /// out.
    pub fn whole(graph: &'a Graph, room: Size) -> Option<Figure<'a>> {
        Figure::given(graph, room).or_else(|| {
            let scene = Scene::new(graph, Grouping::singles(graph.working_nodes()));
            let layout = layout::layers(&scene, room)?;
            Some(Figure::new(scene, layout))
        })
    }

    /// Every node, on a grid.
    pub fn grid(graph: &'a Graph) -> Figure<'a> {
        let scene = Scene::new(graph, Grouping::singles(graph.working_nodes()));
        let layout = layout::grid(&scene);
        Figure::new(scene, layout)
    }

    /// What a fold holds.
    pub fn part(graph: &'a Graph, members: &[usize], room: Size) -> Figure<'a> {
        Figure::layered(Scene::new(graph, fold::part(graph, members)), room)
    }

    /// Whether it has every node of the model by itself.
    pub fn is_whole(&self) -> bool {
        !self.scene.has_folds()
    }

    fn new(scene: Scene<'a>, layout: Layout) -> Figure<'a> {
        let (links, labels) = (scene.links_left_out, layout.labels_left_out);
        let has_detached = scene.items.iter().any(|item| item.group.is_detached());
        let notes = [
            (links > 0).then(|| count(links, "arrow") + " left out for want of room."),
            has_detached.then(|| "The box that stands apart has its arrows left out.".into()),
            (labels > 0)
                .then(|| format!("No room for {}; see the tooltips.", count(labels, "label"))),
        ];
        let notes = notes.into_iter().flatten().collect();
        Figure { window: layout.bounds, scene, layout, notes }
    }

    pub fn layered(scene: Scene<'a>, room: Size) -> Figure<'a> {
        let layout = layout::layers(&scene, room).unwrap_or_else(|| layout::grid(&scene));
        Figure::new(scene, layout)
    }

    /// The model at its file's coordinates, unless it is far too large to be read at once.
    pub fn given_if_small(graph: &'a Graph, room: Size) -> Option<Figure<'a>> {
        (graph.edges.len() + graph.nodes.len() <= MOST_GIVEN).then(|| Figure::given(graph, room))?
    }

    fn given(graph: &'a Graph, room: Size) -> Option<Figure<'a>> {
        let is_drawn = |&node: &usize| graph.describe(node).bounds.is_some();
        let nodes = graph.has_positions.then(|| (0..graph.nodes.len()).filter(is_drawn))?;
        let scene = Scene::new(graph, Grouping::singles(nodes));
        let layout = match scene.items.first()?.kind {
            Kind::Bpmn(_) => layout::given::diagram(&scene),
            _ => layout::given::net(&scene, room, LEGIBLE_IF_KNOWN),
        }?;
        Some(Figure::new(scene, layout))
    }
}
