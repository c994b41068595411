//! From keywords to what the library is to load.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::PyDict;
use spp::{
    Cost, Counting, EventTerms, Format, GroupBy, Input, Labels, Load, MarkingTerms, Name,
    ReadOptions, Table,
};

use crate::error::{raised, refused};

/// Models that have been read, with the settings that they were read under.
#[pyclass(frozen, module = "spp._native")]
pub struct Model(pub Load);

/// One model as `python/spp` hands it over.
#[derive(FromPyObject)]
pub enum Source<'py> {
    Read(Bound<'py, Model>),
    Path(PathBuf),
    /// A name, the text, and its kind: `ron`, `automaton` or `bpmn`.
    Text(String, String, String),
}

/// The keywords of one call. Each is taken out as it is used, so that none can go unnoticed.
pub struct Keywords<'py>(pub Bound<'py, PyDict>);

impl<'py> Keywords<'py> {
    /// The value of a keyword, unless it is missing or `None`.
    pub fn take<T: FromPyObjectOwned<'py>>(&self, name: &str) -> PyResult<Option<T>> {
        let value = self.0.call_method1("pop", (name, None::<bool>))?;
        value.extract::<Option<T>>().map_err(|error| {
            let error: PyErr = error.into();
            refused(format!("{name}: {}", error.value(value.py())))
        })
    }

    pub fn list<T: FromPyObjectOwned<'py>>(&self, name: &str) -> PyResult<Vec<T>> {
        Ok(self.take(name)?.unwrap_or_default())
    }

    pub fn switch(&self, name: &str) -> PyResult<bool> {
        Ok(self.take(name)?.unwrap_or(false))
    }

    /// A number that comes as text, so that no digit is lost.
    pub fn exact<T: std::str::FromStr<Err: std::fmt::Display>>(
        &self,
        name: &str,
    ) -> PyResult<Option<T>> {
        let parse =
            |text: String| text.parse().map_err(|why| refused(format!("{name}: {text}: {why}")));
        self.take(name)?.map(parse).transpose()
    }

    /// One of a few words, in any letter case.
    pub fn choice<T: Copy>(&self, name: &str, choices: &[(&str, T)]) -> PyResult<Option<T>> {
        let find = |given: String| {
            let found = choices.iter().find(|choice| choice.0.eq_ignore_ascii_case(&given));
            let words: Vec<_> = choices.iter().map(|choice| choice.0).collect();
            found
                .map(|it| it.1)
                .ok_or_else(|| refused(format!("{name}: {given:?} is none of {words:?}")))
        };
        self.take(name)?.map(find).transpose()
    }

    /// Fails if a keyword was not used.
    pub fn finish(&self) -> PyResult<()> {
        match self.0.keys().iter().next() {
            Some(name) => Err(refused(format!("`{name}` has no meaning here"))),
            None => Ok(()),
        }
    }
}

const COUNTINGS: [(&str, Counting); 2] =
    [("parikh", Counting::Parikh), ("indicator", Counting::Indicator)];

/// The models, with all that the keywords say about reading them and about their problem.
pub fn load(sources: Vec<Source>, keywords: &Keywords) -> PyResult<Load> {
    let mut load = Load::default();
    let is_alone = sources.len() == 1;
    for source in sources {
        match source {
            Source::Read(model) if is_alone => load = model.get().0.clone(),
            Source::Read(model) if model.get().0.terms.is_empty() => {
                load.models.extend_from_slice(&model.get().0.models);
            }
            Source::Read(_) => return Err(refused("a model in a list must be read without terms")),
            Source::Path(path) => load.models.push(path.into()),
            Source::Text(name, text, kind) => load.models.push(input(name, text, &kind)?),
        }
    }
    if load.models.iter().any(|model| !matches!(model, Input::Document { .. })) {
        add_reading(&mut load, keywords)?;
    }
    load.compose |= keywords.switch("compose")?;
    add_events(&mut load, keywords)?;
    add_secrets(&mut load, keywords)?;
    load.deny_warnings |= keywords.switch("deny_warnings")?;
    Ok(load)
}

/// An automaton comes as a net whose places are its states.
fn input(name: String, text: String, kind: &str) -> PyResult<Input> {
    Ok(match kind {
        "automaton" => {
            let read = spp_pnml::read_bytes(text.as_bytes(), Format::Ron, &Default::default());
            let mut document = read.map_err(raised)?;
            document.is_automaton = true;
            Input::document(name, document)
        }
        "bpmn" => Input::text(name, text, Format::Bpmn),
        _ => Input::text(name, text, Format::Ron),
    })
}

fn add_reading(load: &mut Load, keywords: &Keywords) -> PyResult<()> {
    let options = &mut load.options;
    options.net = keywords.take("net_id")?;
    options.starts = keywords.list("start")?;
    options.ignore = keywords.list("ignore")?;
    options.relax = keywords.switch("relax")?;
    options.with = keywords.list::<PathBuf>("with_")?.into_iter().collect();
    options.labels =
        keywords.choice("labels", &[("split", Labels::Split), ("whole", Labels::Whole)])?;
    options.mealy_separator = keywords.take("mealy_separator")?;
    Ok(())
}

fn add_events(load: &mut Load, keywords: &Keywords) -> PyResult<()> {
    let terms = &mut load.terms;
    terms.tables.extend(table(keywords, "catalogue", &load.options)?.map(Table::catalogue));
    terms.tables.extend(table(keywords, "events_table", &load.options)?);
    let stated = keywords.list::<(String, Bound<PyDict>)>("events")?;
    let stated: Vec<_> = stated.into_iter().map(event).collect::<PyResult<_>>()?;
    // As in a problem file, an event's own counting holds.
    let counting = keywords.choice("counting", &COUNTINGS)?;
    match stated.iter().any(|event| event.counting.is_some()) {
        true => terms.default_counting = counting.or(terms.default_counting),
        false => terms.counting = counting.or(terms.counting),
    }
    terms.events.splice(..0, stated);
    terms.protect_all |= keywords.switch("protect_all")?;
    terms.protect_controllable |= keywords.switch("protect_controllable")?;
    terms.per_transition |= keywords.switch("per_transition")?;
    terms.installed.extend(names(keywords.list("installed")?));
    terms.group_by = keywords.choice("group_by", &[("lane", GroupBy::Lane)])?.or(terms.group_by);
    terms.tolerate = keywords.take("tolerate")?.or(terms.tolerate);
    Ok(())
}

fn table(keywords: &Keywords, name: &str, options: &ReadOptions) -> PyResult<Option<Table>> {
    #[derive(FromPyObject)]
    enum Given {
        Path(PathBuf),
        /// A frame, as CSV.
        Text((String,)),
    }
    const FRAME: &str = "the frame";
    keywords
        .take(name)?
        .map(|given| match given {
            Given::Path(path) => Ok(Table::new(path)),
            Given::Text((text,)) => spp_pnml::read_events_bytes(text.as_bytes(), options)
                .and_then(|rows| Table::in_memory(FRAME, rows))
                .map_err(|error| raised(spp::Error::from(error).in_file(FRAME))),
        })
        .transpose()
}

fn event((name, fields): (String, Bound<PyDict>)) -> PyResult<EventTerms> {
    let (fields, mut event) = (Keywords(fields), EventTerms::new(name.as_str()));
    let mut fill = || {
        event.cost = fields.exact::<Cost>("cost")?;
        event.clearance = fields.take("clearance")?;
        event.counting = fields.choice("counting", &COUNTINGS)?;
        event.group = fields.take("group")?;
        event.transitions = names(fields.list("transitions")?).collect();
        fields.finish()
    };
    fill().map_err(|error| refused(format!("events: {name:?}: {}", error.value(fields.0.py()))))?;
    Ok(event)
}

fn add_secrets(load: &mut Load, keywords: &Keywords) -> PyResult<()> {
    let terms = &mut load.terms;
    let required = |name| -> PyResult<Vec<(Name, u64)>> {
        Ok(keywords
            .list::<(String, u64)>(name)?
            .into_iter()
            .map(|(it, n)| (it.into(), n))
            .collect())
    };
    terms.secrets.extend(required("secrets")?);
    terms.secret_actions.extend(required("secret_actions")?);
    let markings = keywords.list::<(String, Vec<(String, u64)>, u64)>("secret_markings")?;
    let marking = |(name, tokens, requirement)| MarkingTerms::new(name, tokens, requirement);
    terms.secret_markings.extend(markings.into_iter().map(marking));
    terms.secret_marked = keywords.take("secret_marked")?.or(terms.secret_marked);
    terms.resets.extend(names(keywords.list("resets")?));
    terms.requirement = keywords.take("requirement")?.or(terms.requirement);
    Ok(())
}

fn names(names: Vec<String>) -> impl Iterator<Item = Name> {
    names.into_iter().map(Name::from)
}
