//! Automata and Mealy machines in DOT.

use spp_pnml::Format::{Dot, Fsm, Pnml};
use spp_pnml::{ErrorKind, Labels, ReadOptions, WarningKind, read_bytes};

use crate::{accept, accept_with, options, page, refuse, sketch, warnings};

pub const HANDSHAKE: &str = r#"// Learnt.
digraph g {
    s0 [shape="circle" label="idle"];
    s1 [shape=doublecircle, label=s1];
    s0 -> s1 [label="Hello / Welcome"];
    s0 -> s1 [label="Resume(a,b)/Welcome / Ticket"];
    s1 -> s1 [label="Data/Data"]
    __start0 [label="" shape="none" width="0" height="0"];
    __start0 -> s0;
}"#;

/// The transitions of edges with these attributes, each as its event and its alias, and then the
/// settings that the assumptions hint at.
fn steps_with(edges: &[&str], options: &ReadOptions) -> Vec<String> {
    let edges: String = edges.iter().map(|attributes| format!("0 -> 1 [{attributes}];")).collect();
    let document = accept_with(Dot, format!("digraph {{ __start -> 0; {edges} }}"), options);
    let step = |transition: spp_core::Transition| match transition.aliases().next() {
        _ if transition.is_invisible() => "silent".into(),
        Some(alias) => format!("{} = {alias}", transition.label()),
        None => transition.label().into(),
    };
    let doubts = document.assumptions.iter().map(|it| format!("{}?", it.hint().unwrap().setting));
    document.net().transitions().map(step).chain(doubts).collect()
}

fn steps(attributes: &str) -> Vec<String> {
    steps_with(&[attributes], &ReadOptions::default())
}

/// The same for edges with these labels, on one line.
fn labelled(labels: &[&str], change: impl FnOnce(&mut ReadOptions)) -> String {
    let edges: Vec<_> = labels.iter().map(|label| format!("label=\"{label}\"")).collect();
    steps_with(&edges.iter().map(String::as_str).collect::<Vec<_>>(), &options(change)).join("; ")
}

fn edges(statements: &str) -> String {
    let sketch = sketch(&accept(Dot, format!("digraph {{ __start -> a; {statements} }}")));
    sketch.split_once("; ").map_or(String::new(), |parts| parts.1.into())
}

#[test]
fn states_are_places_and_inputs_are_events() {
    let document = accept(Dot, HANDSHAKE);
    let expected = "s0=1 s1=0; Hello: s0 -> s1; Resume(a,b): s0 -> s1; Data: s1 -> s1";
    assert_eq!(sketch(&document), expected);
    assert!(document.is_automaton && document.warnings.is_empty());
    assert_eq!(document.net().find_place("idle"), document.net().find_place("s0"));
}

#[test]
fn labels_are_read_in_every_spelling() {
    for (attributes, expected) in [
        ("label=0", &["0"][..]),
        (r#"label="a [b, d] <c>""#, &["a [b, d] <c>"]),
        (r#"label=" a / x / z ""#, &["a = a/x / z"]),
        (r#"label="say \"hi\"" + "/x""#, &[r#"say "hi" = say "hi"/x"#]),
        (r#"label="a | b / x""#, &["a = a/x", "b = b/x"]),
        (r#"label="a/x\nb/y""#, &["a = a/x", "b = b/y"]),
        ("label=<a | b<br />x / y>", &["a = a/x / y", "b = b/x / y", "labels?"]),
        ("label=<<b>a &lt;1&gt;</b>/x>", &["a <1> = a <1>/x"]),
        (
            "label=<<table><tr><td>a</td><td>/</td><td>x</td></tr>\n<tr><td>b</td><td>/</td><td>y</td></tr></table>>",
            &["a = a/x", "b = b/y"],
        ),
        ("xlabel=a][color=red", &["a"]),
        ("", &["silent"]),
        ("style=invis", &[]),
    ] {
        assert_eq!(steps(attributes), expected, "{attributes}");
    }
}

#[test]
fn several_edges_drawn_as_one_are_split_where_that_is_clear() {
    for (label, expected) in [
        ("in / a, out / b", "in = in/a; out = out/b"),
        ("in/a;out/b", "in = in/a; out = out/b"),
        (r"in/a\rout/b\r", "in = in/a; out = out/b"),
        (r"in/a,\lout/b\l", "in = in/a; out = out/b"),
        (r"in/\nout/", "in = in/; out = out/"),
        ("in | out", "in; out"),
        ("in, ε", "in; silent"),
        (r"in\n/ a", "in = in/a"),
        ("f(x, y) / a,b|c", "f(x, y) = f(x, y)/a,b|c"),
        (",", ","),
    ] {
        assert_eq!(labelled(&[label], |_| {}), expected);
    }
}

#[test]
fn a_label_that_may_be_several_is_an_assumption_until_it_is_settled() {
    for (label, whole, split) in [
        ("in,out", "in,out", "in; out"),
        ("in or out", "in or out", "in; out"),
        (r"in\nout", "in out", "in; out"),
        ("{in, out}", "{in, out}", "in; out"),
        ("in|out / a", "in|out = in|out/a", "in = in/a; out = out/a"),
        (r"in/a\nout", "in = in/a out", "in = in/a; out"),
        ("else", "else", "else"),
    ] {
        assert_eq!(labelled(&[label], |_| {}), format!("{whole}; labels?"));
        assert_eq!(labelled(&[label], |it| it.labels = Some(Labels::Whole)), whole);
        let settled = labelled(&[label], |it| it.labels = Some(Labels::Split));
        assert_eq!(settled.trim_end_matches("; labels?"), split);
    }
    assert_eq!(
        labelled(&["in/a, out", "up"], |_| {}),
        "in = in/a, out; up; labels?; mealy_separator?"
    );
    assert_eq!(steps("label=in xlabel=out"), ["in", "labels?"]);
    let document = accept(Dot, r#"digraph { __start -> 0; 0 -> 0 [label="a,b"] [label="c,d"] }"#);
    let expected = r#"the label "c,d" is one edge, and not several drawn as one"#;
    assert_eq!(document.assumptions[0].to_string(), expected);
}

#[test]
fn an_input_may_hold_a_slash() {
    let spaced = ["PUT /a / 1", "PUT /b / ", "ε"];
    assert_eq!(labelled(&spaced, |_| {}), "PUT /a = PUT /a/1; PUT /b = PUT /b/; silent");
    let mixed = ["PUT /a / 1", "quit"];
    assert_eq!(labelled(&mixed, |_| {}), "PUT = PUT/a / 1; quit; mealy_separator?");
    let with = |separator: &str| labelled(&mixed, |it| it.mealy_separator = Some(separator.into()));
    assert_eq!(with(" / "), "PUT /a = PUT /a/1; quit");
    assert_eq!(with(""), "PUT /a / 1; quit");
    assert_eq!(labelled(&["TCP/IP", "UDP"], |_| {}), "TCP = TCP/IP; UDP; mealy_separator?");
    for label in ["PUT /a", "a/b/c", "f(a/b)", "/a", "a / b, c/d"] {
        assert!(labelled(&[label], |_| {}).ends_with("mealy_separator?"), "{label}");
    }
}

#[test]
fn the_empty_word_is_no_event() {
    for label in ["ε", "&epsilon;", "&#949;", r"$\epsilon$", "ϵ / a", "/ a", " ", r"\n", "tau", "λ"]
    {
        assert_eq!(labelled(&[label], |_| {}), "silent", "{label}");
    }
    assert_eq!(steps("label=<<i>&epsilon;</i>>"), ["silent"]);
}

#[test]
fn an_edge_at_a_cluster_is_at_all_its_states() {
    let cluster = "subgraph cluster_c { b { c } }";
    assert_eq!(
        edges(&format!("b -> a [label=x ltail=cluster_c] {cluster}")),
        "x: b -> a; x: c -> a"
    );
    assert_eq!(
        edges(&format!("{cluster} a -> c [label=x lhead=cluster_c]")),
        "x: a -> c; x: a -> b"
    );
    let by_name = edges(&format!("{cluster} cluster_c -> a [label=x]"));
    assert_eq!(by_name, "x: cluster_c -> a; x: b -> a; x: c -> a");
    let started = accept(Dot, format!("digraph {{ {cluster} __start -> b [lhead=cluster_c] }}"));
    assert!(sketch(&started).ends_with("__start -> b; __start1: __start -> c"));
    assert_eq!(warnings(&started), [WarningKind::Approximated]);
}

#[test]
fn a_subgraph_that_is_opened_again_keeps_its_nodes_and_defaults() {
    assert_eq!(edges("subgraph s { b } a -> subgraph s { c } [label=x]"), "x: a -> b; x: a -> c");
    assert_eq!(
        edges("subgraph s { edge [label=x] } edge [label=y] subgraph s { a -> b }"),
        "x: a -> b"
    );
    assert_eq!(edges("{ subgraph s { b } } a -> subgraph s { c } [label=x]"), "x: a -> c");
}

#[test]
fn an_edge_that_is_stated_again_keeps_its_attributes() {
    let found = edges("a -> b [key=0 dir=both label=x] a -> b [key=0 label=y]");
    assert!(found.contains("x: b -> a") && found.contains("y: b -> a"), "{found}");
}

#[test]
fn an_arrow_of_unclear_direction_is_taken_both_ways() {
    for direction in ["both", "back", "none"] {
        assert_eq!(edges(&format!("a -> b [label=x dir={direction}]")), "x: a -> b; x: b -> a");
    }
}

#[test]
fn what_other_tools_write_is_read() {
    for start in [
        "dot_dummyinit_1 -> a",
        "i [shape=point]; i -> a",
        "\"\" [shape=none]; \"\" -> a [label=start]",
        "I [label=\"\", style=invis]; I -> a",
    ] {
        let attributes = "graph [name=g directed=true multigraph=false] node [label=\"\\N\"]";
        let text = format!(
            "digraph {{ {attributes} {start}; b [shape=doublecircle] a -> b [key=0 label=x] }}"
        );
        let document = accept(Dot, text);
        assert_eq!(sketch(&document), "a=1 b=0; x: a -> b", "{start}");
        assert_eq!(document.marked, [document.net().find_place("b").unwrap()]);
    }
    let two_kinds = accept(Dot, "digraph { __start -> a; i [shape=point]; i -> b }");
    assert_eq!(two_kinds.assumptions[0].hint().unwrap().setting, "start");
    let latin = accept(Dot, b"digraph { charset=\"latin1\"; __start -> a; a -> a [label=\xe9] }");
    assert_eq!(sketch(&latin), "a=1; é: a -> a");
}

#[test]
fn chains_subgraphs_and_defaults_follow_the_language() {
    let text = r#"strict DiGraph "x" { rankdir=LR; /* a */ edge [label=a]
        # b
        __start0 -> "p" -> q:port:n
        subgraph cluster { edge [label=b]; q -> {r; s} }
        r, s -> p
    };"#;
    let expected = "p=1 q=0 r=0 s=0; a: p -> q; b: q -> r; b: q -> s; a: r -> p; a: s -> p";
    assert_eq!(sketch(&accept(Dot, text)), expected);
}

#[test]
fn the_start_is_marked_or_named() {
    let unmarked = HANDSHAKE.replace("__start0 -> s0;", "");
    refuse(Dot, &unmarked, "--start");
    let starting = |state: &str| options(|it| it.start = Some(state.into()));
    assert!(sketch(&accept_with(Dot, &unmarked, &starting("idle"))).starts_with("s0=1 s1=0;"));
    assert!(sketch(&accept_with(Dot, HANDSHAKE, &starting("s1"))).starts_with("s0=0 s1=1;"));
    let error = read_bytes(HANDSHAKE.as_bytes(), Dot, &starting("idel")).unwrap_err();
    assert_eq!(error.suggestion(), Some("idle"));
    assert!(read_bytes(page("<place id='p'/>").as_bytes(), Pnml, &starting("p")).is_err());

    let both = options(|it| it.starts = vec!["s1".into(), "idle".into()]);
    assert!(sketch(&accept_with(Dot, &unmarked, &both)).starts_with("s0=0 s1=0 __start=1;"));
    let both = options(|it| it.starts = vec!["x".into(), "y".into()]);
    let expected = "x=0 y=0 __start=1; __start0: __start -> x; __start1: __start -> y";
    assert_eq!(sketch(&accept_with(Fsm, "2\nx 0 0\ny 0 0", &both)), expected);

    let several = accept(Dot, "digraph { __start0 -> a; b [initial=true] }");
    assert_eq!(
        sketch(&several),
        "a=0 b=0 __start=1; __start0: __start -> a; __start1: __start -> b"
    );
}

#[test]
fn what_is_unknown_or_broken_is_refused() {
    for (old, new, cause, line) in [
        ("digraph", "graph", "undirected", 2),
        ("s1 -> s1", "s1 -- s1", "found '-'", 7),
        ("label=\"Data", "lable=\"Data", "--ignore lable", 7),
        ("label=\"Data", "Label=\"Data", "--ignore Label", 7),
        ("__start0 -> s0", "s0 -> __start0", "no state", 9),
        ("}", "} digraph {}", "the end of the file", 10),
    ] {
        assert_eq!(refuse(Dot, HANDSHAKE.replace(old, new), cause).line(), Some(line), "{new}");
    }
    for length in 0..HANDSHAKE.len() {
        refuse(Dot, &HANDSHAKE[..length], "");
    }
    let text = HANDSHAKE.replace("shape=doublecircle", "owner=me");
    let document = accept_with(Dot, text, &options(|it| it.ignore = vec!["owner".into()]));
    assert_eq!(warnings(&document), [WarningKind::Ignored]);
    assert!(
        document.assumptions[1].to_string().ends_with("`owner` (first in this node) is harmless")
    );
}

#[test]
fn nesting_and_size_have_limits() {
    accept(Dot, format!("digraph {{ {} __start -> a {} }}", "{".repeat(64), "}".repeat(64)));
    let deep = refuse(Dot, format!("digraph {}", "{".repeat(100_000)), "limit of 64");
    let small = options(|it| it.max_automaton_size = 14);
    let large = read_bytes(b"digraph { {a b c} -> {d e f} }", Dot, &small).unwrap_err();
    assert!([deep, large].iter().all(|error| matches!(error.kind(), ErrorKind::Limit(_))));
}

#[test]
fn any_label_gives_an_edge_and_no_event_without_a_name() {
    let signs: Vec<_> = "a é ε / / , ; | ( ) { } [ ] & &amp; \\n \\\\ \\T or".split(' ').collect();
    for seed in 0..1000 * crate::seeds() {
        let random = &mut fastrand::Rng::with_seed(seed);
        let mut text = |most| -> String {
            let length = random.usize(..most);
            let sign =
                |_| if random.u8(..4) == 0 { " " } else { signs[random.usize(..signs.len())] };
            (0..length).map(sign).collect()
        };
        let (label, separator) = (text(9), text(3));
        let options = options(|it| {
            it.labels = [None, Some(Labels::Split), Some(Labels::Whole)][seed as usize % 3];
            it.mealy_separator = (seed % 4 == 0).then_some(separator);
        });
        let text = format!("digraph {{ __start -> 0; 0 -> 1 [label=\"{label}\"] }}");
        let document = accept_with(Dot, text, &options);
        let mut labels = document.net().transitions().map(|it| it.label());
        assert!(labels.len() > 0 && labels.all(|it| !it.trim().is_empty()), "{label:?}");
    }
}
