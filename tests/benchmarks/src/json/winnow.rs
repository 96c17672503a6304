use winnow::Result;
use winnow::ascii::{digit1, multispace0};
use winnow::combinator::{
    alt, delimited, dispatch, fail, opt, peek, preceded, repeat, separated, separated_pair,
    terminated,
};
use winnow::prelude::*;
use winnow::token::{any, one_of, take_till, take_while};

use crate::json::Json;

pub fn parse(source: &str) -> Option<Json<'_>> {
    preceded(multispace0, value).parse(source).ok()
}

fn value<'a>(input: &mut &'a str) -> Result<Json<'a>> {
    let bare = dispatch! {peek(any);
        '{' => delimited(mark('{'), separated(0.., member, mark(',')), '}').map(Json::Object),
        '[' => delimited(mark('['), separated(0.., value, mark(',')), ']').map(Json::Array),
        '"' => string.map(Json::String),
        '-' | '0'..='9' => number.map(Json::Number),
        't' => "true".value(Json::Bool(true)),
        'f' => "false".value(Json::Bool(false)),
        'n' => "null".value(Json::Null),
        _ => fail,
    };
    terminated(bare, multispace0).parse_next(input)
}

fn mark<'a>(mark: char) -> impl Parser<&'a str, char, winnow::error::ContextError> {
    terminated(mark, multispace0)
}

fn member<'a>(input: &mut &'a str) -> Result<(&'a str, Json<'a>)> {
    separated_pair(terminated(string, multispace0), mark(':'), value).parse_next(input)
}

fn string<'a>(input: &mut &'a str) -> Result<&'a str> {
    let plain = || take_till(0.., ('"', '\\', '\0'..='\x1f'));
    let escaped = alt((
        one_of(['"', '\\', '/', 'b', 'f', 'n', 'r', 't']).void(),
        ('u', take_while(4, |digit: char| digit.is_ascii_hexdigit())).void(),
    ));
    ('"', plain(), repeat::<_, _, (), _, _>(0.., ('\\', escaped, plain())), '"')
        .take()
        .parse_next(input)
}

fn number<'a>(input: &mut &'a str) -> Result<&'a str> {
    let exponent = (one_of(['e', 'E']), opt(one_of(['+', '-'])), digit1);
    (opt('-'), alt(("0", digit1)), opt(('.', digit1)), opt(exponent)).take().parse_next(input)
}
