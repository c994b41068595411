//! Reads one place, transition or reference node.

use spp_core::Position;

use super::counts::{Count, Fault, colours, settle, whole_number};
use super::draft::{Draft, Node, Reference};
use super::elements::Element;
use super::extension;
use super::labels::decimal;
use super::parts::Parts;
use super::statement::{Origin, Statement, Subject};
use super::symbols::Span;
use super::vocabulary::{Owner, Part, is_any, local_name};
use crate::error::{Error, Result};
use crate::warning::WarningKind;
use crate::xml::Xml;

/// Reads the `<place>` or `<transition>` that `xml` has just entered.
pub(super) fn read_node(
    xml: &mut Xml,
    parts: &mut Parts,
    draft: &mut Draft,
    kind: Owner,
    page: u32,
) -> Result<()> {
    let node = NodeReader::new(xml, draft, kind, page, false)?.read(xml, parts)?;
    draft.add_node(node)
}

/// Reads a `<referencePlace>` or `<referenceTransition>`.
pub(super) fn read_reference(
    xml: &mut Xml,
    parts: &mut Parts,
    draft: &mut Draft,
    kind: Owner,
) -> Result<()> {
    let target = draft.symbol(xml.required("ref")?)?;
    let Node { symbol, offset, tokens, capacity, open, term, .. } =
        NodeReader::new(xml, draft, kind, 0, true)?.read(xml, parts)?;
    if tokens > 0 || open || term.is_some() || capacity.is_some() {
        let what = if capacity.is_some() { "a capacity" } else { "tokens" };
        let message = format!("the reference {:?} has {what} of its own", draft.id(symbol));
        return Err(Error::malformed(offset, message));
    }
    draft.add_reference(Reference { kind, symbol, target, offset })
}

struct NodeReader<'a> {
    draft: &'a mut Draft,
    node: Node,
    is_reference: bool,
    tokens: Option<u64>,
    /// The `<marking>` of tools from before the standard, or one under `toolspecific`. It counts
    /// if there is no other.
    other_tokens: Option<u64>,
    /// The name under our own `toolspecific`, which overrides the standard one.
    exact_name: Option<Option<Span>>,
    x: Option<f64>,
    y: Option<f64>,
    priority: f64,
    /// In a stochastic net, immediate transitions go before timed ones.
    timed: bool,
    sort: Option<Element>,
    term: Option<Element>,
}

impl<'a> NodeReader<'a> {
    fn new(
        xml: &Xml,
        draft: &'a mut Draft,
        kind: Owner,
        page: u32,
        is_reference: bool,
    ) -> Result<Self> {
        let node = Node {
            kind,
            symbol: draft.symbol(xml.required("id")?)?,
            offset: xml.offset(),
            page,
            exact_id: None,
            name: None,
            position: None,
            tokens: 0,
            capacity: None,
            open: false,
            invisible: false,
            subprocess: false,
            sort: None,
            term: None,
        };
        let (tokens, other_tokens, exact_name, x, y, priority, timed) = Default::default();
        Ok(NodeReader {
            draft,
            node,
            is_reference,
            tokens,
            other_tokens,
            exact_name,
            x,
            y,
            priority,
            timed,
            sort: None,
            term: None,
        })
    }

    fn read(mut self, xml: &mut Xml, parts: &mut Parts) -> Result<Node> {
        parts.read_attributes(xml, &mut self)?;
        let drawn_at = parts.read_children(xml, &mut self)?;
        if self.node.kind == Owner::Transition && !self.is_reference {
            let rank = (self.priority, self.timed);
            if *self.draft.first_rank.get_or_insert(rank) != rank {
                self.warn(WarningKind::Priorities);
            }
        }
        Ok(Node {
            sort: self.draft.structures.add(self.sort, None),
            term: self.draft.structures.add(self.term, self.tokens),
            tokens: self.tokens.or(self.other_tokens).unwrap_or(0),
            name: self.exact_name.unwrap_or(self.node.name),
            position: drawn_at.or(self.x.zip(self.y).map(|(x, y)| Position { x, y })),
            ..self.node
        })
    }

    fn marking(&mut self, statement: Statement) -> Result<()> {
        let Statement { part, text, offset, has_comment, .. } = statement;
        let count = self.draft.counts.read(text, has_comment);
        if part == Part::Term && !matches!(count, Ok(Some(_))) {
            return Err(colours(offset, &self.describe(), "an <hlinitialMarking>"));
        }
        let is_other = part == Part::OtherCount || statement.is_from_tool();
        let tokens = if is_other { &mut self.other_tokens } else { &mut self.tokens };
        count
            .and_then(|count| settle(tokens, count))
            .map_err(|fault| fault.at(offset, "marking", &self.describe()))
    }

    /// Editors write 0, -1 or a word for "no capacity".
    fn capacity(&mut self, Statement { text, offset, .. }: Statement) -> Result<()> {
        let none = ["", "-1", "unlimited", "unbounded", "inf", "infinite", "infinity", "none", "∞"];
        let capacity = match whole_number(text) {
            Some(most) => Ok((most > 0).then_some(Count::Total(most))),
            None if is_any(text, &none) => Ok(None),
            None => Err(Fault::NotANumber(text.into())),
        };
        capacity
            .and_then(|capacity| settle(&mut self.node.capacity, capacity))
            .map_err(|fault| fault.at(offset, "capacity", &self.describe()))
    }

    /// The sort of a place, or a kind of node, such as Yasper's stores and XOR transitions.
    fn node_type(&mut self, Statement { text, offset, origin, .. }: Statement) -> Result<()> {
        let name = if origin == Origin::Attribute { local_name(text) } else { text };
        let plain = ["", "normal", "regular", "channel", "dot", "unit", "AND", "immediate", "IMM"];
        if is_any(name, &["EXP", "exponential", "timed"]) {
            self.timed = true;
        } else if self.node.kind == Owner::Place && !is_any(name, &["store", "place"]) {
            if !is_any(name, &plain) {
                return Err(colours(offset, &self.describe(), &format!("the type {text:?}")));
            }
        } else if !is_any(name, &plain) && !is_any(name, &[self.node.kind.word()]) {
            let message = format!(
                "{} has the type {text:?}, which a place/transition net does not have",
                self.describe()
            );
            return Err(Error::unsupported(offset, message));
        }
        Ok(())
    }

    fn warn(&mut self, warning: WarningKind) {
        let Node { kind, symbol, .. } = self.node;
        self.draft.warn(warning, |draft| draft.describe(kind, symbol));
    }
}

impl Subject for NodeReader<'_> {
    fn owner(&self) -> Owner {
        self.node.kind
    }

    fn describe(&self) -> String {
        self.draft.describe(self.node.kind, self.node.symbol)
    }

    fn has_read(&self, key: &str) -> bool {
        key == "id" || self.is_reference && key == "ref"
    }

    fn take(&mut self, statement: Statement) -> Result<()> {
        let Statement { text, offset, has_more, .. } = statement;
        let is_standard = !statement.is_from_tool();
        let is_binding = statement.origin != Origin::OtherTool;
        match statement.part {
            Part::Name if is_standard && !text.is_empty() => {
                self.node.name = Some(self.draft.symbols.store(text)?);
            }
            Part::X if is_standard => self.x = decimal(text),
            Part::Y if is_standard => self.y = decimal(text),
            Part::Count | Part::OtherCount | Part::Term => self.marking(statement)?,
            Part::Capacity => self.capacity(statement)?,
            Part::Type if is_binding => self.node_type(statement)?,
            Part::Colours if is_binding && statement.is_set() => {
                return Err(colours(offset, &self.describe(), "tokens or capacities by colour"));
            }
            Part::Condition if is_standard && has_more && statement.can_fail() => {
                return Err(colours(offset, &self.describe(), "a <condition>"));
            }
            Part::Guard | Part::Condition if statement.can_fail() => self.warn(WarningKind::Guards),
            Part::TimeBound if statement.is_set() && !text.ends_with("inf") => {
                self.warn(WarningKind::Time);
            }
            Part::Priority => {
                let unreadable = if statement.is_set() { f64::MAX } else { 0.0 };
                self.priority = decimal(text).unwrap_or(unreadable);
            }
            Part::Timed => self.timed = statement.is_set(),
            Part::Distribution => {
                self.timed = !is_any(text, &["immediate"]);
                // An exponential delay can be any length, so it rules out no run.
                if self.timed && !is_any(text, &["exponential"]) {
                    self.warn(WarningKind::Time);
                }
            }
            Part::Invisible => self.node.invisible |= statement.is_on(),
            Part::Activity => self.node.invisible |= text == "$invisible$",
            Part::Subprocess => self.node.subprocess = statement.is_on(),
            _ => {}
        }
        Ok(())
    }

    fn take_structure(&mut self, part: Part, structure: Element) -> Result<()> {
        let slot = match (self.node.kind, part) {
            (Owner::Place, Part::Type) => &mut self.sort,
            (Owner::Place, Part::Count | Part::Term) | (_, Part::Condition) => &mut self.term,
            _ => return Err(structure.malformed("stands where no term belongs")),
        };
        structure.put_in(slot)
    }

    fn read_extension(&mut self, xml: &mut Xml) -> Result<()> {
        self.exact_name = extension::read_node(xml, self.draft, &mut self.node)?;
        Ok(())
    }
}
