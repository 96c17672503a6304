//! The user's Rust.

mod boundaries;
mod seeded;

use std::error::Error;
use std::num::ParseIntError;

use ll1_tests::actions::*;

#[test]
fn braces_in_strings_and_comments_do_not_end_an_action() {
    assert_eq!(parse_braces("?", &mut Vec::new()).unwrap(), "}{}\"{\"");
    assert_eq!(parse_bytes("ab", &mut Vec::new()).unwrap().collect::<Vec<_>>(), b"ab");
}

#[test]
fn return_and_question_mark_leave_only_the_action() {
    assert_eq!(parse_early("77 999", &mut Vec::new()), Ok((9, None)));
    assert_eq!(parse_early("7 8", &mut Vec::new()), Ok((7, Some(4))));
}

#[test]
fn a_label_can_be_mutable() {
    assert_eq!(parse_reversed("a b c", &mut Vec::new()), Ok(vec!["c", "b", "a"]));
}

#[test]
fn a_failed_action_is_an_error_at_its_span_with_its_cause() {
    let error = parse_program("a = 1; b = 999;", &mut Vec::new()).unwrap_err();
    assert_eq!((error.span().range(), error.expected()), (11..14, &[][..]));
    assert!(error.source().is_some_and(|cause| cause.is::<ParseIntError>()));
}
