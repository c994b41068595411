//! Boundary events, event subprocesses, links, and the events that end an instance.

use crate::shorthand::{assert_runs, definitions, event, process};

fn boundary(host: &str, interrupts: bool, trigger: &str) -> String {
    let tag = format!("boundaryEvent id='b' attachedToRef='{host}' cancelActivity='{interrupts}'");
    event(&tag, trigger)
}

fn handler(interrupts: bool, trigger: &str) -> String {
    let start = event(&format!("startEvent id='t' isInterrupting='{interrupts}'"), trigger);
    format!("<subProcess id='h' triggeredByEvent='true'>{start}[t H]</subProcess>")
}

#[test]
fn a_boundary_event_leaves_its_task_without_the_action() {
    for trigger in ["timer", "error", "message", "signal", "escalation", "conditional"] {
        let xml = process(&format!("{}[start A Z][b X Z]", boundary("A", true, trigger)));
        assert_runs(&xml, 9, "AZ XZ", &[]);
    }
}

#[test]
fn a_non_interrupting_event_leaves_the_task_running() {
    let xml = process(&format!("{}[start A][b X]", boundary("A", false, "timer")));
    assert_runs(&xml, 9, "AXX XAX XXA", &["non-interrupting timer"]);
}

#[test]
fn a_boundary_event_can_cut_a_loop_short() {
    let task = "<task id='A'><standardLoopCharacteristics/></task>";
    let xml = process(&format!("{task}{}[start A Z][b X]", boundary("A", true, "timer")));
    assert_runs(&xml, 2, "AA AX AZ X", &[]);
}

#[test]
fn a_cancelled_subprocess_does_not_also_complete() {
    let timer = boundary("s", true, "timer");
    let xml = process(&format!("<subProcess id='s'>[A]</subProcess>{timer}[start s Z][b X]"));
    assert_runs(&xml, 9, "AX AZ XA", &["cancel"]);
}

#[test]
fn a_boundary_event_may_be_listed_inside_its_subprocess() {
    let inside = format!("<subProcess id='A'>{}</subProcess>", boundary("A", true, "timer"));
    assert_runs(&process(&format!("{inside}[start A Z][b X]")), 9, "AZ X", &[]);
}

#[test]
fn terminate_ends_a_subprocess_without_its_other_branches() {
    let stop = event("endEvent id='stop'", "terminate");
    let xml = process(&format!("<subProcess id='s'>{stop}[A stop][B]</subProcess>[start s Z]"));
    assert_runs(&xml, 9, "ABZ AZB BAZ", &["terminate"]);
}

#[test]
fn only_an_error_that_may_go_uncaught_lets_the_subprocess_go_on() {
    let with = |caught: &str| {
        process(&format!(
            "<subProcess id='s'><endEvent id='e'><errorEventDefinition errorRef='x'/></endEvent>\
             [A e]</subProcess><boundaryEvent id='b' attachedToRef='s'>\
             <errorEventDefinition {caught}/></boundaryEvent>[start s Z]"
        ))
    };
    let warned = &["cancel", "error"];
    assert_runs(&with(""), 9, "A", warned);
    assert_runs(&with("errorRef='x'"), 9, "A", warned);
    assert_runs(&with("errorRef='y'"), 9, "AZ", warned);
}

#[test]
fn an_event_subprocess_does_not_catch_the_error_that_it_throws() {
    let (start, end) = (event("startEvent id='t'", "error"), event("endEvent id='e'", "error"));
    let handler =
        format!("<subProcess id='h' triggeredByEvent='true'>{start}{end}[t H e]</subProcess>");
    let xml = process(&format!("<subProcess id='s'>{handler}[start2 B]</subProcess>[start s Z]"));
    assert_runs(&xml, 2, "BH BZ HB HZ", &["error", "event subprocess"]);
}

#[test]
fn an_event_subprocess_starts_while_its_scope_runs() {
    let with = |handler| {
        process(&format!("<subProcess id='s'>{handler}[start2 B]</subProcess>[start A s Z]"))
    };
    let warned = &["event subprocess"];
    assert_runs(&with(handler(true, "timer")), 9, "ABHZ ABZ AHBZ AHZB", warned);
    assert_runs(&with(handler(false, "timer")), 3, "ABH ABZ AHB AHH", warned);
    assert_runs(&process(&(handler(true, "error") + "[start A]")), 9, "AH HA", warned);
}

#[test]
fn compensation_follows_its_activity() {
    let undo = boundary("B", true, "compensate")
        + "<task id='U' isForCompensation='true'/><association sourceRef='b' targetRef='U'/>";
    assert_runs(&process(&format!("{undo}[start A B]")), 3, "ABU", &["compensation"]);
    let scope = format!("<subProcess id='s'>{}[A]</subProcess>", handler(true, "compensate"));
    assert_runs(&process(&format!("{scope}[start s]")), 2, "AH", &["compensation"]);
}

#[test]
fn a_signal_need_not_have_been_thrown() {
    let events = event("intermediateThrowEvent id='out'", "signal")
        + &event("intermediateCatchEvent id='in'", "signal");
    assert_runs(&process(&format!("{events}[start and A out][and in B]")), 9, "AB BA", &["signal"]);
}

#[test]
fn links_are_paired_by_reference_or_by_name() {
    let link = |element, id, name, definition| {
        format!(
            "<intermediate{element}Event id='{id}' name='{name}'><linkEventDefinition id='d{id}' \
             {definition}</linkEventDefinition></intermediate{element}Event>"
        )
    };
    let with = |name, definition| {
        let catches =
            link("Catch", "x", "left", "name='1'>") + &link("Catch", "y", "", "name='2'>");
        let throws = link("Throw", "t", name, definition) + &link("Throw", "u", "", "name='2'>");
        process(&format!("{throws}{catches}[start xor A t][xor u][x X][y Y]"))
    };
    assert_runs(&with("", "name='1'>"), 9, "AX Y", &[]);
    assert_runs(&with("left", ">"), 9, "AX Y", &[]);
    assert_runs(&with("", "name='2'><target>dx</target>"), 9, "AXY AYX Y", &[]);
    assert_runs(&with("", ">"), 9, "AX AY Y", &["link"]);
}

#[test]
fn an_event_definition_may_be_shared() {
    let xml = definitions(
        "<terminateEventDefinition id='d'/><process id='p'><endEvent id='e'>\
         <eventDefinitionRef>d</eventDefinitionRef></endEvent>[start A e]</process>",
    );
    assert_runs(&xml, 9, "A", &["terminate"]);
}
