//! Each kind of PNML that must not be read.

use spp_pnml::Format::Pnml;
use spp_pnml::WarningKind;

use crate::{accept_with, options, page, refuse, sketch, warnings, with_p_and_t};

#[test]
fn special_arcs_are_refused_in_any_spelling() {
    for (kind, cause) in
        [("inhibitor", "an inhibitor arc"), ("Reset", "a reset arc"), ("transport", "unknown kind")]
    {
        for arc in [
            format!("<arc id='a' source='p' target='t' type='{kind}'/>"),
            format!("<arc id='a' source='p' target='t'><type value='{kind}'/></arc>"),
            format!("<arc id='a' source='p' target='t'><type><text> {kind} </text></type></arc>"),
            format!("<arc id='a' source='p' target='t'><arctype>{kind}</arctype></arc>"),
            format!(
                "<arc id='a' source='p' target='t'><toolspecific tool='Petri.NET'><type>{kind}</type></toolspecific></arc>"
            ),
            format!("<arc id='a' source='p' target='t'><type name='{kind}'/></arc>"),
            format!("<arc id='a' source='p' target='t'><type text='{kind}'/></arc>"),
            format!("<arc id='a' source='p' target='t' xsi:type='x:{kind}Arc'/>"),
            format!("<arc id='a' source='p' target='t'><inscription type='{kind}'/></arc>"),
            format!("<{kind}Arc id='a' source='p' target='t'/>"),
        ] {
            let error = refuse(Pnml, with_p_and_t(&arc), cause);
            assert!(error.to_string().contains(r#"the arc "a" from "p" to "t""#), "{error}");
        }
    }
    for rest in [
        "<arc source='p' target='t' type='tapnInhibitor'/>",
        "<arc source='p' target='t'><type value='inhibition'/></arc>",
        "<arc source='p' target='t' isInhibitor='true'/>",
        "<arc source='p' target='t'><toolspecific><inhibitor/></toolspecific></arc>",
        "<arc source='p' target='t' xsi:type='x:InhibitorArc'/>",
        "<arc source='p' target='t'><toolspecific><type>inhibitor</type></toolspecific></arc>",
        "<arc source='p' target='t'><type><inhibitor/></type></arc>",
    ] {
        refuse(Pnml, with_p_and_t(rest), "an inhibitor arc");
    }
}

/// Each has one unknown part, called `extra`.
const UNKNOWN: [&str; 14] = [
    "<extra><arc source='t' target='p'/></extra>",
    "<page><extra/></page>",
    "<page extra='1'/>",
    "<place id='q'><extra><token>7</token></extra></place>",
    "<place id='q' extra='2'/>",
    "<place id='q'><initialMarking><text>0</text><extra>red</extra></initialMarking></place>",
    "<place id='q'><initialMarking x:extra='red'>0</initialMarking></place>",
    "<place id='q'><initialMarking><value><extra>1</extra></value></initialMarking></place>",
    "<transition id='u'><extra/></transition>",
    "<referenceTransition id='r' ref='t' extra='1'/>",
    "<arc source='p' target='t' extra='true'/>",
    "<arc source='p' target='t'><type value='normal' extra='inhibitor'/></arc>",
    "<arc source='p' target='t'><inscription><extra>x</extra></inscription></arc>",
    "<arc source='p' target='t'><toolspecific tool='Petri.NET'><extra/></toolspecific></arc>",
];

#[test]
fn what_is_unknown_is_refused_by_name_and_position() {
    for rest in UNKNOWN {
        let error = refuse(Pnml, with_p_and_t(&format!("\n{rest}")), "use --ignore");
        assert!(error.hint().unwrap().value.as_ref().unwrap().ends_with("extra"), "{error}");
        assert_eq!(error.line(), Some(2));
    }
}

#[test]
fn an_ignored_name_is_skipped_with_one_warning() {
    let ignore = options(|it| it.ignore = vec!["unused".into(), "extra".into()]);
    let document = accept_with(Pnml, with_p_and_t(UNKNOWN[3]), &ignore);
    assert_eq!(sketch(&document), "p=1 q=0; t:  -> ");
    for rest in UNKNOWN {
        let document = accept_with(Pnml, with_p_and_t(&format!("{rest}<extra/>")), &ignore);
        assert_eq!(warnings(&document), [WarningKind::Ignored], "{rest}");
        assert!(document.warnings[0].to_string().contains("extra"));
    }
}

#[test]
fn what_would_be_lost_is_refused() {
    for (rest, cause) in [
        ("<marking><place idref='p'><text>3</text></place></marking>", "<marking>"),
        ("<token id='k' place='p'/>", "<token>"),
        (
            "<place id='q'><toolspecific tool='Petri.NET'><type>int</type></toolspecific></place>",
            "coloured",
        ),
        (
            "<place id='q'><initialMarking><toolspecific tool='spp'><open/></toolspecific></initialMarking></place>",
            "<toolspecific>",
        ),
        ("<xi:include href='more.xml'/>", "<include>"),
        ("<transiton id='u'/>", "unknown element"),
        ("<place id='q' initialMarkng='1'/>", "initialMarkng"),
        ("<place id='q'>3</place>", "outside a label"),
        ("<arc source='t' target='p' wieght='2'/>", "wieght"),
        ("<arc source='p' target='t' type='test' bidirectional='true'/>", "two kinds"),
        ("<referencePlace id='r' ref='p' capacity='1'/>", "a capacity of its own"),
    ] {
        refuse(Pnml, with_p_and_t(rest), cause);
    }
    let shared = "<pnml><shared-place name='p' initialMarking='3'/>";
    refuse(Pnml, with_p_and_t("").replace("<pnml>", shared), "as 1 and as 3");
}

#[test]
fn colours_outside_a_symmetric_net_are_refused() {
    for rest in [
        "<place id='q'><hlinitialMarking><text>1'red</text></hlinitialMarking></place>",
        "<place id='q'><type><structure><usersort declaration='s'/></structure></type></place>",
        "<place id='q'><initialMarking><structure><all/></structure></initialMarking></place>",
        "<place id='q'><initialMarking><value>Red,1,Blue,1</value></initialMarking></place>",
        "<place id='q' initialMarking='Red,1'/><arc source='q' target='t' weight='Blue,1'/>",
        "<transition id='u'><condition><structure><match/></structure></condition></transition>",
        "<arc source='p' target='t'><hlinscription/></arc>",
        "<place id='q'><initialMarking><text>0</text><colors><color>red</color></colors></initialMarking></place>",
        "<place id='q'><initialMarking><token><value>1</value></token><token><value>1</value></token></initialMarking></place>",
        "<place id='q'><tokens><token/></tokens></place>",
    ] {
        refuse(Pnml, with_p_and_t(rest), "coloured net");
    }
    for (net_type, marking) in [
        ("RefNet", "<text>0</text>"),
        ("http://www.daimi.au.dk/CPnets/pnml/hlpn", "<!--n`()--><text>0</text>"),
    ] {
        let place = format!("<place id='q'><initialMarking>{marking}</initialMarking></place>");
        refuse(Pnml, format!("<pnml><net type='{net_type}'>{place}</net></pnml>"), "coloured net");
    }
}

#[test]
fn a_count_that_is_not_plainly_a_whole_number_is_refused() {
    for count in [
        "-1",
        "1.5",
        "1.000",
        "1,000",
        "1 000",
        "N",
        "18446744073709551616",
        "Default,#(p)",
        "1</text><text>2",
    ] {
        let place =
            format!("<place id='q'><initialMarking><text>{count}</text></initialMarking></place>");
        refuse(Pnml, page(&place), "the marking of the place \"q\"");
        let arc = format!(
            "<arc source='p' target='t'><inscription><text>{count}</text></inscription></arc>"
        );
        refuse(Pnml, with_p_and_t(&arc), "the weight of the arc");
        refuse(Pnml, with_p_and_t(&arc.replace("inscription", "weight")), "the weight of the arc");
    }
}

#[test]
fn a_net_that_makes_no_sense_is_refused() {
    for (rest, cause) in [
        ("<place id='p'/>", "used twice"),
        ("<page><place id='p'/></page>", "used twice"),
        ("<transition id='p'/>", "used twice"),
        ("<place/>", "has no `id`"),
        ("<arc source='p'/>", "has no `target`"),
        ("<arc source='p' source='t' target='t'/>", "duplicate"),
        ("<arc source='p' target='p'/>", "must join a place and a transition"),
        ("<arc source='p' target='t' weight='2'><inscription>3</inscription></arc>", "given twice"),
        (&"<arc source='p' target='t' weight='18446744073709551615'/>".repeat(2), "add up"),
        ("<referencePlace id='r' ref='t'/>", "leads to the transition"),
        ("<referencePlace id='r' ref='gone'/>", "missing"),
        ("<referencePlace id='r' ref='s'/><referencePlace id='s' ref='r'/>", "cycle"),
        ("<referencePlace id='r' ref='p' initialMarking='1'/>", "tokens of its own"),
        ("<transition id='u'><type><text>XOR</text></type></transition>", "\"XOR\""),
        ("<group><place id='q'/></group>", "<group>"),
        ("<instance id='i' ref='m'/>", "<instance>"),
    ] {
        refuse(Pnml, with_p_and_t(rest), cause);
    }
    refuse(Pnml, "<pnml><shared-place name='s'/><net id='a'/><net id='b'/></pnml>", "share nodes");
}

#[test]
fn what_is_not_pnml_is_refused() {
    refuse(Pnml, "", "not PNML");
    refuse(Pnml, "<definitions/>", "its root is <definitions>");
    refuse(Pnml, "<pnml/>", "no <net>");
    refuse(Pnml, page("").repeat(2), "after </pnml>");
    refuse(Pnml, page("<place id='p'></transition>"), "not well-formed");
}

#[test]
fn no_part_of_a_file_passes_for_the_whole() {
    let text =
        with_p_and_t("<arc source='p' target='t'><inscription><text>12</text></inscription></arc>");
    for length in 0..text.len() {
        refuse(Pnml, &text[..length], "");
    }
}

#[test]
fn a_misspelling_gets_its_line_and_a_near_name() {
    let ours = |content| {
        format!(
            "<toolspecific tool='spp' version='1'><problem>\n  {content}</problem></toolspecific>"
        )
    };
    for (rest, near) in [
        ("<place id='vault'/>\n  <arc source='t' target='valut'/>".into(), "vault"),
        ("<place id='q'>\n  <initalMarking>1</initalMarking></place>".into(), "initialMarking"),
        (ours("<secert place='p' requirement='1'/>"), "secret"),
        (ours("<event name='t' cots='1'/>"), "cost"),
        (ours("<event name='t' counting='indicator'/>"), "Indicator"),
        (ours("<event name='T'/>"), "t"),
    ] {
        let error = refuse(Pnml, with_p_and_t(&rest), "");
        assert_eq!(
            (error.line(), error.column(), error.suggestion()),
            (Some(2), Some(3), Some(near))
        );
    }
    refuse(Pnml, with_p_and_t(&ours("<event name='t' cost='2,5'/>")), "decimal comma");
    refuse(Pnml, with_p_and_t(&ours("<secret place='p' requirement='1'/>")), "initially marked");
    refuse(Pnml, page("<toolspecific tool='spp' version='2'/>"), "version 2");
}
