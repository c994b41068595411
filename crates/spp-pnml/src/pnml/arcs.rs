//! Reads one arc, and refuses the kinds that a place/transition net does not have.

use super::counts::{colours, settle, whole_number};
use super::draft::{Arc, Draft};
use super::elements::Element;
use super::extension;
use super::parts::Parts;
use super::statement::{Origin, Statement, Subject};
use super::symbols::Symbol;
use super::vocabulary::{ArcKind, Owner, Part, is_any};
use crate::error::{Error, Result};
use crate::relax::{INHIBITOR, RESET, needs_relax};
use crate::warning::WarningKind;
use crate::xml::Xml;

/// Reads the `<arc>`, `<inputArc>` or other kind of arc that `xml` has just entered.
pub(super) fn read_arc(
    xml: &mut Xml,
    parts: &mut Parts,
    draft: &mut Draft,
    relax: bool,
) -> Result<()> {
    let (offset, mut source, mut target, mut has_more) = (xml.offset(), None, None, false);
    let relax = relax || draft.says_relax;
    draft.arc_id.clear();
    for attribute in xml.attributes() {
        match attribute {
            ("source", id) => source = Some(draft.symbol(id)?),
            ("target", id) => target = Some(draft.symbol(id)?),
            ("id", id) => draft.arc_id.push_str(id),
            _ => has_more = true,
        }
    }
    let source = source.ok_or_else(|| xml.missing("source"))?;
    let target = target.ok_or_else(|| xml.missing("target"))?;
    let (weight, other_weight, kind) = (None, None, ArcKind::Ordinary);
    let mut reader =
        ArcReader { draft, relax, source, target, weight, other_weight, kind, term: None };
    if xml.name() != "arc" {
        reader.named_kind(xml.name(), offset)?;
    }
    if has_more {
        parts.read_attributes(xml, &mut reader)?;
    }
    parts.read_children(xml, &mut reader)?;
    let (weight, kind) = (reader.weight.or(reader.other_weight).unwrap_or(1), reader.kind);
    let term = reader.draft.structures.add(reader.term, reader.weight);
    draft.arcs.push(Arc { source, target, weight, offset, kind, term });
    Ok(())
}

struct ArcReader<'a> {
    draft: &'a mut Draft,
    relax: bool,
    source: Symbol,
    target: Symbol,
    weight: Option<u64>,
    /// A number that is the weight only if the arc states no other.
    other_weight: Option<u64>,
    kind: ArcKind,
    term: Option<Element>,
}

impl ArcReader<'_> {
    fn weight(&mut self, statement: Statement) -> Result<()> {
        let Statement { part, text, offset, origin, has_comment, .. } = statement;
        let count = self.draft.counts.read(text, has_comment);
        if part == Part::Term && !matches!(count, Ok(Some(_))) {
            return Err(colours(offset, &self.describe(), "an <hlinscription>"));
        }
        // TAPAAL writes `inscription="1"` beside any weight.
        let is_other = part == Part::OtherCount
            || (part, origin) == (Part::Inscription, Origin::Attribute)
            || statement.is_from_tool();
        let weight = if is_other { &mut self.other_weight } else { &mut self.weight };
        count
            .and_then(|count| settle(weight, count))
            .map_err(|fault| fault.at(offset, "weight", &self.describe()))
    }

    /// TAPAAL writes the ages of the tokens that an arc takes where others write the weight. In
    /// an element, where Renew writes tuples, the bounds must be numbers.
    fn is_interval(&self, Statement { text, origin, .. }: Statement) -> bool {
        let bounds = text.strip_prefix(['[', '(']).and_then(|rest| rest.split_once(','));
        bounds.is_some_and(|(least, rest)| {
            let most = rest.trim_end_matches([']', ')']).trim();
            let are_numbers = whole_number(least.trim()).is_some()
                && (most == "inf" || whole_number(most).is_some());
            origin == Origin::Attribute || are_numbers && !self.draft.counts.numbers_are_data
        })
    }

    fn interval(&mut self, text: &str) {
        if text.bytes().filter(|&byte| byte != b' ').ne(*b"[0,inf)") {
            self.warn(WarningKind::Time);
        }
    }

    /// Takes note of a kind such as `normal`, `Read Arc` or `tapnInhibitor`.
    fn named_kind(&mut self, word: &str, offset: u64) -> Result<()> {
        let kind = ArcKind::named(word).ok_or_else(|| {
            let arc = self.describe();
            let message =
                format!("{arc} is of the unknown kind {word:?}, so its effect is not known");
            Error::unsupported(offset, message)
        });
        self.kind(kind?, offset)
    }

    fn kind(&mut self, kind: ArcKind, offset: u64) -> Result<()> {
        let refuse = |what| Err(needs_relax(offset, format_args!("{} is {what}", self.describe())));
        match kind {
            ArcKind::Ordinary => {}
            ArcKind::Inhibitor if !self.relax => return refuse(INHIBITOR),
            ArcKind::Reset if !self.relax => return refuse(RESET),
            _ if [ArcKind::Ordinary, kind].contains(&self.kind) => self.kind = kind,
            _ => {
                let message = format!("{} is of two kinds at once", self.describe());
                return Err(Error::malformed(offset, message));
            }
        }
        Ok(())
    }

    fn switch(&mut self, kind: ArcKind, statement: Statement) -> Result<()> {
        let Statement { text, offset, origin, has_more, .. } = statement;
        if !has_more && is_any(text, &["", "true", "1", "yes"]) {
            self.kind(kind, offset)
        } else if !statement.is_on() || origin == Origin::OtherTool {
            Ok(())
        } else {
            let message = format!("expected true or false for the kind of {}", self.describe());
            Err(Error::malformed(offset, message))
        }
    }

    fn warn(&mut self, warning: WarningKind) {
        let arc = self.describe();
        self.draft.warn(warning, |_| arc);
    }
}

impl Subject for ArcReader<'_> {
    fn owner(&self) -> Owner {
        Owner::Arc
    }

    fn describe(&self) -> String {
        let [source, target] = [self.source, self.target].map(|end| self.draft.id(end));
        match self.draft.arc_id.as_str() {
            "" => format!("the arc from {source:?} to {target:?}"),
            id => format!("the arc {id:?} from {source:?} to {target:?}"),
        }
    }

    fn has_read(&self, key: &str) -> bool {
        matches!(key, "id" | "source" | "target")
    }

    fn take(&mut self, statement: Statement) -> Result<()> {
        let Statement { text, offset, origin, .. } = statement;
        let is_foreign = origin == Origin::OtherTool;
        match statement.part {
            Part::Inscription if self.is_interval(statement) => self.interval(text),
            Part::OtherCount if is_foreign => {}
            Part::Inscription | Part::Count | Part::OtherCount | Part::Term => {
                self.weight(statement)?;
            }
            Part::Type if is_foreign && ArcKind::named(text).is_none() => {}
            Part::Type => self.named_kind(text, offset)?,
            Part::Switch(kind) => self.switch(kind, statement)?,
            Part::Colours if !is_foreign && statement.is_set() => {
                return Err(colours(offset, &self.describe(), "<colors>"));
            }
            Part::Guard if statement.can_fail() => self.warn(WarningKind::Guards),
            Part::TimeBound if statement.is_set() => self.warn(WarningKind::Time),
            _ => {}
        }
        Ok(())
    }

    fn take_structure(&mut self, part: Part, structure: Element) -> Result<()> {
        match part {
            Part::Inscription | Part::Count | Part::Term => structure.put_in(&mut self.term),
            _ => Err(structure.malformed("stands where no term belongs")),
        }
    }

    fn read_extension(&mut self, xml: &mut Xml) -> Result<()> {
        extension::read_empty(xml)
    }
}
