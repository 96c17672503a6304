//! Throughput beside the peers.

use apollo_parser::cst::Definition;
use serde::de::IgnoredAny;

use crate::inputs::{Input, Inputs};
use crate::json::{self, Json};
use crate::measure::memory;
use crate::table::{agreed, contender, in_arena, table};
use crate::{graphql, graphql_arena, json_arena, json_check, lua, lua_arena};

pub fn report(inputs: &Inputs) {
    json_tree(&inputs.json);
    json_validation(&inputs.json);
    lua_tree(&inputs.lua);
    graphql_tree(&inputs.graphql);
}

fn json_tree(inputs: &[Input]) {
    type Parse = fn(&str) -> Option<Json<'_>>;
    let parsers: [(_, Parse); 7] = [
        ("ll1", json::ll1::parse),
        ("logos, descent by hand", json::logos::parse),
        ("winnow", json::winnow::parse),
        ("peg", json::peg::parse),
        ("lelwel", json::lelwel::parse),
        ("LALRPOP", json::lalrpop::parse),
        ("pest", json::pest::parse),
    ];
    for (name, parse) in parsers {
        for file in inputs.iter().flat_map(|input| &input.files) {
            assert!(
                parse(file).is_some() && parse(file) == json::ll1::parse(file),
                "{name} builds another tree"
            );
        }
        assert!(
            ["[1,]", "01", "\"\\x\"", "\"\t\"", "1 1"].iter().all(|wrong| parse(wrong).is_none()),
            "{name} is not exact"
        );
    }
    let mut contenders: Vec<_> =
        parsers.into_iter().map(|(name, parse)| contender!(name, parse)).collect();
    contenders.push(contender!(
        "serde_json `Value` (owned, so more work)",
        serde_json::from_str::<serde_json::Value>
    ));
    contenders.insert(1, contender!("ll1, `arena`", in_arena!(json_arena::parse_value)));
    table("JSON tree", inputs, 2, &contenders);
}

fn json_validation(inputs: &[Input]) {
    for file in inputs.iter().flat_map(|input| &input.files) {
        assert!(
            json_check::parse_value(file).is_ok()
                && serde_json::from_str::<IgnoredAny>(file).is_ok()
        );
        assert_eq!(memory(|| json_check::parse_value(file)).allocations, 0);
    }
    let contenders = [
        contender!("ll1 (no allocation)", json_check::parse_value),
        contender!("serde_json `IgnoredAny`", serde_json::from_str::<IgnoredAny>),
    ];
    table("JSON validation", inputs, 1, &contenders);
}

fn lua_tree(inputs: &[Input]) {
    let ours = |source: &str| {
        let block = lua::parse_chunk(source).expect("valid Lua").block;
        let statements = block
            .stats
            .iter()
            .filter(|stat| !matches!(stat, lua::ast::Stat::Empty(_) | lua::ast::Stat::Break(_)));
        statements.count()
    };
    let theirs = |source: &str| Some(vec![full_moon::parse(source).ok()?.nodes().stmts().count()]);
    let contenders = [
        contender!("ll1", lua::parse_chunk),
        contender!("ll1, `arena`", in_arena!(lua_arena::parse_chunk)),
        contender!("ll1, `recover_chunk`", lua::recover_chunk),
        contender!("full_moon", full_moon::parse),
        #[cfg(has_first_release)]
        contender!("the first release", crate::lua_first_release::parse_chunk),
    ];
    table("Lua", &agreed(inputs, ours, theirs), contenders.len() - 1, &contenders);
}

/// graphql-parser has one parser for schemas and one for queries. This picks by the first words.
fn graphql_parser(source: &str) -> Option<(usize, impl Sized)> {
    let mut lines = source
        .lines()
        .map(str::trim_start)
        .filter(|line| !line.is_empty() && !line.starts_with('#'));
    let is_query = lines.next().is_some_and(|line| {
        ["{", "query", "mutation", "subscription", "fragment"]
            .iter()
            .any(|start| line.starts_with(start))
    });
    Some(match is_query {
        true => graphql_parser::parse_query::<&str>(source)
            .map(|document| (document.definitions.len(), Ok(document)))
            .ok()?,
        false => graphql_parser::parse_schema::<&str>(source)
            .map(|document| (document.definitions.len(), Err(document)))
            .ok()?,
    })
}

fn graphql_tree(inputs: &[Input]) {
    let apollo = |source: &str| apollo_parser::Parser::new(source).parse();
    let ours =
        |source: &str| graphql::parse_document(source).expect("valid GraphQL").definitions.len();
    let theirs = |source: &str| {
        let tree = Some(apollo_parser::Parser::new(source).parse())
            .filter(|tree| tree.errors().len() == 0)?;
        Some(vec![
            tree.document().definitions().collect::<Vec<Definition>>().len(),
            graphql_parser(source)?.0,
        ])
    };
    let contenders = [
        contender!("ll1", graphql::parse_document),
        contender!("ll1, `arena`", in_arena!(graphql_arena::parse_document)),
        contender!("graphql-parser", graphql_parser),
        contender!("apollo-parser", apollo),
    ];
    table("GraphQL", &agreed(inputs, ours, theirs), 2, &contenders);
}
