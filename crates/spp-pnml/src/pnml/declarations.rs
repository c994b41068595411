//! The sorts, constants, variables and operators of a symmetric net. Only those that the net uses
//! have to make sense.

use rustc_hash::FxHashMap;
use spp_core::Sort;

use super::elements::Element;
use crate::error::{Error, Result};

/// A longer chain of sorts that name each other is taken for a cycle.
const MAX_CHAIN: usize = 64;

/// What a `<useroperator>` can name.
#[derive(Clone, Copy)]
pub(super) enum Named<'a> {
    /// An enumeration, with a position in it.
    Constant(&'a Element, u64),
    /// A partition, with a position in it and the element there.
    Element(&'a Element, u64, &'a Element),
    Operator(&'a Element),
}

#[derive(Default)]
pub(super) struct Declarations<'a> {
    sorts: FxHashMap<&'a str, Vec<&'a Element>>,
    variables: FxHashMap<&'a str, Vec<&'a Element>>,
    /// Tools repeat the id of a constant in several sorts.
    named: FxHashMap<&'a str, Vec<Named<'a>>>,
    /// How many variables have each name.
    variable_names: FxHashMap<&'a str, usize>,
    /// These two are by the offset of an element.
    sort_names: FxHashMap<u64, &'a str>,
    made: FxHashMap<u64, Sort>,
}

impl<'a> Declarations<'a> {
    /// Takes note of all that is declared in the element.
    pub fn add(&mut self, element: &'a Element) {
        let id = element.attribute("id").unwrap_or_default();
        match &*element.name {
            "namedsort" | "arbitrarysort" => {
                self.sorts.entry(id).or_default().push(element);
                let names = element.children.iter().map(|it| (it.offset, name_of(element)));
                self.sort_names.extend(names);
            }
            "partition" => {
                self.sorts.entry(id).or_default().push(element);
                self.add_members(elements_of(element), |at, it| Named::Element(element, at, it));
            }
            "finiteenumeration" | "cyclicenumeration" => {
                return self
                    .add_members(element.children.iter(), |at, _| Named::Constant(element, at));
            }
            "variabledecl" => {
                self.variables.entry(id).or_default().push(element);
                *self.variable_names.entry(name_of(element)).or_default() += 1;
            }
            "namedoperator" | "arbitraryoperator" => {
                return self.named.entry(id).or_default().push(Named::Operator(element));
            }
            _ => {}
        }
        element.children.iter().for_each(|child| self.add(child));
    }

    fn add_members(
        &mut self,
        members: impl Iterator<Item = &'a Element>,
        named: impl Fn(u64, &'a Element) -> Named<'a>,
    ) {
        for (at, member) in (0..).zip(members) {
            let id = member.attribute("id").unwrap_or_default();
            self.named.entry(id).or_insert_with(|| Vec::with_capacity(1)).push(named(at, member));
        }
    }

    pub fn sort(&mut self, element: &'a Element) -> Result<Sort> {
        self.nested_sort(element, 0)
    }

    fn nested_sort(&mut self, element: &'a Element, depth: usize) -> Result<Sort> {
        if let Some(sort) = self.made.get(&element.offset) {
            return Ok(sort.clone());
        } else if depth > MAX_CHAIN {
            return Err(
                element.malformed("is a sort that contains itself, or is nested too deeply")
            );
        }
        element.check()?;
        let blame = |error| Error::model(element.offset, error);
        let sort = match &*element.name {
            "dot" | "bool" | "finiteintrange" | "usersort" if !element.children.is_empty() => {
                return Err(element.children[0].unsupported("sort"));
            }
            "dot" => Sort::dot(),
            "bool" => Sort::boolean(),
            "finiteintrange" => {
                Sort::range(integer(element, "start")?, integer(element, "end")?).map_err(blame)?
            }
            "finiteenumeration" | "cyclicenumeration" => {
                let name = self.sort_names.get(&element.offset).copied().unwrap_or("enumeration");
                enumeration(element, name, element.children.iter(), "feconstant")?
            }
            "partition" => {
                self.nested_sort(divided_by(element)?, depth + 1)?;
                enumeration(element, name_of(element), elements_of(element), "partitionelement")?
            }
            "productsort" => {
                let factors = element.children.iter().map(|it| self.nested_sort(it, depth + 1));
                Sort::product(&factors.collect::<Result<Vec<_>>>()?).map_err(blame)?
            }
            // TAPAAL need not declare it.
            "usersort"
                if element.required("declaration")? == "dot" && !self.sorts.contains_key("dot") =>
            {
                Sort::dot()
            }
            "usersort" => {
                self.nested_sort(self.declared_sort(element, "declaration")?, depth + 1)?
            }
            "namedsort" | "structure" => self.nested_sort(element.only()?, depth + 1)?,
            _ => return Err(element.unsupported("sort")),
        };
        self.made.insert(element.offset, sort.clone());
        Ok(sort)
    }

    /// The declaration of the sort or partition that an attribute of `user` names.
    pub fn declared_sort(&self, user: &Element, key: &str) -> Result<&'a Element> {
        declared_once(&self.sorts, user, key, "sort")
    }

    /// The name and the sort of the variable that a `<variable>` names. Namesakes go by their ids.
    pub fn variable(&mut self, user: &Element) -> Result<(&'a str, Sort)> {
        let declared = declared_once(&self.variables, user, "refvariable", "variable")?;
        declared.check()?;
        let name = Some(name_of(declared)).filter(|name| self.variable_names[name] == 1);
        let name = name.or(declared.attribute("id")).unwrap_or_default();
        Ok((name, self.sort(declared.only()?)?))
    }

    pub fn named(&self, id: &str) -> &[Named<'a>] {
        self.named.get(id).map_or(&[], Vec::as_slice)
    }
}

fn declared_once<'a>(
    table: &FxHashMap<&str, Vec<&'a Element>>,
    user: &Element,
    key: &str,
    kind: &str,
) -> Result<&'a Element> {
    let id = user.required(key)?;
    match table.get(id).map(Vec::as_slice) {
        Some([only]) => Ok(only),
        Some(_) => {
            Err(user.malformed(format_args!("names the {kind} {id:?}, which is declared twice")))
        }
        None => {
            let error =
                user.malformed(format_args!("names the {kind} {id:?}, which is not declared"));
            let mut ids: Vec<_> = table.keys().copied().collect();
            ids.sort_unstable();
            Err(error.near(id, ids))
        }
    }
}

/// The sort that a partition divides.
pub(super) fn divided_by(partition: &Element) -> Result<&Element> {
    let mut others = partition.children.iter().filter(|it| *it.name != *"partitionelement");
    let only = others.next().filter(|_| others.next().is_none());
    only.ok_or_else(|| partition.malformed("does not divide exactly one sort"))
}

pub(super) fn elements_of(partition: &Element) -> impl Iterator<Item = &Element> {
    partition.children.iter().filter(|it| *it.name == *"partitionelement")
}

fn enumeration<'a>(
    owner: &Element,
    name: &str,
    members: impl Iterator<Item = &'a Element>,
    kind: &str,
) -> Result<Sort> {
    let constant = |member: &'a Element| {
        member.check()?;
        if *member.name != *kind {
            return Err(member.unsupported("constant"));
        }
        Ok((member.required("id")?, name_of(member)))
    };
    let constants = members.map(constant).collect::<Result<Vec<_>>>()?;
    Sort::enumeration(name, constants).map_err(|error| Error::model(owner.offset, error))
}

fn name_of(element: &Element) -> &str {
    let name = element.attribute("name").filter(|name| !name.is_empty());
    name.or(element.attribute("id")).unwrap_or_default()
}

pub(super) fn integer(element: &Element, key: &str) -> Result<i128> {
    let text = element.required(key)?;
    let fault = |_| {
        element
            .malformed(format_args!("has the `{key}` {text:?}, which is no integer or too large"))
    };
    text.trim().parse().map_err(fault)
}
