//! The grammar of DOT, one function for each rule: from text to the graph that Graphviz would draw.

use std::collections::BTreeSet;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::attributes::{Attributes, Key};
use super::tokens::{Id, Tokens};
use crate::automaton::check_size;
use crate::error::{Error, Result};
use crate::options::ReadOptions;
use crate::unknown::Unknown;

const MAX_NESTING: usize = 64;

/// An index into [`Graph::nodes`].
pub(super) type NodeId = usize;

#[derive(Default)]
pub(super) struct Graph {
    pub name: String,
    /// In the order of their first mention.
    pub nodes: Vec<Node>,
    pub arrows: Vec<Arrows>,
    /// The tail and the head of each edge.
    pub edges: Vec<[NodeId; 2]>,
    /// The graph itself comes first, and does not list its nodes.
    pub subgraphs: Vec<Subgraph>,
}

pub(super) struct Node {
    pub id: String,
    pub attributes: Attributes,
    pub offset: u64,
}

/// The edges of one statement.
pub(super) struct Arrows {
    /// A range of [`Graph::edges`].
    pub edges: Range<usize>,
    pub attributes: Attributes,
    pub offset: u64,
}

#[derive(Default)]
pub(super) struct Subgraph {
    pub name: Option<String>,
    /// With those of the subgraphs inside it.
    pub nodes: BTreeSet<NodeId>,
    /// What its own `node [...]` and `edge [...]` have set. They hold when it is opened again.
    defaults: [Attributes; 2],
}

/// Indexes into [`Subgraph::defaults`].
const NODE: usize = 0;
const EDGE: usize = 1;

/// One end of an arrow.
enum End {
    Nodes(Vec<NodeId>),
    Subgraph(usize),
}

pub(super) fn parse<'a>(
    text: &'a str,
    options: &'a ReadOptions,
    unknown: &mut Unknown<'a>,
) -> Result<Graph> {
    let mut parser = Parser {
        tokens: Tokens::new(text)?,
        graph: Graph { subgraphs: vec![Subgraph::default()], ..Graph::default() },
        nodes: FxHashMap::default(),
        subgraphs: FxHashMap::default(),
        open: vec![0],
        is_strict: false,
        drawn: FxHashMap::default(),
        options,
        unknown,
    };
    parser.file().map(|()| parser.graph)
}

struct Parser<'a, 'u> {
    tokens: Tokens<'a>,
    graph: Graph,
    nodes: FxHashMap<String, NodeId>,
    /// A name that is used again within one parent is the same subgraph.
    subgraphs: FxHashMap<(usize, String), usize>,
    /// The graph, and the subgraphs whose braces are open.
    open: Vec<usize>,
    is_strict: bool,
    /// The attributes so far of each edge that a later statement can refer to.
    drawn: FxHashMap<([NodeId; 2], String), Attributes>,
    options: &'a ReadOptions,
    unknown: &'u mut Unknown<'a>,
}

impl Parser<'_, '_> {
    fn file(&mut self) -> Result<()> {
        self.is_strict = self.tokens.eat_keyword("strict")?;
        if self.tokens.at_keyword("graph") {
            let message = "this graph is undirected; an automaton is a `digraph`";
            return Err(Error::unsupported(self.tokens.offset(), message));
        }
        if !self.tokens.eat_keyword("digraph")? {
            return Err(self.tokens.expected("`digraph`"));
        }
        self.graph.name = self.name()?.unwrap_or_default();
        self.body()?;
        self.tokens.eat(";")?;
        if self.tokens.at_end() { Ok(()) } else { Err(self.tokens.expected("the end of the file")) }
    }

    fn name(&mut self) -> Result<Option<String>> {
        let name = (!self.tokens.at("{")).then(|| self.tokens.id("`{`")).transpose()?;
        Ok(name.map(|name| name.text().into()))
    }

    fn body(&mut self) -> Result<()> {
        self.tokens.expect("{")?;
        while !self.tokens.eat("}")? {
            if !self.tokens.eat(";")? {
                self.statement()?;
            }
        }
        Ok(())
    }

    fn statement(&mut self) -> Result<()> {
        let offset = self.tokens.offset();
        if self.tokens.eat_keyword("node")? {
            self.set_defaults(NODE, "the nodes' default")
        } else if self.tokens.eat_keyword("edge")? {
            self.set_defaults(EDGE, "the edges' default")
        } else if self.tokens.eat_keyword("graph")? {
            self.attributes("the graph").map(drop)
        } else if self.at_subgraph() {
            let first = self.subgraph()?;
            self.nodes_or_arrows(first, offset)
        } else {
            let id = self.tokens.id("a node or `}`")?;
            if self.tokens.at("=") {
                return self.attribute(&id, offset, &mut Attributes::default(), "the graph");
            }
            let first = self.node_list(&id, offset)?;
            self.nodes_or_arrows(first, offset)
        }
    }

    fn innermost(&self) -> usize {
        self.open.last().copied().unwrap_or(0)
    }

    fn set_defaults(&mut self, kind: usize, owner: &str) -> Result<()> {
        let (attributes, innermost) = (self.attributes(owner)?, self.innermost());
        let defaults = &mut self.graph.subgraphs[innermost].defaults[kind];
        *defaults = attributes.or(defaults);
        Ok(())
    }

    fn with_defaults(&self, kind: usize, own: Attributes) -> Attributes {
        let open = self.open.iter().rev().map(|&open| &self.graph.subgraphs[open].defaults[kind]);
        open.fold(own, Attributes::or)
    }

    fn at_subgraph(&self) -> bool {
        self.tokens.at("{") || self.tokens.at_keyword("subgraph")
    }

    fn subgraph(&mut self) -> Result<End> {
        if self.open.len() > MAX_NESTING {
            let message = format!("subgraphs nest deeper than the limit of {MAX_NESTING}");
            return Err(Error::limit(message).at(self.tokens.offset()));
        }
        self.tokens.eat_keyword("subgraph")?;
        let (name, parent, new) = (self.name()?, self.innermost(), self.graph.subgraphs.len());
        let subgraph =
            name.clone().map_or(new, |name| *self.subgraphs.entry((parent, name)).or_insert(new));
        if subgraph == new {
            self.graph.subgraphs.push(Subgraph { name, ..Subgraph::default() });
        }
        self.open.push(subgraph);
        self.body()?;
        self.open.pop();
        Ok(End::Subgraph(subgraph))
    }

    /// The node `first`, and those that follow it after commas.
    fn node_list(&mut self, first: &Id, offset: u64) -> Result<End> {
        let mut nodes = vec![self.node(first.text(), offset)?];
        while self.tokens.eat(",")? {
            let offset = self.tokens.offset();
            let id = self.tokens.id("a node")?;
            nodes.push(self.node(id.text(), offset)?);
        }
        Ok(End::Nodes(nodes))
    }

    /// Passes the node's port, and adds the node to the open subgraphs.
    fn node(&mut self, id: &str, offset: u64) -> Result<NodeId> {
        while self.tokens.eat(":")? {
            self.tokens.id("a port")?;
        }
        let node = self.nodes.get(id).copied().unwrap_or(self.graph.nodes.len());
        if node == self.graph.nodes.len() {
            self.check_room(offset)?;
            let attributes = self.with_defaults(NODE, Attributes::default());
            self.graph.nodes.push(Node { id: id.into(), attributes, offset });
            self.nodes.insert(id.into(), node);
        }
        for &open in &self.open[1..] {
            self.graph.subgraphs[open].nodes.insert(node);
        }
        Ok(node)
    }

    fn check_room(&self, offset: u64) -> Result<()> {
        check_size(self.graph.nodes.len() + self.graph.edges.len() + 1, self.options, offset)
    }

    fn nodes_or_arrows(&mut self, first: End, offset: u64) -> Result<()> {
        if self.tokens.at("->") {
            return self.arrows(first, offset);
        }
        let attributes = self.attributes("this node")?;
        if let End::Nodes(nodes) = first {
            for node in nodes {
                let own = &mut self.graph.nodes[node].attributes;
                *own = attributes.clone().or(own);
            }
        }
        Ok(())
    }

    fn arrows(&mut self, first: End, offset: u64) -> Result<()> {
        let mut chain = vec![first];
        while self.tokens.eat("->")? {
            chain.push(if self.at_subgraph() {
                self.subgraph()?
            } else {
                let offset = self.tokens.offset();
                let id = self.tokens.id("a node")?;
                self.node_list(&id, offset)?
            });
        }
        let own = self.attributes("this edge")?;
        let start = self.graph.edges.len();
        for pair in chain.windows(2) {
            let heads = self.nodes_at(&pair[1]);
            for tail in self.nodes_at(&pair[0]) {
                for &head in &heads {
                    self.check_room(offset)?;
                    self.graph.edges.push([tail, head]);
                }
            }
        }
        let (edges, attributes) =
            (start..self.graph.edges.len(), self.with_defaults(EDGE, own.clone()));
        self.graph.arrows.push(Arrows {
            edges: edges.clone(),
            attributes: attributes.clone(),
            offset,
        });
        if self.is_strict || own.get(Key::Identity).is_some() {
            edges.into_iter().try_for_each(|edge| self.merge(edge, &own, &attributes, offset))?;
        }
        Ok(())
    }

    /// In a strict graph, or with a `key` that it has seen, Graphviz adds no second edge but gives
    /// the first one the `own` attributes. The edges as written are kept beside that mixture.
    fn merge(
        &mut self,
        edge: usize,
        own: &Attributes,
        written: &Attributes,
        offset: u64,
    ) -> Result<()> {
        let key = if self.is_strict { "" } else { own.text(Key::Identity) };
        let drawn =
            self.drawn.entry((self.graph.edges[edge], key.into())).or_insert(written.clone());
        if own.get(Key::Identity).is_some_and(|key| key.text() != drawn.text(Key::Identity)) {
            let message = "a strict graph has one edge between two nodes, and this is a second with \
                           another key; remove `strict`";
            return Err(Error::unsupported(offset, message));
        }
        let merged = own.clone().or(drawn);
        if merged != *drawn && merged != *written {
            let attributes = merged.clone();
            self.graph.arrows.push(Arrows { edges: edge..edge + 1, attributes, offset });
        }
        *drawn = merged;
        Ok(())
    }

    fn nodes_at(&self, end: &End) -> Vec<NodeId> {
        match end {
            End::Nodes(nodes) => nodes.clone(),
            End::Subgraph(index) => self.graph.subgraphs[*index].nodes.iter().copied().collect(),
        }
    }

    /// Any number of lists in square brackets.
    fn attributes(&mut self, owner: &str) -> Result<Attributes> {
        let mut attributes = Attributes::default();
        while self.tokens.eat("[")? {
            while !self.tokens.eat("]")? {
                let offset = self.tokens.offset();
                let key = self.tokens.id("an attribute or `]`")?;
                self.attribute(&key, offset, &mut attributes, owner)?;
                _ = self.tokens.eat(",")? || self.tokens.eat(";")?;
            }
        }
        Ok(attributes)
    }

    /// The `=` and the value that follow `key`.
    fn attribute(
        &mut self,
        key: &Id,
        offset: u64,
        attributes: &mut Attributes,
        owner: &str,
    ) -> Result<()> {
        self.tokens.expect("=")?;
        if !attributes.set(key.text(), self.tokens.id("a value")?) {
            let unknown = self.unknown.attribute(key.text(), offset, owner);
            unknown.map_err(|error| error.near(key.text(), ["label", "initial"]))?;
        }
        Ok(())
    }
}
