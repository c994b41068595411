//! The outline and size of an item, and which of its texts stand inside it and which beside it.

use spp_core::Position;
use spp_pnml::diagram::ShapeKind;

use crate::geometry::{Rect, Size, between};
use crate::graph::Kind;
use crate::label::{Label, Style};
use crate::scene::Item;

/// The room for a padlock, or for the sign of a fold.
pub const ICON: f64 = 15.0;
/// The width of the strip in which a pool or a lane has its name.
pub const HEADER: f64 = 26.0;
/// Between an item and its caption.
pub const GAP: f64 = 3.0;
const PLACE: Size = Size::new(28.0, 28.0);
const SMALL_BOX: Size = Size::new(22.0, 22.0);
const LINE: f64 = 150.0;
const CAPTION_LINE: f64 = 128.0;

/// What a text beside an item says.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Says {
    Name,
    /// The cost and clearance of a check.
    Terms,
    /// The requirement of a secret.
    Needs,
}

#[derive(Clone)]
pub struct Caption {
    pub label: Label,
    pub says: Says,
}

impl Caption {
    /// With the border of a badge.
    pub fn size(&self) -> Size {
        let Size { width, height } = self.label.size();
        match self.says {
            Says::Name => Size::new(width, height),
            Says::Terms => Size::new(width + ICON + 10.0, height + 3.0),
            Says::Needs => Size::new(width + 10.0, height + 3.0),
        }
    }
}

/// Where the captions stand.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sides {
    /// The name below and the badge above: the layout has kept that room free.
    BelowAndAbove,
    /// Both to the right, where the layout has kept room.
    Right,
    Left,
    /// Where the file says, or else wherever there is room.
    Any,
}

#[derive(Clone)]
pub struct Shape {
    pub body: Size,
    pub inside: Label,
    /// Whether a padlock or a fold's sign stands left of the text inside.
    pub has_icon: bool,
    pub captions: Vec<Caption>,
    pub sides: Sides,
}

impl Shape {
    /// For a layout that makes room: boxes hold all their texts.
    pub fn roomy(item: &Item) -> Shape {
        match outline(item.kind) {
            _ if item.kind == Kind::Silent => Shape::bare(Size::new(10.0, 24.0)),
            _ if item.kind == Kind::Place => Shape::captioned(item, PLACE),
            Outline::Round if item.kind != Kind::State => {
                Shape::captioned(item, Size::new(32.0, 32.0))
            }
            Outline::Diamond => Shape::captioned(item, Size::new(38.0, 38.0)),
            _ => Shape::boxed(item),
        }
    }

    /// For the coordinates of a net editor, which writes names beside small boxes.
    pub fn compact(item: &Item, with_terms: bool) -> Shape {
        let name = names(item, CAPTION_LINE);
        if item.kind != Kind::Transition {
            Shape::roomy(item)
        } else if with_terms && let Some(terms) = &item.description.terms {
            let label = with_details(name, item, CAPTION_LINE).with(terms, Style::Detail, LINE, 1);
            let captions = vec![Caption { label, says: Says::Name }];
            Shape { has_icon: item.is_check(), captions, ..Shape::bare(SMALL_BOX) }
                .with_needs(item, 12.0)
        } else if name.size().width <= 34.0 && name.lines.len() == 1 {
            let has_icon = item.is_check();
            let body = Size::new(name.size().width.max(14.0) + 8.0 + icon(has_icon), 22.0);
            Shape { inside: name, has_icon, ..Shape::bare(body) }.with_needs(item, 12.0)
        } else {
            Shape { has_icon: item.is_check(), ..Shape::captioned(item, SMALL_BOX) }
        }
    }

    /// For a BPMN shape at the size that its author gave it.
    pub fn of_size(item: &Item, body: Size) -> Shape {
        let name = item.description.name();
        let one_line = |width: f64| Label::default().with(name, Style::Name, width - 8.0, 1);
        let beside = |width: f64| {
            let label = Label::default().with(name, Style::Name, width, 4);
            (!label.is_empty()).then_some(Caption { label, says: Says::Name })
        };
        let mut shape = Shape::bare(body);
        match item.kind {
            Kind::Bpmn(
                ShapeKind::Pool { horizontal: true } | ShapeKind::Lane { horizontal: true },
            ) => {
                shape.inside = one_line(body.height);
            }
            kind if kind.is_frame() => shape.inside = one_line(body.width),
            Kind::Bpmn(ShapeKind::DataObject | ShapeKind::DataStore) => {
                shape.captions.extend(beside(100.0))
            }
            kind if outline(kind) == Outline::Box => {
                let margin = if item.description.symbols.is_empty() { 14.0 } else { 24.0 };
                shape.inside =
                    Label::fitted(name, Size::new(body.width - 8.0, body.height - margin));
            }
            _ => {
                let given = item.description.label_bounds.map_or(0.0, |at| at.size().width * 1.15);
                shape.captions.extend(beside(given.clamp(90.0, 180.0)));
            }
        }
        if item.is_check() {
            let terms = item.description.terms.as_deref().unwrap_or("check");
            let label = Label::new(14.0).with(terms, Style::Name, LINE, 1);
            shape.captions.insert(0, Caption { label, says: Says::Terms });
        }
        shape.with_needs(item, 14.0)
    }

    /// The room that an item needs with its captions. It is the same on both sides of the body, so
    /// that lines run straight through the middle.
    pub fn room(&self, item: &Item) -> Size {
        let mut body = outer(item, Rect::new(0.0, 0.0, self.body)).size();
        if item.kind == Kind::State && item.is_start {
            body.width += 36.0;
        }
        let sizes = || self.captions.iter().map(|caption| caption.size());
        let widest = sizes().map(|size| size.width + GAP).fold(0.0, f64::max);
        let heights = sizes().map(|size| size.height + GAP);
        match self.sides {
            Sides::Right | Sides::Left => {
                Size::new(body.width + 2.0 * widest, body.height.max(heights.sum()))
            }
            _ => Size::new(body.width.max(widest), body.height + 2.0 * heights.fold(0.0, f64::max)),
        }
    }

    fn bare(body: Size) -> Shape {
        Shape {
            body,
            inside: Label::default(),
            has_icon: false,
            captions: Vec::new(),
            sides: Sides::Any,
        }
    }

    fn captioned(item: &Item, body: Size) -> Shape {
        let label = with_details(names(item, CAPTION_LINE), item, CAPTION_LINE);
        let captions =
            Vec::from_iter((!label.is_empty()).then_some(Caption { label, says: Says::Name }));
        Shape { captions, ..Shape::bare(body) }.with_needs(item, 12.0)
    }

    fn boxed(item: &Item) -> Shape {
        let description = &item.description;
        let mut inside = with_details(names(item, LINE), item, LINE + 30.0);
        for (text, style) in
            [(&description.terms, Style::Detail), (&description.needs, Style::Bold)]
        {
            inside = inside.with(text.as_deref().unwrap_or_default(), style, LINE, 2);
        }
        let (text, has_icon) = (inside.size(), item.is_check() || item.kind == Kind::Fold);
        let body = match item.kind {
            Kind::State => {
                Size::new((text.width * 1.25 + 12.0).max(36.0), (text.height * 1.3 + 8.0).max(36.0))
            }
            Kind::EdgeLabel if !item.is_marked() && !description.is_checkpoint => {
                Size::new(text.width + 8.0, text.height + 4.0)
            }
            _ => Size::new((text.width + icon(has_icon) + 12.0).max(26.0), text.height + 9.0),
        };
        Shape { inside, has_icon, ..Shape::bare(body) }
    }

    fn with_needs(mut self, item: &Item, font: f64) -> Shape {
        if let Some(needs) = &item.description.needs {
            let label = Label::new(font).with(needs, Style::Bold, LINE, 2);
            self.captions.push(Caption { label, says: Says::Needs });
        }
        self
    }
}

fn icon(has_icon: bool) -> f64 {
    if has_icon { ICON } else { 0.0 }
}

fn names(item: &Item, width: f64) -> Label {
    let names = &item.description.names;
    let style = if item.is_secret() { Style::Bold } else { Style::Name };
    let (width, lines) = if names.len() > 1 { (width + 50.0, 1) } else { (width, 3) };
    let lines = if item.kind == Kind::Place { 2 } else { lines };
    names.iter().fold(Label::default(), |label, name| label.with(name, style, width, lines))
}

fn with_details(label: Label, item: &Item, width: f64) -> Label {
    let lines = if item.kind == Kind::Fold { 2 } else { 1 };
    let details = item.description.details.iter();
    details.fold(label, |label, detail| label.with(detail, Style::Detail, width, lines))
}

/// How far the second outline of a secret lies from the first.
pub const RING: f64 = 4.0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Outline {
    Round,
    Diamond,
    Box,
}

pub fn outline(kind: Kind) -> Outline {
    use ShapeKind::*;
    match kind {
        Kind::Place
        | Kind::State
        | Kind::Bpmn(StartEvent | CatchEvent | ThrowEvent | BoundaryEvent { .. } | EndEvent) => {
            Outline::Round
        }
        Kind::Bpmn(
            ExclusiveGateway | ParallelGateway | InclusiveGateway | EventGateway | ComplexGateway,
        ) => Outline::Diamond,
        _ => Outline::Box,
    }
}

/// The body with its ring, if it has one.
pub fn outer(item: &Item, body: Rect) -> Rect {
    body.grown(if item.is_secret() { RING + 1.0 } else { 1.0 })
}

/// Where the line from the centre of an item to `towards` leaves it.
pub fn border(item: &Item, body: Rect, towards: Position) -> Position {
    let (centre, size) = (body.centre(), outer(item, body).size());
    let across = 2.0 * (towards.x - centre.x).abs() / size.width;
    let down = 2.0 * (towards.y - centre.y).abs() / size.height;
    let outlines = match outline(item.kind) {
        Outline::Round => across.hypot(down),
        Outline::Diamond => across + down,
        Outline::Box => across.max(down),
    };
    between(centre, towards, 1.0 / outlines.max(1.0))
}
