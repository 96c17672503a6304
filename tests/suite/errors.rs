//! `ParseError`.

use ll1_shipped::{calculate, json, lua};

#[test]
fn it_displays_its_place_and_what_could_have_come() {
    let error = json::parse_value("[\n1,\n\"é\"   }").unwrap_err();
    assert_eq!(error.to_string(), "3:7: expected `,` or `]`, found `}`");
    assert_eq!(error.expected(), [json::TokenKind::Comma, json::TokenKind::RBracket]);
    assert_eq!((error.line(), error.column(), error.span().range()), (3, 7, 12..13));
    let _: Box<dyn std::error::Error + Send + Sync + 'static> = Box::new(error);
}

#[test]
fn input_after_the_end_is_an_error() {
    assert_eq!(
        calculate("1 2"),
        Err("1:3: expected `+`, `-`, `*`, `/`, `^` or end of input, found `2`".to_owned())
    );
}

#[test]
fn a_long_list_is_summed_up_while_expected_stays_exact() {
    let error = lua::parse_chunk("x = )").unwrap_err();
    assert_eq!(
        (error.message(), error.expected().len()),
        ("expected an expression, found `)`", 14)
    );
}

#[test]
fn a_missing_closer_names_its_opener() {
    let error = lua::parse_chunk("x = 1\nwhile x do\n  f()\n").unwrap_err();
    assert!(
        error
            .to_string()
            .ends_with("found end of input (what starts with `while` on line 2 is not closed)"),
        "{error}"
    );
    let source = "f(1,\n2]";
    assert!(
        lua::parse_chunk(source)
            .unwrap_err()
            .render("a.lua", source)
            .ends_with("`(` on line 1, column 2, is still open here")
    );
}

#[test]
fn render_is_right_with_tabs_crlf_and_wide_letters() {
    let source = "1\r\n\t\"日本\" true\r\n";
    let rendered = json::parse_value(&source[3..]).unwrap_err().render("a.json", &source[3..]);
    let lines: Vec<_> = rendered.lines().collect();
    assert_eq!(
        lines[1..],
        [" --> a.json:1:7", "  |", "1 |     \"日本\" true", "  |            ^^^^"]
    );
    assert!(
        json::parse_value(source)
            .unwrap_err()
            .render("a.json", source)
            .contains("2 |     \"日本\" true\n")
    );
}

#[test]
fn render_shortens_a_huge_line_and_survives_another_source() {
    let source = format!("[{}?{}]", "1,".repeat(100_000), ",1".repeat(100_000));
    let error = json::parse_value(&source).unwrap_err();
    let rendered = error.render("a.json", &source);
    let [line, carets] = [3, 4].map(|index| rendered.lines().nth(index).unwrap());
    assert!(
        rendered.len() < 500 && line.chars().position(|mark| mark == '?') == carets.find('^'),
        "{rendered}"
    );
    assert!(error.render("a.json", "é").contains("unexpected character"));
}
