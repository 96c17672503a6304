//! Derived trees.

use ll1_tests::trees::ast::{Item, ItemMode, Sum, Tail, Term};
use ll1_tests::trees::{self, Span, Token};

#[test]
fn types_follow_the_grammar_as_written() {
    let Item { flags, is_mut, name, mode, value, extra, tail, span: _ } =
        trees::parse_item("@@ mut x := 1 + (2) + [], y !").unwrap();
    let (marks, is_mut, name, extra): (Vec<Token>, bool, Token, Option<Token>) =
        (flags.marks, is_mut, name, extra);
    assert_eq!(
        (marks.len(), is_mut, name.text(), extra.map(|extra| extra.text())),
        (2, true, "x", Some("y"))
    );
    assert!(matches!((mode, tail), (ItemMode::ColonEquals(_), Tail::Bang(_))));
    let Sum::Add { left, right: Term::List { sum, .. }, .. } = value else { panic!() };
    let (left, list): (Box<Sum>, Vec<Sum>) = (left, sum);
    let Sum::Add { left, right: Term::Group { .. }, .. } = *left else { panic!() };
    assert!(list.is_empty() && matches!(*left, Sum::Term(Term::Number { number: 1, .. })));
}

#[test]
fn spans_hold_no_skipped_text_at_either_end() {
    let source = " /* a */ x = 1 + /* b */ 2 /* c */ \n";
    let item = trees::parse_item(source).unwrap();
    let text = |span: Span| &source[span.range()];
    assert_eq!(
        (text(item.span()), text(item.value.span())),
        ("x = 1 + /* b */ 2", "1 + /* b */ 2")
    );
    assert_eq!((text(item.flags.span()), text(item.tail.span())), ("", ""));
    let trees::ast::Chain::Power { right, .. } = trees::parse_chain("a ^ b ^ c ").unwrap() else {
        panic!()
    };
    assert_eq!(right.span().range(), 4..9);
}

#[test]
fn a_list_is_one_vec_however_it_is_spelled() {
    assert_eq!(trees::parse_names("a, b, c").unwrap().name.len(), 3);
    let names: Vec<_> =
        trees::parse_recursive_names("a, b, c").unwrap().iter().map(Token::text).collect();
    assert_eq!(names, ["a", "b", "c"]);
    assert_eq!(trees::parse_length("a, b"), Ok(2));
}

#[test]
fn the_derive_list_reaches_tokens_and_spans() {
    let tree = serde_json::to_value(trees::parse_names(" a").unwrap()).unwrap();
    let expected = serde_json::json!({"name": [{"kind": "Name", "text": "a", "start": 1}], "span": {"start": 1, "end": 2}});
    assert_eq!(tree, expected);
}
