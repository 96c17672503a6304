use crate::json::Json;

peg::parser!(grammar json() for str {
    pub rule document() -> Json<'input> = _ value:value() { value }

    rule value() -> Json<'input> = value:(
        "{" _ members:member() ** ("," _) "}" { Json::Object(members) }
        / "[" _ values:value() ** ("," _) "]" { Json::Array(values) }
        / text:string() { Json::String(text) }
        / text:number() { Json::Number(text) }
        / "true" { Json::Bool(true) }
        / "false" { Json::Bool(false) }
        / "null" { Json::Null }
    ) _ { value }

    rule member() -> (&'input str, Json<'input>) = name:string() _ ":" _ value:value() { (name, value) }

    rule string() -> &'input str = $(quiet!{ "\"" ([^ '"' | '\\' | '\0'..='\x1f'] / escape())* "\"" }) / expected!("a string")

    rule escape() = "\\" (['"' | '\\' | '/' | 'b' | 'f' | 'n' | 'r' | 't'] / "u" ['0'..='9' | 'a'..='f' | 'A'..='F']*<4>)

    rule number() -> &'input str = $(quiet!{ "-"? ("0" / digits()) ("." digits())? (['e' | 'E'] ['+' | '-']? digits())? }) / expected!("a number")

    rule digits() = ['0'..='9']+

    rule _ = quiet!{ [' ' | '\t' | '\n' | '\r']* }
});

pub fn parse(source: &str) -> Option<Json<'_>> {
    json::document(source).ok()
}
