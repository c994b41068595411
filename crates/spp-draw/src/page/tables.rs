//! Writes tables.

use maud::{Markup, html};

use super::content::{About, Cell, Column, Link, Row, Table, Tone};
use crate::markup::{Allowance, count, printable, spaced};

/// In a longer table, each name takes one line.
const SHORT_TABLE: usize = 6;
/// A table of no more rows is never squeezed to make room for others.
const FEW_ROWS: usize = 3;
/// A cell folds its entries away after so many, and after so many only counts them.
const ENTRIES_OPEN: usize = 8;
const MOST_ENTRIES: usize = 1000;

/// The id of what a link leads to, if the page has room for that.
pub type Target<'a> = &'a dyn Fn(Link) -> Option<String>;

/// Has as many rows as fit into `bytes`. `prefix` starts its id.
pub fn write(table: &Table, prefix: &str, bytes: usize, target: Target) -> Markup {
    let mut allowance = Allowance(bytes);
    let rows = table.rows.iter().map(|it| row(it, &table.columns, target));
    let rows: Vec<_> = rows.take_while(|row| allowance.admits(&row.0)).collect();
    let length = table.rows.len() + table.left_out;
    html! {
        section.(table.name).long[length > SHORT_TABLE].scrolls[length > FEW_ROWS]
            id={ (prefix) (table.name) } {
            h2 { (table.heading) }
            @if length > 0 {
                div.scroll { table {
                    thead { tr {
                        @for column in &table.columns {
                            @match column {
                                Column::Text(name) | Column::List(name) => { th { (name) } }
                                Column::Number(name) => { th.number { (name) } }
                            }
                        }
                    } }
                    tbody {
                        @for row in &rows { (row) "\n" }
                        @if rows.len() < length {
                            tr { td colspan=(table.columns.len()) {
                                i { (count(length - rows.len(), "more row")) " left out" }
                            } }
                        }
                    }
                } }
            }
        }
    }
}

fn row(row: &Row, columns: &[Column], target: Target) -> Markup {
    let (check, secret) = match row.about {
        Some(About::Check(event)) => (Some(event.index()), None),
        Some(About::Secret(secret)) => (None, Some(secret.index())),
        None => (None, None),
    };
    html! {
        tr data-check=[check] data-secret=[secret] {
            @for (content, &column) in row.cells.iter().zip(columns) { (cell(content, column, target)) }
        }
    }
}

fn cell(Cell { entries, tone }: &Cell, column: Column, target: Target) -> Markup {
    let kind = match column {
        Column::Text(_) => None,
        Column::Number(_) => Some("number"),
        Column::List(_) => Some("list"),
    };
    let list = |entries: &[(String, Option<Link>)]| {
        html! {
            @for (index, (text, link)) in entries.iter().take(MOST_ENTRIES).enumerate() {
                @if index > 0 { ", " }
                @match link.and_then(target) {
                    Some(id) => { a href={ "#" (id) } { (printable(text)) } }
                    None => { (printable(text)) }
                }
            }
            @if entries.len() > MOST_ENTRIES { " and " (entries.len() - MOST_ENTRIES) " more" }
        }
    };
    let open = if entries.len() > 2 * ENTRIES_OPEN { ENTRIES_OPEN } else { entries.len() };
    let (open, folded) = entries.split_at(open);
    html! {
        td class=[spaced(kind.into_iter().chain(class(*tone)))] {
            (sign(*tone)) (list(open))
            @if !folded.is_empty() {
                " " details { summary { "and " (folded.len()) " more" } (list(folded)) }
            }
        }
    }
}

pub fn class(tone: Tone) -> Option<&'static str> {
    match tone {
        Tone::Safe => Some("safe"),
        Tone::Unsafe => Some("unsafe"),
        Tone::Doubtful => Some("doubtful"),
        Tone::Neutral => None,
    }
}

/// Says what the colour says.
pub fn sign(tone: Tone) -> &'static str {
    match tone {
        Tone::Safe => "✓\u{a0}",
        Tone::Unsafe => "✗\u{a0}",
        Tone::Doubtful => "⚠\u{a0}",
        Tone::Neutral => "",
    }
}
