//! `cargo xtask faudes`: composed nets against the product that libFAUDES's `Parallel` builds.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use clap::Args;
use fastrand::Rng;
use spp_core::{Net, PlaceId, Transition};
use spp_pnml::{Composition, Document, ReadOptions};

use crate::tool;

/// Compare the composition of random generators with libFAUDES's (`pip install faudes`)
#[derive(Args)]
pub struct Faudes {
    /// How many vectors of generators to compose
    #[arg(long, value_name = "N", default_value = "2000")]
    count: u64,
    /// The seed of the first
    #[arg(long, value_name = "N", default_value = "1")]
    seed: u64,
    /// The Python that has the package
    #[arg(long, value_name = "PROGRAM", default_value = "python3")]
    python: PathBuf,
}

/// A state such as `x|y`, an event, and the next state.
type Steps = BTreeSet<[String; 3]>;
/// The places that have a token; none has two.
type Marking = BTreeSet<PlaceId>;

impl Faudes {
    pub fn run(self) -> Result<()> {
        let folder = tempfile::tempdir()?;
        let seeds = self.seed..self.seed + self.count;
        for seed in seeds.clone() {
            fs::write(folder.path().join(seed.to_string()), vector(&mut Rng::with_seed(seed)))?;
        }
        let mut python = Command::new(&self.python);
        python.current_dir(folder.path()).args(["-c", include_str!("parallel.py")]);
        tool::stdout(python.args(seeds.clone().map(|seed| seed.to_string())))?;
        let (mut steps, mut in_parts) = (0, 0);
        for seed in seeds {
            let path = folder.path().join(seed.to_string());
            let (count, has_parts) = compare(&path).with_context(|| format!("seed {seed}"))?;
            (steps, in_parts) = (steps + count, in_parts + u64::from(has_parts));
        }
        println!(
            "{} products agree in all {steps} steps; {in_parts} have an event in parts",
            self.count
        );
        Ok(())
    }
}

/// All generators have the event `a`, and each declares some others, which it may never use.
fn vector(random: &mut Rng) -> String {
    let mut text = String::from("<GeneratorVector>\n");
    for number in 0..random.usize(2..=5) {
        let mut alphabet = vec!["a"];
        alphabet.extend(["b", "c", "d", "e"].into_iter().filter(|_| random.bool()));
        _ = write!(
            text,
            "<Generator name=\"g{number}\"> <A> {} </A> <S> s0 s1 s2 </S> <T>",
            alphabet.join(" ")
        );
        for edge in 0..random.usize(4..10) {
            let event = if edge < 3 { "a" } else { alphabet[random.usize(..alphabet.len())] };
            _ = write!(text, " s{} {event} s{}", random.u8(..3), random.u8(..3));
        }
        let starts = if random.u8(..8) == 0 { "s0 s1" } else { "s0" };
        _ = writeln!(text, " </T> <I> {starts} </I> </Generator>");
    }
    text + "</GeneratorVector>\n"
}

/// Gives the number of steps, and whether an event is made in parts.
fn compare(path: &Path) -> Result<(usize, bool)> {
    let read = |extension| spp_pnml::read(path.with_extension(extension), &ReadOptions::default());
    let product = read("product")?;
    let state = |arcs: &[(PlaceId, u64)]| product.net().place(arcs[0].0).id().to_string();
    let visible = product.net().transitions().filter(|it| !it.is_invisible());
    let theirs: Steps =
        visible.map(|it| [state(it.consume()), it.label().into(), state(it.produce())]).collect();
    let mut has_parts = false;
    for extension in ["", "tokens", "xml"] {
        let document = read(extension)?;
        let explorer = Explorer::new(&document)?;
        let difference: Vec<_> = explorer.steps().symmetric_difference(&theirs).cloned().collect();
        ensure!(difference.is_empty(), "only one side has {difference:?}");
        has_parts |=
            document.net().transitions().any(|it| explorer.composition.is_helper(it.key()));
    }
    Ok((theirs.len(), has_parts))
}

/// Plays the token game of a composed net.
struct Explorer<'a> {
    net: &'a Net,
    composition: &'a Composition,
}

impl<'a> Explorer<'a> {
    fn new(document: &'a Document) -> Result<Self> {
        let composition = document.composition.as_ref().context("the file is not composed")?;
        Ok(Explorer { net: document.net(), composition })
    }

    /// The visible steps between the reachable markings that have no token in a helper.
    fn steps(&self) -> Steps {
        let start: Marking =
            self.net.places().filter(|it| it.tokens() > 0).map(|it| it.key()).collect();
        let (mut steps, mut seen) = (Steps::new(), BTreeSet::new());
        // The last whole marking, the event that has occurred since, and the marking now.
        let mut open = vec![(start.clone(), None, start)];
        while let Some(state) = open.pop() {
            if !seen.insert(state.clone()) {
                continue;
            }
            let (whole, event, marking) = state;
            for transition in self.net.transitions().filter(|&it| self.goes_on(it, &marking)) {
                let mut next = marking.clone();
                transition.consume().iter().for_each(|arc| _ = next.remove(&arc.0));
                next.extend(transition.produce().iter().map(|arc| arc.0));
                let event = event.or((!transition.is_invisible()).then(|| transition.label()));
                if self.is_half_made(&next) {
                    open.push((whole.clone(), event, next));
                    continue;
                }
                if let (Some(from), Some(event), Some(to)) =
                    (self.name(&whole), event, self.name(&next))
                {
                    steps.insert([from, event.into(), to]);
                }
                open.push((next.clone(), None, next));
            }
        }
        steps
    }

    /// Whether it is enabled, and goes on with the step that is half made, if one is.
    fn goes_on(&self, transition: Transition, marking: &Marking) -> bool {
        let mut places = transition.consume().iter().map(|arc| arc.0);
        places.clone().all(|place| marking.contains(&place))
            && (!self.is_half_made(marking)
                || places.any(|it| self.composition.is_helper_place(it)))
    }

    fn is_half_made(&self, marking: &Marking) -> bool {
        marking.iter().any(|&place| self.composition.is_helper_place(place))
    }

    /// There is none while a component has still to choose its initial state.
    fn name(&self, marking: &Marking) -> Option<String> {
        let own = |&place: &PlaceId| {
            Some(self.net.place(place).id().split_once('.')?.1).filter(|&own| own != "__start")
        };
        Some(marking.iter().map(own).collect::<Option<Vec<_>>>()?.join("|"))
    }
}
