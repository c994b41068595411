//! The blocks that a process is drawn from: tasks, events, subprocesses, splits and loops.

use super::Feature::{self, *};
use super::{Pen, expression};

/// The first and the last node of a block.
type Block = (String, String);

impl Pen {
    pub fn sequence(&mut self, depth: usize) -> Block {
        let (first, mut last) = self.block(depth);
        for _ in 0..self.rng.usize(..=depth.min(2)) {
            let next = self.block(depth);
            self.flow(&last, &next.0);
            last = next.1;
        }
        (first, last)
    }

    fn block(&mut self, depth: usize) -> Block {
        let feature = self.rng.choice(self.features.clone()).filter(|_| depth > 0 && self.ids < 32);
        let (inner, single) = (depth.saturating_sub(1), |id: String| (id.clone(), id));
        match feature {
            Some(Choice) => self.branches("exclusiveGateway", "exclusiveGateway", inner),
            Some(Fork | ForkCondition) => {
                self.branches("parallelGateway", "parallelGateway", inner)
            }
            Some(Inclusive) => self.branches("inclusiveGateway", "inclusiveGateway", inner),
            Some(Complex) => self.branches("parallelGateway", "complexGateway", inner),
            Some(Race) => self.branches("eventBasedGateway", "exclusiveGateway", inner),
            Some(TaskSplit) => self.branches("userTask", "userTask", inner),
            Some(Mismatch) => {
                let kinds = "exclusiveGateway parallelGateway inclusiveGateway";
                let (split, join) = (self.one_of(kinds), self.one_of(kinds));
                self.branches(split, join, inner)
            }
            Some(Loop) => {
                let (merge, task) =
                    (self.node("exclusiveGateway", "", ""), self.node("userTask", "", ""));
                let (body, again) = (self.block(inner), self.chooser("exclusiveGateway"));
                self.flow(&merge, &task);
                self.flow(&task, &body.0);
                self.flow(&body.1, &again);
                self.guarded_flow(&again, &merge, true);
                (merge, again)
            }
            Some(EarlyEnd) => {
                let (choice, task) =
                    (self.chooser("exclusiveGateway"), self.node("userTask", "", ""));
                self.guarded_flow(&choice, &task, true);
                self.end(&task, "none error error terminate escalation cancel signal compensate");
                single(choice)
            }
            Some(Event) if self.rng.bool() => {
                single(self.event("intermediateCatchEvent", "", "message signal timer conditional"))
            }
            Some(Event | Compensation) => {
                let triggers = "none message signal escalation compensate";
                single(self.event("intermediateThrowEvent", "", triggers))
            }
            Some(Link) => {
                let link = format!(r#"<linkEventDefinition name="L{}"/>"#, self.rng.u8(..4));
                let throw = self.node("intermediateThrowEvent", "", &link);
                (throw, self.node("intermediateCatchEvent", "", &link))
            }
            Some(Pools) => single(self.correspondent()),
            _ => self.activity(feature, inner),
        }
    }

    fn branches(&mut self, split: &str, join: &str, depth: usize) -> Block {
        let chooses = matches!(split, "exclusiveGateway" | "inclusiveGateway")
            || split == "userTask" && self.rng.bool();
        let first = if chooses { self.chooser(split) } else { self.node(split, "", "") };
        let last = self.node(join, "", "");
        for branch in 0..self.rng.usize(2..4) {
            let mut body = self.sequence(depth);
            if split == "eventBasedGateway" {
                let triggers = ["message", "timer", "signal signal message timer"][branch];
                let event = self.event("intermediateCatchEvent", "", triggers);
                self.flow(&event, &std::mem::replace(&mut body.0, event.clone()));
            }
            let is_odd = split == "parallelGateway" && self.uses(ForkCondition)
                || split == "userTask" && self.rng.bool();
            self.guarded_flow(&first, &body.0, branch > 0 && (chooses || is_odd));
            self.flow(&body.1, &last);
        }
        (first, last)
    }

    /// A node that may send or get a message.
    fn correspondent(&mut self) -> String {
        let kind = self.one_of("sendTask receiveTask userTask throw catch");
        let message = format!(r#"messageRef="{}""#, self.one_of("M1 M2"));
        let id = match kind {
            "throw" => return self.event("intermediateThrowEvent", "", "message"),
            "catch" => return self.event("intermediateCatchEvent", "", "message"),
            _ => self.node(kind, if kind == "userTask" { "" } else { &message }, ""),
        };
        let sends = kind == "sendTask" || kind == "userTask" && self.rng.bool();
        if sends { &mut self.mail.senders } else { &mut self.mail.receivers }.push(id.clone());
        id
    }

    fn activity(&mut self, feature: Option<Feature>, depth: usize) -> Block {
        let (marker, quantity) = (self.marker(), self.one_of("completionQuantity startQuantity"));
        let quantity = if self.uses(Quantity) { format!("{quantity}=\"2\"") } else { "".into() };
        let id = match feature {
            Some(Subprocess | Handler) => {
                let kind = self.one_of("subProcess subProcess transaction");
                let inside = self.content(depth, "", "none");
                self.node(kind, &quantity, &(marker + &inside))
            }
            Some(AdHoc) => {
                let outer = std::mem::take(&mut self.scope);
                (0..2).for_each(|_| _ = self.sequence(0));
                let inside = std::mem::replace(&mut self.scope, outer);
                self.node(
                    "adHocSubProcess",
                    "",
                    &(inside + &expression("completionCondition", "COIN")),
                )
            }
            Some(Call) => {
                self.ids += 1;
                let callee = format!("callee{}", self.ids);
                self.process(&callee, depth, false);
                self.node(
                    "callActivity",
                    &format!("calledElement=\"{callee}\" {quantity}"),
                    &marker,
                )
            }
            _ => {
                let kinds = "userTask userTask userTask userTask manualTask task";
                let kind = if marker.is_empty() { self.one_of(kinds) } else { "userTask" };
                self.node(kind, &quantity, &marker)
            }
        };
        let on = format!(r#"attachedToRef="{id}""#);
        if self.uses(Compensation) {
            let event = self.event("boundaryEvent", &on, "compensate");
            let undo = self.node("userTask", r#"isForCompensation="true""#, "");
            self.node("association", &format!(r#"sourceRef="{event}" targetRef="{undo}""#), "");
        }
        if !self.uses(Boundary) {
            return (id.clone(), id);
        }
        let on = format!("{on} cancelActivity=\"{}\"", self.rng.u8(..3) > 0);
        let triggers = "timer error any-error message signal escalation conditional cancel";
        let (event, task) =
            (self.event("boundaryEvent", &on, triggers), self.node("userTask", "", ""));
        self.flow(&event, &task);
        if self.rng.bool() {
            self.end(&task, "none none error terminate");
            return (id.clone(), id);
        }
        let merge = self.node("exclusiveGateway", "", "");
        self.flow(&id, &merge);
        self.flow(&task, &merge);
        (id, merge)
    }

    fn marker(&mut self) -> String {
        let (flag, count) = (self.rng.bool(), self.one_of("2 COUNT"));
        match self.uses(Marker).then(|| self.rng.bool()) {
            None => String::new(),
            Some(true) => format!(
                "<standardLoopCharacteristics testBefore=\"{flag}\" loopMaximum=\"3\">{}\
                 </standardLoopCharacteristics>",
                expression("loopCondition", "COIN")
            ),
            Some(false) => format!(
                "<multiInstanceLoopCharacteristics isSequential=\"{flag}\">{}\
                 </multiInstanceLoopCharacteristics>",
                expression("loopCardinality", count)
            ),
        }
    }
}
