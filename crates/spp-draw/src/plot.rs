//! Plots what protection costs against how much is required.

use maud::{Markup, html};
use spp_core::Cost;

use super::geometry::{Pair, Px, Rect, Size, point};
use super::label::{FONT, ems};
use super::svg;

const FILE: Size = Size::new(720.0, 420.0);
const ELEMENT: Size = Size::new(440.0, 230.0);
/// Of a longer frontier, points that repeat the one before are not marked.
const MOST_MARKS: usize = 60;

/// What is known of the least cost at one requirement.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Price {
    /// The least cost itself.
    Optimal(Cost),
    /// A lower bound, and the cost of the cheapest policy that is known to be valid.
    Between(Cost, Option<Cost>),
    /// No policy is valid.
    Infeasible,
}

/// The prices of the requirements 1, 2 and so on.
#[derive(Clone, Debug)]
pub struct Plot(pub Vec<Price>);

impl Plot {
    /// An SVG file. Its title ends in `name`.
    pub fn svg(&self, name: &str) -> String {
        let title = format!("Cost against requirement: {name}");
        svg::standalone(Rect::new(0.0, 0.0, FILE), &title, Chart::new(&self.0, FILE).draw())
    }

    /// An element for a page that has the pictures' style sheet.
    pub(crate) fn element(&self) -> Markup {
        html! {
            svg.picture role="img" aria-label="Cost against requirement"
                viewBox={ "0 0 " (ELEMENT.width) " " (ELEMENT.height) } {
                (Chart::new(&self.0, ELEMENT).draw())
            }
        }
    }
}

/// A plot of some size.
struct Chart<'a> {
    prices: &'a [Price],
    /// Inside the axes.
    area: Rect,
    /// The costs that have a rule, from 0 to the top.
    ticks: Vec<f64>,
}

impl<'a> Chart<'a> {
    fn new(prices: &'a [Price], size: Size) -> Chart<'a> {
        let highest = prices.iter().map(|&price| match price {
            Price::Optimal(cost) | Price::Between(_, Some(cost)) | Price::Between(cost, None) => {
                amount(cost)
            }
            Price::Infeasible => 0.0,
        });
        let highest = Some(highest.fold(0.0, f64::max)).filter(|&cost| cost > 0.0).unwrap_or(1.0);
        let step = round_step(highest / 5.0);
        let ticks: Vec<_> =
            (0..=(highest / step).ceil() as u32).map(|tick| f64::from(tick) * step).collect();
        let widest = ticks.iter().map(|&tick| ems(&number(tick)) * FONT).fold(0.0, f64::max);
        let area = Rect {
            left: widest + 34.0,
            top: 24.0,
            right: size.width - 12.0,
            bottom: size.height - 42.0,
        };
        Chart { prices, area, ticks }
    }

    fn x(&self, index: usize) -> f64 {
        self.area.left + self.spacing() * (index as f64 + 0.5)
    }

    fn spacing(&self) -> f64 {
        self.area.size().width / self.prices.len().max(1) as f64
    }

    fn y(&self, cost: f64) -> f64 {
        self.area.bottom - self.area.size().height * cost / self.ticks[self.ticks.len() - 1]
    }

    fn draw(&self) -> Markup {
        let is_marked = |&index: &usize| {
            self.prices.len() <= MOST_MARKS
                || index == 0
                || self.prices[index - 1] != self.prices[index]
        };
        html! {
            (self.axes())
            path.curve d=(self.curve()) {}
            @for index in (0..self.prices.len()).filter(is_marked) { (self.mark(index)) "\n" }
        }
    }

    fn axes(&self) -> Markup {
        let Rect { left, top, right, bottom } = self.area;
        let every = round_step((40.0 / self.spacing()).max(1.0)) as usize;
        html! {
            @for &tick in &self.ticks {
                path.rule d={ "M" (Pair(point(left, self.y(tick)))) "H" (Px(right)) } {}
                (text("tick", left - 6.0, self.y(tick) + 4.0, &number(tick)))
            }
            @for requirement in (every..=self.prices.len()).step_by(every) {
                (text("label", self.x(requirement - 1), bottom + 17.0, &requirement.to_string()))
            }
            path.axis d={ "M" (Pair(point(left, top))) "V" (Px(bottom)) "H" (Px(right)) } {}
            (text("label", left.midpoint(right), bottom + 35.0, "Requirement of every secret"))
            g transform="rotate(-90)" { (text("label", -top.midpoint(bottom), 16.0, "Cost")) }
        }
    }

    /// Steps, since no requirement lies between two whole numbers.
    fn curve(&self) -> String {
        let heights = self.prices.iter().map_while(|&price| match price {
            Price::Optimal(cost) => Some(self.y(amount(cost))),
            _ => None,
        });
        let (mut index, mut path) = (0, String::new());
        for level in heights.collect::<Vec<_>>().chunk_by(|a, b| a == b) {
            let (start, end) = (self.x(index), self.x(index + level.len()));
            let (verb, half) = (if index == 0 { 'M' } else { 'L' }, self.spacing() / 2.0);
            path += &format!("{verb}{}H{}", Pair(point(start - half, level[0])), Px(end - half));
            index += level.len();
        }
        path
    }

    fn mark(&self, index: usize) -> Markup {
        let (x, Rect { top, right, bottom, .. }) = (self.x(index), self.area);
        let y = |cost| self.y(amount(cost));
        let dot = |class, cost| html! { circle class=(class) cx=(Px(x)) cy=(Px(y(cost))) r="4" {} };
        let caption = |words: String, y: f64| {
            let fits = ems(&words) * FONT + 4.0 < self.spacing();
            html! { @if fits { (text("caption", x, y - 9.0, &words)) } }
        };
        match self.prices[index] {
            Price::Optimal(cost) => {
                html! { (dot("point", cost)) (caption(cost.to_string(), y(cost))) }
            }
            Price::Between(low, high) => {
                let top = high.map_or(top, y);
                html! {
                    path.axis d={ "M" (Pair(point(x, top))) "V" (Px(y(low))) } {}
                    @for cost in [low].into_iter().chain(high) { (dot("unproved", cost)) }
                    (caption(high.map_or(format!("≥ {low}"), |high| format!("{low} to {high}")), top))
                }
            }
            Price::Infeasible => {
                let (width, middle) = (self.spacing().max(4.0), top.midpoint(bottom));
                html! {
                    rect.beyond x=(Px(x - width / 2.0)) y=(Px(top))
                        width=(Px(width)) height=(Px(bottom - top - 0.5)) {}
                    path.infeasible d={ "M" (Pair(point(x, middle))) "m-6-6l12 12m0-12l-12 12" } {}
                    (text("caption", x.min(right - 22.0), middle + 24.0, "infeasible"))
                }
            }
        }
    }
}

fn text(class: &str, x: f64, y: f64, text: &str) -> Markup {
    html! { text class=(class) x=(Px(x)) y=(Px(y)) { (text) } }
}

/// A cost as a coordinate.
fn amount(cost: Cost) -> f64 {
    cost.to_string().parse().unwrap_or_default()
}

/// A round number, without the noise of a float.
fn number(tick: f64) -> String {
    format!("{tick:.3e}").parse::<f64>().unwrap_or(tick).to_string()
}

/// The least of 1, 2 and 5 times a power of ten that is not below `least`.
fn round_step(least: f64) -> f64 {
    let power = 10f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0]
        .into_iter()
        .map(|digit| digit * power)
        .find(|&step| step >= least)
        .unwrap_or(10.0 * power)
}
