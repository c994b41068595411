//! Sorts: the finite sets of colours.

use std::fmt;
use std::sync::Arc;

use crate::ModelError;
use crate::model::names::Names;

/// A set of colours: an enumeration, a range of integers, or a product of those. It has at least
/// one colour and fewer than 2^64.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sort {
    /// A product of products is flat.
    pub(crate) basics: Vec<Arc<BasicSort>>,
}

/// A sort that is no product. Its colours are numbered from 0.
#[derive(Debug, PartialEq)]
pub(crate) struct BasicSort {
    pub name: String,
    pub size: u64,
    constants: Constants,
}

impl Eq for BasicSort {}

#[derive(Debug, PartialEq)]
enum Constants {
    /// There are no `names` if two constants share one.
    Listed {
        ids: Names,
        names: Option<Box<Names>>,
    },
    From(i128),
}

impl BasicSort {
    pub fn colour_name(&self, colour: u64) -> String {
        match &self.constants {
            Constants::Listed { ids, names } => {
                names.as_deref().unwrap_or(ids).get(colour as usize).into()
            }
            Constants::From(start) => (start + i128::from(colour)).to_string(),
        }
    }

    pub fn find(&self, text: &str) -> Option<u64> {
        match &self.constants {
            Constants::Listed { ids, names } => {
                let named = names.as_ref().and_then(|names| names.find(text));
                named.or_else(|| ids.find(text)).map(|colour| colour as u64)
            }
            Constants::From(start) => {
                let colour = text.parse::<i128>().ok()?.checked_sub(*start)?;
                u64::try_from(colour).ok().filter(|&colour| colour < self.size)
            }
        }
    }
}

impl Sort {
    /// The sort of the plain token.
    pub fn dot() -> Sort {
        Sort::of_words("dot", &["dot"])
    }

    /// `false` and `true`.
    pub fn boolean() -> Sort {
        Sort::of_words("bool", &["false", "true"])
    }

    /// The constants in their order, each with its id and its name. If two share a name, all go by
    /// their ids.
    pub fn enumeration<'a>(
        name: &str,
        constants: impl IntoIterator<Item = (&'a str, &'a str)>,
    ) -> Result<Sort, ModelError> {
        let (mut ids, mut names) = (Names::default(), Names::default());
        for (id, name) in constants {
            if !ids.intern(id)?.1 {
                return Err(ModelError::Colours(format!("the constant {id:?} is declared twice")));
            }
            names.insert(name);
        }
        if ids.len() == 0 {
            return Err(ModelError::Colours(format!("the sort {name:?} has no colour")));
        }
        let (size, names) = (ids.len() as u64, (names.len() == ids.len()).then(|| names.into()));
        Ok(Sort::basic(name.into(), size, Constants::Listed { ids, names }))
    }

    /// The integers from `start` to `end`, both included.
    pub fn range(start: i128, end: i128) -> Result<Sort, ModelError> {
        let name = format!("{start}..{end}");
        if end < start {
            return Err(ModelError::Colours(format!("the range {name} has no colour")));
        }
        let size = u64::try_from(end.abs_diff(start).saturating_add(1));
        let size = size.map_err(|_| too_large(&name))?;
        Ok(Sort::basic(name, size, Constants::From(start)))
    }

    /// The tuples of a colour of each factor.
    pub fn product<'a>(factors: impl IntoIterator<Item = &'a Sort>) -> Result<Sort, ModelError> {
        const MOST_COMPONENTS: usize = 256;
        let basics = factors.into_iter().flat_map(|factor| factor.basics.iter().cloned());
        let sort = Sort { basics: basics.take(MOST_COMPONENTS + 1).collect() };
        match sort.basics.len() {
            0 => Ok(Sort::dot()),
            1..=MOST_COMPONENTS => {
                let size = sort.sizes().try_fold(1, u64::checked_mul);
                size.ok_or_else(|| too_large(&sort)).map(|_| sort)
            }
            _ => Err(ModelError::Colours(format!("a product has over {MOST_COMPONENTS} factors"))),
        }
    }

    /// The factors of a product, none of which is one; else the sort itself.
    pub fn factors(&self) -> impl ExactSizeIterator<Item = Sort> {
        self.basics.iter().map(|basic| Sort { basics: vec![basic.clone()] })
    }

    /// The number of colours.
    pub fn size(&self) -> u64 {
        self.sizes().product()
    }

    pub(crate) fn sizes(&self) -> impl Iterator<Item = u64> {
        self.basics.iter().map(|basic| basic.size)
    }

    /// Whether the colours of one can stand for those of the other. All sorts of one colour can.
    pub(super) fn fits(&self, other: &Sort) -> bool {
        let mut pairs = self.basics.iter().zip(&other.basics);
        self.basics.len() == other.basics.len()
            && pairs.all(|(a, b)| a == b || (a.size, b.size) == (1, 1))
    }

    /// The names of a colour's components, with commas between them.
    pub(crate) fn colour_name(&self, colour: &[u64]) -> String {
        let names = self.basics.iter().zip(colour).map(|(basic, &it)| basic.colour_name(it));
        names.collect::<Vec<_>>().join(",")
    }

    /// The colour that [`Sort::colour_name`] gives this text. Ids will do as well.
    pub(crate) fn find(&self, text: &str) -> Result<Vec<u64>, ModelError> {
        let names: Vec<_> = text.splitn(self.basics.len(), ',').collect();
        if names.len() < self.basics.len() {
            return Err(ModelError::Colours(format!("{text:?} is no colour of the sort {self}")));
        }
        let find = |(basic, name): (&Arc<BasicSort>, &str)| {
            basic.find(name).or_else(|| basic.find(name.trim())).ok_or_else(|| {
                let (sort, first) = (&basic.name, basic.colour_name(0));
                ModelError::Colours(format!(
                    "{name:?} is no colour of the sort {sort:?}, whose first is {first:?}"
                ))
            })
        };
        self.basics.iter().zip(names).map(find).collect()
    }

    fn of_words(name: &str, words: &[&str]) -> Sort {
        let mut ids = Names::default();
        words.iter().for_each(|word| _ = ids.insert(word));
        Sort::basic(name.into(), words.len() as u64, Constants::Listed { ids, names: None })
    }

    fn basic(name: String, size: u64, constants: Constants) -> Sort {
        Sort { basics: vec![Arc::new(BasicSort { name, size, constants })] }
    }
}

impl fmt::Display for Sort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = self.basics.iter().map(|basic| basic.name.escape_debug().to_string());
        f.write_str(&names.collect::<Vec<_>>().join(" × "))
    }
}

fn too_large(sort: impl fmt::Display) -> ModelError {
    ModelError::Colours(format!("the sort {sort} is too large: its colours pass 64 bits"))
}
