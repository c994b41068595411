//! The small drawings inside shapes. Each path is about 16 pixels wide and centred on the origin.

use std::fmt::{self, Formatter};

use spp_core::Position;

use crate::geometry::{Pair, Px};

pub const LOCK: &str = "M-5-1h1v-2a4 4 0 0 1 8 0v2h1v7h-10zm2.7 0h4.6v-2a2.3 2.3 0 0 0-4.6 0z";
/// A boxed plus: there is more inside.
pub const MORE: &str = "M-5.5-5.5h11v11h-11zM-3 0h6M0-3v6";

/// The symbol for one of BPMN's words.
pub fn of_bpmn(word: &str) -> Option<&'static str> {
    Some(match word {
        "message" | "send" | "receive" => "M-8-5.5h16v11h-16zl8 6 8-6",
        "timer" => "M-8 0a8 8 0 1 0 16 0a8 8 0 1 0-16 0M1.5-6L0 0h4.5",
        "error" => "M-7 7l4-13 5.5 6.5 4.5-7.5-3.5 13.5-5.5-6z",
        "signal" => "M0-8l8 13.5h-16z",
        "escalation" => "M0-8l6 15-6-5.5-6 5.5z",
        "conditional" | "businessRule" => "M-6-7h12v14h-12zM-4-4h8M-4-1h8M-4 2h8M-4 5h8",
        "link" => "M-7-3h8v-3l6 6-6 6v-3h-8z",
        "compensation" | "compensate" => "M-8 0l7-5v10zM-1 0l7-5v10z",
        "cancel" => "M-6-6l12 12M6-6l-12 12",
        "terminate" => "M-8 0a8 8 0 1 0 16 0a8 8 0 1 0-16 0",
        "user" | "manual" => "M-3-3.5a3 3 0 1 0 6 0a3 3 0 1 0-6 0M-6 7v-2q0-4.5 6-4.5t6 4.5v2z",
        "service" => {
            "M-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0M0-7v3M0 4v3M-7 0h3M4 0h3M-5-5l2 2M3 3l2 2M5-5l-2 2M-3 3l-2 2"
        }
        "script" => "M-4-7h10q-4 3-2 7t0 7h-10q2-3 0-7t2-7M-3-3h5M-3 0h5M-2 3h5",
        "loop" => "M-2 5.5a6 6 0 1 1 5-.5M-6.5 6h4.5v-4.5",
        "parallel" => "M-4-6v12M0-6v12M4-6v12",
        "sequential" => "M-6-4h12M-6 0h12M-6 4h12",
        _ => return None,
    })
}

/// Whether BPMN draws the symbol at the foot of an activity, and not in its corner.
pub fn is_at_foot(word: &str) -> bool {
    matches!(word, "loop" | "parallel" | "sequential" | "compensation")
}

pub fn write(
    f: &mut Formatter<'_>,
    class: &str,
    path: &str,
    at: Position,
    scale: f64,
) -> fmt::Result {
    write!(f, r#"<path class="{class}" d="{path}" transform="translate({})"#, Pair(at))?;
    if scale != 1.0 {
        write!(f, " scale({})", Px(scale))?;
    }
    write!(f, r#""/>"#)
}
