//! Each kind of PNML that is read.

use spp_core::Position;
use spp_pnml::Format::Pnml;
use spp_pnml::{ErrorKind, ReadOptions, WarningKind, read_bytes};

use crate::{accept, page, refuse, sketch, warnings, with_p_and_t};

const NODES: &str =
    r#"<arc source="p" target="t"/><place id="p" initialMarking="1"/><transition id="t"/>"#;

#[test]
fn any_wrapping_gives_the_same_net() {
    for text in [
        format!("<pnml><net>{NODES}</net></pnml>"),
        format!(
            r#"<pnml xmlns="urn:any"><net type="symmetricnet"><page><page>{NODES}</page></page></net></pnml>"#
        ),
        format!("<pnml><module><ports><port id='x'/></ports><net>{NODES}</net></module></pnml>"),
        format!("<!-- run with --flag --><!DOCTYPE pnml SYSTEM 'pnml.dtd'>\n{}", page(NODES)),
        format!("<x:pnml xmlns:x='urn:any'><x:net>{}</x:net></x:pnml>", NODES.replace('<', "<x:")),
        page(&format!(
            "{NODES}<finalmarkings><marking><place idref='p'><text>5</text></place></marking></finalmarkings>"
        )),
        page(&format!("{NODES}<toolspecific tool='x'><place id='q'/></toolspecific>")),
    ] {
        let document = accept(Pnml, &text);
        assert_eq!(sketch(&document), "p=1; t: p -> ", "{text}");
        assert_eq!(warnings(&document), []);
    }
}

#[test]
fn numbers_are_read_in_every_spelling() {
    for (label, marking, weight) in [
        ("<text>\n 3 </text>", 3, "3*p"),
        ("<graphics><offset x='1' y='2'/></graphics><value>3</value>", 3, "3*p"),
        ("<value>1</value><text>3</text>", 3, "3*p"),
        ("<value>Default,3</value>", 3, "3*p"),
        ("<value>Red,0,Default,3</value>", 3, "3*p"),
        ("<text><![CDATA[3]]></text>", 3, "3*p"),
        ("<text>&#51;<!-- thirty -->0</text>", 30, "30*p"),
        ("<text value='3'/>", 3, "3*p"),
        ("<text value='3'>3</text>", 3, "3*p"),
        ("3.0", 3, "3*p"),
        ("<token><value>3</value></token>", 3, "3*p"),
        ("<text>[];[]; []</text>", 3, "3*p"),
        ("<text>3`()</text>", 3, "3*p"),
        ("<text>3</text><colors/>", 3, "3*p"),
        ("<text>18446744073709551615</text>", u64::MAX, "18446744073709551615*p"),
        ("<text/>", 0, "p"),
        ("<text>0</text>", 0, ""),
    ] {
        let text = page(&format!(
            "<place id='p'><initialMarking>{label}</initialMarking></place><transition id='t'/>
             <arc source='t' target='p'><inscription>{label}</inscription></arc>"
        ));
        assert_eq!(sketch(&accept(Pnml, text)), format!("p={marking}; t:  -> {weight}"));
    }
}

#[test]
fn a_marking_is_found_under_its_other_names() {
    for place in [
        "<place id='p' x:initialMarking='3'/>",
        "<place id='p'><tokens>3</tokens></place>",
        "<place id='p'><initialTokens count='3'/></place>",
        "<place id='p'><toolspecific><initialMarking>3</initialMarking></toolspecific></place>",
        "<place id='p' initialMarking='3'><tokens>1</tokens></place>",
    ] {
        assert_eq!(sketch(&accept(Pnml, page(place))), "p=3", "{place}");
    }
}

#[test]
fn black_tokens_in_several_labels_add_up() {
    let marking = "<initialMarking><text>[]</text></initialMarking>".repeat(2);
    let text = format!("<pnml><net type='RefNet'><place id='p'>{marking}</place></net></pnml>");
    assert_eq!(sketch(&accept(Pnml, text)), "p=2");
}

#[test]
fn a_net_with_only_the_sort_dot_is_plain() {
    let times = |number: u64, token: &str| {
        format!(
            "<numberof><subterm><numberconstant value='{number}'><positive/></numberconstant></subterm>
             <subterm>{token}</subterm></numberof>"
        )
    };
    let sum = format!(
        "<add><subterm>{}</subterm><subterm><all><usersort declaration='s'/></all></subterm></add>",
        times(2, "<dotconstant/>")
    );
    let weight = times(2, "<useroperator declaration='dot'/>");
    let text = page(&format!(
        "<place id='p'><type><text>Any name</text><structure><usersort declaration='s'/></structure></type>
           <hlinitialMarking><text>2'dot + s.all</text><structure>{sum}</structure></hlinitialMarking></place>
         <transition id='t'><condition><text>true</text><structure><booleanconstant value='true'/></structure></condition></transition>
         <arc source='p' target='t'><hlinscription><structure>{weight}</structure></hlinscription></arc>
         <arc source='t' target='p'><hlinscription><text>(4'dot)</text></hlinscription></arc>
         <declaration><structure><declarations><namedsort id='s'><dot/></namedsort></declarations></structure></declaration>"
    ));
    assert_eq!(sketch(&accept(Pnml, &text)), "p=3; t: 2*p -> 4*p");
    refuse(Pnml, text.replace("<place id='p'", "<place id='p' initialMarking='1'"), "given twice");
    refuse(Pnml, text.replace("<dot/>", "<bool/>"), "not of the sort");
}

#[test]
fn the_attributes_of_a_count_are_no_part_of_a_name() {
    let text = page("<transition id='t'><name weight='bold'>login</name></transition>");
    assert_eq!(sketch(&accept(Pnml, text)), "; login:  -> ");
}

#[test]
fn each_kind_of_arc_has_its_effect() {
    let test =
        |weight| format!("<arc source='p' target='t' weight='{weight}'><type value='test'/></arc>");
    let input = "<arc source='p' target='t'/>";
    for (arcs, effect) in [
        (
            "<inputArc source='p' target='t'/><outputArc source='t' target='p' weight='2'/>",
            "p -> 2*p",
        ),
        ("<arc source='p' target='t' type='timed' inscription='[0,inf)' weight='4'/>", "4*p -> "),
        ("<arc source='t' target='p' inscription='1' weight='2'/>", " -> 2*p"),
        ("<arc source='t' target='p' inscription='2'/>", " -> 2*p"),
        ("<arc source='p' target='t'><arctype><text>Read Arc</text></arctype></arc>", "p -> p"),
        (
            "<arc source='p' target='t' inhibitor='false'><name><text>reset</text></name></arc>",
            "p -> ",
        ),
        (
            "<arc source='t' target='p'><toolspecific><weight>5</weight></toolspecific></arc>",
            " -> 5*p",
        ),
        ("<arc source='p' target='t' xsi:type='x:ReadArc' x:weight='2'/>", "2*p -> 2*p"),
        ("<arc source='p' target='t'><type><graphics/><read/></type></arc>", "p -> p"),
        ("<arc source='p' target='t' bidirectional='true'/>", "p -> p"),
        ("<arc source='p' target='t'><cardinality>2</cardinality></arc>", "2*p -> "),
        ("<arc source='p' target='t'><inscription type='int' value='2'/></arc>", "2*p -> "),
        (
            "<arc source='p' target='t' sourceName='reset'><description>reset it</description></arc>",
            "p -> ",
        ),
        ("<arc source='p' target='t'><weight><text value='2'>2</text></weight></arc>", "2*p -> "),
        ("<arc source='p' target='t'><weight value='2' text='2'>2</weight></arc>", "2*p -> "),
        ("<arc source='p' target='t'><type><text>both</text></type></arc>", "p -> p"),
        (
            "<arc source='p' target='t'><toolspecific tool='x'><type>curved</type><any/></toolspecific></arc>",
            "p -> ",
        ),
        (&input.repeat(2), "2*p -> "),
        (&test(2), "2*p -> 2*p"),
        // A test arc looks at the same tokens as the arc that consumes them.
        (&(test(1) + input), "p -> "),
        (&(test(3) + &test(2) + input), "3*p -> 2*p"),
        (&format!("<arc source='p' target='t' type='biflow'/>{input}"), "2*p -> p"),
    ] {
        let document = accept(Pnml, with_p_and_t(arcs));
        assert_eq!(sketch(&document), format!("p=1; t: {effect}"), "{arcs}");
        assert_eq!(warnings(&document), []);
    }
}

#[test]
fn chains_of_references_are_followed() {
    let text = with_p_and_t(
        "<page id='h'><arc source='r2' target='u'/><referencePlace id='r2' ref='r1'/>
         <referenceTransition id='u' ref='t'/></page><referencePlace id='r1' ref='p'/>",
    );
    assert_eq!(sketch(&accept(Pnml, text)), "p=1; t: p -> ");
}

#[test]
fn a_subprocess_is_replaced_by_its_page() {
    let outer = "<place id='a' initialMarking='1'/><place id='b'/>
        <transition id='sub'><toolspecific tool='WoPeD'><subprocess>true</subprocess></toolspecific></transition>
        <arc source='a' target='sub'/><arc source='sub' target='b'/>";
    let inner = "<page id='sub'><net><place id='a'/><place id='b'/><transition id='step'/>
        <arc source='a' target='step'/><arc source='step' target='b'/></net></page>";
    for text in [[outer, inner].concat(), [inner, outer].concat()] {
        assert_eq!(sketch(&accept(Pnml, page(&text))), "a=1 b=0; step: a -> b");
    }
    let empty = "<page id='sub'><net><place id='a'/><place id='b'/></net></page>";
    assert_eq!(sketch(&accept(Pnml, page(&[outer, empty].concat()))), "a=1 b=0; sub: a -> b");

    let lacking = "<page id='sub'><net><place id='a'/><transition id='step'/></net></page>";
    refuse(Pnml, page(&[outer, lacking].concat()), "lacks the place \"b\"");
    let clashing = inner.replace("<net>", "<net><place id='c'/>");
    refuse(Pnml, page(&[outer, "<place id='c'/>", &clashing].concat()), "\"c\" is used twice");
}

#[test]
fn capacities_are_kept() {
    for (content, capacity) in [
        ("<capacity><value>2</value></capacity>", Some(2)),
        ("<toolspecific tool='x'><capacity>7</capacity></toolspecific>", Some(7)),
        ("<capacity><value>0</value></capacity>", None),
        ("<toolspecific tool='x'><capacity>Unlimited</capacity></toolspecific>", None),
    ] {
        let document = accept(Pnml, page(&format!("<place id='p'>{content}</place>")));
        assert_eq!(document.net().places().next().unwrap().capacity(), capacity, "{content}");
    }
    refuse(Pnml, page("<place id='p' initialMarking='3' capacity='2'/>"), "capacity");
}

#[test]
fn names_positions_and_invisibility_are_kept() {
    let document = accept(
        Pnml,
        page(
            "<transition id='a'><name><text> pay &amp; go </text><graphics><position x='9' y='9'/></graphics></name>
               <graphics><position x='1.5' y='-2'/></graphics>
               <toolspecific tool='x'><name>other</name></toolspecific></transition>
             <transition id='b' name='pay &amp; go'/>
             <transition id='c'><name><text/></name><toolspecific tool='ProM' activity='$invisible$'/></transition>",
        ),
    );
    let found = document.net().transitions().map(|t| (t.label(), t.position(), t.is_invisible()));
    let at = Some(Position { x: 1.5, y: -2.0 });
    assert_eq!(
        found.collect::<Vec<_>>(),
        [("pay & go", at, false), ("pay & go", None, false), ("c", None, true)]
    );
}

#[test]
fn what_only_removes_runs_gets_a_warning() {
    use WarningKind::{Guards, Priorities, Time};

    for (rest, kind) in [
        ("<transition id='u'><priority><value>2</value></priority></transition>", Priorities),
        (
            "<transition id='u'><toolspecific><property key='priority'>1</property></toolspecific></transition>",
            Priorities,
        ),
        ("<transition id='u'><timed><value>true</value></timed></transition>", Priorities),
        (
            "<transition id='u'><delay><interval><cn>1</cn><cn>2</cn></interval></delay></transition>",
            Time,
        ),
        ("<transition id='u' urgent='true'/>", Time),
        ("<place id='q' invariant='&lt;= 5'/>", Time),
        ("<arc source='p' target='t' type='timed' inscription='[2,4]'/>", Time),
        ("<transition id='u' guard='amount &gt; 5'/>", Guards),
        (
            "<transition id='u'><toolspecific><condition>x == 1</condition></toolspecific></transition>",
            Guards,
        ),
    ] {
        let document = accept(Pnml, with_p_and_t(rest));
        assert_eq!(warnings(&document), [kind], "{rest}");
        assert!(document.warnings[0].to_string().contains("still valid but may cost more"));
    }
    let equal = "<transition id='t' priority='5' guard='true'/><transition id='u' priority='5'/>";
    assert_eq!(warnings(&accept(Pnml, page(equal))), []);
}

#[test]
fn a_net_in_which_nothing_can_fire_gets_a_warning() {
    let dead = page(&NODES.replace("\"1\"", "\"0\""));
    assert_eq!(warnings(&accept(Pnml, &dead)), [WarningKind::NoTokens]);
    assert_eq!(
        warnings(&accept(Pnml, dead.replace("</page>", "<transition id='source'/></page>"))),
        []
    );
}

#[test]
fn one_of_several_nets_is_chosen_by_id_name_or_number() {
    let text = "<pnml><net id='coloured'><place id='p'><hlinitialMarking/></place></net>
        <net id='plain'><name><text>Shop</text></name><place id='q'/></net><net><place id='r'/></net></pnml>";
    let error = refuse(Pnml, text, "--net");
    assert!(
        matches!(error.kind(), ErrorKind::SeveralNets(nets) if nets == &["coloured", "plain", "3"])
    );
    let choose = |choice: &str| {
        let mut options = ReadOptions::default();
        options.net = Some(choice.into());
        read_bytes(text.as_bytes(), Pnml, &options)
    };
    for (choice, net) in [("plain", "q=0"), ("Shop", "q=0"), ("3", "r=0")] {
        assert_eq!(sketch(&choose(choice).unwrap()), net);
    }
    assert_eq!(choose("plane").unwrap_err().suggestion(), Some("plain"));
    assert!(matches!(choose("coloured").unwrap_err().kind(), ErrorKind::Unsupported(_)));
}
