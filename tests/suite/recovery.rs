//! `recover_<rule>`.

use ll1_shipped::{graphql, java, json, lua, pascal};
use ll1_tests::{actions, blocks, guards, slips};

use crate::languages::{GRAPHQL, LUA, PASCAL};

/// The statements that survive, and the columns of the errors.
fn survivors(source: &str) -> (Vec<&str>, Vec<usize>) {
    let (chunk, errors) = lua::recover_chunk(source);
    let statements =
        chunk.unwrap().block.stats.iter().map(|stat| &source[stat.span().range()]).collect();
    (statements, errors.iter().map(lua::ParseError::column).collect())
}

#[test]
fn one_token_is_inserted_dropped_or_swapped() {
    assert_eq!(survivors("f(a b) g()"), (vec!["f(a b)", "g()"], vec![5]));
    assert_eq!(survivors("x = = 1 g()"), (vec!["x = = 1", "g()"], vec![5]));
    assert_eq!(survivors("if a do g() end h()"), (vec!["if a do g() end", "h()"], vec![6]));
    assert_eq!(survivors("f() x = {{1, 2"), (vec!["f()", "x = {{1, 2"], vec![15]));
}

#[test]
fn a_broken_item_is_dropped() {
    assert_eq!(survivors("f() local = 1 g()"), (vec!["f()", "g()"], vec![11]));
    assert_eq!(survivors("f() x = ] ] (a ] b) ] g() y = 1 h()").0, ["f()", "g()", "y = 1", "h()"]);
}

#[test]
fn actions_run_once_and_see_nothing_made_up() {
    let mut log = Vec::new();
    let (values, errors) = actions::recover_program(
        "a = 1; b = ; c = 3; d 4; e = 999; { f = 5 $; }; { }; g = 6;",
        &mut log,
    );
    let messages: Vec<_> = errors
        .iter()
        .map(|error| (error.column(), error.message().split([',', ' ']).next().unwrap()))
        .collect();
    assert_eq!(
        messages,
        [(12, "expected"), (23, "expected"), (30, "number"), (43, "unexpected"), (49, "empty")]
    );
    assert_eq!(
        (values, log.join(" ")),
        (Some(vec![1, 3, 4, 5, 6]), "a=1 c=3 d=4 f=5 g=6".to_owned())
    );
}

#[test]
fn a_dropped_item_takes_its_inner_lists_along() {
    let (rows, errors) = actions::recover_rows("999; 1;; 999;; 2;", &mut Vec::new());
    assert_eq!((rows, errors.len()), (Some(vec![1, 2]), 2));
}

#[test]
fn it_stops_at_a_limit_and_keeps_what_came_before() {
    let source = "x = = 1 f() g()\n".repeat(500);
    let (chunk, errors) = lua::recover_chunk(&source);
    assert!(errors.len() == 100 && errors.is_sorted_by_key(lua::ParseError::line));
    assert!((297..=299).contains(&chunk.unwrap().block.stats.len()));
    assert_eq!(actions::recover_program(&"a = 999;".repeat(500), &mut Vec::new()).1.len(), 100);

    let deep = format!("f() g() x = {}1", "{".repeat(5000));
    let (statements, columns) = survivors(&deep);
    assert_eq!((&statements[..2], columns.len()), (&["f()", "g()"][..], 1));
}

/// Every prefix of the sample, and soups and shuffles of its tokens.
fn wrong_inputs(sample: &str, words: &[&str]) -> Vec<String> {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut inputs: Vec<_> =
        sample.char_indices().map(|(end, _)| sample[..end].to_owned()).collect();
    for _ in 0..150 {
        inputs.push(
            (0..rng.usize(..40))
                .map(|_| words.get(rng.usize(..=words.len())).copied().unwrap_or("\0"))
                .collect::<Vec<_>>()
                .join(" "),
        );
        let mut edited = words.to_vec();
        edited.swap(rng.usize(..words.len()), rng.usize(..words.len()));
        inputs.push(edited.join(" "));
    }
    inputs.push(words.join(" "));
    inputs
}

macro_rules! agrees_with_parse {
    ($name:ident, $module:ident, $parse:ident, $recover:ident, $sample:expr) => {
        #[test]
        fn $name() {
            let words: Vec<_> = $module::Lexer::new($sample).map(|token| token.text()).collect();
            for input in wrong_inputs($sample, &words) {
                let (value, errors) = $module::$recover(&input);
                match $module::$parse(&input) {
                    Ok(parsed) => assert!(errors.is_empty() && value == Some(parsed), "{input}"),
                    Err(error) => assert!(
                        errors.iter().any(|found| found.span() == error.span()),
                        "{input}\n{error}\n{errors:?}"
                    ),
                }
                assert!(errors.is_sorted_by_key(|error| error.span().range().start), "{input}");
                assert!(
                    errors.iter().all(|error| error.render("input", &input).contains('^')),
                    "{input}"
                );
            }
        }
    };
}

agrees_with_parse!(lua_recovery_agrees_with_parse, lua, parse_chunk, recover_chunk, LUA);
agrees_with_parse!(
    graphql_recovery_agrees_with_parse,
    graphql,
    parse_document,
    recover_document,
    GRAPHQL
);
agrees_with_parse!(
    pascal_recovery_agrees_with_parse,
    pascal,
    parse_program,
    recover_program,
    PASCAL
);

#[test]
fn without_the_option_there_is_no_trace_of_it() {
    let code = crate::support::ll1(&["generate", "grammars/json.ll1"], "").out.to_lowercase();
    assert!(
        code.contains("fn parse_value") && !code.contains("recover") && !code.contains("replay")
    );
    let sample = r#"{"é": [1.5e3, "\u00e9"]}"#;
    assert!(sample.char_indices().all(|(end, _)| json::parse_value(&sample[..end]).is_err()));
}

fn messages(source: &str) -> Vec<String> {
    lua::recover_chunk(source).1.iter().map(ToString::to_string).collect()
}

const UNCLOSED_IF: &str = "\
local function c(x)
    if x then
        f()
    g()
end
";

#[test]
fn indentation_gives_away_the_opener_that_lacks_its_closer() {
    let message = |line: usize| {
        format!(
            "{}:5: expected `end`, found `g` (what starts with `if` on line {line} is not closed)",
            line + 2
        )
    };
    let filler = "h(1, 2, 3)\n".repeat(1000);
    assert_eq!(messages(&format!("{UNCLOSED_IF}{filler}")), [message(2)]);
    assert_eq!(
        messages(&format!("{UNCLOSED_IF}{filler}{UNCLOSED_IF}")),
        [message(2), message(1007)]
    );
    assert_eq!(survivors(&format!("{UNCLOSED_IF}h()")).0.len(), 2);
    assert_eq!(
        messages("do\n    if x then\n        f()\nend\ng()"),
        [
            "4:1: expected another `end` before this one (what starts with `if` on line 2 is not closed)"
        ]
    );
    // The bracket is closed, so a plain parse does not name it.
    let plain = lua::parse_chunk(UNCLOSED_IF).unwrap_err();
    assert!(plain.message().ends_with("(what starts on line 1 is not closed)"), "{plain}");
}

#[test]
fn a_run_of_junk_is_one_error_and_costs_nothing_else() {
    let source = "do\n  a = 1\n  this checks, for each key, that it isn't nil\n  b = 2\nend\nc = 3 and so on, we end it\nf()";
    let (chunk, errors) = lua::recover_chunk(source);
    assert_eq!(errors.iter().map(lua::ParseError::line).collect::<Vec<_>>(), [3, 6]);
    let tree = format!("{chunk:?}");
    assert!(["a", "b", "c", "f"].iter().all(|name| tree.contains(&format!("text: {name:?}"))));
    assert!(!tree.contains("key"));
}

#[test]
fn a_broken_head_does_not_cost_the_body() {
    let body = "  f(x)\n".repeat(50);
    for head in ["if then", "while do", "for = 1, 2 do", "function ()"] {
        let (chunk, errors) = lua::recover_chunk(format!("{head}\n{body}end\n").leak());
        assert_eq!(
            (format!("{chunk:?}").matches(r#""f""#).count(), errors.len()),
            (50, 1),
            "{head}"
        );
    }
    let (program, errors) =
        pascal::recover_program("program p;\nprocedure q;\nbegin\n  if a then b(1,");
    assert!(format!("{program:?}").contains(r#""q""#) && errors.len() == 1);
}

/// The names that start with `v` in the tree, and the lines of the errors.
fn mended(source: &str) -> (Vec<&str>, Vec<usize>) {
    let (file, errors) = slips::recover_file(source);
    let tree = format!("{:?}", file.unwrap());
    let words = source.split(|sign: char| !sign.is_alphanumeric());
    let kept = words.filter(|word| word.starts_with('v') && tree.contains(&format!("{word:?}")));
    (kept.collect(), errors.iter().map(slips::ParseError::line).collect())
}

#[test]
fn each_line_that_lacks_its_separator_is_an_error_and_stays() {
    assert_eq!(
        mended("v0 = 1\nv1 = 1\nv2(a, b)\nv3 = 1;"),
        (vec!["v0", "v1", "v2", "v3"], vec![2, 3, 4])
    );
}

#[test]
fn a_keyword_is_mended_from_the_end_of_its_line() {
    assert_eq!(mended("whilx ((v0)) {\n  v1(a);\n}\nv2;"), (vec!["v0", "v1", "v2"], vec![1]));
}

#[test]
fn a_string_is_closed_at_the_end_of_its_line() {
    assert_eq!(
        mended("v0 = \"hi\nv1();\nv2 = = 1;\nv3(\"x\");"),
        (vec!["v0", "v1", "v2", "v3"], vec![1, 3])
    );
}

#[test]
fn a_look_ahead_goes_on_after_operators_that_do_not_chain() {
    assert_eq!(mended("v0;\n(a) < b < c;\nv1<t> v2;"), (vec!["v0", "v1", "v2"], vec![2]));
}

#[test]
fn junk_of_any_length_is_one_error() {
    let prose = "this is just some prose, with (many) words in it.\n".repeat(800);
    let source = format!("v0();\n{prose}v1(a, b, c);\nv2(a, b, c);\nv3(a, b, c);\nv4 = = 1;");
    assert_eq!(mended(&source), (vec!["v0", "v1", "v2", "v3", "v4"], vec![2, 805]));
}

#[test]
fn a_bracket_left_open_does_not_join_the_lines_after_it() {
    let lines = |source| {
        let (text, errors) = blocks::recover_file(source);
        (text.unwrap(), errors.iter().map(blocks::ParseError::line).collect::<Vec<_>>())
    };
    assert_eq!(lines("if (a\n  if b:\n    c\n  d\n"), ("if a {if b {c}; d}".to_owned(), vec![2]));
    assert_eq!(lines("a\nif [b,\n").1, [3]);
    let (text, errors) = lines("a = [b\nc = d\ne = f\ng = = h\ni\n");
    assert_eq!((text.as_str(), errors), ("a = [b]; c = d; e = f; g = h; i", vec![2, 4]));
}

#[test]
fn no_error_names_a_literal_that_a_repair_inserted() {
    let (_, errors) = guards::recover_block("typedef t ; t x ; a ;", &mut Vec::new());
    assert_eq!(errors.iter().map(guards::ParseError::column).collect::<Vec<_>>(), [15]);
}

/// The look ahead that fails starts with the statement, on either side of a checkpoint.
#[test]
fn a_long_statement_expects_what_it_does_in_a_plain_parse() {
    for calls in [0, 126, 200, 254, 255, 400] {
        let source = format!("class A {{ void f() {{ a{} 1; }} }}", ".a()".repeat(calls));
        let plain = java::parse_compilation_unit(&source).unwrap_err();
        let (_, errors) = java::recover_compilation_unit(&source);
        assert_eq!(errors[0].expected(), plain.expected(), "{calls}");
    }
}

#[test]
fn a_half_typed_line_does_not_take_the_next_one() {
    assert_eq!(survivors("f()\nx.y =\ny = 1\ng()").0, ["f()", "y = 1", "g()"]);
    assert_eq!(survivors("x = a ..\nt.b.c.d = 1\ng()").0, ["x = a", "t.b.c.d = 1", "g()"]);
}
