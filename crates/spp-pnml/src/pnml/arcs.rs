//! Reads one arc, and refuses the kinds that a place/transition net does not have.

use super::draft::{Arc, ArcKind, Draft, settle};
use super::labels::{Labels, Setting, colours, is_any, mentions, whole_number};
use super::nodes::refuse_misspelt;
use super::symbols::Symbol;
use super::xml::Xml;
use crate::error::Result;
use crate::{Error, WarningKind};

const ORDINARY: [&str; 10] = [
    "", "normal", "regular", "ordinary", "standard", "default", "plain", "timed", "input", "output",
];

/// Reads the `<arc>`, `<inputArc>` or other kind of arc that `xml` has just entered.
pub(super) fn read_arc(xml: &mut Xml, labels: &mut Labels, draft: &mut Draft) -> Result<()> {
    let offset = xml.offset();
    let (mut source, mut target, mut has_more) = (None, None, false);
    labels.arc_id.clear();
    for attribute in xml.attributes() {
        match attribute {
            ("source", id) => source = Some(draft.symbol(id)?),
            ("target", id) => target = Some(draft.symbol(id)?),
            ("id", id) => labels.arc_id.push_str(id),
            _ => has_more = true,
        }
    }
    let id = std::mem::take(&mut labels.arc_id);
    let mut reader = ArcReader {
        draft,
        id: &id,
        source,
        target,
        weight: None,
        fallback: None,
        kind: ArcKind::Ordinary,
    };
    if xml.name() != "arc" {
        reader.kind(xml.name(), offset)?;
    }
    let source = source.ok_or_else(|| xml.missing("source"))?;
    let target = target.ok_or_else(|| xml.missing("target"))?;
    if has_more {
        reader.attributes(xml)?;
    }
    while xml.child()? {
        reader.child(xml, labels)?;
    }
    let (weight, kind) = (reader.weight.or(reader.fallback).unwrap_or(1), reader.kind);
    draft.arcs.push(Arc { source, target, weight, offset, kind });
    labels.arc_id = id;
    Ok(())
}

/// Why the kind of arc that `word` names cannot be read, if it is a known one.
pub(super) fn forbidden_kind(word: &str) -> Option<&'static str> {
    if mentions(word, "inhib") {
        Some("an inhibitor arc, which tests for zero; coverability is undecidable with those")
    } else if mentions(word, "reset") && !mentions(word, "preset") {
        Some("a reset arc, which empties its place; a place/transition net cannot do that")
    } else {
        None
    }
}

struct ArcReader<'a> {
    draft: &'a mut Draft,
    id: &'a str,
    source: Option<Symbol>,
    target: Option<Symbol>,
    weight: Option<u64>,
    /// A number that is the weight only if the arc states no other.
    fallback: Option<u64>,
    kind: ArcKind,
}

impl ArcReader<'_> {
    fn attributes(&mut self, xml: &Xml) -> Result<()> {
        let offset = xml.offset();
        for (key, value) in xml.attributes() {
            match key {
                "id" | "source" | "target" | "name" => {}
                "inscription" if self.is_interval(value) => {}
                "inscription" => self.fallback = self.count(value, offset)?,
                _ => self.setting(Setting::attribute(key, value, offset))?,
            }
        }
        Ok(())
    }

    fn child(&mut self, xml: &mut Xml, labels: &mut Labels) -> Result<()> {
        let offset = xml.offset();
        match xml.name() {
            "graphics" | "name" | "arcpath" => xml.skip(),
            name if is_any(name, &["inscription"]) => {
                let label = labels.read(xml)?;
                if label.structured && whole_number(label.text).is_none() {
                    return Err(colours(
                        offset,
                        &self.subject(),
                        "an inscription that is not a number",
                    ));
                }
                if self.is_interval(label.text) { Ok(()) } else { self.weight(label.text, offset) }
            }
            name if is_any(name, &["hlinscription"]) => {
                Err(colours(offset, &self.subject(), "an <hlinscription>"))
            }
            _ => {
                refuse_misspelt(xml, "inscription")?;
                labels.settings(xml, |setting| self.setting(setting))
            }
        }
    }

    /// TAPAAL writes the ages of the tokens that an arc takes where others write the weight.
    fn is_interval(&mut self, text: &str) -> bool {
        let text = text.trim();
        let is_interval = text.starts_with(['[', '(']) && text.contains(',');
        if is_interval && text.replace(' ', "") != "[0,inf)" {
            let subject = self.subject();
            self.draft.warn(WarningKind::Time, |_| subject);
        }
        is_interval
    }

    fn count(&mut self, text: &str, offset: u64) -> Result<Option<u64>> {
        let (id, ends) = (self.id, [self.source, self.target]);
        self.draft
            .count(text, offset, |draft| format!("the weight of {}", describe(draft, id, ends)))
    }

    fn weight(&mut self, text: &str, offset: u64) -> Result<()> {
        let (mut weight, stated) = (self.weight, self.count(text, offset)?);
        settle(&mut weight, stated, offset, || format!("the weight of {}", self.subject()))?;
        self.weight = weight;
        Ok(())
    }

    fn setting(&mut self, setting: Setting) -> Result<()> {
        let Setting { key, value, depth, offset } = setting;
        let names_kind = setting.is(&["type", "kind"]) && depth <= 1
            || setting.is(&["arcType", "arcKind", "arc_type", "arc-type"]);
        if names_kind {
            self.kind(value, offset)
        } else if forbidden_kind(key).is_some() {
            if setting.is_on() { self.kind(key, offset) } else { Ok(()) }
        } else if forbidden_kind(value).is_some() && !setting.is(&["name", "id", "label", "tool"]) {
            self.kind(value, offset)
        } else if setting.is(&["test", "read", "testArc", "readArc", "isTest", "isRead"]) {
            if setting.is_on() { self.kind("test", offset) } else { Ok(()) }
        } else if setting.is(&["weight", "multiplicity"]) && depth == 0 {
            self.weight(value, offset)
        } else if setting.is(&["weight", "multiplicity"]) && depth == 1 {
            // PetriDotNet states the weight only under `toolspecific`.
            self.fallback = self.count(value, offset)?.or(self.fallback);
            Ok(())
        } else {
            Ok(())
        }
    }

    /// Takes note of a kind such as `normal`, `Read Arc` or `tapnInhibitor`.
    fn kind(&mut self, word: &str, offset: u64) -> Result<()> {
        let suffix = word.floor_char_boundary(word.len().saturating_sub("arc".len()));
        let stem = if is_any(&word[suffix..], &["arc"]) { &word[..suffix] } else { word };
        let stem = stem.trim_end_matches([' ', '_', '-']);
        if is_any(stem, &["test", "read"]) {
            self.kind = ArcKind::Test;
        } else if is_any(stem, &["biflow"]) {
            self.kind = ArcKind::BothWays;
        } else if !is_any(stem, &ORDINARY) {
            let unknown = || format!("of the unknown kind {word:?}, so its effect is not known");
            let why = forbidden_kind(word).map_or_else(unknown, String::from);
            return Err(Error::unsupported(offset, format!("{} is {why}", self.subject())));
        }
        Ok(())
    }

    fn subject(&self) -> String {
        describe(self.draft, self.id, [self.source, self.target])
    }
}

fn describe(draft: &Draft, id: &str, ends: [Option<Symbol>; 2]) -> String {
    let arc = if id.is_empty() { "the arc".into() } else { format!("the arc {id:?}") };
    match ends {
        [Some(source), Some(target)] => {
            format!("{arc} from {:?} to {:?}", draft.id(source), draft.id(target))
        }
        _ => arc,
    }
}
