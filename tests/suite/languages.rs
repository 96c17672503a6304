//! The shipped grammars, on small inputs with known verdicts.

use ll1_shipped::c_scopes::Scopes;
use ll1_shipped::{
    c, graphql, graphql_coordinate, java, json, lua, pascal, protobuf, python, toml,
};

pub const LUA: &str = r#"#!/usr/bin/lua
local function f(a, ...) return -a ^ 2, ... end
local t <const> = {1, x = 0x1p4, ["é"] = [==[]]]==]; f"\x41\u{48}\z  \065"}
for i = 1, #t do t.x[i]:go(i) --[[ c ]] end
for k, v in pairs(t) do if not k then goto done elseif v then break else ::done:: end end
repeat local s = 'a' .. 1 // 2 until s ~= nil
"#;

pub const GRAPHQL: &str = r#"query Q($a: [Int!]! = [1, -2.5e3] @d) { x: on(a: {b: $a}) { ...F ... on T { é: b } } }
"""A "block" \""" """ type A implements B & C { "doc" f(a: E = ON): String } extend union U = | A | B
directive @d repeatable on FIELD | QUERY # comment
"#;

pub const PASCAL: &str = "PROGRAM p(output); label 1; const c = -1.5e3;
type r = record a, b: integer; case t: boolean of true: (x: ^r); false: (); end;
var v: packed array [1..c] of r; { comment *)
function f(var a: array [l..h: integer] of char): char; forward;
function f; begin f := 'a''b' end;
begin 1: if not (a in [1, 2..3]) then v(.1.).x^.a := f(v) else writeln(c:1:2);
with v[1] do case a of 1, 2: ; end end.";

#[track_caller]
fn check(is_taken: impl Fn(&str) -> bool, good: &[&str], bad: &[&str]) {
    for (inputs, verdict) in [(good, true), (bad, false)] {
        for input in inputs {
            assert_eq!(is_taken(input), verdict, "{input}");
        }
    }
}

#[test]
fn json_is_exact() {
    let good = [r#"{"a": [1, -0.5e+2, "\u00e9\n", true, null], "": {}}"#, " 0 "];
    check(
        |input| json::parse_value(input).is_ok(),
        &good,
        &["", "[1,]", "01", "1.", "\"\t\"", "\"\\x\"", "{1: 2}", "nul", "\u{c}1"],
    );
}

#[test]
fn lua_follows_its_manual() {
    let bad = [
        "f() = 1",
        "(a) = 1",
        "a.b",
        "x = 3x",
        "x = 1..2",
        "x = '\\256'",
        "x = '\\u{80000000}'",
        "return return",
        "x = {,}",
        "--[[ a",
    ];
    check(
        |input| lua::parse_chunk(input).is_ok(),
        &[LUA, "", "x = 0xe+1", "x = '\\2555\\25'", "--[= a"],
        &bad,
    );
    assert_eq!(lua::parse_chunk("a = f\n(g)()").unwrap().block.stats.len(), 1);
}

#[test]
fn a_lua_numeral_touches_nothing_after_its_exponent() {
    for input in ["x=1e+5..2", "x=1e+1x=2", "x=.5E-1_=2", "x=0x1p-1..2", "x=0x.8P+1f=2", "x=1e+"] {
        assert_eq!(lua::parse_chunk(input).unwrap_err().to_string(), "1:3: malformed number");
    }
    lua::parse_chunk("x=1e+5 ..2 x=1e1+x x=0x1e+x x=0x1p-1-1").unwrap();
}

#[test]
fn graphql_follows_its_specification() {
    let sample = GRAPHQL.replace('é', "e");
    let good = [
        &sample,
        "type type { type: type }",
        "{ a(b: true, true: null) }",
        "type A { a: B } { a }",
        r#"{ a(b: """\\""" """) }"#,
    ];
    let bad = [
        "{ a(x: 01) }",
        "fragment on on T { a }",
        "query ($a: Int = $b) { a }",
        "enum E { true }",
        "{ ...on }",
        "{}",
        "extend type A",
        "{ a(b: 1.) }",
    ];
    check(|input| graphql::parse_document(input).is_ok(), &good, &bad);
}

pub const DESCRIBED: &str = r#""d" query Q("d" $a: Int = 1, """d""" $b: Int) { a(b: "\u{1F600}") }
"""d""" fragment F on T { a } "d" mutation { a } "d" subscription S { a } "d" type T { a: B }
"#;

#[test]
fn graphql_describes_operations_fragments_and_variables() {
    let bad = [r#""d" { a }"#, r#"{ "d" a }"#, r#""d" "d" query { a }"#, r#""d" extend type A @b"#];
    check(|input| graphql::parse_document(input).is_ok(), &[DESCRIBED], &bad);
}

#[test]
fn graphql_escapes_are_scalar_values() {
    let is_taken = |text: &str| graphql::parse_document(&format!("{{ a(b: \"{text}\") }}")).is_ok();
    for value in (0..0x11_0100).step_by(0x80).flat_map(|value| [value, value + 0x7f]) {
        let is_scalar = char::from_u32(value).is_some();
        assert_eq!(is_taken(&format!("\\u{{{value:x}}}")), is_scalar, "{value:x}");
        assert_eq!(is_taken(&format!("\\u{{{value:09X}}}")), is_scalar, "{value:x}");
        assert!(value > 0xffff || is_taken(&format!("\\u{value:04X}")) == is_scalar, "{value:x}");
    }
    check(
        is_taken,
        &[r"\uD83D\udca9", "\0😀"],
        &[r"\u{}", r"\u{41", r"\u041", r"\uDCA9\uD83D", r"\uD83D\u0041", r"\uD83D\u{DCA9}"],
    );
}

#[test]
fn graphql_coordinates_have_no_blanks() {
    check(
        |input| graphql_coordinate::parse_schema_coordinate(input).is_ok(),
        &["A", "A.b", "A.b(c:)", "@a", "@a(b:)"],
        &["A. b", "A.b.c", "A(b:)", "A.b(c)", "@a.b"],
    );
}

#[test]
fn pascal_follows_its_standard() {
    let is_taken =
        |input: &str| pascal::parse_program(&format!("program p; begin {input} end.")).is_ok();
    check(
        is_taken,
        &["", "a := 1; ; b", "if a then if b then c else d"],
        &["a := 1 < 2 < 3", "a := 1 * -2", "a[1]", "a := 10div 2", "a := ''"],
    );
    pascal::parse_program(PASCAL).unwrap();
}

#[test]
fn pascal_explains_two_common_slips_and_goes_on() {
    let (program, errors) =
        pascal::recover_program("program p; begin a = 1; if a then b; else c end.");
    let messages: Vec<_> = errors.iter().map(ToString::to_string).collect();
    assert_eq!(messages, ["1:20: write `:=` to assign", "1:38: there is no `;` before `else`"]);
    assert!(program.is_some());
    let error = pascal::parse_program("program p; begin a[1] 1 end.").unwrap_err();
    assert!(!error.expected().contains(&pascal::TokenKind::Equals), "{error}");
}

#[test]
fn python_has_soft_keywords_and_targets() {
    let good = [
        "match = case = _ = 1\nmatch (x):\n  case [a, *_] | {'k': P(b=1)} if a: pass\n",
        "match (x)\n",
        "with (a as b, c): pass",
        "a[1:2, ::3].b, *c = lambda x, /, y=1, *, z: (yield)",
    ];
    let bad = [
        "f() = 1",
        "def f(a=1, b): pass",
        "f(a=1, b)",
        "if a:\npass",
        "a = 1 +",
        "with 1as x: y",
        "x \\\n",
    ];
    check(|input| python::parse_file(input).is_ok(), &good, &bad);
}

#[test]
fn python_takes_no_nul() {
    let good = ["#?", "'?'", "\"?\"", "'''?'''", "\"\"\"?\"\"\"", "'\\?'"];
    let bad = good.map(|input| input.replace('?', "\0"));
    check(|input| python::parse_file(input).is_ok(), &good, &bad.each_ref().map(String::as_str));
}

#[test]
fn java_reads_unicode_escapes_in_comments() {
    let good = [r"// c:\\users \uu00e9 \", r"/* \\u *\x **\u00e9 \*/", r"/**/ // */ \\u", "/***/"];
    let bad = [r"// c:\users", r"// \\\u", r"/* \u00e */", r"/** **\u*/", r"/* \*\u */", "/* a"];
    let is_taken =
        |text: &str| java::parse_compilation_unit(&format!("class A {{ {text}\n}}")).is_ok();
    check(is_taken, &good, &bad);
    check(is_taken, &[r#"String s = "\\users";"#], &[r#"String s = "\users";"#, r"int \u12;"]);
}

#[test]
fn java_tells_types_from_expressions() {
    let good = [
        "List<List<T>> a = b >> c;",
        "a = (T) b + (c) - d;",
        "int record = non-sealed; record R(int a) {}",
        "f((a, b) -> a < b, T[]::new);",
        "x = switch (a) { case 1, 2 -> b; default -> { yield c; } };",
    ];
    let bad = ["a + b;", "f() = 1;", "int goto;", "if (a) int b;", "try {}"];
    let is_taken = |body: &str| {
        java::parse_compilation_unit(&format!("class A {{ void f() {{ {body} }} }}")).is_ok()
    };
    check(is_taken, &good, &bad);
}

#[test]
fn c_knows_which_names_are_types() {
    let tree = |source: &str| {
        format!("{:?}", c::parse_translation_unit(source, &mut Scopes::default()).unwrap())
    };
    let products = |body: &str| tree(&format!("typedef int T; {body}")).matches("Binary {").count();
    assert_eq!(products("void f(void) { T * x; }"), 0);
    assert_eq!(products("void f(int T) { T * x; }"), 1);
    assert_eq!(products("void f(void) { { int T; T * x; } T * y; }"), 1);
    assert_eq!(products("void f(void) { for (int T;;) T * x; T * y; }"), 1);
    assert_eq!(products("void f(void) { enum { T }; T * x; } void g(int T); T * y;"), 1);
    assert_eq!(products("int a = (T) * p, b = (T) - 1, c = (T){1}, d = sizeof (T){1};"), 0);
    assert_eq!(products("int a = (u) * p, b = sizeof (T) * 2, c = sizeof (u) * 2;"), 3);
}

#[test]
fn c_goes_on_after_an_unknown_type() {
    for source in
        ["foo x; int y;", "foo f(void) { return 1; } int y; int g(void) { return (y) - 1; }"]
    {
        let (unit, errors) = c::recover_translation_unit(source, &mut Scopes::default());
        assert_eq!(errors.iter().map(c::ParseError::column).collect::<Vec<_>>(), [1], "{errors:?}");
        assert_eq!(unit.unwrap().declarations[0].span().range().len(), "int y;".len());
    }
}

#[test]
fn toml_reads_a_word_as_its_place_needs() {
    let good = [
        "1.2 = 1.2\ntrue = true",
        "[[a]]\nb = [[1], [\n2, # c\n]]",
        "1979-05-27 = 1979-05-27 07:32:00Z",
    ];
    let bad = ["a = 1 b = 2", "a = {b = 1,}", "a = 01", "[ [a]]", "a = \"\\uD800\""];
    check(|input| toml::parse_toml(input).is_ok(), &good, &bad);
}

#[test]
fn protobuf_reserves_no_word() {
    let good = ["map m = 1;", "map<string, map> message = 1;", "repeated message option = 1;"];
    let bad = ["repeated a = 1;", "message a = 1;", "map<float, a> b = 1;", "a b = c;"];
    let is_taken = |body: &str| {
        protobuf::parse_proto(&format!("syntax = 'proto3'; message M {{ {body} }}")).is_ok()
    };
    check(is_taken, &good, &bad);
    assert!(protobuf::parse_proto("message M { int32 a = 1; }").is_err());
}
