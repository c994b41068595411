//! Inputs of any size whose problem stays easy, so that what grows is reading and preprocessing.
//!
//! In both, every way to `vault` passes `login` and `approve`, and nearly every transition lies
//! on such a way, so little can be sliced off.

use std::io::{self, Write};

/// The optimal policy, which costs 2.
pub const OPTIMUM: &str = "login,approve";

/// The number of other events, `e0`, `e1`, ….
const FILLERS: usize = 8;
/// The transitions of one process.
const STEPS: usize = FILLERS + 2;
/// The transitions that leave one state.
const DEGREE: usize = 4;

pub fn problem(net_file: &str) -> String {
    let fillers: String = (0..FILLERS).map(|event| format!(r#""e{event}": (cost: 5), "#)).collect();
    let events = format!(r#"{{{fillers}"login": (cost: 1), "approve": (cost: 1)}}"#);
    format!("Problem(net: File({net_file:?}), events: {events}, secrets: {{\"vault\": 2}})\n")
}

/// A ring of cyclic processes in PNML. Each holds its own lock and its neighbour's for a while.
pub fn net(out: &mut dyn Write, transitions: usize) -> io::Result<()> {
    let processes = (transitions / STEPS).max(2);
    writeln!(out, r#"<pnml xmlns="http://www.pnml.org/version-2009/grammar/pnml">"#)?;
    writeln!(out, r#"<net id="ring" type="http://www.pnml.org/version-2009/grammar/ptnet">"#)?;
    writeln!(out, r#"<page id="page">"#)?;
    place(out, "vault", false)?;
    for process in 0..processes {
        place(out, &format!("lock{process}"), true)?;
        let locks = [process, (process + 1) % processes].map(|lock| format!("lock{lock}"));
        for step in 0..STEPS {
            let (id, from) = (format!("t{process}_{step}"), format!("p{process}_{step}"));
            let event = match step {
                0 => "login".into(),
                1..=FILLERS => format!("e{}", step - 1),
                _ => "approve".into(),
            };
            place(out, &from, step == 0)?;
            writeln!(
                out,
                r#"  <transition id="{id}"><name><text>{event}</text></name></transition>"#
            )?;
            arc(out, &from, &id)?;
            arc(out, &id, &format!("p{process}_{}", (step + 1) % STEPS))?;
            match step {
                2 => locks.iter().try_for_each(|lock| arc(out, lock, &id))?,
                5 => locks.iter().try_for_each(|lock| arc(out, &id, lock))?,
                _ if step == STEPS - 1 => arc(out, &id, "vault")?,
                _ => {}
            }
        }
    }
    writeln!(out, "</page>\n</net>\n</pnml>")
}

fn place(out: &mut dyn Write, id: &str, marked: bool) -> io::Result<()> {
    let marking = if marked { "<initialMarking><text>1</text></initialMarking>" } else { "" };
    writeln!(out, r#"  <place id="{id}"><name><text>{id}</text></name>{marking}</place>"#)
}

fn arc(out: &mut dyn Write, from: &str, to: &str) -> io::Result<()> {
    writeln!(out, r#"  <arc id="{from}-{to}" source="{from}" target="{to}"/>"#)
}

/// A ring of states with random chords, in DESUMA's format, between `start` and `vault`.
pub fn automaton(out: &mut dyn Write, transitions: usize) -> io::Result<()> {
    let states = (transitions / DEGREE).max(2 * FILLERS);
    let mut random = fastrand::Rng::with_seed(1);
    writeln!(out, "{}\n\nstart\t0\t1\nlogin\tq0\tc\to\n\nvault\t0\t0", states + 2)?;
    for state in 0..states {
        let is_last = state + 1 == states;
        // The last state gives up a chord for the transition that `start` has.
        let chords = DEGREE - 1 - usize::from(is_last);
        writeln!(out, "\nq{state}\t0\t{}", chords + 1)?;
        match is_last {
            true => writeln!(out, "approve\tvault\tc\to")?,
            false => writeln!(out, "e{}\tq{}\tc\to", state % FILLERS, state + 1)?,
        }
        for _ in 0..chords {
            writeln!(out, "e{}\tq{}\tc\to", random.usize(..FILLERS), random.usize(..states))?;
        }
    }
    Ok(())
}
