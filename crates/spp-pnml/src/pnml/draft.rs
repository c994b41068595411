//! What has been read of one net, before its references are resolved.

use spp_core::Position;

use super::counts::Counts;
use super::elements::{Label, Structures};
use super::symbols::{Span, Symbol, Symbols};
use super::vocabulary::{ArcKind, Owner};
use crate::assumption::Assumption;
use crate::error::{Error, Result};
use crate::terms::Terms;
use crate::warning::{Warning, WarningKind};

/// What an id stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Meaning {
    Undefined,
    /// An index into [`Draft::nodes`].
    Node(u32),
    /// An index into [`Draft::references`].
    Reference(u32),
}

/// A place or a transition.
pub(super) struct Node {
    pub kind: Owner,
    pub symbol: Symbol,
    pub offset: u64,
    pub page: u32,
    /// Its id in the model, if that is not its XML id.
    pub exact_id: Option<Span>,
    pub name: Option<Span>,
    pub position: Option<Position>,
    pub tokens: u64,
    pub capacity: Option<u64>,
    pub open: bool,
    pub invisible: bool,
    pub subprocess: bool,
    pub sort: Option<Label>,
    /// The initial marking or the guard.
    pub term: Option<Label>,
}

pub(super) struct Reference {
    pub kind: Owner,
    pub symbol: Symbol,
    pub target: Symbol,
    pub offset: u64,
}

pub(super) struct Arc {
    pub source: Symbol,
    pub target: Symbol,
    pub weight: u64,
    pub offset: u64,
    pub kind: ArcKind,
    pub term: Option<Label>,
}

#[derive(Default)]
pub(super) struct Page {
    pub symbol: Option<Symbol>,
    /// WoPeD wraps the content of a subprocess in a `<net>`.
    pub holds_net: bool,
    pub has_transitions: bool,
}

/// A node as the problem or a target names it.
#[derive(Clone, Copy)]
pub(super) struct Mention {
    pub symbol: Symbol,
    pub offset: u64,
}

/// A problem's terms, but for those that mention nodes, which wait until the net is built.
#[derive(Default)]
pub(super) struct ProblemDraft {
    pub terms: Terms,
    /// For each of the terms' events, the transitions that get it.
    pub relabelled: Vec<Vec<Mention>>,
    pub secrets: Vec<(Mention, u64)>,
    /// For each of the terms' secret markings, its tokens.
    pub tokens: Vec<Vec<(Mention, u64)>>,
    pub groups: Vec<(Mention, String)>,
}

#[derive(Default)]
pub(super) struct Draft {
    pub symbols: Symbols,
    /// For each symbol.
    pub meanings: Vec<Meaning>,
    pub nodes: Vec<Node>,
    /// Nodes whose id an earlier place has; only a subprocess may do that.
    pub repeats: Vec<Node>,
    pub references: Vec<Reference>,
    pub arcs: Vec<Arc>,
    /// The first is the net itself.
    pub pages: Vec<Page>,
    /// Further names of transitions, by their XML ids.
    pub aliases: Vec<(Symbol, Span)>,
    pub problem: Option<ProblemDraft>,
    pub targets: Vec<Vec<(Mention, u64)>>,
    pub warnings: Vec<Warning>,
    pub assumptions: Vec<Assumption>,
    /// Whether the file itself allows inhibitor and reset arcs to be left out.
    pub says_relax: bool,
    /// The priority of the first transition, and whether it is timed.
    pub first_rank: Option<(f64, bool)>,
    pub counts: Counts,
    pub structures: Structures,
    /// The id of the arc that is being read, which only messages need.
    pub arc_id: String,
}

impl Draft {
    pub fn id(&self, symbol: Symbol) -> &str {
        self.symbols.id(symbol)
    }

    pub fn symbol(&mut self, id: &str) -> Result<Symbol> {
        let symbol = self.symbols.intern(id)?;
        if symbol as usize == self.meanings.len() {
            self.meanings.push(Meaning::Undefined);
        }
        Ok(symbol)
    }

    /// Such as `the place "p1"`.
    pub fn describe(&self, kind: Owner, symbol: Symbol) -> String {
        format!("the {} {:?}", kind.word(), self.id(symbol))
    }

    pub fn add_node(&mut self, node: Node) -> Result<()> {
        self.pages[node.page as usize].has_transitions |= node.kind == Owner::Transition;
        if let Meaning::Node(first) = self.meanings[node.symbol as usize]
            && let first = &self.nodes[first as usize]
            && (first.kind, node.kind) == (Owner::Place, Owner::Place)
            && first.page != node.page
        {
            self.repeats.push(node);
            return Ok(());
        }
        self.define(node.symbol, Meaning::Node(self.nodes.len() as u32), node.offset)?;
        self.nodes.push(node);
        Ok(())
    }

    pub fn add_reference(&mut self, reference: Reference) -> Result<()> {
        let meaning = Meaning::Reference(self.references.len() as u32);
        self.define(reference.symbol, meaning, reference.offset)?;
        self.references.push(reference);
        Ok(())
    }

    fn define(&mut self, symbol: Symbol, meaning: Meaning, offset: u64) -> Result<()> {
        match std::mem::replace(&mut self.meanings[symbol as usize], meaning) {
            Meaning::Undefined => Ok(()),
            _ => Err(self.used_twice(symbol, offset)),
        }
    }

    pub fn used_twice(&self, symbol: Symbol, offset: u64) -> Error {
        Error::malformed(offset, format!("the id {:?} is used twice", self.id(symbol)))
    }

    /// Keeps the first warning of each kind.
    pub fn warn(&mut self, kind: WarningKind, example: impl FnOnce(&Draft) -> String) {
        if self.warnings.iter().all(|warning| warning.kind() != kind) {
            self.warnings.push(Warning::new(kind, example(self)));
        }
    }

    /// The node with this id, once references are resolved. `user` says who names it.
    pub fn node(&self, symbol: Symbol, offset: u64, user: &str) -> Result<u32> {
        if let Meaning::Node(node) = self.meanings[symbol as usize] {
            return Ok(node);
        }
        let id = self.id(symbol);
        let message = format!("this {user} names the node {id:?}, which is missing from the net");
        let ids = self.nodes.iter().map(|node| self.id(node.symbol));
        Err(Error::malformed(offset, message).near(id, ids))
    }
}
