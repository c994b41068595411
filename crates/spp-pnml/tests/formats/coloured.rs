//! Symmetric nets.

use spp_core::{Coverability, Options, Target, cover};
use spp_pnml::Format::Pnml;

use crate::{accept, accept_with, options, refuse};

const DECLARATIONS: &str = "
    <namedsort id='U' name='User'><cyclicenumeration>
      <feconstant id='u0' name='ann'/><feconstant id='u1' name='bob'/><feconstant id='u2' name='eve'/>
    </cyclicenumeration></namedsort>
    <namedsort id='N'><finiteintrange start='-1' end='1'/></namedsort>
    <namedsort id='B'><bool/></namedsort>
    <namedsort id='UN'><productsort><usersort declaration='U'/><usersort declaration='N'/></productsort></namedsort>
    <partition id='R' name='Rank'><usersort declaration='U'/>
      <partitionelement id='low'><useroperator declaration='u0'/><useroperator declaration='u2'/></partitionelement>
      <partitionelement id='high'><useroperator declaration='u1'/></partitionelement>
    </partition>
    <variabledecl id='x' name='x'><usersort declaration='U'/></variabledecl>
    <variabledecl id='pair' name='pair'><usersort declaration='UN'/></variabledecl>
    <namedoperator id='next'>
      <parameter><variabledecl id='a'><usersort declaration='U'/></variabledecl></parameter>
      <def><successor><subterm><variable refvariable='a'/></subterm></successor></def>
    </namedoperator>
    <namedoperator id='loop'><def><useroperator declaration='loop'/></def></namedoperator>
    <namedsort id='unused'><string/></namedsort>";

/// XML for a term in prefix notation, such as `add(?x,#u0)`: a variable and a constant.
fn xml(term: &str) -> String {
    let (mut xml, mut open) = (String::new(), Vec::new());
    for piece in term.split_inclusive(['(', ',', ')']) {
        let word = piece.trim_end_matches(['(', ',', ')']);
        let (name, rest) = match word.split_at_checked(1).unwrap_or_default() {
            ("?", id) => ("variable", format!(" refvariable='{id}'>")),
            ("#", id) => ("useroperator", format!(" declaration='{id}'>")),
            ("*", id) => ("all", format!("><usersort declaration='{id}'/>")),
            ("/", id) => ("partitionelementof", format!(" refpartition='{id}'>")),
            ("=", n) => (
                "finiteintrangeconstant",
                format!(" value='{n}'><finiteintrange start='-1' end='1'/>"),
            ),
            _ if word.parse::<u64>().is_ok() => {
                ("numberconstant", format!(" value='{word}'><positive/>"))
            }
            _ => (word, ">".into()),
        };
        if !word.is_empty() {
            xml += &format!("<subterm><{name}{rest}");
            open.push(name);
        }
        let closed = usize::from(!word.is_empty() && !piece.ends_with('('))
            + usize::from(piece.ends_with(')'));
        (0..closed).for_each(|_| xml += &format!("</{}></subterm>", open.pop().unwrap()));
    }
    xml
}

/// One transition, which fires once and puts `term` in the place `q`.
fn net(sort: &str, guard: &str, term: &str) -> String {
    let label =
        |name, term| format!("<{name}><text>…</text><structure>{}</structure></{name}>", xml(term));
    let guard = if guard.is_empty() { String::new() } else { label("condition", guard) };
    format!(
        "<pnml><net id='n'><place id='p'><initialMarking><text>1</text></initialMarking></place>
         <place id='q'><type><structure><usersort declaration='{sort}'/></structure></type></place>
         <transition id='t'>{guard}</transition><arc source='p' target='t'/>
         <arc source='t' target='q'>{}</arc>
         <declaration><structure><declarations>{DECLARATIONS}</declarations></structure></declaration></net></pnml>",
        label("hlinscription", term)
    )
}

/// What each binding puts in `q`.
fn outputs(text: &str) -> String {
    let net = accept(Pnml, text).net().unfolded(1 << 30).unwrap();
    let outputs =
        net.transitions().map(|it| crate::weights(&net, it.produce().get(1..).unwrap_or_default()));
    outputs.collect::<Vec<_>>().join(" | ").replace("q(", "(")
}

#[test]
fn every_term_has_its_meaning() {
    for (sort, term, expected) in [
        ("U", "add(?x,predecessor(#u0))", "(ann)+(eve) | (bob)+(eve) | 2*(eve)"),
        ("U", "subtract(numberof(2,*U),numberof(3,#u0),#u1)", "(bob)+2*(eve)"),
        ("U", "scalarproduct(mult(2,3),#low)", "6*(ann)+6*(eve)"),
        ("U", "#next(#u2)", "(ann)"),
        ("R", "add(/R(?x),#high)", "(low)+(high) | 2*(high)"),
        ("B", "lessthan(#u0,#u1)", "(true)"),
        ("UN", "tuple(subtract(*U,#low),add(=-1,successor(=1)))", "2*(bob,-1)"),
    ] {
        assert_eq!(outputs(&net(sort, "", term)), expected, "{term}");
    }
    let guard = "equality(?pair,tuple(#u1,=0))";
    assert_eq!(outputs(&net("UN", guard, "?pair")), "(bob,0)");
}

#[test]
fn every_guard_has_its_meaning() {
    for (guard, expected) in [
        ("and(greaterthan(?x,#u0),not(equality(?x,#u1)))", "(eve)"),
        ("or(lessthanorequal(?x,#u0),greaterthanorequal(?x,#u2))", "(ann) | (eve)"),
        ("imply(inequality(?x,#u0),equality(successor(?x),#u0))", "(ann) | (eve)"),
        ("equality(#high,/R(?x))", "(bob)"),
        ("ltp(/R(?x),/R(#u1))", "(ann) | (eve)"),
        ("contains(#high,?x)", "(bob)"),
        ("equality(add(?x,#u0),#low)", "(eve)"),
        ("gt(cardinalityof(add(?x,#u1),#u1),1)", "(bob)"),
        ("leq(cardinality(subtract(#low,?x)),1)", "(ann) | (eve)"),
    ] {
        assert_eq!(outputs(&net("U", guard, "?x")), expected, "{guard}");
    }
}

#[test]
fn what_has_no_meaning_is_refused_by_name() {
    for (sort, guard, term, cause) in [
        ("unused", "", "?x", "<string>"),
        ("U", "", "makelist(?x)", "<makelist>"),
        ("U", "", "?y", "\"y\", which is not declared"),
        ("U", "", "#u3", "\"u3\""),
        ("U", "", "=0", "not of the sort User"),
        ("N", "", "=2", "outside the sort"),
        ("U", "", "#loop", "call each other"),
        ("U", "", "numberof(cardinality(?x),?x)", "not a constant number"),
        ("U", "", "numberof(9223372036854775808,*U)", "64 bits"),
        ("U", "?x", "?x", "sort bool"),
        ("U", "equality(?x,#low)", "?x", "one colour"),
        ("UN", "lessthan(?pair,?pair)", "?pair", "comparable"),
    ] {
        refuse(Pnml, net(sort, guard, term), cause);
    }
    let text = net("UN", "", "?pair");
    for (old, new, cause) in [
        ("start='-1' end='1'", "start='0' end='18446744073709551615'", "64 bits"),
        ("start='-1' end='1'", "start='0' end='9223372036854775807'", "64 bits"),
        ("start='-1' end='1'", "start='1' end='0'", "no colour"),
        ("start='-1' end='1'", "start='0' end='4' step='2'", "step"),
        ("<usersort declaration='N'/>", "<usersort declaration='UN'/>", "contains itself"),
        ("source='p' target='t'", "source='q' target='t'", "no <structure>"),
        ("source='p' target='t'", "source='p' target='t' type='read'", "read arc"),
        ("source='t' target='q'", "source='t' target='q' weight='5'", "given twice"),
        (
            "</initialMarking>",
            "</initialMarking><hlinitialMarking><structure><empty><dot/></empty></structure></hlinitialMarking>",
            "as 1 and as 0",
        ),
        ("<usersort declaration='N'/>", &"<dot/>".repeat(220), "over 200 components"),
        ("<place id='q'>", "<place id='q' capacity='1'>", "no capacity"),
    ] {
        refuse(Pnml, text.replace(old, new), cause);
    }
}

#[test]
fn a_huge_sort_is_counted_and_searched_but_not_unfolded() {
    let text = net("UN", "", "?pair").replace("end='1'", "end='999999999999999998'");
    let mut net = accept(Pnml, text).net().clone();
    assert_eq!(net.bindings(), Some(3_000_000_000_000_000_000));
    assert!(net.unfolded(1 << 20).unwrap_err().to_string().contains("too large"));
    let place = net.resolve_place("q(bob, 123456789012)").unwrap();
    let outcome =
        |tokens| cover(&net, &[Target::from_iter([(place, tokens)])], &Options::default());
    assert_eq!(outcome(2).unwrap().outcome, Coverability::Uncoverable);
    let Coverability::Coverable { run, .. } = outcome(1).unwrap().outcome else { panic!("no run") };
    assert_eq!(net.binding(&run, 0), [("pair", "bob,123456789012".to_owned())]);
}

#[test]
fn a_long_sum_may_be_nested_in_pairs() {
    let sum = (0..2000).fold("#u0".to_owned(), |sum, _| format!("add({sum},#u0)"));
    assert_eq!(outputs(&net("U", "", &sum)), "2001*(ann)");
}

#[test]
fn an_inhibitor_arc_is_left_out_only_where_it_tests_no_colour() {
    let relax = options(|options| options.relax = true);
    let with_arc = |place, weight| {
        let arc =
            format!("<arc source='{place}' target='t' type='inhibitor' weight='{weight}'/></net>");
        net("U", "", "?x").replace("</net>", &arc)
    };
    for (weight, is_real) in [(1, false), (2, true)] {
        let document = accept_with(Pnml, with_arc("p", weight), &relax);
        let net = document.net();
        let target = Target::from_iter([(net.find_place("q").unwrap(), 1)]);
        let found = cover(net, std::slice::from_ref(&target), &Options::default()).unwrap().outcome;
        let Coverability::Coverable { run, .. } = found else { panic!("no run") };
        assert_eq!(net.is_real_run(&run, &target), is_real);
    }
    let error = spp_pnml::read_bytes(with_arc("q", 1).as_bytes(), Pnml, &relax).unwrap_err();
    assert!(error.to_string().contains("tests colours"), "{error}");
}
