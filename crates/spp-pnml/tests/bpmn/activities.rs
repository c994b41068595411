//! Tasks, loops and subprocesses.

use crate::shorthand::{accept, assert_runs, event, process};

fn marked(element: &str, id: &str, marker: &str, content: &str) -> String {
    process(&format!("<{element} id='{id}'>{marker}{content}</{element}>[start {id} Z]"))
}

#[test]
fn each_task_is_one_visible_transition_with_its_id_and_name() {
    let xml = process(
        "<userTask id='t' name=' Pay&#10;out '><standardLoopCharacteristics/></userTask>\
         <scriptTask id='u'><script>x</script></scriptTask><subProcess id='v' name='Empty'/>\
         <callActivity id='w' name='Pay out'/>[start t u v w end][start w]",
    );
    let document = accept(&xml);
    let visible = document.net().transitions().filter(|transition| !transition.is_invisible());
    let visible: Vec<_> = visible.map(|task| (task.id(), task.label())).collect();
    assert_eq!(visible, [("t", "Pay out"), ("u", "u"), ("v", "Empty"), ("w", "Pay out")]);
}

#[test]
fn no_silent_step_shares_the_event_of_a_task() {
    let xml = process(
        "<task id='A' name='and'/><task id='B' name='start \"go\"'/>\
         <startEvent id='s' name='go'/>[s and A B]",
    );
    let document = accept(&xml);
    for event in ["and", "start \"go\""] {
        assert_eq!(document.net().transitions().filter(|it| it.label() == event).count(), 1);
    }
}

#[test]
fn a_name_or_id_means_every_step_by_which_its_elements_act() {
    let xml = process(
        "<subProcess id='s' name='Pay'><standardLoopCharacteristics testBefore='true'/>[A]\
         </subProcess><task id='t' name='Pay'><standardLoopCharacteristics/></task>\
         <boundaryEvent id='b' name='Pay' attachedToRef='t'/><exclusiveGateway id='x' name='Ok?'/>\
         [start s t x B][x C]",
    );
    let net = accept(&xml).content.into_net();
    let named = |name| {
        let is_it = |it: &spp_core::Transition| {
            it.aliases().chain([it.id(), it.label()]).any(|alias| alias == name)
        };
        net.transitions().filter(is_it).map(|it| it.id()).collect::<Vec<_>>()
    };
    assert_eq!(named("Pay"), ["s", "s/again", "t", "b", "b/late"]);
    assert_eq!([named("s"), named("b")], [["s", "s/again"], ["b", "b/late"]]);
    assert_eq!([named("x"), named("Ok?")], [["x/x-B", "x/x-C"]; 2]);
}

#[test]
fn a_loop_runs_at_least_once_unless_it_tests_first() {
    let (after, before) =
        ("<standardLoopCharacteristics/>", "<standardLoopCharacteristics testBefore='true'/>");
    assert_runs(&marked("task", "A", after, ""), 3, "AAA AAZ AZ", &[]);
    assert_runs(&marked("task", "A", before, ""), 2, "AA AZ Z", &["not at all"]);
    assert_runs(&marked("subProcess", "s", after, "[A B]"), 4, "ABAB ABZ", &[]);
    assert_runs(&marked("subProcess", "s", before, "[A B]"), 3, "ABA ABZ Z", &["not at all"]);
}

#[test]
fn instances_may_be_none_unless_their_number_is_fixed() {
    let instances = |attributes, count| {
        format!(
            "<multiInstanceLoopCharacteristics {attributes}><loopCardinality>{count}\
             </loopCardinality></multiInstanceLoopCharacteristics>"
        )
    };
    let warned = &["multi-instance"];
    assert_runs(&marked("task", "A", &instances("", "n"), ""), 2, "AA AZ Z", warned);
    assert_runs(&marked("task", "A", &instances("", "2"), ""), 2, "AA AZ", warned);
    assert_runs(&marked("subProcess", "s", &instances("", "2"), "[A B]"), 2, "AA AB", warned);
    let in_turn = instances("isSequential='true'", "2");
    assert_runs(&marked("subProcess", "s", &in_turn, "[A B]"), 2, "AB", warned);
}

#[test]
fn quantities_multiply_tokens_and_never_block() {
    assert_runs(&process("<task id='A' completionQuantity='2'/>[start A B]"), 9, "ABB", &[]);
    let needs_two = process("<task id='A' startQuantity='2'/>[start A B]");
    assert_runs(&needs_two, 9, "AB", &["startQuantity"]);
}

#[test]
fn a_subprocess_ends_with_its_last_branch() {
    let inside = |content| marked("subProcess", "s", "", content);
    assert_runs(&inside("[start2 and A end][and B end2]"), 9, "ABZ BAZ", &[]);
    assert_runs(&inside("[A][B]"), 9, "ABZ BAZ", &[]);
    assert_runs(&inside("[start2 or A][or B]"), 9, "ABZ AZ BAZ BZ", &[]);
    assert_runs(&inside("[start2]"), 9, "Z", &[]);
    let unused = "<task id='U' isForCompensation='true'/>[A]";
    assert_runs(&inside(unused), 9, "AUZ AZ UAZ", &["no incoming flow"]);
    let rework = "[start2 xor and A and2 xor2 end][and B and2][xor2 xor]";
    assert_runs(&inside(rework), 3, "ABA ABB ABZ BAA BAB BAZ", &[]);
    let nested = "<subProcess id='t'>[A][B]</subProcess>[C]";
    assert_runs(&inside(nested), 9, "ABCZ ACBZ BACZ BCAZ CABZ CBAZ", &[]);
}

#[test]
fn a_wide_subprocess_waits_for_all_its_branches() {
    for (width, branch) in [
        (20, "[and t# end#]"),
        (300, "[and t#]"),
        (20, "[and xor# t# end#][xor# u#]"),
        (30, "[and and1# t# and2# and3# end1#][and1# u# and2#][and3# end2#]"),
        (20, "[and or# t# or1#][or# u# or1#]"),
    ] {
        let second = if branch.contains("u#") { "<task id='u#'/>" } else { "" };
        let branch = format!("<task id='t#'/>{second}{branch}");
        let numbers = (1000..1000 + width).map(|number: u32| number.to_string());
        let branches: String = numbers.map(|number| branch.replace('#', &number)).collect();
        let document = accept(&marked("subProcess", "s", "", &format!("[start2 and]{branches}")));
        let warnings = format!("{:?}", document.warnings);
        assert!(!warnings.contains("no known bound"), "{warnings}");
        let mut tokens: Vec<_> = document.net().places().map(|place| place.tokens()).collect();
        let mut fire_all_but = |held: &str| {
            let mut fired = Vec::new();
            while let Some(next) = document.net().transitions().find(|it| {
                let is_enabled = it.consume().iter().all(|&(place, n)| tokens[place.index()] >= n);
                is_enabled && it.id() != held
            }) {
                next.consume().iter().for_each(|&(place, n)| tokens[place.index()] -= n);
                next.produce().iter().for_each(|&(place, n)| tokens[place.index()] += n);
                fired.push(next.id());
            }
            fired.contains(&"Z")
        };
        assert!(!fire_all_but("t1007") && fire_all_but(""));
    }
}

#[test]
fn a_subprocess_does_not_count_branches_without_a_bound() {
    let spawning = marked("subProcess", "s", "", "[start2 A xor end][xor and A][and B]");
    assert_runs(&spawning, 2, "AA AB AZ", &["no known bound"]);
    let reminder = event("boundaryEvent id='b' attachedToRef='A' cancelActivity='false'", "timer");
    let reminding = marked("subProcess", "s", "", &format!("{reminder}[start2 A][b R]"));
    assert_runs(&reminding, 2, "AR AZ RA RR", &["non-interrupting timer", "no known bound"]);
}

#[test]
fn an_ad_hoc_subprocess_runs_its_parts_at_will() {
    let xml = marked("adHocSubProcess", "s", "", "[A][B]");
    assert_runs(&xml, 2, "AA AB AZ BA BB BZ ZA ZB", &["ad-hoc"]);
}
