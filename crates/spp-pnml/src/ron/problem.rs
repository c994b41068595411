//! Turns the parsed text into a net and the terms that are stated of it, or into a bare net.

use std::path::{Path, PathBuf};

use ron::value::RawValue;
use spp_core::{Cost, Counting};

use super::diagnose::{check_version, deserialize, is_bare_net};
use super::names::Names;
use super::net::inline_net;
use super::syntax::{
    self, ComponentSource, Entries, Escaped, EventEntry, NetSource, ProblemFile, Text,
};
use crate::compose::{component_name, compose};
use crate::document::Document;
use crate::error::{Error, ErrorKind, Result};
use crate::options::{Labels, ReadOptions};
use crate::source::offset_in;
use crate::terms::{EventTerms, GroupBy, MarkingTerms, Name, Table, Terms};

/// The way from a problem to the files that it names, each at an `offset` in its text.
pub(crate) trait NetFiles {
    /// Reads the file that holds the net.
    fn net_file(&self, name: &str, options: &ReadOptions, offset: u64) -> Result<Document>;

    /// Where a file is. It fails for a problem that is in no file itself.
    fn path_of(&self, name: &str, offset: u64) -> Result<PathBuf>;
}

pub(crate) fn parse(text: &str, files: &dyn NetFiles, options: &ReadOptions) -> Result<Document> {
    let file = File { names: Names { text }, files, options };
    if text.contains('\\') { file.document::<Escaped>() } else { file.document::<&str>() }
}

struct File<'a> {
    names: Names<'a>,
    files: &'a dyn NetFiles,
    options: &'a ReadOptions,
}

impl<'a> File<'a> {
    fn document<T: Text<'a>>(&self) -> Result<Document> {
        let text = self.names.text;
        if is_bare_net(text) {
            self.options.refuse_choice()?;
            return inline_net::<T>(self.names, &deserialize(text)?, self.options.relax);
        }
        let file: ProblemFile<T> = deserialize(text)?;
        check_version(text, file.version)?;
        let has_other_secrets = file.secret_actions.is_some()
            || file.secret_marked.is_some()
            || file.secret_markings.is_some();
        if file.secrets.is_none() && !has_other_secrets && file.resets.is_none() {
            let end = text.rfind(')').unwrap_or(0) as u64;
            let message = "the field `secrets` is missing; write `secrets: {}` if there are none";
            return Err(Error::malformed(end, message));
        }
        let options = self.options(&file)?;
        let document = match &file.net {
            NetSource::File(name) => {
                self.files.net_file(name.value(), &options, self.names.offset(name))?
            }
            NetSource::Inline(net) => {
                options.refuse_choice()?;
                inline_net(self.names, net, options.relax)?
            }
            NetSource::Product(components) => self.product(components, &options)?,
        };
        if let Some(start) = options.all_starts().next()
            && !document.is_automaton
            && document.composition.is_none()
        {
            return Err(Error::unknown_start(start));
        }
        Ok(Document { terms: Some(self.terms(&file)?), ..document })
    }

    /// An inline component is called by its position. Of a problem, only the net is taken.
    fn product<T: Text<'a>>(
        &self,
        sources: &[ComponentSource<T>],
        options: &ReadOptions,
    ) -> Result<Document> {
        let read = |(position, source): (usize, &ComponentSource<T>)| match source {
            ComponentSource::File(file) => {
                let (name, offset) =
                    (component_name(Path::new(file.value())), self.names.offset(file));
                let document =
                    self.files.net_file(file.value(), &options.for_component(&name), offset)?;
                Ok((name, Document { terms: None, ..document }))
            }
            ComponentSource::Inline(net) => {
                Ok((position.to_string(), inline_net(self.names, net, options.relax)?))
            }
        };
        compose((1..).zip(sources).map(read).collect::<Result<_>>()?, options)
    }

    /// How to read the net: as the caller says, and else as the file does.
    fn options<T: Text<'a>>(&self, file: &ProblemFile<T>) -> Result<ReadOptions> {
        let (mut options, text) = (self.options.clone(), |it: &T| it.value().to_owned());
        options.net = options.net.or(file.net_id.as_ref().map(text));
        if options.all_starts().next().is_none() {
            options.starts = file.start.clone().map_or_else(Vec::new, Vec::from);
        }
        options.ignore.extend(file.ignore.iter().map(text));
        options.relax |= file.relax;
        options.labels = options.labels.or(file.labels.map(|labels| match labels {
            syntax::Labels::Split => Labels::Split,
            syntax::Labels::Whole => Labels::Whole,
        }));
        options.mealy_separator =
            options.mealy_separator.or(file.mealy_separator.as_ref().map(text));
        if !file.with.is_empty() {
            let own = file.with.iter().map(|name| self.path(name));
            let given = options.with.paths().iter().cloned().map(Ok);
            options.with = own.chain(given).collect::<Result<_>>()?;
        }
        Ok(options)
    }

    fn terms<T: Text<'a>>(&self, file: &ProblemFile<T>) -> Result<Terms> {
        let table = |name: &T| {
            let mut table = Table::new(self.path(name)?);
            table.ignore = file.ignore.iter().map(|it| it.value().into()).collect();
            Ok(table)
        };
        let catalogue = file.catalogue.iter().map(|name| table(name).map(Table::catalogue));
        let events = file.events.0.iter().map(|(name, entry)| self.event(name, entry));
        let markings = file.secret_markings.iter().flatten().map(|marking| {
            let tokens = self.numbered(Some(&marking.tokens));
            MarkingTerms::new(self.name(&marking.name), tokens, marking.requirement)
        });
        let groups = file.transition_groups.0.iter();
        Ok(Terms {
            tables: catalogue.chain(file.events_table.iter().map(table)).collect::<Result<_>>()?,
            events: events.collect::<Result<_>>()?,
            protect_all: file.protect_all,
            protect_controllable: file.protect_controllable,
            default_counting: file.counting.map(Counting::from),
            installed: file.installed.iter().map(|name| self.name(name)).collect(),
            per_transition: file.per_transition,
            transition_groups: groups.map(|it| (self.name(&it.0), it.1.value().into())).collect(),
            group_by: file.group_by.map(|syntax::GroupBy::Lane| GroupBy::Lane),
            tolerate: file.tolerate,
            secrets: self.numbered(file.secrets.as_ref()),
            secret_marked: file.secret_marked,
            secret_actions: self.numbered(file.secret_actions.as_ref()),
            secret_markings: markings.collect(),
            resets: file.resets.iter().flatten().map(|name| self.name(name)).collect(),
            requirement: file.requirement,
            ..Terms::default()
        })
    }

    fn event<T: Text<'a>>(&self, name: &T, entry: &EventEntry<T>) -> Result<EventTerms> {
        Ok(EventTerms {
            name: self.name(name),
            cost: entry.cost.map(|cost| self.cost(cost)).transpose()?,
            clearance: entry.clearance,
            counting: entry.counting.map(Counting::from),
            group: entry.group.as_ref().map(|group| group.value().into()),
            transitions: entry.transitions.iter().map(|name| self.name(name)).collect(),
        })
    }

    fn name(&self, name: &impl Text<'a>) -> Name {
        Name::at(name.value(), self.names.offset(name))
    }

    fn numbered<T: Text<'a>>(&self, entries: Option<&Entries<T, u64>>) -> Vec<(Name, u64)> {
        let entries = entries.into_iter().flat_map(|entries| &entries.0);
        entries.map(|(name, number)| (self.name(name), *number)).collect()
    }

    /// The path of a file that must be there.
    fn path(&self, name: &impl Text<'a>) -> Result<PathBuf> {
        let offset = self.names.offset(name);
        let path = self.files.path_of(name.value(), offset)?;
        match path.metadata() {
            Ok(_) => Ok(path),
            Err(error) => Err(Error::malformed(offset, format!("cannot open {path:?}: {error}"))),
        }
    }

    fn cost(&self, raw: &RawValue) -> Result<Cost> {
        let mut text = raw.get_ron().trim();
        if text.contains('/') {
            text = raw.trim().get_ron(); // Slower, but it drops comments.
        }
        let cost = text.parse().or_else(|_| text.replace('_', "").parse());
        cost.map_err(|error| {
            let quoted = text.trim_matches('"').parse::<Cost>().err();
            Error::new(ErrorKind::Cost(quoted.unwrap_or(error)))
                .at(offset_in(self.names.text, text))
        })
    }
}

impl From<syntax::Counting> for Counting {
    fn from(counting: syntax::Counting) -> Counting {
        match counting {
            syntax::Counting::Parikh => Counting::Parikh,
            syntax::Counting::Indicator => Counting::Indicator,
        }
    }
}
