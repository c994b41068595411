//! Seeded coloured nets, and their unfolding by trying every binding. It shares no code with the
//! terms of the model.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use fastrand::Rng;

use crate::{Inscriptions, Net, NetBuilder, Operator, PlaceId, Side, Sort, Term, Variables};

/// The tokens that one arc moves, with its side and its place.
type Moved = (Side, usize, Multiset);

/// Tokens by their colours.
pub type Multiset = BTreeMap<Vec<u64>, u64>;

/// Variable `v` is of the sort `v % 2`.
const VARIABLES: usize = 3;

pub enum Atom {
    Variable(usize, i8),
    Constant(usize, u64),
}

pub enum Tokens {
    /// `None` stands for all colours.
    Tuple(u64, Vec<Option<Atom>>),
    Add(Box<[Tokens; 2]>),
    Subtract(Box<[Tokens; 2]>),
}

enum Guard {
    Is(Ordering, Atom, Atom),
    /// Whether both are in the same half of their sort.
    SameHalf(Atom, Atom),
    Not(Box<Guard>),
    And(Box<[Guard; 2]>),
    Or(Box<[Guard; 2]>),
}

struct Rule {
    guard: Option<Guard>,
    arcs: Vec<(Side, usize, Tokens)>,
}

pub struct Sketch {
    /// Of the two sorts.
    pub sizes: [u64; 2],
    /// The sorts of each place's components, and its marking.
    pub places: Vec<(Vec<usize>, Option<Tokens>)>,
    rules: Vec<Rule>,
}

impl Sketch {
    /// The first sort has from 2 to `most` colours, and the second 2 or 3. The last two places
    /// start empty.
    pub fn new(rng: &mut Rng, most: u64) -> Sketch {
        let mut sketch =
            Sketch { sizes: [rng.u64(2..=most), rng.u64(2..=3)], places: vec![], rules: vec![] };
        for index in 0..5 {
            let sorts = [&[0][..], &[0], &[1], &[0, 1], &[0, 0]][rng.usize(..5)].to_vec();
            let marking = (index < 3).then(|| sketch.tokens(rng, &sorts, false, 1));
            sketch.places.push((sorts, marking));
        }
        for index in 0..rng.usize(4..8) {
            let sides = [Side::Consume, Side::Produce, Side::Consume, Side::Produce];
            let arcs = sides.into_iter().take(rng.usize(2..=4)).map(|side| {
                let place = if side == Side::Consume {
                    rng.usize(..(2 + index).min(5))
                } else {
                    rng.usize(1..5)
                };
                (side, place, sketch.tokens(rng, &sketch.places[place].0, true, 1))
            });
            let arcs = arcs.collect();
            let guard = rng.bool().then(|| sketch.guard(rng, 2));
            sketch.rules.push(Rule { guard, arcs });
        }
        sketch
    }

    fn atom(&self, rng: &mut Rng, sort: usize, is_open: bool) -> Atom {
        if is_open && rng.u8(..5) > 0 {
            let variable = if sort == 1 { 1 } else { 2 * rng.usize(..2) };
            Atom::Variable(variable, [0, 0, 0, 0, 0, 1, -1, 2][rng.usize(..8)])
        } else {
            Atom::Constant(sort, rng.u64(..self.sizes[sort]))
        }
    }

    fn tokens(&self, rng: &mut Rng, sorts: &[usize], is_open: bool, depth: u8) -> Tokens {
        let kind = rng.u8(..8);
        if depth > 0 && kind < 2 {
            let pair = Box::new([0, 1].map(|_| self.tokens(rng, sorts, is_open, depth - 1)));
            return if kind == 0 { Tokens::Add(pair) } else { Tokens::Subtract(pair) };
        }
        let is_one = |rng: &mut Rng| rng.u8(..if is_open { 8 } else { 2 }) > 0;
        let times = 1 + u64::from(rng.u8(..6) == 0);
        Tokens::Tuple(
            times,
            sorts.iter().map(|&it| is_one(rng).then(|| self.atom(rng, it, is_open))).collect(),
        )
    }

    fn guard(&self, rng: &mut Rng, depth: u8) -> Guard {
        let sort = usize::from(rng.u8(..4) == 0);
        let [left, right] = [0, 1].map(|_| self.atom(rng, sort, true));
        match rng.u8(..if depth == 0 { 4 } else { 8 }) {
            0 => Guard::SameHalf(left, right),
            1 => Guard::Is(Ordering::Less, left, right),
            2 | 3 => Guard::Is(Ordering::Equal, left, right),
            4 | 5 => Guard::Not(self.guard(rng, depth - 1).into()),
            6 => Guard::And([0, 1].map(|_| self.guard(rng, depth - 1)).into()),
            _ => Guard::Or([0, 1].map(|_| self.guard(rng, depth - 1)).into()),
        }
    }

    /// Every colour of a product of these sorts.
    pub fn colours(&self, sorts: &[usize]) -> Vec<Vec<u64>> {
        sorts.iter().fold(vec![vec![]], |tuples, &sort| {
            let longer = |tuple| (0..self.sizes[sort]).map(move |it| [tuple, &[it][..]].concat());
            tuples.iter().flat_map(|tuple| longer(&tuple[..])).collect()
        })
    }

    fn colour(&self, atom: &Atom, binding: &[u64]) -> u64 {
        match *atom {
            Atom::Constant(_, colour) => colour,
            Atom::Variable(variable, by) => (binding[variable] as i64 + i64::from(by))
                .rem_euclid(self.sizes[variable % 2] as i64)
                as u64,
        }
    }

    fn count(&self, tokens: &Tokens, colour: &[u64], binding: &[u64]) -> u64 {
        match tokens {
            Tokens::Tuple(times, fields) => {
                let has = |(field, &wanted): (&Option<Atom>, _)| {
                    field.as_ref().is_none_or(|atom| self.colour(atom, binding) == wanted)
                };
                times * u64::from(fields.iter().zip(colour).all(has))
            }
            Tokens::Add(pair) => pair.iter().map(|it| self.count(it, colour, binding)).sum(),
            Tokens::Subtract(pair) => self
                .count(&pair[0], colour, binding)
                .saturating_sub(self.count(&pair[1], colour, binding)),
        }
    }

    fn holds(&self, guard: &Guard, binding: &[u64]) -> bool {
        match guard {
            Guard::Is(order, a, b) => {
                self.colour(a, binding).cmp(&self.colour(b, binding)) == *order
            }
            Guard::SameHalf(a, b) => {
                let [a, b] = [a, b].map(|it| self.colour(it, binding) < self.sizes[it.sort()] / 2);
                a == b
            }
            Guard::Not(guard) => !self.holds(guard, binding),
            Guard::And(pair) => pair.iter().all(|it| self.holds(it, binding)),
            Guard::Or(pair) => pair.iter().any(|it| self.holds(it, binding)),
        }
    }

    fn multiset(&self, place: usize, tokens: &Tokens, binding: &[u64]) -> Multiset {
        let counts = self.colours(&self.places[place].0).into_iter().map(|colour| {
            let count = self.count(tokens, &colour, binding);
            (colour, count)
        });
        counts.filter(|it| it.1 > 0).collect()
    }

    pub fn initial(&self, place: usize) -> Multiset {
        self.places[place].1.as_ref().map(|it| self.multiset(place, it, &[])).unwrap_or_default()
    }

    /// For each binding that meets its guard: its transition, and what each arc moves.
    pub fn firings(&self) -> Vec<(usize, Vec<Moved>)> {
        let mut firings = Vec::new();
        for (index, rule) in self.rules.iter().enumerate() {
            for binding in self.colours(&[0, 1, 0]) {
                if rule.guard.as_ref().is_none_or(|guard| self.holds(guard, &binding)) {
                    let arcs = rule
                        .arcs
                        .iter()
                        .map(|it| (it.0, it.1, self.multiset(it.1, &it.2, &binding)));
                    firings.push((index, arcs.collect()));
                }
            }
        }
        firings
    }

    /// It has the places `pI` and `pI(a,b)`, and the events `eI`.
    pub fn unfolded(&self) -> Net {
        let (mut net, mut keys) = (NetBuilder::new(), BTreeMap::new());
        for (place, (sorts, _)) in self.places.iter().enumerate() {
            let initial = self.initial(place);
            keys.insert(
                (place, vec![]),
                net.place(&format!("p{place}"), initial.values().sum()).unwrap(),
            );
            for colour in self.colours(sorts) {
                let tokens = initial.get(&colour).copied().unwrap_or(0);
                let key = net.place(&Sketch::name(place, &colour), tokens).unwrap();
                keys.insert((place, colour), key);
            }
        }
        let mut sides = std::collections::BTreeSet::new();
        for (index, arcs) in self.firings() {
            let side = |side| {
                let tokens = arcs
                    .iter()
                    .filter(|it| it.0 == side)
                    .flat_map(|it| it.2.iter().map(|one| (it.1, one)));
                let both = |(place, (colour, &count)): (usize, (&Vec<u64>, &u64))| {
                    [colour.clone(), vec![]].map(|colour| (keys[&(place, colour)], count))
                };
                tokens.flat_map(both).collect::<Vec<_>>()
            };
            sides.insert((index, side(Side::Consume), side(Side::Produce)));
        }
        let never = net.place("never", 0).unwrap();
        sides.extend((0..self.rules.len()).map(|index| (index, vec![(never, 1)], vec![])));
        for (number, (index, consume, produce)) in sides.iter().enumerate() {
            net.transition(&format!("u{number}"), Some(&format!("e{index}")), consume, produce)
                .unwrap();
        }
        net.build()
    }

    pub fn name(place: usize, colour: &[u64]) -> String {
        format!("p{place}({})", colour.iter().map(u64::to_string).collect::<Vec<_>>().join(","))
    }

    pub fn transitions(&self) -> usize {
        self.rules.len()
    }

    pub fn sort(&self, sort: usize) -> Sort {
        let names: Vec<_> = (0..self.sizes[sort]).map(|colour| colour.to_string()).collect();
        Sort::enumeration(["s0", "s1"][sort], names.iter().map(|it| (&**it, &**it))).unwrap()
    }

    /// It has the places `pI`, and the transitions `tI` with the events `eI`.
    pub fn coloured(&self) -> Net {
        let (mut net, mut places, mut transitions) = (NetBuilder::new(), Vec::new(), Vec::new());
        for (index, (sorts, marking)) in self.places.iter().enumerate() {
            net.place(&format!("p{index}"), 0).unwrap();
            let sort = Sort::product(&sorts.iter().map(|&it| self.sort(it)).collect::<Vec<_>>());
            places.push((sort.unwrap(), marking.as_ref().map(|it| self.term(it, sorts, &[]))));
        }
        for (index, rule) in self.rules.iter().enumerate() {
            net.transition(&format!("t{index}"), Some(&format!("e{index}")), &[], &[]).unwrap();
            let mut variables = Variables::default();
            let known: Vec<_> =
                (0..VARIABLES).map(|it| variables.add("v", &self.sort(it % 2))).collect();
            let arc = |(side, place, tokens): &(Side, usize, Tokens)| {
                (*side, PlaceId::new(*place), self.term(tokens, &self.places[*place].0, &known))
            };
            let guard = rule.guard.as_ref().map(|guard| self.truth(guard, &known));
            transitions.push(Inscriptions {
                variables,
                guard,
                arcs: rule.arcs.iter().map(arc).collect(),
            });
        }
        net.build().with_colours(places, transitions).unwrap()
    }

    fn atom_term(&self, atom: &Atom, known: &[Term]) -> Term {
        match *atom {
            Atom::Constant(sort, colour) => Term::constant(&self.sort(sort), colour).unwrap(),
            Atom::Variable(variable, by) => {
                (0..by.abs()).fold(known[variable].clone(), |term, _| {
                    apply(if by > 0 { Operator::Successor } else { Operator::Predecessor }, [term])
                })
            }
        }
    }

    fn term(&self, tokens: &Tokens, sorts: &[usize], known: &[Term]) -> Term {
        match tokens {
            Tokens::Tuple(times, fields) => {
                let fields = fields.iter().zip(sorts).map(|(field, &sort)| match field {
                    Some(atom) => self.atom_term(atom, known),
                    None => Term::all(&self.sort(sort)),
                });
                apply(Operator::Times, [Term::number(*times), apply(Operator::Tuple, fields)])
            }
            Tokens::Add(pair) => {
                apply(Operator::Add, pair.iter().map(|it| self.term(it, sorts, known)))
            }
            Tokens::Subtract(pair) => {
                apply(Operator::Subtract, pair.iter().map(|it| self.term(it, sorts, known)))
            }
        }
    }

    fn truth(&self, guard: &Guard, known: &[Term]) -> Term {
        match guard {
            Guard::Is(order, a, b) => {
                apply(Operator::Is(*order), [a, b].map(|it| self.atom_term(it, known)))
            }
            Guard::SameHalf(a, b) => {
                let (sort, size) = (self.sort(a.sort()), self.sizes[a.sort()]);
                let halves = [0..size / 2, size / 2..size].map(|half| {
                    apply(Operator::Add, half.map(|it| Term::constant(&sort, it).unwrap()))
                });
                let half_of = Operator::ElementOf(Sort::boolean(), halves.into());
                let sides = [a, b].map(|it| apply(half_of.clone(), [self.atom_term(it, known)]));
                apply(Operator::Is(Ordering::Equal), sides)
            }
            Guard::Not(guard) => apply(Operator::Not, [self.truth(guard, known)]),
            Guard::And(pair) => apply(Operator::And, pair.iter().map(|it| self.truth(it, known))),
            Guard::Or(pair) => apply(Operator::Or, pair.iter().map(|it| self.truth(it, known))),
        }
    }
}

impl Atom {
    fn sort(&self) -> usize {
        match *self {
            Atom::Variable(variable, _) => variable % 2,
            Atom::Constant(sort, _) => sort,
        }
    }
}

fn apply(operator: Operator, operands: impl IntoIterator<Item = Term>) -> Term {
    Term::apply(operator, operands.into_iter().collect()).unwrap()
}
