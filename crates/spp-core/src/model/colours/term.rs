//! Makes the terms of a symmetric net, and checks their sorts.

use std::cmp::Ordering;

use super::sort::Sort;
use super::value::{Bag, Colour, Field, count};
use crate::ModelError;

/// These bound the memory of a term, the stack that evaluates it, and the text that shows it.
const MOST_SIZE: u64 = 1 << 23;
const MOST_DEPTH: u32 = 200;
const MOST_TEXT: usize = 200;

/// A colour, a multiset of colours, a truth or a natural number, which may depend on
/// [`Variables`]. A colour also stands for one token of it.
#[derive(Clone, Debug)]
pub struct Term {
    value: Value,
    pub(super) text: String,
    size: u64,
    depth: u32,
}

#[derive(Clone, Debug)]
enum Value {
    Number(Colour),
    Colour(Sort, Vec<Colour>),
    Bag(Sort, Bag),
}

/// What [`Term::apply`] does with its operands.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Operator {
    /// The tuples of a colour of each operand.
    Tuple,
    /// The sum of multisets.
    Add,
    /// The first multiset without the others. No colour goes below 0.
    Subtract,
    /// A constant number, times a multiset.
    Times,
    /// The next colour. The first follows the last.
    Successor,
    /// The colour before.
    Predecessor,
    /// Which element of a partition has the colour. These are the sort of the elements, and the
    /// colours of each.
    ElementOf(Sort, Vec<Term>),
    /// The number of tokens of a multiset; with a second operand, of that colour.
    Count,
    /// Whether the first multiset has all of the second.
    Contains,
    /// Whether the first operand compares to the second in this way.
    Is(Ordering),
    /// Whether it does not.
    IsNot(Ordering),
    /// The opposite truth.
    Not,
    /// Whether all hold.
    And,
    /// Whether one holds.
    Or,
}

/// The variables of one transition.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Variables {
    pub(crate) declared: Vec<(String, Sort)>,
}

impl Variables {
    /// A transition may have so many, counting each component. Finding a binding recurses on them.
    pub const MOST: usize = 200;

    /// A new variable. If its name is taken, it gets `'` after it.
    pub fn add(&mut self, name: &str, sort: &Sort) -> Term {
        let first = self.declared.iter().map(|(_, sort)| sort.basics.len()).sum::<usize>();
        let mut name = String::from(name);
        while self.declared.iter().any(|known| known.0 == name) {
            name.push('\'');
        }
        self.declared.push((name.clone(), sort.clone()));
        let components =
            (first..).zip(&sort.basics).map(|(at, it)| Colour::Variable(at, it.clone()));
        Term::leaf(Value::Colour(sort.clone(), components.collect()), name)
    }
}

impl Term {
    /// A natural number.
    pub fn number(number: u64) -> Term {
        Term::leaf(Value::Number(Colour::Constant(number)), number.to_string())
    }

    /// The colour at this position of a sort that is no product.
    pub fn constant(sort: &Sort, position: u64) -> Result<Term, ModelError> {
        if sort.basics.len() > 1 || position >= sort.size() {
            return Err(fault(format!("this constant is outside the sort {sort}")));
        }
        let value = Value::Colour(sort.clone(), vec![Colour::Constant(position)]);
        Ok(Term::leaf(value, sort.colour_name(&[position])))
    }

    /// One token of each colour.
    pub fn all(sort: &Sort) -> Term {
        let bag = Bag::of(sort.sizes().map(Field::All).collect());
        Term::leaf(Value::Bag(sort.clone(), bag), format!("all {sort}"))
    }

    /// No token.
    pub fn empty(sort: &Sort) -> Term {
        Term::leaf(Value::Bag(sort.clone(), Bag::default()), "empty".into())
    }

    /// The sort of its colours. A number has none.
    pub fn sort(&self) -> Option<&Sort> {
        match &self.value {
            Value::Number(_) => None,
            Value::Colour(sort, _) | Value::Bag(sort, _) => Some(sort),
        }
    }

    /// Its value, if it is a constant number.
    pub fn as_number(&self) -> Option<u64> {
        if let Value::Number(Colour::Constant(number)) = self.value { Some(number) } else { None }
    }

    /// Its tokens, if it has no variable.
    pub fn count(&self) -> Option<u64> {
        let bag = closed(self.clone().into_bag(self.sort()?).ok()?).ok()?;
        Some(count(&bag.blocks(&[])?))
    }

    /// Whether it is a truth that has no variable, and holds.
    pub fn is_true(&self) -> bool {
        self.count().is_some() && self.clone().into_truth().is_ok_and(|it| it.value(&[]) == Some(1))
    }

    /// It fails if the operands do not fit the operator or each other, or the result is too large.
    pub fn apply(operator: Operator, operands: Vec<Term>) -> Result<Term, ModelError> {
        let depth = 1 + operands.iter().map(|it| it.depth).max().unwrap_or(0);
        let size = size_of_result(&operator, &operands);
        if size > MOST_SIZE || depth > MOST_DEPTH {
            return Err(fault("this term is too large or too deeply nested"));
        }
        let text = shown(&operator, &operands);
        let value = evaluate(operator, operands)?;
        match &value {
            Value::Bag(_, bag) if bag.most().is_none() => Err(too_many()),
            _ => Ok(Term { value, text, size, depth }),
        }
    }

    pub(super) fn into_bag(self, wanted: &Sort) -> Result<Bag, ModelError> {
        match self.value {
            Value::Bag(sort, bag) if sort.fits(wanted) => Ok(bag),
            Value::Colour(sort, colours) if sort.fits(wanted) => {
                Ok(Bag::of(colours.into_iter().map(Field::One).collect()))
            }
            _ => Err(self.is_not(&format!("of the sort {wanted}"))),
        }
    }

    pub(super) fn into_truth(self) -> Result<Colour, ModelError> {
        self.into_colour(&Sort::boolean()).map(|mut colours| colours.remove(0))
    }

    fn into_colour(self, wanted: &Sort) -> Result<Vec<Colour>, ModelError> {
        match self.value {
            Value::Colour(sort, colours) if sort.fits(wanted) => Ok(colours),
            _ => Err(self.is_not(&format!("one colour of the sort {wanted}"))),
        }
    }

    fn own_sort(&self) -> Result<Sort, ModelError> {
        self.sort().cloned().ok_or_else(|| self.is_not("a colour or a multiset"))
    }

    fn is_not(&self, wanted: &str) -> ModelError {
        fault(format!("the term {:?} is not {wanted}", self.text))
    }

    fn leaf(value: Value, text: String) -> Term {
        Term { value, text, size: 1, depth: 0 }
    }
}

/// A tuple of multisets is multiplied out.
fn size_of_result(operator: &Operator, operands: &[Term]) -> u64 {
    let sum = operands.iter().fold(1u64, |sum, it| sum.saturating_add(it.size));
    let bags = operands.iter().filter(|it| matches!(it.value, Value::Bag(..)));
    match operator {
        Operator::Tuple => {
            let rest = sum - bags.clone().map(|it| it.size).sum::<u64>().min(sum);
            bags.fold(rest, |size, it| size.saturating_mul(it.size))
        }
        Operator::Count | Operator::Is(_) | Operator::IsNot(_) => sum.saturating_mul(2),
        _ => sum,
    }
}

fn evaluate(operator: Operator, operands: Vec<Term>) -> Result<Value, ModelError> {
    let truth = |truth| Ok(Value::Colour(Sort::boolean(), vec![truth]));
    let truths = |terms: Vec<Term>| terms.into_iter().map(Term::into_truth).collect();
    let all: fn(Vec<Term>) -> Result<Vec<Colour>, ModelError> = truths;
    match operator {
        Operator::Tuple => tuple(operands),
        Operator::Add | Operator::Subtract => {
            let sort = operands.first().ok_or_else(|| miscounted(0))?.own_sort()?;
            let mut bags = operands.into_iter().map(|it| it.into_bag(&sort));
            let (mut first, mut rest) =
                (bags.next().transpose()?.unwrap_or_default(), Bag::default());
            bags.try_for_each(|bag| bag.map(|bag| rest.add(bag)))?;
            match operator {
                Operator::Add => first.add(rest),
                _ => first = difference(first, rest),
            }
            Ok(Value::Bag(sort, first))
        }
        Operator::Times => {
            let [times, tokens] = exactly(operands)?;
            let times = times.as_number().ok_or_else(|| times.is_not("a constant number"))?;
            let sort = tokens.own_sort()?;
            let bag = tokens.into_bag(&sort)?.times(times).ok_or_else(too_many)?;
            Ok(Value::Bag(sort, bag))
        }
        Operator::Successor | Operator::Predecessor => {
            let (sort, colour) = basic_colour(operands)?;
            let by = if matches!(operator, Operator::Successor) { 1 } else { -1 };
            Ok(Value::Colour(sort.clone(), vec![colour.shift(by, sort.size())]))
        }
        Operator::ElementOf(partition, elements) => {
            let (sort, colour) = basic_colour(operands)?;
            let table = table_of(&sort, &partition, elements)?.into();
            Ok(Value::Colour(partition, vec![Colour::Element { of: colour.into(), table }]))
        }
        Operator::Count if operands.len() == 1 => {
            let [tokens] = exactly(operands)?;
            let sort = tokens.own_sort()?;
            Ok(Value::Number(Colour::Count(tokens.into_bag(&sort)?.into())))
        }
        Operator::Count => {
            let [tokens, colour] = exactly(operands)?;
            let sort = tokens.own_sort()?;
            let colour = Bag::of(colour.into_colour(&sort)?.into_iter().map(Field::One).collect());
            let (whole, endless) = (tokens.into_bag(&sort)?, colour.times(u64::MAX));
            let others = difference(whole.clone(), endless.ok_or_else(too_many)?);
            Ok(Value::Number(Colour::Count(difference(whole, others).into())))
        }
        Operator::Contains => truth(contains(exactly(operands)?)?),
        Operator::Is(order) => truth(compare(order, exactly(operands)?)?),
        Operator::IsNot(order) => truth(Colour::Not(compare(order, exactly(operands)?)?.into())),
        Operator::Not => {
            let [only] = exactly(operands)?;
            truth(Colour::Not(only.into_truth()?.into()))
        }
        Operator::And => truth(Colour::And(all(operands)?)),
        Operator::Or => truth(Colour::Or(all(operands)?)),
    }
}

fn tuple(operands: Vec<Term>) -> Result<Value, ModelError> {
    let sorts = operands.iter().map(Term::own_sort).collect::<Result<Vec<_>, _>>()?;
    let sort = Sort::product(&sorts)?;
    let are_colours = operands.iter().all(|it| matches!(it.value, Value::Colour(..)));
    let mut operands = operands.into_iter().zip(&sorts);
    if sorts.is_empty() {
        Ok(Value::Colour(sort, vec![Colour::Constant(0)]))
    } else if are_colours {
        let parts: Result<Vec<_>, _> = operands.map(|(it, sort)| it.into_colour(sort)).collect();
        Ok(Value::Colour(sort, parts?.into_iter().flatten().collect()))
    } else {
        let times = |left: Bag, (it, sort): (Term, _)| {
            left.product(&it.into_bag(sort)?).ok_or_else(too_many)
        };
        Ok(Value::Bag(sort, operands.try_fold(Bag::of(Vec::new()), times)?))
    }
}

fn difference(whole: Bag, less: Bag) -> Bag {
    Bag { rows: Vec::new(), differences: vec![[whole, less]] }
}

fn contains([whole, part]: [Term; 2]) -> Result<Colour, ModelError> {
    let sort = whole.own_sort()?;
    let missing = Colour::Count(difference(part.into_bag(&sort)?, whole.into_bag(&sort)?).into());
    Ok(Colour::Is(Ordering::Equal, [missing, Colour::Constant(0)].into()))
}

fn compare(order: Ordering, [left, right]: [Term; 2]) -> Result<Colour, ModelError> {
    let is = |(left, right)| Colour::Is(order, [left, right].into());
    match (&left.value, &right.value) {
        (Value::Number(left), Value::Number(right)) => Ok(is((left.clone(), right.clone()))),
        (Value::Colour(sort, left), _) if order.is_eq() || left.len() == 1 => {
            let mut all: Vec<_> =
                left.iter().cloned().zip(right.into_colour(sort)?).map(is).collect();
            Ok(if all.len() == 1 { all.remove(0) } else { Colour::And(all) })
        }
        (Value::Bag(..), Value::Bag(..)) if order.is_eq() => Ok(Colour::And(vec![
            contains([left.clone(), right.clone()])?,
            contains([right, left])?,
        ])),
        _ => Err(left.is_not(&format!("comparable with {:?}", right.text))),
    }
}

/// For each colour of `sort`, the one element that has it.
fn table_of(sort: &Sort, partition: &Sort, elements: Vec<Term>) -> Result<Vec<u64>, ModelError> {
    let broken = || fault(format!("{partition} does not put each colour of {sort} in one element"));
    if sort.size() > MOST_SIZE || partition.sizes().ne([elements.len() as u64]) {
        return Err(broken());
    }
    let mut table = vec![None; sort.size() as usize];
    for (element, colours) in (0..).zip(elements) {
        for block in closed(colours.into_bag(sort)?)?.blocks(&[]).unwrap_or_default() {
            for colour in block.ranges[0].clone() {
                table[colour as usize].replace(element).map_or(Ok(()), |_| Err(broken()))?;
            }
        }
    }
    table.into_iter().collect::<Option<_>>().ok_or_else(broken)
}

/// The bag, if it has no variable.
pub(super) fn closed(bag: Bag) -> Result<Bag, ModelError> {
    let mut is_closed = true;
    bag.walk(&mut |colour| is_closed &= !matches!(colour, Colour::Variable(..)));
    if is_closed { Ok(bag) } else { Err(fault("a variable stands outside any transition")) }
}

fn basic_colour(operands: Vec<Term>) -> Result<(Sort, Colour), ModelError> {
    match exactly(operands)? {
        [Term { value: Value::Colour(sort, mut colours), .. }] if colours.len() == 1 => {
            Ok((sort, colours.remove(0)))
        }
        [other] => Err(other.is_not("one colour of an enumeration or a range")),
    }
}

fn exactly<const N: usize>(operands: Vec<Term>) -> Result<[Term; N], ModelError> {
    operands.try_into().map_err(|operands: Vec<Term>| miscounted(operands.len()))
}

fn shown(operator: &Operator, operands: &[Term]) -> String {
    let (before, between, after) = match operator {
        Operator::Times if operands.first().and_then(Term::as_number) == Some(1) => {
            return shown(&Operator::Add, &operands[1..]);
        }
        Operator::Tuple if operands.len() != 1 => ("(", ", ", ")"),
        Operator::Tuple | Operator::Add => ("", " + ", ""),
        Operator::Subtract => ("(", " - ", ")"),
        Operator::Times => ("", "'", ""),
        Operator::Successor => ("", "", "++"),
        Operator::Predecessor => ("", "", "--"),
        Operator::ElementOf(..) => ("element(", "", ")"),
        Operator::Count => ("count(", ", ", ")"),
        Operator::Contains => ("", " contains ", ""),
        Operator::Is(order) => ("", [" < ", " = ", " > "][(*order as i8 + 1) as usize], ""),
        Operator::IsNot(order) => ("", [" ≥ ", " ≠ ", " ≤ "][(*order as i8 + 1) as usize], ""),
        Operator::Not => ("not (", "", ")"),
        Operator::And => ("", " and ", ""),
        Operator::Or => ("(", " or ", ")"),
    };
    let binds_tightly = matches!(operator, Operator::Times | Operator::Subtract);
    let texts = operands.iter().take(MOST_TEXT).map(|it| match &it.text {
        sum if binds_tightly && sum.contains(" + ") => format!("({sum})"),
        text => text.clone(),
    });
    let mut text = format!("{before}{}{after}", texts.collect::<Vec<_>>().join(between));
    if text.len() > MOST_TEXT {
        text.truncate(text.floor_char_boundary(MOST_TEXT));
        text.push('…');
    }
    text
}

fn miscounted(operands: usize) -> ModelError {
    fault(format!("this operator does not take {operands} operands"))
}

pub(super) fn too_many() -> ModelError {
    fault("this term has too many tokens: their number passes 64 bits")
}

pub(super) fn fault(message: impl Into<String>) -> ModelError {
    ModelError::Colours(message.into())
}
