//! Tasks, subprocesses and calls, with their loops and messages.

use super::approximation::Approximation;
use super::draft::{Place, Role, Transition};
use super::event::add_boundary;
use super::split;
use super::translation::{Phase, Stage, Translation};
use crate::bpmn::model::{Activity, NodeId, ScopeId, TriggerKind};

pub fn add(game: &mut Translation, node: NodeId, activity: &Activity) {
    let input = game.merge(node);
    game.share_message(node, input);
    let outputs = match activity.is_event_subprocess {
        true => trigger(game, node, input),
        false => split::outputs(game, node),
    };
    if activity.start_quantity > 1 {
        game.note(Approximation::StartQuantity, node);
        game.join(node, input);
    }
    if activity.completion_quantity > 1 {
        let tag = game.model[node].tag;
        for &output in &outputs {
            let caveat = format!("engines ignore the completionQuantity of {tag}");
            let fewer = game.transition(node).detail("fewer").caveat(caveat);
            game.add(fewer.takes([output, output]).gives([output]));
        }
    }
    let parts = Parts { node, activity, input, outputs };
    if let Some(repetition) = activity.repetition {
        if repetition.is_multi_instance || repetition.may_be_zero || repetition.has_maximum {
            game.note(Approximation::Repetition, node);
        }
        if repetition.may_be_zero {
            let name = format!("\"{}\" runs zero times", game.model[node].tag.title());
            game.add(parts.leave(game.transition(node).detail("zero").named(name).takes([input])));
        }
    }
    match activity.body {
        None => parts.add_task(game),
        Some(body) => parts.add_call(game, body),
    }
}

/// Lets an event subprocess start while its scope runs, and returns what its end marks.
fn trigger(game: &mut Translation, node: NodeId, input: Place) -> Vec<Place> {
    let (model, scope) = (game.model, game.model[node].scope);
    let transition = game.transition(node).detail("trigger").gives([input]);
    if model.compensates(node) {
        game.note(Approximation::Compensation, node);
        let is_awaited = !model[scope].callers.is_empty();
        let phase = if is_awaited { Phase::Compensable } else { Phase::Running };
        let transition = transition.reads([game.phase(scope, phase)]);
        game.add(transition);
        return Vec::new();
    }
    game.note(Approximation::EventSubprocess, node);
    // Without a start event, it may be of either kind.
    let may_interrupt = |wanted: bool| {
        model.triggers(node).next().is_none()
            || model.triggers(node).any(|start| start.interrupts == wanted)
    };
    let running = game.phase(scope, Phase::Running);
    let denies = model.triggers(node).any(|start| start.denies_interrupting);
    game.add(if denies || may_interrupt(false) {
        transition.reads([running])
    } else {
        transition.takes([running])
    });
    if may_interrupt(true) { game.done(scope) } else { Vec::new() }
}

/// An activity between the place that it takes a token from and those that it gives tokens to.
struct Parts<'m> {
    node: NodeId,
    activity: &'m Activity,
    input: Place,
    outputs: Vec<Place>,
}

impl Parts<'_> {
    fn leave(&self, transition: Transition) -> Transition {
        transition
            .gives_each(self.activity.completion_quantity.into(), self.outputs.iter().copied())
    }

    /// The visible transition of a task or a call.
    fn action(&self, game: &Translation) -> Transition {
        let tag = game.model[self.node].tag;
        let global = game.model.global_task(self.node);
        let action = Transition::act_of(tag).role(Role::Action).named(tag.title());
        global.into_iter().fold(action, Transition::also_of)
    }

    /// Most tasks are one transition. One that repeats, or that waits for the answer to its
    /// message, keeps its token for a while after its action.
    fn add_task(&self, game: &mut Translation) {
        let Parts { node, input, .. } = *self;
        let (mailbox, recipients) = (game.mailbox(node), game.recipients(node));
        let (sends, task) = (!recipients.is_empty(), &game.model[node]);
        let repeats = self.activity.repetition.is_some();
        // The file does not say whether such a task asks and waits, or waits and answers.
        let converses = sends && mailbox.is_some() && !task.is_receiver();
        let receive = |transition: Transition| {
            if repeats { transition.reads(mailbox) } else { transition.takes(mailbox) }
        };
        // A task that an event leaves may have sent its message, and has passed no check.
        let sends_early = converses || sends && game.model.meets_events(node);

        let action = self.action(game).takes([input]).gives(self.compensable(game));
        let action = if converses { action } else { receive(action) };
        let action = if sends_early { action } else { action.gives(recipients.clone()) };
        if sends_early {
            self.send_while(game, input, recipients);
        }
        if !(repeats || converses) {
            game.add(self.leave(action));
            return add_boundary(game, node, &[input]);
        }
        let performed = game.stage(node, Stage::Performed);
        game.add(action.gives([performed]));
        let leave = self.leave(game.transition(node).detail("leave").takes([performed]));
        game.add(if converses { receive(leave) } else { leave });
        if repeats {
            game.add(game.transition(node).detail("again").takes([performed]).gives([input]));
        }
        add_boundary(game, node, &[input, performed]);
    }

    /// The body exists once, however many activities run it. The token that stays behind in the
    /// activity says where to go on. The action is to enter the body, and a call's is visible.
    fn add_call(&self, game: &mut Translation, body: ScopeId) {
        let Parts { node, input, .. } = *self;
        let (title, is_call) =
            (game.model[node].tag.title(), game.model[body].subprocess.is_none());
        let active = game.stage(node, Stage::Active);
        let (entered, done) = (game.phase(body, Phase::Entered), game.phase(body, Phase::Done));
        let enter = match is_call {
            true => self.action(game),
            false => Transition::act_of(game.model[node].tag).named(format!("enter \"{title}\"")),
        };
        let index = game.draft.transitions.len();
        game.draft.completions.push((index, index + 1));
        game.add(enter.clone().takes([input]).gives([active, entered]));
        let leave = game.transition(node).detail("leave").named(format!("leave \"{title}\""));
        let leave = self.leave(leave.takes([active, done]).gives(self.compensable(game)));
        game.add(leave);
        if let Some(repetition) = self.activity.repetition {
            let again = enter.detail("again").reads([active]).gives([entered]);
            let again = if repetition.is_parallel { again } else { again.takes([done]) };
            let again = again.gives(self.compensable(game));
            game.add(again);
        }
        if game.model[body].callers.len() > 1 {
            game.note(Approximation::SharedProcess, node);
        }
        if game.model[node].has_modelled_sender() {
            game.note(Approximation::MessageOrder, node);
        }
        let recipients = game.recipients(node);
        if !recipients.is_empty() {
            self.send_while(game, active, recipients);
        }
        // Like a task, a call can be left without its check.
        add_boundary(game, node, &[input, active][usize::from(!is_call)..]);
    }

    fn send_while(&self, game: &mut Translation, waiting: Place, recipients: Vec<Place>) {
        game.note(Approximation::MessageOrder, self.node);
        let name = format!("\"{}\" sends", game.model[self.node].tag.title());
        game.add(
            game.transition(self.node)
                .detail("send")
                .named(name)
                .reads([waiting])
                .gives(recipients),
        );
    }

    /// The place that records a completion, if a compensation handler needs it.
    fn compensable(&self, game: &mut Translation) -> Option<Place> {
        let model = game.model;
        let mut events = model[self.node].boundary.iter().filter_map(|&node| model[node].event());
        let has_handler = events.any(|event| event.has(TriggerKind::Compensation));
        has_handler.then(|| game.stage(self.node, Stage::Compensable))
    }
}
