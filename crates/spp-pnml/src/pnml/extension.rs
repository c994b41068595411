//! Reads `<toolspecific tool="spp">`, which holds what standard PNML cannot.

use spp_core::Counting;

use super::draft::{Draft, Mention, Node, ProblemDraft};
use super::ids::unescape;
use super::symbols::Span;
use super::vocabulary::Owner;
use crate::assumption::Assumption;
use crate::error::{Error, ErrorKind, Result};
use crate::options::ReadOptions;
use crate::source::Source;
use crate::terms::{EventTerms, MarkingTerms, Name};
use crate::xml::Xml;

/// Whether the `<toolspecific>` that `xml` has just entered is this tool's.
pub(super) fn is_ours(xml: &Xml) -> Result<bool> {
    if xml.attribute("tool") != Some("spp") {
        return Ok(false);
    }
    match number(xml, "version")? {
        1 => Ok(true),
        other => Err(Error::new(ErrorKind::Version(other)).at(xml.offset())),
    }
}

/// Whether any net of the file comes with a problem.
pub(crate) fn carries_problem(source: &Source, options: &ReadOptions) -> Result<bool> {
    let mut xml = Xml::new(source.stream()?, options);
    if xml.child()? && xml.name() != "pnml" {
        return Ok(false);
    }
    while xml.depth() > 0 {
        if xml.child()? && xml.name() == "toolspecific" && xml.attribute("tool") == Some("spp") {
            while xml.child()? {
                if xml.name() == "problem" {
                    return Ok(true);
                }
                xml.skip()?;
            }
        }
    }
    Ok(false)
}

/// Reads a node's block. Gives the node's exact name, or lack of one, if the block states it.
pub(super) fn read_node(
    xml: &mut Xml,
    draft: &mut Draft,
    node: &mut Node,
) -> Result<Option<Option<Span>>> {
    let known: &[Element] = match node.kind {
        Owner::Place => &[ID, NAME, UNNAMED, ("open", &[]), ("capacity", &["value"])],
        _ => &[ID, NAME, UNNAMED, ("alias", &["value"])],
    };
    let mut name = None;
    while let Some(element) = next(xml, known)? {
        match element {
            "exactId" => node.exact_id = Some(draft.symbols.store(&text(xml, "value")?)?),
            "exactName" => name = Some(Some(draft.symbols.store(&text(xml, "value")?)?)),
            "unnamed" => name = Some(None),
            "alias" => {
                let alias = draft.symbols.store(&text(xml, "value")?)?;
                draft.aliases.push((node.symbol, alias));
            }
            "open" => node.open = true,
            _ => node.capacity = Some(number(xml, "value")?),
        }
        read_empty(xml)?;
    }
    Ok(name)
}

/// Leaves a block that must be empty, as an arc's is.
pub(super) fn read_empty(xml: &mut Xml) -> Result<()> {
    next(xml, &[]).map(|_| ())
}

/// Reads the net's block.
pub(super) fn read_net(xml: &mut Xml, draft: &mut Draft) -> Result<()> {
    let known: [Element; 4] =
        [("problem", &[]), ("target", &[]), ("assumption", &["element", "text"]), ("relax", &[])];
    while let Some(element) = next(xml, &known)? {
        match element {
            "target" => {
                let target = read_tokens(xml, draft)?;
                draft.targets.push(target);
            }
            "assumption" => {
                draft.assumptions.push(Assumption::new(text(xml, "element")?, text(xml, "text")?));
                read_empty(xml)?;
            }
            "relax" => {
                draft.says_relax = true;
                read_empty(xml)?;
            }
            _ if draft.problem.is_some() => {
                return Err(Error::malformed(xml.offset(), "the <problem> is given twice"));
            }
            _ => draft.problem = Some(read_problem(xml, draft)?),
        }
    }
    Ok(())
}

fn read_problem(xml: &mut Xml, draft: &mut Draft) -> Result<ProblemDraft> {
    let known: [Element; 9] = [
        ("event", &["name", "cost", "clearance", "counting", "group"]),
        ("secret", &["place", "requirement"]),
        ("secretAction", &["name", "requirement"]),
        ("secretMarking", &["name", "requirement"]),
        ("reset", &["name"]),
        ("installed", &["name"]),
        ("group", &["transition", "name"]),
        ("tolerate", &["failures"]),
        ("perTransition", &[]),
    ];
    let mut problem = ProblemDraft::default();
    while let Some(element) = next(xml, &known)? {
        let (terms, requirement) = (&mut problem.terms, || number(xml, "requirement"));
        match element {
            "event" => {
                terms.events.push(event(xml)?);
                problem.relabelled.push(read_relabelled(xml, draft)?);
                continue;
            }
            "secretMarking" => {
                let (name, requirement) = (named(xml)?, requirement()?);
                terms.secret_markings.push(MarkingTerms { name, tokens: Vec::new(), requirement });
                problem.tokens.push(read_tokens(xml, draft)?);
                continue;
            }
            "secret" => problem.secrets.push((mention(xml, draft, "place")?, requirement()?)),
            "secretAction" => terms.secret_actions.push((named(xml)?, requirement()?)),
            "reset" => terms.resets.push(named(xml)?),
            "installed" => terms.installed.push(named(xml)?),
            "group" => {
                problem.groups.push((mention(xml, draft, "transition")?, text(xml, "name")?))
            }
            "tolerate" => {
                terms.tolerate = Some(number(xml, "failures")?.try_into().unwrap_or(u32::MAX));
            }
            _ => terms.per_transition = true,
        }
        read_empty(xml)?;
    }
    Ok(problem)
}

fn read_tokens(xml: &mut Xml, draft: &mut Draft) -> Result<Vec<(Mention, u64)>> {
    let mut tokens = Vec::new();
    while next(xml, &[("cover", &["place", "tokens"])])?.is_some() {
        tokens.push((mention(xml, draft, "place")?, number(xml, "tokens")?));
        read_empty(xml)?;
    }
    Ok(tokens)
}

fn read_relabelled(xml: &mut Xml, draft: &mut Draft) -> Result<Vec<Mention>> {
    let mut relabelled = Vec::new();
    while next(xml, &[("relabel", &["transition"])])?.is_some() {
        relabelled.push(mention(xml, draft, "transition")?);
        read_empty(xml)?;
    }
    Ok(relabelled)
}

fn event(xml: &Xml) -> Result<EventTerms> {
    let refuse = |error| Error::new(ErrorKind::Cost(error)).at(xml.offset());
    let cost = xml.attribute("cost").map(|cost| cost.trim().parse().map_err(refuse));
    Ok(EventTerms {
        cost: cost.transpose()?,
        clearance: xml.attribute("clearance").map(|_| number(xml, "clearance")).transpose()?,
        counting: match xml.attribute("counting") {
            None => None,
            Some("Parikh") => Some(Counting::Parikh),
            Some("Indicator") => Some(Counting::Indicator),
            Some(other) => return Err(unknown(xml, "counting", other, &["Parikh", "Indicator"])),
        },
        group: xml.attribute("group").map(|_| text(xml, "group")).transpose()?,
        ..EventTerms::new(named(xml)?)
    })
}

/// The name of an element, and the attributes that it may have.
type Element = (&'static str, &'static [&'static str]);

const ID: Element = ("exactId", &["value"]);
const NAME: Element = ("exactName", &["value"]);
const UNNAMED: Element = ("unnamed", &[]);

/// Enters the next child, which must be a known one, or leaves the current element.
fn next(xml: &mut Xml, known: &[Element]) -> Result<Option<&'static str>> {
    if !xml.child()? {
        return Ok(None);
    }
    let Some(&(name, attributes)) = known.iter().find(|element| element.0 == xml.name()) else {
        let names: Vec<_> = known.iter().map(|element| element.0).collect();
        return Err(unknown(xml, "element", xml.name(), &names));
    };
    for (key, _) in xml.attributes() {
        if !attributes.contains(&key) && !key.starts_with("xmlns") {
            return Err(unknown(xml, "attribute", key, attributes));
        }
    }
    Ok(Some(name))
}

fn unknown(xml: &Xml, what: &str, found: &str, known: &[&str]) -> Error {
    let message = format!("unknown {what} `{found}` in the <toolspecific> of spp");
    Error::malformed(xml.offset(), message).near(found, known.iter().copied())
}

fn number(xml: &Xml, attribute: &str) -> Result<u64> {
    xml.required(attribute)?.trim().parse().map_err(|_| {
        Error::malformed(
            xml.offset(),
            format!("`{attribute}` must be a whole number from 0 to 2^64 - 1"),
        )
    })
}

fn text(xml: &Xml, attribute: &str) -> Result<String> {
    unescape(xml.required(attribute)?).ok_or_else(|| {
        let message =
            format!("in `{attribute}`, a backslash must start an escape such as \\u{{5c}}");
        Error::malformed(xml.offset(), message)
    })
}

fn mention(xml: &Xml, draft: &mut Draft, attribute: &str) -> Result<Mention> {
    Ok(Mention { symbol: draft.symbol(xml.required(attribute)?)?, offset: xml.offset() })
}

fn named(xml: &Xml) -> Result<Name> {
    Ok(Name::at(text(xml, "name")?, xml.offset()))
}
