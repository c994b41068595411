//! Plots what protection costs against how much is required.

use std::fmt::{self, Formatter};
use std::path::Path;

use spp_core::{Cost, FrontierPoint, Policy, Problem, Solution};

use super::geometry::{Pair, Px, Rect, Size, point};
use super::label::{FONT, ems};
use super::markup::title;
use super::svg;

const FILE: Size = Size::new(720.0, 420.0);
const ELEMENT: Size = Size::new(440.0, 250.0);
/// Of a longer frontier, points that repeat the one before are not marked.
const MOST_MARKS: usize = 60;

/// What is known at one requirement.
#[derive(Clone, Copy, PartialEq)]
pub enum Price<'a> {
    Optimal(&'a Policy),
    /// A lower bound, and the cheapest policy that is known to be valid.
    Between(Cost, Option<&'a Policy>),
    Infeasible,
}

impl<'a> Price<'a> {
    pub fn of(point: &'a FrontierPoint) -> Price<'a> {
        match &point.answer.outcome {
            Solution::Optimal { policy, .. } => Price::Optimal(policy),
            Solution::Infeasible { .. } => Price::Infeasible,
            Solution::WithinBudget { policy, lower_bound, .. }
            | Solution::WithinGap { policy, lower_bound, .. } => {
                Price::Between(*lower_bound, Some(policy))
            }
            Solution::Unknown { lower_bound, best, .. } => {
                Price::Between(*lower_bound, best.as_ref())
            }
            Solution::OverBudget { lower_bound, .. } => Price::Between(*lower_bound, None),
            _ => Price::Between(Cost::ZERO, None),
        }
    }

    pub fn policy(self) -> Option<&'a Policy> {
        match self {
            Price::Optimal(policy) => Some(policy),
            Price::Between(_, policy) => policy,
            Price::Infeasible => None,
        }
    }
}

/// An SVG file. `file` is the problem's.
pub fn frontier_plot(file: &Path, problem: &Problem, points: &[FrontierPoint]) -> String {
    let title = format!("Cost against requirement: {}", title(file));
    svg::standalone(Rect::new(0.0, 0.0, FILE), &title, Plot::new(problem, points, FILE))
}

/// An element for a page that has the pictures' style sheet.
pub fn element(problem: &Problem, points: &[FrontierPoint]) -> String {
    let (plot, Size { width, height }) = (Plot::new(problem, points, ELEMENT), ELEMENT);
    format!(
        r#"<svg class="picture plot" role="img" aria-label="Cost against requirement" viewBox="0 0 {width} {height}">{plot}</svg>"#
    )
}

struct Plot<'a> {
    problem: &'a Problem,
    points: &'a [FrontierPoint],
    /// Inside the axes.
    area: Rect,
    /// The costs that have a rule, from 0 to the top.
    ticks: Vec<f64>,
}

impl<'a> Plot<'a> {
    fn new(problem: &'a Problem, points: &'a [FrontierPoint], size: Size) -> Plot<'a> {
        let highest = points.iter().map(|point| match Price::of(point) {
            Price::Between(lower_bound, None) => amount(lower_bound),
            price => price.policy().map_or(0.0, |policy| amount(problem.cost(policy))),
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
        Plot { problem, points, area, ticks }
    }

    fn x(&self, index: usize) -> f64 {
        self.area.left + self.spacing() * (index as f64 + 0.5)
    }

    fn spacing(&self) -> f64 {
        self.area.size().width / self.points.len().max(1) as f64
    }

    fn y(&self, cost: f64) -> f64 {
        self.area.bottom - self.area.size().height * cost / self.ticks[self.ticks.len() - 1]
    }

    fn write_axes(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Rect { left, top, right, bottom } = self.area;
        for &tick in &self.ticks {
            let y = self.y(tick);
            write!(f, r#"<path class="rule" d="M{}H{}"/>"#, Pair(point(left, y)), Px(right))?;
            write_text(f, "tick", left - 6.0, y + 4.0, &number(tick))?;
        }
        let every = round_step((40.0 / self.spacing()).max(1.0)) as u64;
        for (index, point) in
            self.points.iter().enumerate().filter(|(_, p)| p.requirement % every == 0)
        {
            write_text(f, "label", self.x(index), bottom + 17.0, &point.requirement.to_string())?;
        }
        writeln!(
            f,
            r#"<path class="axis" d="M{}V{}H{}"/>"#,
            Pair(point(left, top)),
            Px(bottom),
            Px(right)
        )?;
        write_text(f, "label", left.midpoint(right), bottom + 35.0, "Requirement of every secret")?;
        write!(f, r#"<g transform="rotate(-90)">"#)?;
        write_text(f, "label", -top.midpoint(bottom), 16.0, "Least cost")?;
        writeln!(f, "</g>")
    }

    /// Steps, since no requirement lies between two whole numbers.
    fn write_curve(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let costs = self.points.iter().map_while(|point| match Price::of(point) {
            Price::Optimal(policy) => Some(self.y(amount(self.problem.cost(policy)))),
            _ => None,
        });
        let (mut index, costs) = (0, costs.collect::<Vec<_>>());
        write!(f, r#"<path class="curve" d=""#)?;
        for level in costs.chunk_by(|a, b| a == b) {
            let (start, end) = (self.x(index), self.x(index + level.len()));
            let (verb, half) = (if index == 0 { 'M' } else { 'L' }, self.spacing() / 2.0);
            write!(f, "{verb}{}H{}", Pair(point(start - half, level[0])), Px(end - half))?;
            index += level.len();
        }
        writeln!(f, r#""/>"#)
    }

    fn write_mark(&self, f: &mut Formatter<'_>, index: usize, price: Price) -> fmt::Result {
        let x = self.x(index);
        let dot = |f: &mut Formatter<'_>, class: &str, cost: Cost| {
            write!(
                f,
                r#"<circle class="{class}" cx="{}" cy="{}" r="4"/>"#,
                Px(x),
                Px(self.y(amount(cost)))
            )
        };
        let (text, y) = match price {
            Price::Optimal(policy) => {
                let cost = self.problem.cost(policy);
                dot(f, "point", cost)?;
                (cost.to_string(), self.y(amount(cost)))
            }
            Price::Between(low, policy) => {
                let high = policy.map(|policy| self.problem.cost(policy));
                let top = high.map_or(self.area.top, |high| self.y(amount(high)));
                write!(
                    f,
                    r#"<path class="axis" d="M{}V{}"/>"#,
                    Pair(point(x, top)),
                    Px(self.y(amount(low)))
                )?;
                [Some(low), high]
                    .into_iter()
                    .flatten()
                    .try_for_each(|cost| dot(f, "unproved", cost))?;
                (high.map_or(format!("≥ {low}"), |high| format!("{low} to {high}")), top)
            }
            Price::Infeasible => {
                let (Rect { top, bottom, .. }, width) = (self.area, self.spacing().max(4.0));
                let corner = Pair(point(x - width / 2.0, top));
                write!(
                    f,
                    r#"<path class="beyond" d="M{corner}h{0}V{1}h-{0}z"/>"#,
                    Px(width),
                    Px(bottom - 0.5)
                )?;
                let at = Pair(point(x, top.midpoint(bottom)));
                write!(f, r#"<path class="infeasible" d="M{at}m-6-6l12 12m0-12l-12 12"/>"#)?;
                let x = x.min(self.area.right - 22.0);
                return write_text(f, "caption", x, top.midpoint(bottom) + 24.0, "infeasible");
            }
        };
        if ems(&text) * FONT + 4.0 < self.spacing() {
            write_text(f, "caption", x, y - 9.0, &text)?;
        }
        Ok(())
    }
}

impl fmt::Display for Plot<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.write_axes(f)?;
        self.write_curve(f)?;
        let mut before = None;
        for (index, price) in self.points.iter().map(Price::of).enumerate() {
            if before.replace(price) != Some(price) || self.points.len() <= MOST_MARKS {
                self.write_mark(f, index, price)?;
            }
        }
        Ok(())
    }
}

/// The text must need no escaping.
fn write_text(f: &mut Formatter<'_>, class: &str, x: f64, y: f64, text: &str) -> fmt::Result {
    writeln!(f, r#"<text class="{class}" x="{}" y="{}">{text}</text>"#, Px(x), Px(y))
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
