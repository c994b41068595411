//! Writes a reachability formula in the XML of the Model Checking Contest.

use std::io::{self, BufWriter, Write};

use spp_core::{Net, PlaceId};

use super::ids::{Ids, readable};

/// A condition on the tokens in one place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TokenBound {
    /// The place holds this many tokens or more.
    AtLeast(PlaceId, u64),
    /// The place holds this many tokens or fewer.
    AtMost(PlaceId, u64),
}

/// Writes the `ReachabilityCardinality` property `id`: some reachable marking meets all the bounds
/// of one of the alternatives.
///
/// The places must come from `net`, and get the ids that [`write_pnml`](crate::write_pnml) gives them.
pub fn write_formula(
    out: impl Write,
    net: &Net,
    id: &str,
    alternatives: &[Vec<TokenBound>],
) -> io::Result<()> {
    let (mut out, ids) = (BufWriter::new(out), Ids::new(net));
    writeln!(
        out,
        r#"<?xml version="1.0" encoding="UTF-8"?>
<property-set xmlns="http://mcc.lip6.fr/">
  <property>
    <id>{}</id>
    <description>Some reachable marking meets one of the alternatives</description>
    <formula>
      <exists-path>
        <finally>"#,
        readable(id)
    )?;
    let tokens =
        |place| format!("<tokens-count><place>{}</place></tokens-count>", ids.place(place));
    let bound = |bound: &TokenBound| match *bound {
        TokenBound::AtLeast(place, least) => at_most(&constant(least), &tokens(place)),
        TokenBound::AtMost(place, most) => at_most(&tokens(place), &constant(most)),
    };
    let all = |bounds: &Vec<_>| join("conjunction", bounds.iter().map(bound).collect(), true);
    for line in join("disjunction", alternatives.iter().map(all).collect(), false).lines() {
        writeln!(out, "          {line}")?;
    }
    writeln!(
        out,
        "        </finally>\n      </exists-path>\n    </formula>\n  </property>\n</property-set>"
    )?;
    out.flush()
}

fn constant(number: u64) -> String {
    format!("<integer-constant>{number}</integer-constant>")
}

fn at_most(left: &str, right: &str) -> String {
    format!("<integer-le>{left}{right}</integer-le>")
}

/// The contest's grammar wants two operands or more, and not every tool reads `<true/>`.
fn join(operator: &str, mut operands: Vec<String>, if_none: bool) -> String {
    if operands.len() < 2 {
        return operands
            .pop()
            .unwrap_or_else(|| at_most(&constant(u64::from(!if_none)), &constant(0)));
    }
    format!("<{operator}>\n  {}\n</{operator}>", operands.join("\n").replace('\n', "\n  "))
}
