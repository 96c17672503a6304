use std::sync::LazyLock;

use crate::json::Json;

lalrpop_util::lalrpop_mod!(json_lalrpop);

/// Making one compiles its regular expressions, which is left out of the time.
static PARSER: LazyLock<json_lalrpop::ValueParser> = LazyLock::new(json_lalrpop::ValueParser::new);

pub fn parse(source: &str) -> Option<Json<'_>> {
    PARSER.parse(source).ok()
}
