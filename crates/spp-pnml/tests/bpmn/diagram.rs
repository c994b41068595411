//! The diagram that comes with the net.

use spp_pnml::diagram::{Bounds, Element, FlowKind, ShapeKind};

use crate::shorthand::{accept, definitions};

const MODEL: &str = "<collaboration><participant id='pool' name='Bank' processRef='p'/>\
    </collaboration><process id='p'><laneSet><lane id='lane'/></laneSet>\
    <userTask id='A' name='Check' default='A-s'><standardLoopCharacteristics/></userTask>\
    <subProcess id='s'>[B]</subProcess>[A s][A ?C]</process>\
    <BPMNDiagram name='Main'><BPMNPlane>\
    <BPMNShape bpmnElement='A'><Bounds x='1' y='2' width='3' height='4.5'/></BPMNShape>\
    <BPMNShape bpmnElement='C'><Bounds x='NaN' y='2' width='3' height='4'/></BPMNShape>\
    <BPMNEdge bpmnElement='A-s'><waypoint x='4' y='3'/><waypoint x='9' y='3'/></BPMNEdge>\
    </BPMNPlane></BPMNDiagram><BPMNDiagram><BPMNPlane>\
    <BPMNShape bpmnElement='B'><Bounds x='0' y='0' width='1' height='1'/></BPMNShape>\
    </BPMNPlane></BPMNDiagram>";

#[test]
fn shapes_and_flows_keep_their_place() {
    let diagram = accept(&definitions(MODEL)).diagram.unwrap();
    assert_eq!(diagram.pages, ["Main", ""]);
    let shapes: Vec<_> = diagram.shapes.iter().map(|it| (&*it.id, it.parent, it.page)).collect();
    let (pool, subprocess) = (Some(0), Some(3));
    let expected = [
        ("pool", None, 0),
        ("lane", pool, 0),
        ("A", pool, 0),
        ("s", pool, 0),
        ("B", subprocess, 1),
        ("C", pool, 0),
    ];
    assert_eq!(shapes, expected);
    let task = &diagram.shapes[2];
    assert_eq!((task.kind, &*task.label), (ShapeKind::Task, "Check"));
    assert_eq!(task.markers, ["user", "loop"]);
    assert_eq!(task.bounds, Some(Bounds { x: 1.0, y: 2.0, width: 3.0, height: 4.5 }));
    assert_eq!(diagram.shapes[5].bounds, None);
    let flows = diagram.flows.iter().map(|it| (it.kind, it.target, it.waypoints.len()));
    let expected = [(FlowKind::Default, subprocess, 2), (FlowKind::Conditional, Some(5), 0)];
    assert_eq!(flows.collect::<Vec<_>>(), expected);
}

#[test]
fn the_nodes_of_the_net_lead_to_their_elements() {
    let document = accept(&definitions(MODEL));
    let (net, diagram) = (document.net(), document.diagram.as_ref().unwrap());
    let (task, flow) = (net.find_transition("Check").unwrap(), net.find_place("A-C").unwrap());
    assert_eq!(diagram.transition(task), Some(Element::Shape(2)));
    assert_eq!(diagram.place(flow), Some(Element::Flow(1)));
    assert!(net.transitions().all(|it| diagram.transition(it.key()).is_some()));
    assert!(net.places().all(|it| diagram.place(it.key()).is_some()));
}

fn lanes(xml: &str) -> String {
    let document = accept(&definitions(xml));
    let tasks = document.net().transitions().filter(|it| !it.is_invisible());
    let lane = |key| document.diagram.as_ref().unwrap().lane(key).unwrap_or("-");
    tasks.map(|it| format!("{}:{}", it.id(), lane(it.key()))).collect::<Vec<_>>().join(" ")
}

fn lane(name: &str, nodes: &str, inner: &str) -> String {
    let nodes: String =
        nodes.split(' ').map(|it| format!("<flowNodeRef>{it}</flowNodeRef>")).collect();
    format!(
        "<lane id='lane-{name}' name='{name}'>{nodes}<childLaneSet>{inner}</childLaneSet></lane>"
    )
}

#[test]
fn a_task_has_its_innermost_lane_or_that_of_its_subprocess() {
    let set = lane("Bank", "A B s", &lane("Desk", "A", ""));
    let xml = format!(
        "<process><laneSet>{set}<lane id='plain'><flowNodeRef>E</flowNodeRef></lane></laneSet>\
         <subProcess id='s'>[C]</subProcess>[A B s D E]</process>"
    );
    assert_eq!(lanes(&xml), "C:Bank A:Desk B:Bank D:- E:plain");
}

#[test]
fn a_called_process_has_the_lane_of_its_calls_if_they_agree() {
    let with = |set: String| {
        lanes(&format!(
            "<process><laneSet>{set}</laneSet><callActivity id='A' calledElement='q'/>\
             <callActivity id='B' calledElement='q'/></process><process id='q'>[X]</process>"
        ))
    };
    assert_eq!(with(lane("One", "A B", "")), "A:One B:One X:One");
    assert_eq!(with(lane("One", "A", "") + &lane("Two", "B", "")), "A:One B:Two X:-");
}

#[test]
fn a_task_that_no_lane_lists_has_the_lane_in_which_it_is_drawn() {
    let drawn =
        "<BPMNShape bpmnElement='lane'><Bounds x='0' y='0' width='9' height='9'/></BPMNShape>";
    let xml = MODEL.replacen("</BPMNPlane>", &format!("{drawn}</BPMNPlane>"), 1);
    assert_eq!(lanes(&xml), "A:lane B:- C:-");
}
