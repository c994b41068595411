//! The terms of a symmetric net.

use std::cmp::Ordering::{Equal, Greater, Less};

use rustc_hash::FxHashMap;
use spp_core::{Operator, Sort, Term, Variables};

use super::declarations::{Declarations, Named, divided_by, elements_of, integer};
use super::elements::Element;
use crate::error::{Error, Result};

/// Named operators can call each other, so a short file can stand for an endless term.
const MAX_CALLS: usize = 1 << 20;
const MAX_DEPTH: usize = 150;

/// Reads the terms of one place or transition after another.
pub(super) struct Terms<'a> {
    pub declarations: Declarations<'a>,
    variables: Variables,
    /// By id: the variables so far, or in a named operator its parameters.
    known: FxHashMap<&'a str, Term>,
    calls: usize,
    depth: usize,
    is_in_operator: bool,
}

impl<'a> Terms<'a> {
    pub fn new(declarations: Declarations<'a>) -> Self {
        let (variables, known) = Default::default();
        Terms { declarations, variables, known, calls: 0, depth: 0, is_in_operator: false }
    }

    /// The variables of the terms since the last call.
    pub fn take_variables(&mut self) -> Variables {
        self.known.clear();
        std::mem::take(&mut self.variables)
    }

    /// `expected` only settles names that can be read in two ways.
    pub fn term(&mut self, element: &'a Element, expected: Option<&Sort>) -> Result<Term> {
        element.check()?;
        self.calls += usize::from(self.is_in_operator);
        if self.depth == MAX_DEPTH || self.calls > MAX_CALLS {
            return Err(Error::limit("the named operators call each other too often".into())
                .at(element.offset));
        }
        self.depth += 1;
        let term =
            self.leaf(element, expected)?.map_or_else(|| self.applied(element, expected), Ok);
        self.depth -= 1;
        term
    }

    fn leaf(&mut self, element: &'a Element, expected: Option<&Sort>) -> Result<Option<Term>> {
        let constant = |sort: &Sort, position| {
            Term::constant(sort, position).map_err(|error| Error::model(element.offset, error))
        };
        let is_tag = |it: &&Element| matches!(&*it.name, "positive" | "natural" | "integer");
        let stray = element.children.iter().find(|it| !is_tag(it));
        Ok(Some(match (&*element.name, stray) {
            ("variable" | "dotconstant" | "booleanconstant" | "numberconstant", Some(stray)) => {
                return Err(stray.unsupported("term"));
            }
            ("structure", _) => self.term(element.only()?, expected)?,
            ("variable", _) => self.variable(element)?,
            ("useroperator", _) => self.named(element, expected)?,
            ("all", _) => Term::all(&self.declarations.sort(element.only()?)?),
            ("empty", _) => Term::empty(&self.declarations.sort(element.only()?)?),
            ("dotconstant", _) => constant(&Sort::dot(), 0)?,
            ("booleanconstant", _) => match element.required("value")? {
                "false" | "0" => constant(&Sort::boolean(), 0)?,
                "true" | "1" => constant(&Sort::boolean(), 1)?,
                _ => return Err(element.malformed("is neither true nor false")),
            },
            ("numberconstant", _) => {
                let number = integer(element, "value")?.try_into();
                Term::number(number.map_err(|_| element.malformed("is not from 0 to 2^64 - 1"))?)
            }
            ("finiteintrangeconstant", _) => {
                let range = element.only()?;
                let position = integer(element, "value")?.checked_sub(integer(range, "start")?);
                let position = position.and_then(|it| it.try_into().ok()).unwrap_or(u64::MAX);
                constant(&self.declarations.sort(range)?, position)?
            }
            _ => return Ok(None),
        }))
    }

    fn applied(&mut self, element: &'a Element, expected: Option<&Sort>) -> Result<Term> {
        let apply = |operator, operands| {
            Term::apply(operator, operands).map_err(|error| Error::model(element.offset, error))
        };
        let parts = &element.children[..];
        let operator = match &*element.name {
            "tuple" => {
                let factors = expected.map(Sort::factors).filter(|it| it.len() == parts.len());
                let mut factors = factors.into_iter().flatten();
                let operands = parts.iter().map(|part| self.term(part, factors.next().as_ref()));
                return apply(Operator::Tuple, operands.collect::<Result<_>>()?);
            }
            "numberof" | "scalarproduct" => {
                let mut tokens = self.all(parts, expected)?;
                let times =
                    tokens.first().is_some_and(|it| it.sort().is_none()).then(|| tokens.remove(0));
                let tokens = if tokens.len() == 1 {
                    tokens.remove(0)
                } else {
                    apply(Operator::Add, tokens)?
                };
                return apply(Operator::Times, vec![times.unwrap_or(Term::number(1)), tokens]);
            }
            "imply" if parts.len() == 2 => {
                let unless = apply(Operator::Not, vec![self.term(&parts[0], None)?])?;
                return apply(Operator::Or, vec![unless, self.term(&parts[1], None)?]);
            }
            "addition" | "subtraction" | "mult" | "div" | "mod" => return self.arithmetic(element),
            "add" => return apply(Operator::Add, self.all(parts, expected)?),
            "subtract" => return apply(Operator::Subtract, self.all(parts, expected)?),
            "successor" => return apply(Operator::Successor, self.all(parts, expected)?),
            "predecessor" => return apply(Operator::Predecessor, self.all(parts, expected)?),
            "partitionelementof" => {
                let partition = self.declarations.declared_sort(element, "refpartition")?;
                let colours = elements_of(partition).map(|it| self.members(partition, it));
                let colours = colours.collect::<Result<_>>()?;
                Operator::ElementOf(self.declarations.sort(partition)?, colours)
            }
            "cardinality" | "cardinalityof" => Operator::Count,
            "contains" => Operator::Contains,
            "equality" => Operator::Is(Equal),
            "inequality" => Operator::IsNot(Equal),
            "lessthan" | "lt" | "ltp" => Operator::Is(Less),
            "greaterthan" | "gt" | "gtp" => Operator::Is(Greater),
            "lessthanorequal" | "leq" => Operator::IsNot(Greater),
            "greaterthanorequal" | "geq" => Operator::IsNot(Less),
            "not" => Operator::Not,
            "and" => Operator::And,
            "or" => Operator::Or,
            _ => return Err(element.unsupported("term")),
        };
        apply(operator, self.alike(parts)?)
    }

    fn all(&mut self, parts: &'a [Element], expected: Option<&Sort>) -> Result<Vec<Term>> {
        parts.iter().map(|part| self.term(part, expected)).collect()
    }

    /// Of two operands, one that is only a name gets its sort from the other.
    fn alike(&mut self, parts: &'a [Element]) -> Result<Vec<Term>> {
        let [first, second] = parts else { return self.all(parts, None) };
        let is_swapped = *first.name == *"useroperator";
        let (first, second) = if is_swapped { (second, first) } else { (first, second) };
        let first = self.term(first, None)?;
        let second = self.term(second, first.sort())?;
        Ok(if is_swapped { vec![second, first] } else { vec![first, second] })
    }

    fn arithmetic(&mut self, element: &'a Element) -> Result<Term> {
        let operation = match &*element.name {
            "addition" => u64::checked_add,
            "subtraction" => u64::checked_sub,
            "mult" => u64::checked_mul,
            "div" => u64::checked_div,
            _ => u64::checked_rem,
        };
        let numbers = self.all(&element.children, None)?;
        let result = numbers.iter().map(Term::as_number).reduce(|a, b| operation(a?, b?)).flatten();
        let fault = || element.malformed("is no constant number from 0 to 2^64 - 1");
        result.map(Term::number).ok_or_else(fault)
    }

    fn variable(&mut self, element: &'a Element) -> Result<Term> {
        let id = element.required("refvariable")?;
        if !self.known.contains_key(id) {
            if self.is_in_operator {
                return Err(element.malformed(format_args!("names {id:?}, which is no parameter")));
            }
            if self.known.len() == Variables::MOST {
                let message = format!(
                    "a transition has more than the limit of {} variables",
                    Variables::MOST
                );
                return Err(Error::limit(message).at(element.offset));
            }
            let (name, sort) = self.declarations.variable(element)?;
            self.known.insert(id, self.variables.add(name, &sort));
        }
        Ok(self.known[id].clone())
    }

    /// An element of a partition is a colour where one of the partition is expected. Elsewhere it
    /// stands for a token of each of its members, as in the contest's files.
    fn named(&mut self, element: &'a Element, expected: Option<&Sort>) -> Result<Term> {
        let id = element.required("declaration")?;
        let mut meanings = Vec::new();
        for named in self.declarations.named(id).to_vec() {
            meanings.push(match named {
                Named::Operator(operator) => self.call(operator, element)?,
                _ if !element.children.is_empty() => {
                    return Err(element.malformed("gives operands to a constant"));
                }
                Named::Element(partition, _, members)
                    if expected != Some(&self.declarations.sort(partition)?) =>
                {
                    self.members(partition, members)?
                }
                Named::Constant(owner, position) | Named::Element(owner, position, _) => {
                    let constant = Term::constant(&self.declarations.sort(owner)?, position);
                    constant.map_err(|error| Error::model(element.offset, error))?
                }
            });
        }
        if meanings.len() > 1 {
            meanings.retain(|term| term.sort() == expected);
        } else if meanings.is_empty() && id == "dot" {
            meanings.push(Term::all(&Sort::dot()));
        }
        match <[Term; 1]>::try_from(meanings) {
            Ok([only]) => Ok(only),
            Err(_) => {
                Err(element
                    .malformed(format_args!("names {id:?}, which is not declared exactly once")))
            }
        }
    }

    fn members(&mut self, partition: &'a Element, element: &'a Element) -> Result<Term> {
        let divided = self.declarations.sort(divided_by(partition)?)?;
        let members = self.all(&element.children, Some(&divided));
        Term::apply(Operator::Add, members?).map_err(|error| Error::model(element.offset, error))
    }

    fn call(&mut self, operator: &'a Element, call: &'a Element) -> Result<Term> {
        let (mut parameters, mut body) = (Vec::new(), None);
        for part in &operator.children {
            match (&*operator.name, &*part.name) {
                ("namedoperator", "parameter") => parameters.extend(&part.children),
                ("namedoperator", "def") if body.is_none() => body = Some(part.only()?),
                ("namedoperator", _) => return Err(part.unsupported("declaration")),
                _ => return Err(operator.unsupported("declaration")),
            }
        }
        let body = body.ok_or_else(|| operator.malformed("has no <def>"))?;
        if parameters.len() != call.children.len() {
            return Err(call.malformed(format_args!("needs {} operands", parameters.len())));
        }
        let mut arguments = FxHashMap::default();
        for (parameter, argument) in parameters.into_iter().zip(&call.children) {
            let sort = parameter.only().and_then(|sort| self.declarations.sort(sort)).ok();
            arguments.insert(parameter.required("id")?, self.term(argument, sort.as_ref())?);
        }
        let known = std::mem::replace(&mut self.known, arguments);
        let was_in_operator = std::mem::replace(&mut self.is_in_operator, true);
        let term = self.term(body, None);
        (self.known, self.is_in_operator) = (known, was_in_operator);
        term
    }
}
