//! The lane of each activity, event and gateway.

use std::iter::successors;

use super::model::{Model, NodeId};
use super::tree::Tag;
use crate::diagram::{Bounds, Shape};

/// A lane, with the index of its file and that of its shape.
pub struct Lane<'a> {
    pub tag: &'a Tag,
    pub file: usize,
    pub shape: usize,
}

/// `shape_of` gives the index of each node's shape.
pub fn assign(shapes: &mut [Shape], model: &Model, lanes: &[Lane], shape_of: &[usize]) {
    if lanes.is_empty() {
        return;
    }
    let depth =
        |shapes: &[Shape], lane: usize| successors(Some(lane), |&it| shapes[it].parent).count();
    for lane in lanes {
        let listed = lane.tag.children("flowNodeRef");
        for node in listed.filter_map(|it| model.find_node(lane.file, Some(&it.text))) {
            let earlier = shapes[shape_of[node.0]].lane;
            if earlier.is_none_or(|it| depth(shapes, it) < depth(shapes, lane.shape)) {
                shapes[shape_of[node.0]].lane = Some(lane.shape);
            }
        }
    }
    for &shape in shape_of {
        shapes[shape].lane = shapes[shape].lane.or_else(|| drawn_in(shapes, lanes, &shapes[shape]));
    }
    let mut pending: Vec<NodeId> = model.node_ids().collect();
    while let Some(node) = pending.pop() {
        let Some(body) = model[node].activity().and_then(|it| it.body) else { continue };
        let lane = shapes[shape_of[node.0]].lane;
        let role = |node: &NodeId| shapes[shape_of[node.0]].lane.map(|it| shapes[it].title());
        if lane.is_some() && model[body].callers.iter().all(|other| role(other) == role(&node)) {
            for &inner in &model[body].nodes {
                if shapes[shape_of[inner.0]].lane.is_none() {
                    shapes[shape_of[inner.0]].lane = lane;
                    pending.push(inner);
                }
            }
        }
    }
}

/// The smallest lane around the middle of a shape. Some editors list no nodes in their lanes.
fn drawn_in(shapes: &[Shape], lanes: &[Lane], shape: &Shape) -> Option<usize> {
    let own = shape.bounds?;
    let (x, y) = (own.x + own.width / 2.0, own.y + own.height / 2.0);
    let holds =
        |it: &Bounds| (it.x..it.x + it.width).contains(&x) && (it.y..it.y + it.height).contains(&y);
    let on_page = lanes.iter().filter(|lane| shapes[lane.shape].page == shape.page);
    let around = on_page.filter_map(|it| Some((it.shape, shapes[it.shape].bounds.filter(holds)?)));
    let area = |it: &Bounds| it.width * it.height;
    around.rev().min_by(|a, b| area(&a.1).total_cmp(&area(&b.1))).map(|(lane, _)| lane)
}
