//! `spp draw`.

use std::fs;

use tempfile::TempDir;

use crate::support::{between, chain, draw, fan, file, in_repository, portal, report, spp};

/// The centre of a node in an SVG.
fn centre(svg: &str, node: &str) -> [f64; 2] {
    let rest = svg.split_once(&format!("data-key=\"{node}\"")).unwrap().1;
    let (x, y) = rest.split(['(', ')']).nth(1).unwrap().split_once(',').unwrap();
    [x, y].map(|number| number.parse().unwrap())
}

#[test]
fn the_pictures_of_the_manual_are_what_draw_gives() {
    let committed = fs::read_to_string(in_repository("docs/example.svg")).unwrap();
    let events = in_repository("fixtures/claims.csv");
    let flags = format!(
        "--events {} --secret-action 'Pay out=3' --policy 'Confirm identity,Screen for fraud,Approve claim,Escalate to manager'",
        shlex::try_quote(events.to_str().unwrap()).unwrap()
    );
    assert_eq!(draw(&flags, &in_repository("fixtures/claims.bpmn")), committed);

    let committed = fs::read_to_string(in_repository("docs/two-factor.svg")).unwrap();
    let problem = in_repository("fixtures/two-factor.ron");
    assert_eq!(draw("--policy pin,link,code", &problem), committed);
}

#[test]
fn the_extension_chooses_the_format() {
    let folder = TempDir::new().unwrap();
    for (name, start) in [("a.svg", "<svg"), ("a.DOT", "digraph"), ("a.gv", "digraph")] {
        spp(&format!("draw -o {name}"), &portal(), &folder, 0);
        assert!(fs::read_to_string(folder.path().join(name)).unwrap().starts_with(start));
    }
    spp("draw -o a.png", &portal(), &folder, 2);
    spp("draw --policy logn", &portal(), &folder, 2);
}

#[test]
fn coordinates_are_kept_unless_nodes_coincide() {
    let net = |points: [(i32, i32); 3]| {
        let place = |(id, (x, y))| {
            format!("<place id='p{id}'><graphics><position x='{x}' y='{y}'/></graphics></place>")
        };
        let places: String = points.into_iter().enumerate().map(place).collect();
        let svg = draw("", &file(".pnml", &format!("<pnml><net id='n'>{places}</net></pnml>")));
        ["n0", "n1", "n2"].map(|node| centre(&svg, node))
    };
    let [a, b, c] = net([(0, 0), (-30, 0), (0, 90)]);
    assert!(a[1] == b[1] && a[0] == c[0] && a[0] > b[0]);
    assert!(((c[1] - a[1]) / (a[0] - b[0]) - 3.0).abs() < 0.01);
    let [a, b, c] = net([(5, 5), (5, 5), (0, 90)]);
    assert!(a != b && b != c && a != c);
}

#[test]
fn odd_nets_are_drawn() {
    let odd = r#"Problem(net: Inline(places: {"loop": 2, "alone": 0}, transitions: [
        (id: "read", consume: {"loop": 2}, produce: {"loop": 3}), (id: "idle")]), events: {}, secrets: {})"#;
    let svg = draw("", &file(".ron", odd));
    assert_eq!(svg.matches("data-key=").count(), 4);
    assert!(svg.contains(">−2 +3<") && !svg.contains("NaN"));
    assert!(draw("", &file(".pnml", "<pnml><net id='n'/></pnml>")).ends_with("</svg>\n"));
    assert_eq!(draw("--whole", &chain(3000)).matches("data-key=").count(), 6002);
}

#[test]
fn names_stay_text() {
    let names = r#"Problem(net: Inline(places: {"s": 0}, transitions: [
        (id: "<b>&\"\\\u{1b}", produce: {"s": 1})]), events: {}, secrets: {"s": 1})"#;
    let names = file(".ron", names);
    for text in [draw("", &names), report("solve", &names, 1)] {
        assert!(text.contains(r">&lt;b&gt;&amp;&quot;\\u{1b}<") && !text.contains("<b>&\""));
    }
    assert!(draw("--format dot", &names).contains(r#"label="&lt;b&gt;&amp;&quot;\\\\u{1b}""#));
}

#[test]
fn a_large_net_is_folded_to_fit_a_screen() {
    let (net, policy) = (fan(40, 20), "--policy t0.0,t39.0");
    let svg = draw(policy, &net);
    let size =
        ["width=\"", "height=\""].map(|name| between(&svg, name, "\"").parse::<f64>().unwrap());
    assert!(size[0] <= 2000.0 && size[1] <= 1500.0, "{size:?}");
    assert!(svg.contains("Rest of the net") && svg.contains("more secrets"));
    assert!(draw("--json", &net).contains("draw every node, use --whole"));
}

#[test]
fn a_process_keeps_its_diagram() {
    let process = |drawing: &str| {
        let tasks = r#"<task id="a" name="Ask"/><task id="b" name="Pay"/><sequenceFlow id="f" sourceRef="a" targetRef="b"/>"#;
        let root = r#"<definitions xmlns="http://www.omg.org/spec/BPMN/20100524/MODEL"
            xmlns:b="http://www.omg.org/spec/BPMN/20100524/DI" xmlns:dc="http://www.omg.org/spec/DD/20100524/DC"
            xmlns:di="http://www.omg.org/spec/DD/20100524/DI">"#;
        let text = format!(r#"{root}<process id="p">{tasks}</process>{drawing}</definitions>"#);
        draw("--protect Ask=4 --policy Ask --secret-action Pay=2", &file(".bpmn", &text))
    };
    let svg = process(
        r#"<b:BPMNDiagram><b:BPMNPlane bpmnElement="p">
        <b:BPMNShape bpmnElement="a"><dc:Bounds x="0" y="0" width="100" height="80"/></b:BPMNShape>
        <b:BPMNShape bpmnElement="b"><dc:Bounds x="300" y="200" width="120" height="60"/></b:BPMNShape>
        <b:BPMNEdge bpmnElement="f"><di:waypoint x="100" y="40"/><di:waypoint x="360" y="40"/>
        <di:waypoint x="360" y="200"/></b:BPMNEdge></b:BPMNPlane></b:BPMNDiagram>"#,
    );
    assert_eq!(["n0", "n1"].map(|node| centre(&svg, node)), [[50.0, 40.0], [360.0, 230.0]]);
    assert!(svg.contains("M100,40L360,40L360,195"));
    for svg in [svg, process("")] {
        assert_eq!(svg.matches("<g class=\"bpmn").count(), 2);
        assert!(svg.contains(">cost 4, +1<") && svg.contains(">needs 2<"));
    }
}

#[test]
fn an_automaton_has_merged_edges_and_folded_sinks() {
    let machine = r#"digraph { __start0 -> a; a -> b [label="x/1"]; a -> b [label="y/2"];
        b -> a [label="x/3"]; a -> dead [label="z/0"]; b -> dead [label="z/0"]; dead -> dead [label="x/0"] }"#;
    let svg = draw("", &file(".dot", machine));
    assert_eq!(
        ["state", "edge-label"].map(|class| svg.matches(&format!("<g class=\"{class}")).count()),
        [2, 2]
    );
    assert!(svg.contains("<title>a → b: x / 1, y / 2</title>") && svg.contains(">1 sink state<"));
}

#[test]
fn a_coloured_net_has_its_inscriptions() {
    let svg = draw("", &in_repository("fixtures/roles.ron"));
    assert_eq!(svg.matches("<g class=\"place").count(), 4);
    for text in [">: User × Role<", ">[u ≠ v]<", ">(u, clerk)<"] {
        assert!(svg.contains(text), "{text}");
    }
}

#[test]
fn a_composed_model_is_drawn_by_component() {
    // The gate blocks `never`, and the 4^8 combinations of `tick` are made in parts.
    let generator = |name: String, alphabet: &str, edges: &str| {
        format!(
            r#"<Generator name="{name}"> <Alphabet> {alphabet} </Alphabet> <States> a b </States>
            <TransRel> {edges} </TransRel> <InitStates> a </InitStates> </Generator>"#
        )
    };
    let clock = |n| {
        generator(format!("c{n}"), "tick never", "a tick a a tick b b tick a b tick b a never b")
    };
    let clocks: String = (0..8).map(clock).collect();
    let gate = generator("gate".into(), "never", "");
    let model = file(".gen", &format!("<GeneratorVector>{clocks}{gate}</GeneratorVector>"));
    let svg = draw("--whole", &model);
    assert_eq!(svg.matches("<g class=\"state").count(), 18);
    assert!(svg.contains("c7.a → c7.b") && !svg.contains("<title>__"));

    let page = report("solve --secret c3.b", &model, 1);
    let step = between(between(&page, r#"id="run-0""#, "</article>"), "data-fires=\"", "\"");
    assert_eq!(step.split(' ').count(), 8);
}
