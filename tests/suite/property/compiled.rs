//! Holds a compiled parser against `ll1 parse` and the oracle.

use std::rc::Rc;

use super::derived;
use super::input::{Input, Place};
use super::judge::{Demand, named_tokens};
use super::oracle::Fault;
use super::oracle::tree::Tree;
use super::program::Refusal;
use super::report::{Findings, Kind};
use super::text::Form;
use super::token::{Token, TokenSet};

/// A generated parser, and what it must do.
pub struct Parser {
    pub code: String,
    pub form: Form,
    pub entries: Vec<usize>,
    pub cases: Vec<Case>,
    pub findings: Findings,
}

pub struct Case {
    pub input: Input,
    pub demand: Demand,
}

/// A line that the driver prints.
enum Reply<'a> {
    Value(&'a str),
    Error(ParseError<'a>),
}

struct ParseError<'a> {
    refusal: Refusal,
    expected: TokenSet,
    display: &'a str,
}

impl<'a> Reply<'a> {
    fn read(line: &'a str) -> Self {
        let [place, message, note, expected, display] = line.split('\t').collect::<Vec<_>>()[..]
        else {
            return Self::Value(line);
        };
        let refusal = Refusal {
            place: Place::read(place).unwrap(),
            message: message.to_owned(),
            note: (!note.is_empty()).then(|| note.to_owned()),
        };
        Self::Error(ParseError { refusal, expected: named_tokens(expected), display })
    }
}

impl Case {
    /// `parsed` and `recovered` are the driver's lines for `parse_…` and `recover_…`.
    pub fn check(&self, form: Form, parsed: &str, recovered: &str, findings: &mut Findings) {
        let input = &self.input;
        if parsed != recovered {
            findings.fail_on(input, Kind::RecoveryDiffers, parsed, recovered);
        }
        match (&self.demand, Reply::read(parsed)) {
            (Demand::Accept(trees), Reply::Value(value)) => {
                let is_right = |tree| match form {
                    Form::Typed => Tree::value(Rc::as_ref(tree), input) == value,
                    Form::Derived => derived::is_form_of(value, tree, input),
                };
                if let Some(trees) = trees.as_ref().filter(|trees| !trees.iter().any(is_right)) {
                    let expected = trees[0].value(input);
                    findings.fail_on(input, Kind::CompiledValueDiffers, expected, value);
                }
            }
            (Demand::Refuse(refusal, fault), Reply::Error(error)) => {
                if *refusal != error.refusal {
                    let kind = match input.tokens.contains(&Token::STRAY) {
                        true => Kind::CompiledLexicalErrorDiffers,
                        false => Kind::CompiledErrorDiffers,
                    };
                    findings.fail_on(
                        input,
                        kind,
                        format!("{refusal:?}"),
                        format!("{:?}", error.refusal),
                    );
                }
                if let Some(fault) = fault {
                    error.check(input, fault, findings);
                }
            }
            (Demand::Accept(_), Reply::Error(_)) => {
                findings.fail_on(input, Kind::CompiledVerdictDiffers, "a tree", parsed);
            }
            (Demand::Refuse(refusal, _), Reply::Value(_)) => {
                findings.fail_on(
                    input,
                    Kind::CompiledVerdictDiffers,
                    format!("{refusal:?}"),
                    parsed,
                );
            }
        }
    }
}

impl ParseError<'_> {
    fn check(&self, input: &Input, fault: &Fault, findings: &mut Findings) {
        if fault.without_mere_names(self.expected) != fault.expected {
            findings.fail_on(input, Kind::WrongExpectedSet, fault.expected, self.expected);
        }
        if self.display.contains("do not chain") != fault.is_chain {
            let expected = if fault.is_chain { "\"do not chain\"" } else { "no word of a chain" };
            findings.fail_on(input, Kind::ChainMessage, expected, self.display);
        }
    }
}
