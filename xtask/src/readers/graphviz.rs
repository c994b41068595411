//! `cargo xtask graphviz`: the net of a DOT file against what Graphviz draws for it.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use clap::Args;
use fastrand::Rng;
use serde::Deserialize;
use spp_pnml::{Document, Labels, ReadOptions};

use super::drawing;
use crate::tool;

/// How many files one call of Graphviz draws.
const BATCH: usize = 100;

/// Compare the nets of random DOT files with the edges and labels of `dot -Tjson`
#[derive(Args)]
pub struct Graphviz {
    /// How many files to draw
    #[arg(long, value_name = "N", default_value = "5000")]
    count: u64,
    /// The seed of the first
    #[arg(long, value_name = "N", default_value = "1")]
    seed: u64,
}

/// A source state, an input or nothing, and a target state.
type Moves = BTreeSet<(String, Option<String>, String)>;

#[derive(Deserialize)]
struct Graph {
    /// The subgraphs and then the nodes.
    objects: Vec<Object>,
    edges: Vec<Edge>,
}

#[derive(Deserialize)]
struct Object {
    name: String,
    #[serde(default)]
    nodes: Vec<usize>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Edge {
    tail: usize,
    head: usize,
    ltail: String,
    lhead: String,
    dir: String,
    #[serde(rename = "_ldraw_")]
    label: Vec<Operation>,
}

#[derive(Deserialize)]
struct Operation {
    text: Option<String>,
}

impl Graphviz {
    pub fn run(self) -> Result<()> {
        let folder = tempfile::tempdir()?;
        let mut counts = BTreeMap::<&str, u64>::new();
        for seeds in Vec::from_iter(self.seed..self.seed + self.count).chunks(BATCH) {
            let path = |seed: &u64| folder.path().join(format!("{seed}.dot"));
            for seed in seeds {
                fs::write(path(seed), drawing::file(&mut Rng::with_seed(*seed)))?;
            }
            // The layout does not matter, and that of `dot` fails on clusters that overlap.
            tool::stdout(
                Command::new("dot")
                    .current_dir(&folder)
                    .args(["-Kneato", "-Tjson", "-O"])
                    .args(seeds.iter().map(path)),
            )?;
            for seed in seeds {
                let text = || fs::read_to_string(path(seed)).unwrap_or_default();
                let outcome =
                    compare(&path(seed)).with_context(|| format!("seed {seed}:\n{}", text()))?;
                *counts.entry(outcome).or_default() += 1;
            }
        }
        counts.iter().for_each(|(outcome, count)| println!("{count:>6}  {outcome}"));
        Ok(())
    }
}

/// Fails if a drawn move is neither in the net nor covered by an assumption, or is still missing
/// once the assumptions are settled.
fn compare(path: &Path) -> Result<&'static str> {
    let drawn = drawn_moves(&serde_json::from_slice(&fs::read(path.with_extension("dot.json"))?)?);
    let mut options = ReadOptions::default();
    let document = match spp_pnml::read(path, &options) {
        Err(error) if error.to_string().contains("another key") => {
            return Ok("refused: a strict graph with two keys for one edge");
        }
        read => read?,
    };
    let is_assumed = !document.assumptions.is_empty();
    let mut moves = net_moves(&document);
    if is_assumed {
        (options.labels, options.mealy_separator) = (Some(Labels::Split), Some("/".into()));
        let settled = spp_pnml::read(path, &options)?;
        ensure!(settled.assumptions.is_empty(), "the settings leave {}", settled.assumptions[0]);
        moves = net_moves(&settled);
    }
    let lost: Vec<_> = drawn.difference(&moves).collect();
    ensure!(lost.is_empty(), "the net lacks {lost:?}");
    // Graphviz merges the edges between two nodes in a strict graph, or if they have one key.
    let text = fs::read_to_string(path)?;
    let added: Vec<_> = moves.difference(&drawn).collect();
    // In `i1/o1,o2,i2/o3`, nothing tells that `o2` is no input.
    let is_output = |input: &Option<String>| input.as_ref().is_some_and(|it| it.starts_with('o'));
    let is_explained = added.iter().all(|added| is_assumed && is_output(&added.1));
    ensure!(
        is_explained || text.contains("strict") || text.contains("key="),
        "the net adds {added:?}"
    );
    Ok(match (is_assumed, added.is_empty()) {
        (false, true) => "the same moves",
        (false, false) => "more moves, of edges that Graphviz merges",
        (true, true) => "an assumption, and the same moves once it is settled",
        (true, false) => "an assumption, and more moves once it is settled",
    })
}

fn net_moves(document: &Document) -> Moves {
    let net = document.net();
    let state = |arcs: &[(spp_core::PlaceId, u64)]| net.place(arcs[0].0).id().to_string();
    let of = |it: spp_core::Transition| {
        (state(it.consume()), (!it.is_invisible()).then(|| it.label().into()), state(it.produce()))
    };
    net.transitions().map(of).collect()
}

fn drawn_moves(graph: &Graph) -> Moves {
    let ends = |node: usize, cluster: &str| -> Vec<_> {
        let clusters = graph.objects.iter().filter(|object| object.name == cluster);
        let nodes = clusters.flat_map(|cluster| &cluster.nodes).chain([&node]);
        nodes.map(|&node| &graph.objects[node].name).collect()
    };
    let mut moves = Moves::new();
    for edge in &graph.edges {
        let name = &graph.objects[edge.tail].name;
        if name.starts_with("__start") || name.starts_with("dot_dummyinit") {
            continue;
        }
        for input in inputs(edge) {
            for tail in ends(edge.tail, &edge.ltail) {
                for head in ends(edge.head, &edge.lhead) {
                    moves.insert((tail.clone(), input.clone(), head.clone()));
                    if matches!(&*edge.dir, "both" | "back") {
                        moves.insert((head.clone(), input.clone(), tail.clone()));
                    }
                }
            }
        }
    }
    moves
}

/// The inputs among the words that are drawn on an edge; one that is silent if there are none.
fn inputs(edge: &Edge) -> Vec<Option<String>> {
    let lines = edge.label.iter().filter_map(|operation| operation.text.as_deref());
    let text = lines.collect::<Vec<_>>().join(",").replace("(x,y)", "()").replace(" or ", ",");
    let input = |word: &str| match word.trim() {
        "ε" => Some(None),
        word => word.starts_with('i').then(|| Some(word.replace("()", "(x,y)"))),
    };
    let inputs: Vec<_> = text.split([',', ';', '|', '/']).filter_map(input).collect();
    if inputs.is_empty() { vec![None] } else { inputs }
}
