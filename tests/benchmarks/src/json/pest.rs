use pest::Parser;
use pest::iterators::Pair;

use crate::json::Json;

#[derive(pest_derive::Parser)]
#[grammar = "../grammars/json.pest"]
struct Grammar;

pub fn parse(source: &str) -> Option<Json<'_>> {
    Grammar::parse(Rule::document, source).ok()?.next().map(value)
}

fn value(pair: Pair<'_, Rule>) -> Json<'_> {
    match pair.as_rule() {
        Rule::object => {
            let mut inner = pair.into_inner();
            Json::Object(
                std::iter::from_fn(|| Some((inner.next()?.as_str(), value(inner.next()?))))
                    .collect(),
            )
        }
        Rule::array => Json::Array(pair.into_inner().map(value).collect()),
        Rule::string => Json::String(pair.as_str()),
        Rule::number => Json::Number(pair.as_str()),
        Rule::yes => Json::Bool(true),
        Rule::no => Json::Bool(false),
        _ => Json::Null,
    }
}
