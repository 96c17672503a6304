//! Recovery keeps sound lines, and makes up no operator or string where it can drop what is broken.

use crate::parse_errors::reported;
use crate::support::{Crate, generate, ll1};

const SETTINGS: &str = r#"
    option recovery;
    skip /\s+/;
    token N = /[a-z]+/;
    token QUOTE = "\"" push string;
    mode string { token TEXT = /[^"\n]+/; token END = "\"" pop; }
    pub file: String = all:set* => { all.join(" ") };
    set: String
        = key:N "=" value:e ";" => { format!("{}={value}", key.text()) }
        | "either" left:atom ["!"] "||" right:atom ";" => { format!("{left}/{right}") };
    atom: String
        = name:N => { name.text().to_owned() }
        | "(" inner:e ")" => { format!("({inner})") }
        | QUOTE text:TEXT? END => { format!("'{}'", text.map_or("", |text| text.text())) };
"#;

/// Ways to give `e` the operator `||`.
const EXPRESSIONS: [&str; 3] = [
    r#"precedence e { left "||"; } e: String = a:e "||" b:e => { a + "|" + &b } | atom;"#,
    r#"e: String = all:atom+ % "||" => { all.join("|") };"#,
    r#"e: String = a:atom b:more => { a + &b }; more: String = "||" b:e => { format!("|{b}") } | ε => { String::new() };"#,
];

/// Each input has one mistake.
const CASES: [(&str, &str); 12] = [
    ("port =\nhost = a;", "host=a"),
    ("x = y;\nport =\nhost = a || b;\nz = y;", "x=y host=a|b z=y"),
    ("port = b ||\nhost = a;", "port=b host=a"),
    ("port = (\nhost = a;", "host=a"),
    ("port\nhost = a;", "host=a"),
    ("port = b\nhost = a;", "port=b host=a"),
    ("port = ;\nhost = a;", "host=a"),
    ("port = ; host = a;", "host=a"),
    ("port = b || ; host = a;", "port=b host=a"),
    ("port = b ? c; host = a;", "port=b host=a"),
    ("port = \"b\nhost = a;", "port='b' host=a"),
    // Here `||` is no operator, and is inserted.
    ("either (a) (b);", "(a)/(b)"),
];

#[test]
fn what_is_broken_is_dropped_and_the_rest_stays() {
    let (mut user, mut main, mut expected) = (Crate::new(), String::new(), String::new());
    for (index, expression) in EXPRESSIONS.iter().enumerate() {
        let grammar = format!("{SETTINGS}{expression}");
        user.write(&format!("p{index}.rs"), generate(&grammar));
        let path = user.write("settings.ll1", &grammar);
        for (input, value) in CASES {
            let errors = reported(&ll1(&["parse", path.to_str().unwrap()], input).err);
            assert_eq!(errors.len(), 1, "{expression}\n{input}\n{errors:?}");
            expected += &format!("{value} {}\n", errors[0]);
        }
        main += &format!(
            "mod p{index} {{ include!(\"p{index}.rs\"); }}
            fn show{index}(input: &str) {{
                let (value, errors) = p{index}::recover_file(input);
                assert!(errors.len() == 1 && p{index}::parse_file(input).is_err());
                println!(\"{{}} <stdin>:{{}}\", value.unwrap(), errors[0]);
            }}"
        );
    }
    let inputs = CASES.map(|(input, _)| input);
    main += &format!(
        "fn main() {{ for show in [show0, show1, show2] {{ {inputs:?}.into_iter().for_each(show); }} }}"
    );
    let found = user.run(&main, "");
    assert!(found == expected, "found:\n{found}\nexpected:\n{expected}");
}
