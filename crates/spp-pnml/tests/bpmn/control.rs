//! Gateways, sequence flows and the start of a process.

use crate::shorthand::{assert_assumes, assert_runs, event, process};

#[test]
fn gateways_choose_fork_and_join() {
    assert_runs(&process("[start xor A xor2 C end][xor B xor2]"), 9, "AC BC", &[]);
    assert_runs(&process("[start and A and2 C end][and B and2]"), 9, "ABC BAC", &[]);
    assert_runs(&process("[start xor A and C][xor B and]"), 9, "A B", &[]);
}

#[test]
fn an_event_based_gateway_takes_one_event() {
    let events = event("intermediateCatchEvent id='late'", "timer")
        + &event("intermediateCatchEvent id='reply'", "message");
    let race = format!("<eventBasedGateway id='race'/>{events}[start race late A][race reply B]");
    assert_runs(&process(&race), 9, "A B", &[]);
}

#[test]
fn a_task_forks_to_all_its_flows_and_runs_for_each_token() {
    assert_runs(&process("[start A B D][A C D]"), 9, "ABCDD ABDCD ACBDD ACDBD", &[]);
}

#[test]
fn a_loop_of_flows_is_kept() {
    assert_runs(&process("[start A B xor C][xor A]"), 5, "ABABA ABABC ABC", &[]);
}

#[test]
fn an_inclusive_gateway_takes_some_flows_or_its_default() {
    let split = "<inclusiveGateway id='or' default='or-C'/>[start or A][or B][or C]";
    assert_runs(&process(split), 9, "AB BA C", &[]);
}

#[test]
fn an_inclusive_join_need_not_wait() {
    let runs = "ABCC ACBC BACC BCAC";
    assert_runs(&process("[start or A or2 C][or B or2]"), 9, runs, &["inclusive join"]);
}

#[test]
fn a_complex_gateway_may_give_a_second_token() {
    let complex = "<complexGateway id='g'/>[start A g B]";
    assert_runs(&process(complex), 3, "ABB", &["complex gateway"]);
}

#[test]
fn conditions_on_the_flows_of_a_task_are_free() {
    let task = "<task id='A' default='A-D'/>[start A ?B][A ?C][A D]";
    assert_runs(&process(task), 9, "ABC ACB AD", &[]);
    // What a subprocess waits for shows which flows may stay empty.
    let inside = |content| process(&format!("<subProcess id='s'>{content}</subProcess>[s Z]"));
    assert_runs(&inside("[A ?B][A C]"), 9, "ABCZ ACBZ ACZ", &[]);
    assert_runs(&inside("<task id='A' default='A-C'/>[A ?B][A C]"), 9, "ABZ ACZ", &[]);
    assert_runs(&inside("<task id='A' default='A-C'/>[A B][A C]"), 9, "ABCZ ABZ ACBZ ACZ", &[]);
}

#[test]
fn a_written_condition_is_left_out_with_a_warning() {
    let written = "<conditionExpression>false</conditionExpression>";
    let xml = process("[start xor ?A][xor B]").replace("<conditionExpression/>", written);
    assert_runs(&xml, 9, "A B", &["conditions are left out"]);
}

#[test]
fn start_events_are_alternatives() {
    assert_runs(&process("[start A C][start2 B C]"), 9, "AC BC", &[]);
}

#[test]
fn without_a_start_event_every_unconnected_node_starts() {
    assert_runs(&process("[A and C][B and]"), 9, "ABC BAC", &[]);
    assert_runs(&process("[xor A][xor B]"), 9, "A B", &[]);
    assert_runs(&process("[A B A]"), 2, "AB BA", &["may start anywhere"]);
}

#[test]
fn a_loop_that_no_flow_enters_starts_beside_whatever_else_does() {
    let warned = &["may start anywhere"];
    assert_runs(&process("[A B A][N]"), 2, "AB AN BA BN NA NB", warned);
    let two = process("[Z][A xor A][xor and Y][B xor2 B][xor2 and]");
    assert!(crate::runs::runs_of(crate::shorthand::accept(&two).net(), 3).unwrap().contains("ABY"));
    assert_assumes(&process("[start N][A B A]"), &["never runs"]);
}

#[test]
fn beside_a_start_event_an_unconnected_task_starts_and_a_gateway_does_not() {
    assert_runs(&process("[start A][B]"), 9, "AB BA", &["no incoming flow may start"]);
    assert_runs(&process("[start A][xor B]"), 9, "A", &["is missing"]);
    assert_assumes(&process("[start A][xor B]"), &["\"xor\" never runs"]);
}

#[test]
fn a_receive_task_or_event_based_gateway_can_start_a_process() {
    let receive = "<receiveTask id='R' instantiate='true'/>";
    assert_runs(&process(&format!("{receive}[R A]")), 9, "RA", &[]);
    assert_runs(&process(&format!("{receive}[start A]")), 9, "AR RA", &[]);
    let both = "<eventBasedGateway id='g' instantiate='true' eventGatewayType='Parallel'/>";
    assert_runs(&process(&format!("{both}[g A and C][g B and]")), 9, "ABC BAC", &[]);
}
