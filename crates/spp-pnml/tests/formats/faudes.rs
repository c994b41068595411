//! The generators of libFAUDES.

use spp_pnml::Format::Faudes;
use spp_pnml::WarningKind;

use crate::{accept, accept_with, options, refuse, sketch, warnings};

pub const TOKENS: &str = r#"% A door.
<Generator> "door"
<Alphabet> "badge" +C+ push&amp;go </Alphabet>
<States> "shut" open <Consecutive> 7 8 </Consecutive> </States>
<TransRel>
shut "badge" "open" % by name
2 push&amp;go 7
</TransRel>
<InitStates> shut </InitStates>
<MarkedStates> 7 </MarkedStates>
</Generator>"#;

pub const XML: &str = r#"<?xml version="1.0" encoding="ISO-8859-1" standalone="no"?>
<!DOCTYPE Generator SYSTEM "generator.dtd">
<Generator name="door" ftype="System">
<Alphabet><Event name="badge"><Controllable/></Event><Event name="push&amp;go"/></Alphabet>
<StateSet>
<State id="1" name="shut"><Initial/></State> <!-- <State id="3"/> -->
<State id="2" name="open"><Initial value="false"/><Marked/></State>
<Consecutive from="7" to="8"/>
</StateSet>
<TransitionRelation>
<Transition x1="shut" event="badge" x2="2"/><Transition x1="2" event="push&amp;go" x2="7"/>
</TransitionRelation>
</Generator>"#;

#[test]
fn both_styles_give_the_same_net() {
    for text in [
        TOKENS.into(),
        XML.into(),
        XML.replace("id=\"2\" name=\"open\"", "id=2 name='open'"),
        TOKENS.replace("\"shut\" open", "shut#1 0x1f open#2 <Colors> red </Colors>"),
        format!("<cGenerator>{TOKENS}<Controllable> badge </Controllable></cGenerator>"),
    ] {
        let document = accept(Faudes, &text);
        let expected = "shut=1 open=0 7=0 8=0; badge: shut -> open; push&go: open -> 7";
        assert_eq!((&*sketch(&document), warnings(&document)), (expected, vec![]), "{text}");
        assert_eq!((document.marked.len(), document.controllable), (1, vec!["badge".into()]));
    }
}

#[test]
fn transitions_alone_introduce_their_states_and_events() {
    let document = accept(Faudes, "<Generator><T> a go b b back a </T><I> b </I></Generator>");
    assert_eq!(sketch(&document), "a=0 b=1; go: a -> b; back: b -> a");
    let partly =
        accept(Faudes, "<Generator><S> a#5 </S><T> a go b 6 go 9 </T><I> a </I></Generator>");
    assert_eq!(sketch(&partly), "a=1 b=0 9=0; go: a -> b; go: b -> 9");
}

#[test]
fn a_name_that_is_a_number_is_not_that_number() {
    let text = r#"<Generator><States> "2" 2 </States><T> "2" go 2 </T><I> 1 </I></Generator>"#;
    assert_eq!(sketch(&accept(Faudes, text)), "2=1 #2=0; go: 2 -> #2");
}

#[test]
fn clocks_only_remove_runs() {
    let timed = TOKENS.replace("% by name", "<Timing><Guard> c LT 5 </Guard></Timing>");
    assert_eq!(warnings(&accept(Faudes, timed)), [WarningKind::Time]);
}

#[test]
fn what_is_unknown_or_broken_is_refused() {
    for (old, new, cause, line) in [
        ("% by name", "<Push> x </Push>", "--ignore Push", 6),
        ("<States>", "<States kind='x'>", "--ignore kind", 4),
        ("> shut <", "> shtu <", "no state \"shtu\"", 9),
        ("s> 7 <", "s> 9 <", "no state number 9", 10),
        ("\"badge\" +", "\"\" +", "no name", 3),
        ("shut \"badge\"", "0x1 \"badge\"", "the source state", 6),
        ("go 7", "go", "the target state", 8),
        ("shut \"badge\"", "shut knock", "not in the alphabet", 6),
        ("7 8", "2 8", "twice", 4),
        ("7 8", "8 7", "a range", 4),
        ("</States>", "</State>", "expected </States>", 4),
        ("> shut <", "> <", "--start", 1),
    ] {
        assert_eq!(refuse(Faudes, TOKENS.replace(old, new), cause).line(), Some(line), "{new}");
    }
    refuse(Faudes, [TOKENS, TOKENS].join("\n"), "second");
    for text in [TOKENS, XML] {
        (0..text.len()).for_each(|length| _ = refuse(Faudes, &text[..length], ""));
    }
    let text = TOKENS.replace("% by name", "<Push> x </Push>");
    let document = accept_with(Faudes, text, &options(|it| it.ignore = vec!["Push".into()]));
    assert_eq!(warnings(&document), [WarningKind::Ignored]);
}

#[test]
fn a_range_cannot_fill_the_memory() {
    for range in ["7 30000000", "0 18446744073709551615"] {
        // The state 2 is there already, so a range that is walked at all meets another error.
        refuse(Faudes, TOKENS.replace("7 8", range).replace("> 7 3", "> 2 3"), "the limit");
    }
}
