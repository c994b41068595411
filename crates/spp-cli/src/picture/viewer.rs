//! The part of the report that shows the net and steps through attacks.
//!
//! Each attack is a plain table, which can be read and printed without scripts. `page.js` moves
//! the tokens as the `data-` attributes of its rows say.

use std::fmt::{self, Formatter};

use spp_core::{Attack, Cancel, EventId, Policy, Problem, Verdict};

use super::finding::{self, Finding};
use super::layout::Layout;
use super::markup::Escaped;
use super::part::{self, Part};
use super::scene::{Scene, Subject, place_name, short_count};
use super::steps::{self, Action, Step};
use super::svg::{Drawing, Legend};

/// The rows that all attacks of a page share, and the least that one attack gets.
const ROWS: usize = 5_000;
const LEAST_ROWS: usize = 100;
/// The places that one row names.
const CHANGES_LISTED: usize = 8;

/// An attack on the policy, or on the policy without one event.
struct Story<'a> {
    dropped: Option<EventId>,
    attack: &'a Attack,
    /// An index of [`Viewer::figures`].
    figure: usize,
}

struct Figure {
    drawing: Drawing,
    /// Says what is left out.
    caption: Option<String>,
}

pub struct Viewer<'a> {
    problem: &'a Problem,
    policy: Policy,
    figures: Vec<Figure>,
    stories: Vec<Story<'a>>,
}

impl<'a> Viewer<'a> {
    /// Once `hurry` is set, no time goes into laying out pictures beyond the first.
    pub fn new(problem: &'a Problem, finding: &'a Finding, hurry: &Cancel) -> Viewer<'a> {
        let (net, policy) = (problem.net(), finding.policy.clone().unwrap_or_default());
        let stopped = finding.without.iter().filter_map(|(event, verdict)| match verdict {
            Verdict::Invalid(attack) => Some((Some(*event), attack)),
            _ => None,
        });
        let attacks = finding.attack.iter().map(|attack| (None, attack)).chain(stopped);
        // Unless the answer is an attack, the page opens with the policy itself.
        let (small, has_overview) = (part::is_small(net), finding.attack.is_none());
        let stories = attacks.zip(usize::from(has_overview)..).map(|((dropped, attack), own)| {
            Story { dropped, attack, figure: if small { 0 } else { own } }
        });
        let stories: Vec<_> = stories.collect();

        let figure = |index: usize, part: Part, what: &str| {
            let scene = Scene::new(Subject::Problem(problem, &policy), &part);
            let caption = (!scene.is_whole).then(|| {
                format!(
                    "The net is large, so this is only {what}: {} of {} places and {} of {} \
                     transitions.",
                    part.places.len(),
                    net.places().len(),
                    part.transitions.len(),
                    net.transitions().len(),
                )
            });
            let is_late = index > 0 && hurry.is_cancelled();
            let layout = if is_late { Layout::grid(&scene) } else { Layout::new(&scene) };
            Figure { drawing: Drawing { scene, layout }, caption }
        };
        let of_story = |story: &Story| match Part::of_attacks(net, [story.attack]) {
            part if part.cut => {
                figure(story.figure, part, "the part that the end of the attack touches")
            }
            part => figure(story.figure, part, "the part that the attack touches"),
        };
        let figures = if small {
            vec![figure(0, Part::whole(net), "")]
        } else if stories.is_empty() {
            vec![figure(0, Part::around_secrets(problem), "the part that leads into the secrets")]
        } else {
            let overview = has_overview.then(|| {
                let part = Part::of_attacks(net, stories.iter().map(|story| story.attack));
                figure(0, part, "a part where the policy stops attacks")
            });
            overview.into_iter().chain(stories.iter().map(of_story)).collect()
        };
        Viewer { problem, policy, figures, stories }
    }

    fn heading(&self, story: &Story) -> String {
        match story.dropped {
            Some(event) => format!("The attack that “{}” stops", self.problem.event(event).name),
            None => "The attack".into(),
        }
    }

    fn write_figures(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, r#"<div class="figures"><div class="bar">"#)?;
        Legend::of(self.figures.iter().map(|figure| &figure.drawing.scene)).write_element(f)?;
        write!(
            f,
            r#"<span class="scripted"><button id="smaller" aria-label="Zoom out">−</button>"#
        )?;
        write!(f, r#"<button id="larger" aria-label="Zoom in">+</button>"#)?;
        writeln!(f, r#"<button id="fit">Fit</button></span></div>"#)?;
        for Figure { drawing, caption } in &self.figures {
            writeln!(f, "<figure>")?;
            if let Some(caption) = caption {
                writeln!(f, "<figcaption>{caption}</figcaption>")?;
            }
            writeln!(f, r#"<div class="canvas">"#)?;
            drawing.write_element(f)?;
            writeln!(f, "</div></figure>")?;
        }
        writeln!(f, "</div>")
    }

    fn write_controls(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, r#"<div class="controls scripted"><select id="story" aria-label="Attack">"#)?;
        if self.stories.iter().all(|story| story.dropped.is_some()) {
            writeln!(f, r#"<option value="">The policy</option>"#)?;
        }
        for story in &self.stories {
            let (id, heading) = (story.id(), self.heading(story));
            writeln!(f, r#"<option value="{id}">{}</option>"#, Escaped(&heading))?;
        }
        writeln!(f, "</select>\n{}</div>", include_str!("stepper.html"))
    }

    fn write_story(&self, f: &mut Formatter<'_>, story: &Story) -> fmt::Result {
        let (problem, attack) = (self.problem, story.attack);
        write!(f, r#"<article id="{}" data-figure="{}""#, story.id(), story.figure)?;
        write!(f, r#" data-secret="p{}""#, attack.secret().index())?;
        write!(f, r#" data-required="{}""#, attack.required())?;
        let mut policy = self.policy.clone();
        if let Some(event) = story.dropped {
            write!(f, r#" data-dropped="{}""#, event.index())?;
            policy.remove(event);
        }
        writeln!(f, "><h3>{}</h3>", Escaped(&self.heading(story)))?;
        let subject = if story.dropped.is_some() { "Without that check, this" } else { "This" };
        writeln!(f, "<p>{subject} run {}.</p>", Escaped(&finding::breach(problem, attack)))?;
        write!(f, r#"<div class="scroll"><table><thead><tr><th class="number">Step"#)?;
        writeln!(f, r#"<th>Event and tokens<th class="number">Clearance<tbody>"#)?;
        let rows = (ROWS / self.stories.len()).max(LEAST_ROWS);
        for step in steps::play(problem, &policy, attack, rows) {
            self.write_step(f, &step, &policy)?;
        }
        writeln!(f, "</table></div></article>")
    }

    fn write_step(&self, f: &mut Formatter<'_>, step: &Step, policy: &Policy) -> fmt::Result {
        let (problem, net) = (self.problem, self.problem.net());
        write!(f, r#"<tr data-clearance="{}" data-tokens=""#, step.clearance)?;
        for (place, &tokens) in &step.changes {
            write!(f, "p{}={} ", place.index(), short_count(tokens))?;
        }
        match step.action {
            Action::Start => write!(f, r#""><td class="number">0<td><i>start</i>"#)?,
            Action::Skip(count) => write!(f, r#""><td class="number">…<td><i>{count} steps</i>"#)?,
            Action::Fire(number, firing) => {
                let key = firing.transition;
                let (event, id) = (problem.label(key), net.transition(key).id());
                write!(f, r#"" data-fires="t{}"><td class="number">{number}"#, key.index())?;
                write!(f, "<td><b>{}</b>", Escaped(event))?;
                if id != event {
                    write!(f, " ({})", Escaped(id))?;
                }
                if firing.times > 1 {
                    write!(f, " × {}", firing.times)?;
                }
                if problem.event_of(key).is_some_and(|event| policy.contains(event)) {
                    write!(f, r#" <span class="checked">checked</span>"#)?;
                }
            }
        }
        write!(f, "<small>")?;
        for (index, (&place, tokens)) in step.changes.iter().take(CHANGES_LISTED).enumerate() {
            let (comma, name) = (if index > 0 { ", " } else { "" }, place_name(net.place(place)));
            write!(f, "{comma}{}:&nbsp;{tokens}", Escaped(name))?;
        }
        if step.changes.len() > CHANGES_LISTED {
            write!(f, " and {} more", step.changes.len() - CHANGES_LISTED)?;
        }
        writeln!(f, r#"</small><td class="number">{}"#, step.clearance)
    }
}

impl Story<'_> {
    fn id(&self) -> String {
        self.dropped.map_or("attack".into(), |event| format!("without-{}", event.index()))
    }
}

impl fmt::Display for Viewer<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, r#"<main id="viewer">"#)?;
        self.write_figures(f)?;
        if !self.stories.is_empty() {
            writeln!(f, r#"<div class="stories">"#)?;
            self.write_controls(f)?;
            self.stories.iter().try_for_each(|story| self.write_story(f, story))?;
            writeln!(f, "</div>")?;
        }
        writeln!(f, "</main>")
    }
}
