//! Pools and message flows.

use crate::shorthand::{assert_runs, event, pools};

#[test]
fn a_message_is_sent_before_it_is_received() {
    assert_runs(&pools("[start A B]", "[start2 X Y]", "A>X Y>B"), 9, "AXYB", &[]);
    let (throw, catch) = ("intermediateThrowEvent id='t'", "intermediateCatchEvent id='c'");
    let (left, right) = (event(throw, "message") + "[A t]", event(catch, "message") + "[c X]");
    assert_runs(&pools(&left, &right, "t>c"), 9, "AX", &[]);
}

#[test]
fn a_message_from_outside_can_always_arrive() {
    for messages in ["outside>X", "A>X outside>X", "one>X", "A>outside"] {
        assert_runs(&pools("[A]", "[X]", messages), 9, "AX XA", &[]);
    }
}

#[test]
fn each_message_starts_an_instance() {
    assert_runs(&pools("[start A B]", "[start2 X]", "A>start2 B>start2"), 9, "ABXX AXBX", &[]);
}

#[test]
fn the_instance_of_one_start_event_can_serve_that_of_another() {
    let xml = pools("[start A][start2 B]", "[X Y]", "A>X Y>B");
    assert_runs(&xml, 9, "AXYB", &["more than once"]);
}

#[test]
fn a_task_that_asks_and_waits_does_not_block() {
    let xml = pools("[start A B]", "[start2 X end]", "A>start2 end>A");
    assert_runs(&xml, 3, "AXB AXX XAB XAX XXA", &["messages"]);
}

#[test]
fn a_task_that_has_sent_can_be_interrupted_without_its_check() {
    let timer = event("boundaryEvent id='b' attachedToRef='A'", "timer");
    let xml = pools(&format!("{timer}[start A][b T]"), "[X]", "A>X");
    assert_runs(&xml, 9, "AX TX XA XT", &["messages"]);
}

#[test]
fn a_boundary_event_waits_for_its_message() {
    let message = event("boundaryEvent id='b' attachedToRef='A'", "message");
    assert_runs(&pools(&format!("{message}[start A][b M]"), "[X]", "X>b"), 9, "AX XA XM", &[]);
}

#[test]
fn an_event_with_another_trigger_needs_no_message() {
    let either = "<intermediateCatchEvent id='c'><messageEventDefinition/><timerEventDefinition/>\
                  </intermediateCatchEvent>[c X]";
    assert_runs(&pools("[A]", either, "A>c"), 9, "AX XA", &[]);
}

#[test]
fn a_subprocess_sends_at_any_time() {
    let xml = pools("<subProcess id='s'>[B]</subProcess>[A s]", "[X]", "s>X");
    assert_runs(&xml, 9, "ABX AXB", &["messages"]);
}

#[test]
fn a_multi_instance_pool_starts_repeatedly() {
    let many = "<participant processRef='q'><participantMultiplicity/></participant>";
    let xml = pools("[A B]", "[X]", "X>A X>B").replace("<participant processRef='q'/>", many);
    assert_runs(&xml, 2, "XA XX", &["more than once"]);
}

#[test]
fn a_task_that_has_sent_can_be_interrupted_with_its_subprocess() {
    let timer = event("boundaryEvent id='b' attachedToRef='s'", "timer");
    let xml = pools(&format!("<subProcess id='s'>[A]</subProcess>{timer}[start s]"), "[X]", "A>X");
    assert_runs(&xml, 9, "AX XA", &["cancel", "messages"]);
}
