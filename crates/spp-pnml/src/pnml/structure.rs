//! Finds the nets of a file, and walks the pages of the chosen one.

use super::arcs::read_arc;
use super::assemble::assemble;
use super::choice::{Heading, Headings};
use super::counts::settle;
use super::draft::{Draft, Meaning, Page};
use super::elements::Element;
use super::extension;
use super::labels::{Labels, Skipped, TEXT};
use super::nodes::{read_node, read_reference};
use super::parts::Parts;
use super::vocabulary::{Owner, local_name, may_stand_beside_nodes};
use crate::document::Document;
use crate::error::{Error, ErrorKind, Result};
use crate::options::ReadOptions;
use crate::source::Source;
use crate::unknown::Unknown;
use crate::warning::WarningKind;
use crate::xml::Xml;

pub(crate) fn parse(source: &Source, options: &ReadOptions) -> Result<Document> {
    let run = |wanted| {
        let unknown = Unknown::new(options);
        let parts = Parts { labels: Labels::default(), unknown };
        Reader {
            xml: Xml::new(source.stream()?, options),
            parts,
            options,
            declarations: Vec::new(),
        }
        .file(wanted)
    };
    let pass = match &options.net {
        None => run(Some(0))?,
        Some(choice) => run(Some(run(None)?.headings.choose(choice)?))?,
    };
    if options.net.is_none() {
        pass.headings.require_one()?;
    }
    let draft = pass.draft.ok_or_else(|| Error::malformed(pass.root, "this PNML has no <net>"))?;
    assemble(draft?, options)
}

/// The result of one pass over the file.
struct Pass {
    root: u64,
    headings: Headings,
    /// The wanted net. Its refusal waits, since it may not be the net that the user means.
    draft: Option<Result<Draft>>,
}

/// More nets than this are not listed, so that the list cannot fill the memory.
const MAX_NETS: usize = 100_000;

struct Reader<'a> {
    xml: Xml<'a>,
    parts: Parts<'a>,
    options: &'a ReadOptions,
    /// Of the wanted net, and of the file around it.
    declarations: Vec<Element>,
}

/// A node that TAPAAL declares beside the nets, with the marking of a place.
struct Shared {
    marking: Option<(String, String)>,
    offset: u64,
}

impl Reader<'_> {
    fn file(mut self, wanted: Option<usize>) -> Result<Pass> {
        let mut pass =
            Pass { root: enter_root(&mut self.xml)?, headings: Headings::default(), draft: None };
        let mut shared = Vec::new();
        while self.xml.depth() > 0 {
            if !self.xml.child()? {
                continue;
            }
            match self.xml.name() {
                "module" => {}
                "net" => self.list_net(&mut pass, wanted)?,
                "shared-place" | "shared-transition" => shared.push(read_shared(&mut self.xml)?),
                _ => self.beside_nodes("the file")?,
            }
        }
        if self.xml.child()? {
            return Err(Error::malformed(self.xml.offset(), "there is more XML after </pnml>"));
        }
        if let Some(first) = shared.first().filter(|_| pass.headings.nets.len() > 1) {
            let message = "the file's nets share nodes, so none of them can be read alone; \
                           export them from TAPAAL as one PNML net";
            return Err(Error::unsupported(first.offset, message));
        }
        let finish = |mut draft: Draft| {
            draft.structures.declarations = self.declarations;
            compare_markings(&mut draft, shared)?;
            draft.warnings.extend(self.parts.unknown.into_warnings());
            Ok(draft)
        };
        Ok(Pass { draft: pass.draft.map(|draft| draft.and_then(finish)), ..pass })
    }

    /// Leaves a net, which it reads if it is the wanted one.
    fn list_net(&mut self, pass: &mut Pass, wanted: Option<usize>) -> Result<()> {
        let offset = self.xml.offset();
        if pass.headings.nets.len() == MAX_NETS {
            let message = format!("the file has more than the limit of {MAX_NETS} nets");
            return Err(Error::limit(message).at(offset));
        }
        let (id, mut name) = (self.xml.attribute("id").map(String::from), None);
        if wanted == Some(pass.headings.nets.len()) {
            pass.draft = Some(self.net_or_skip()?);
        } else {
            name = self.net_name()?;
        }
        pass.headings.nets.push(Heading { id, name, offset });
        Ok(())
    }

    fn net_name(&mut self) -> Result<Option<String>> {
        let (Reader { xml, parts, .. }, mut name) = (self, None);
        while xml.child()? {
            match xml.name() {
                "name" => {
                    name = Some(parts.labels.read(xml, TEXT, &mut Skipped::default())?.into())
                }
                _ => xml.skip()?,
            }
        }
        Ok(name)
    }

    /// The inner error refuses this net only, and the outer one the whole file.
    fn net_or_skip(&mut self) -> Result<Result<Draft>> {
        let outside = self.xml.depth() - 1;
        match self.net() {
            Err(error) if matches!(error.kind(), ErrorKind::Unsupported(_)) => {
                self.xml.leave_to(outside)?;
                Ok(Err(error))
            }
            other => other.map(Ok),
        }
    }

    fn net(&mut self) -> Result<Draft> {
        let mut draft = Draft::default();
        let net_type = self.xml.attribute("type").unwrap_or("");
        draft.counts.numbers_are_data = net_type == "RefNet";
        draft.counts.comments_hide_terms = net_type.contains("daimi.au.dk/CPnets");
        self.container_attributes()?;
        draft.pages.push(Page::default());
        // The page of each open container. A stack, so that deep nesting needs no recursion.
        let mut open = vec![0u32];
        while let Some(&page) = open.last() {
            if self.xml.child()? {
                open.extend(self.page_child(&mut draft, page)?);
            } else {
                open.pop();
            }
        }
        Ok(draft)
    }

    /// Leaves one child of a page, or stays in it and gives its page if it holds nodes.
    fn page_child(&mut self, draft: &mut Draft, page: u32) -> Result<Option<u32>> {
        let Reader { xml, parts, options, .. } = self;
        match xml.name() {
            "arc" => read_arc(xml, parts, draft, options.relax)?,
            "place" => read_node(xml, parts, draft, Owner::Place, page)?,
            "transition" => read_node(xml, parts, draft, Owner::Transition, page)?,
            "referencePlace" => read_reference(xml, parts, draft, Owner::Place)?,
            "referenceTransition" => read_reference(xml, parts, draft, Owner::Transition)?,
            "page" | "module" => {
                let symbol = xml.attribute("id").map(|id| draft.symbol(id)).transpose()?;
                draft.pages.push(Page { symbol, ..Page::default() });
                self.container_attributes()?;
                return Ok(Some(draft.pages.len() as u32 - 1));
            }
            "net" => {
                draft.pages[page as usize].holds_net = true;
                self.container_attributes()?;
                return Ok(Some(page));
            }
            "toolspecific" if extension::is_ours(xml)? => extension::read_net(xml, draft)?,
            "priority" | "priorities" => {
                draft.warn(WarningKind::Priorities, |_| format!("the net's <{}>", xml.name()));
                xml.skip()?;
            }
            name if name.ends_with("Arc") => read_arc(xml, parts, draft, options.relax)?,
            _ => self.beside_nodes("the net")?,
        }
        Ok(None)
    }

    /// Checks the attributes of a net or a page.
    fn container_attributes(&mut self) -> Result<()> {
        let Reader { xml, parts, .. } = self;
        for (key, _) in xml.attributes() {
            if local_name(key) != "type" && !may_stand_beside_nodes(key) {
                parts.unknown.attribute(key, xml.offset(), format_args!("the {}", xml.name()))?;
            }
        }
        Ok(())
    }

    /// Leaves an element that is no node, such as a declaration or a query.
    fn beside_nodes(&mut self, owner: &str) -> Result<()> {
        let Reader { xml, parts, declarations, .. } = self;
        match xml.name().to_owned().as_str() {
            "declaration" | "declarations" => {
                Element::read(xml, &mut parts.unknown).map(|element| declarations.push(element))
            }
            "token" | "tokenclass" if is_token_class(xml) => skip_empty(xml, &mut parts.unknown),
            name if name == "toolspecific" || may_stand_beside_nodes(name) => xml.skip(),
            name @ ("place" | "transition" | "arc" | "page") => {
                Err(Error::unsupported(xml.offset(), format!("this <{name}> is outside any <net>")))
            }
            name => {
                let nodes = ["place", "transition", "arc", "page", "referencePlace"];
                parts.unknown.element(xml, owner).map_err(|error| error.near(name, nodes))
            }
        }
    }
}

/// Gives the offset of `<pnml>`.
fn enter_root(xml: &mut Xml) -> Result<u64> {
    if !xml.child()? {
        return Err(Error::malformed(0, "this is not PNML: the file has no XML element"));
    }
    if xml.name() != "pnml" {
        let message = format!("this is not PNML: its root is <{}>, not <pnml>", xml.name());
        return Err(Error::malformed(xml.offset(), message));
    }
    Ok(xml.offset())
}

/// PIPE declares its classes of tokens with `<token>`, where another tool might place one.
fn is_token_class(xml: &Xml) -> bool {
    xml.attributes().all(|(key, _)| matches!(key, "id" | "enabled" | "red" | "green" | "blue"))
}

fn skip_empty(xml: &mut Xml, unknown: &mut Unknown) -> Result<()> {
    while xml.child()? {
        unknown.element(xml, "a class of tokens")?;
    }
    Ok(())
}

fn read_shared(xml: &mut Xml) -> Result<Shared> {
    let marking = xml.attribute("name").zip(xml.attribute("initialMarking"));
    let marking = marking.map(|(id, count)| (id.into(), count.trim().into()));
    let shared = Shared { marking, offset: xml.offset() };
    xml.skip().map(|()| shared)
}

/// TAPAAL states the marking of a shared place beside the net and again in it.
fn compare_markings(draft: &mut Draft, shared: Vec<Shared>) -> Result<()> {
    for Shared { marking, offset } in shared {
        let Some((id, count)) = marking else { continue };
        let symbol = draft.symbol(&id)?;
        if let Meaning::Node(node) = draft.meanings[symbol as usize] {
            let mut tokens = Some(draft.nodes[node as usize].tokens);
            (draft.counts.read(&count, false))
                .and_then(|count| settle(&mut tokens, count))
                .map_err(|fault| {
                    fault.at(offset, "marking", &format!("the shared place {id:?}"))
                })?;
        }
    }
    Ok(())
}
