//! Where engines and the standard part: the further runs, their caveats, and the assumptions.

use crate::shorthand::{
    accept, assert_assumes, assert_caveats, assert_runs, definitions, event, executable, pools,
    process,
};

#[test]
fn two_tokens_on_one_flow_can_fire_a_join() {
    let xml = process("[start and A xor and2 Z][and B xor][and C and2]");
    let runs = crate::runs::runs_of(accept(&xml).net(), 3).unwrap();
    assert!(runs.contains("ABZ") && runs.contains("ACZ") && !runs.contains("AZ"), "{runs:?}");
    assert_caveats(&xml, &["count the tokens at the parallelGateway \"and2\""]);
    let looping = process("[start xor and A and2 Z][and B and2][A xor]");
    assert_caveats(&looping, &["count the tokens"]);
    let reminder = event("boundaryEvent id='b' attachedToRef='A' cancelActivity='false'", "timer");
    assert_caveats(&process(&format!("{reminder}[start A][b and B and2][and C and2]")), &["count"]);
}

#[test]
fn joins_that_get_one_token_on_each_flow_need_no_caveat_and_no_assumption() {
    for content in [
        "[start xor and A and2 xor2 end][and B and2][xor2 xor]",
        "[start and xor A xor2 and2 Z][xor B xor2][and C and2][and and3 D and4 and2][and3 E and4]",
        "[start and A and2 and3 Z][and B and2][and C and3]",
        "[start and A and2 C and4 Z][and B and3 D and4][and2 and3]",
        "[start or A or2 and C and2][or B or2][and D and2]",
        "[start xor and A and2][start2 xor][and B and2]",
        "<task id='A' default='A-C'/>[start A ?B xor and D and2][A C xor][and E and2]",
        "[A and Z][B and]",
        "[start A B and][A C and]",
    ] {
        let document = accept(&process(content));
        assert!(document.net().transitions().all(|it| !it.id().contains("count")), "{content}");
        assert_eq!(document.assumptions, [], "{content}");
    }
}

#[test]
fn a_join_that_may_wait_in_vain_is_an_assumption() {
    let timer = event("boundaryEvent id='b' attachedToRef='A'", "timer");
    for content in [
        "[start xor A and2 Z][xor B and2]",
        "[start and xor A and2 Z][xor end][and B and2]",
        "[start or A and2 Z][or B and2]",
        &format!("{timer}[start and A and2 Z][and B and2][b end]"),
    ] {
        assert_assumes(&process(content), &["\"and2\" waits for ever"]);
    }
}

#[test]
fn a_merge_in_a_branch_is_an_assumption_only_for_an_engine() {
    let xml = process("[start and xor A xor2 and2 Z][xor B xor2][and C and2]");
    assert_assumes(&xml, &[]);
    assert_assumes(&executable(&xml), &["\"and2\" waits for a branch in which flows merge"]);
}

#[test]
fn a_join_on_a_loop_is_an_assumption_only_for_an_engine() {
    let xml = process("[start xor and A and2 xor][and B and2]");
    assert_assumes(&xml, &[]);
    assert_assumes(&executable(&xml), &["\"and2\" waits for all branches in every round"]);
    let between = "[start xor A xor2 and B and2 xor3 D xor3][xor2 xor][and C and2]";
    assert_assumes(&executable(&process(between)), &[]);
}

#[test]
fn a_join_that_fires_twice_may_end_its_subprocess_early() {
    let inside = "[start2 and A xor or C][and B xor][and or]";
    let xml = process(&format!("<subProcess id='s'>{inside}</subProcess>[start s Z]"));
    assert_caveats(&xml, &["the subProcess \"s\" can end early"]);
}

#[test]
fn an_error_event_may_be_believed_that_it_does_not_interrupt() {
    let error = event("boundaryEvent id='b' attachedToRef='A' cancelActivity='false'", "error");
    let xml = process(&format!("{error}[start A][b X]"));
    assert_runs(&xml, 2, "AX XA XX", &[]);
    assert_caveats(&xml, &["lets the activity go on"]);
}

#[test]
fn a_throw_right_after_an_activity_that_catches_it_is_an_assumption() {
    let events = event("boundaryEvent id='b' attachedToRef='A'", "error")
        + &event("endEvent id='e'", "error");
    let with = |rest| executable(&process(&format!("{events}{rest}")));
    assert_assumes(&with("[start A xor e]"), &["\"b\" does not catch what is thrown right after"]);
    assert_assumes(&with("<userTask id='U'/>[start A U e][b e]"), &[]);
}

#[test]
fn one_message_may_serve_two_tokens() {
    let right = "<receiveTask id='X'/>[start2 and xor X][and xor2 xor]";
    assert_runs(&executable(&pools("[start A]", right, "A>X")), 3, "AXX", &[]);
}

#[test]
fn a_condition_after_a_parallel_gateway_may_be_obeyed() {
    let xml = process("<subProcess id='s'>[and A][and ?B]</subProcess>[start s Z]");
    assert_runs(&xml, 9, "ABZ BAZ", &[]);
    let xml = xml.replace("<conditionExpression/>", "<conditionExpression>x</conditionExpression>");
    assert_runs(&xml, 9, "ABZ AZ BAZ", &["conditions are left out"]);
    assert_caveats(&xml, &["obeys the condition on the sequenceFlow \"and-B\""]);
}

#[test]
fn a_completion_quantity_may_be_ignored() {
    let inside = "<task id='A' completionQuantity='3'/>[A B]";
    let xml = process(&format!("<subProcess id='s'>{inside}</subProcess>[start s Z]"));
    assert_runs(&xml, 9, "ABBBZ ABBZ ABZ", &[]);
    assert_caveats(&xml, &["ignore the completionQuantity"]);
}

#[test]
fn a_second_start_event_may_reach_the_instance() {
    let joined = process("[start A and Z][start2 B and]");
    assert!(crate::runs::runs_of(accept(&joined).net(), 3).unwrap().contains("BAZ"));
    assert_caveats(&joined, &["\"start\" reach an instance", "\"start2\" reach an instance"]);
    assert_runs(&executable(&process("[start A][start2 B]")), 2, "AA AB BA BB", &[]);
}

#[test]
fn only_a_receiver_waits_in_an_executable_process() {
    let xml = pools("[start A]", "[start2 X]", "A>X");
    assert_runs(&xml, 9, "AX", &[]);
    assert_assumes(&xml, &["the task \"X\" waits for the message flow"]);
    assert_runs(&executable(&xml), 2, "AX XA", &["holds back only a receive task"]);
    assert_assumes(&executable(&xml), &[]);
    let receiving = pools("[start A]", "<receiveTask id='X'/>[start2 X]", "A>X");
    assert_runs(&executable(&receiving), 2, "AX", &[]);
    assert_assumes(&receiving, &[]);
}

#[test]
fn a_message_is_delivered_by_its_name() {
    let with = |second: &str| {
        let left = format!("<sendTask id='B' messageRef='{second}'/>[start xor A][xor B]");
        let messages = "<message id='m' name='Go'/><message id='n' name='Go'/>\
                        <message id='o' name='Stop'/><message id='e' name='${name}'/>";
        pools(&left, "<receiveTask id='X' messageRef='m'/>[X]", "A>X")
            .replace("<collaboration>", &format!("{messages}<collaboration>"))
    };
    for same in ["m", "n", "e"] {
        assert_runs(&with(same), 9, "AX BX", &[]);
        assert_caveats(&with(same), &["the receiveTask \"X\" can get one"]);
    }
    assert_runs(&with("o"), 9, "AX B", &[]);
}

#[test]
fn a_message_to_a_pool_may_reach_any_receiver_in_it() {
    let xml = pools("<receiveTask id='X'/>[X]", "[start xor A][xor B]", "A>X B>one");
    assert_runs(&xml, 9, "AX BX", &[]);
}

#[test]
fn each_message_of_its_name_may_start_a_process() {
    let xml = definitions(
        "<process id='p'><sendTask id='A' messageRef='m'/>[start A]</process><process id='q'>\
         <startEvent id='s'><messageEventDefinition messageRef='m'/></startEvent>[s X]</process>",
    );
    assert_runs(&xml, 2, "AX XA XX", &["more than once"]);
}

#[test]
fn an_executable_process_that_is_only_called_is_an_assumption() {
    let with = |attribute| {
        definitions(&format!(
            "<process id='p'><callActivity id='C' calledElement='q'/>[start A C]</process>\
             <process id='q' {attribute}>[start2 X]</process>"
        ))
    };
    assert_assumes(&with("isExecutable='true'"), &["\"q\" starts only when it is called"]);
    assert_assumes(&with(""), &[]);
}

#[test]
fn a_link_whose_name_is_also_caught_elsewhere_is_an_assumption() {
    let link = |element: &str, id: &str| {
        format!(
            "<intermediate{element}Event id='{id}'><linkEventDefinition name='on'/>\
             </intermediate{element}Event>"
        )
    };
    let (throw, near, far) = (link("Throw", "t"), link("Catch", "c"), link("Catch", "d"));
    let xml =
        process(&format!("{throw}{near}<subProcess id='s'>{far}[d X]</subProcess>[A t][c s]"));
    assert_assumes(&xml, &["\"t\" does not lead to the link of that name"]);
}

#[test]
fn an_engine_may_take_a_default_flow_beside_a_conditional_one() {
    let xml = executable(&process("<task id='A' default='A-C'/>[start A ?B][A C]"));
    assert_runs(&xml, 9, "ABC ACB", &[]);
    assert_caveats(&xml, &["takes every flow out of the task \"A\""]);
}

#[test]
fn a_race_of_two_events_that_occur_together_is_an_assumption() {
    let race = |second: &str| {
        let catch = |id, signal| {
            format!(
                "<intermediateCatchEvent id='{id}'><signalEventDefinition signalRef='{signal}'/>\
                 </intermediateCatchEvent>[g {id}]"
            )
        };
        process(&format!("<eventBasedGateway id='g'/>{}{}", catch("c", "s"), catch("d", second)))
    };
    assert_assumes(&race("s"), &["\"g\" takes one flow"]);
    assert_assumes(&race("t"), &[]);
}

#[test]
fn an_error_that_only_an_outer_event_subprocess_catches_is_an_assumption() {
    let (start, end) = (event("startEvent id='t'", "error"), event("endEvent id='e'", "error"));
    let xml = process(&format!(
        "<subProcess id='h' triggeredByEvent='true'>{start}</subProcess>\
         <subProcess id='s'>{end}[A e]</subProcess>[start s Z]"
    ));
    assert_runs(&xml, 9, "A", &["error", "event subprocess"]);
    assert_assumes(&executable(&xml), &["\"e\" is caught by an event subprocess"]);
}

#[test]
fn a_message_flow_may_start_its_pool_again() {
    let xml = pools("[start A]", "<receiveTask id='R'/>[start2 X R]", "A>R");
    assert_runs(&xml, 9, "AXR XAR", &[]);
    assert_runs(&executable(&xml), 3, "AXR AXX XAR XAX", &[]);
    assert_caveats(&executable(&xml), &["starts the process \"q\" again", "gives one message"]);
}

#[test]
fn a_race_for_what_the_model_itself_throws_is_an_assumption_for_an_engine() {
    let events = event("intermediateThrowEvent id='t'", "signal")
        + &event("intermediateCatchEvent id='c'", "signal")
        + &event("intermediateCatchEvent id='d'", "timer");
    let xml = process(&format!("<eventBasedGateway id='g'/>{events}[t g c][g d]"));
    assert_assumes(&xml, &[]);
    assert_assumes(&executable(&xml), &["\"g\" takes one flow"]);
}

#[test]
fn an_engine_may_end_a_subprocess_at_a_link() {
    let links = event("intermediateThrowEvent id='t' name='on'", "link")
        + &event("intermediateCatchEvent id='c' name='on'", "link");
    let xml = process(&format!("<subProcess id='s'>{links}[A t][c B]</subProcess>[start s Z]"));
    assert_runs(&xml, 9, "ABZ", &[]);
    assert_runs(&executable(&xml), 9, "ABZ AZ", &[]);
    assert_caveats(&executable(&xml), &["may end a branch"]);
}
