//! `ll1 fmt`.

use std::fs;

use fastrand::Rng;

use crate::support::{Crate, generate, ll1, read, setting};

/// Words between blanks. `~` is a blank inside one.
const EVERY_FORM: &str = r#"
use std::{fmt,~str} ; context seen : Vec<~u8> ; option derive = [ Debug , Clone ] ; option lookahead = any ;
skip /~+/ ; skip NOTE = "(*" until "*)" nested ; pattern D = /[0-9]/ ; reject /{D}+[a-z]/ | '@' "no~good" ;
token N "a~number" = /{D}+/ not before /\./ | "zero" ; token W ::= /[a-z]+/ ; token Q = "\"" push text ;
mode text { token T = /[^"]+/ ; token E = "\"" pop } ; layout { newline NL ; join "(" ")" ; }
soft "let" = W ; prefer "else" in token ; ordered list< N > , e ; precedence e { left "+" '<=' ; prefix "-" }
pub s "a~start" : usize = mut all : ( token NL ) * => {~all.pop();~all.len()~} ;
token -> "if" token [ "else" token ] | & {~seen.is_empty()~} "let" W | e | Q T ? E | "?" ! "why" | "." list< N > ;
e → left : e ( "+" | '<=' ) e => Binary | "-" e | "(" { W } % "," ")" | n ;
n : u8 = n : N =>? {~n.text().parse()~} ; list< X > = "[" X + %% ( ";" | "," ) ( "]" | ε ) "!" | ;
"#;

#[track_caller]
fn formatted(grammar: &str) -> String {
    let run = ll1(&["fmt", "-"], grammar);
    assert!(run.status == 0, "{grammar}\n{}", run.err);
    assert_eq!(ll1(&["fmt", "-"], &run.out).out, run.out, "it is not stable on\n{grammar}");
    run.out
}

/// With no line number, and no regard to where a comment wraps.
fn parser(grammar: &str) -> Vec<String> {
    let parser = regex::Regex::new("<stdin>:[0-9]+")
        .unwrap()
        .replace_all(&generate(grammar), "")
        .into_owned();
    parser.split_whitespace().filter(|&word| word != "///").map(str::to_owned).collect()
}

#[test]
fn every_form_has_its_layout() {
    insta::assert_snapshot!(formatted(&EVERY_FORM.replace('~', " ")));
}

#[test]
fn any_spacing_keeps_the_comments_and_the_parser() {
    let (plain, words) = (parser(&EVERY_FORM.replace('~', " ")), EVERY_FORM.split_whitespace());
    let (mut tried, count) = (0, setting("LL1_GRAMMARS", 30));
    for seed in 0..count {
        let (mut rng, mut text, mut comments) = (Rng::with_seed(seed), String::new(), Vec::new());
        let rarity = 8 + rng.usize(..80);
        for word in words.clone() {
            text += &word.replace('~', " ");
            let comment = [format!("/* {} */", comments.len()), format!("// {}\n", comments.len())];
            match rng.usize(..rarity) {
                choice @ 0..2 => {
                    text += &[[" ", "\n", "\n\n"][rng.usize(..3)], &comment[choice]].concat();
                    comments.push(comment[choice].clone());
                }
                choice => text += ["\n", "\n\n\n\t", "   "].get(choice - 2).unwrap_or(&" "),
            }
        }
        if ll1(&["check", "-"], &text).status != 0 {
            continue;
        }
        let tidy = formatted(&text);
        let squeezed = |text: &str| text.split_whitespace().collect::<String>();
        assert_eq!(squeezed(&tidy), squeezed(&text));
        assert!(comments.iter().all(|comment| tidy.contains(comment)), "{tidy}");
        assert!(seed % 5 != 0 || parser(&tidy) == plain, "{tidy}");
        tried += 1;
    }
    assert!(tried > count / 2, "only {tried} were grammars");
}

#[test]
fn actions_stay_as_they_are() {
    let grammar = read("tests/grammars/boundaries.ll1").replace("\n    | ", "\n|");
    assert!(parser(&formatted(&grammar)) == parser(&grammar));
    let action = "{\n\t\tlet  x = r\"a  \n b\"; // why\n x }";
    assert_eq!(
        formatted(&format!("s:&'src str='a'=>{action}|'b'=>{{ \"\" }};")),
        format!("s: &'src str\n    = 'a' => {action}\n    | 'b' => {{ \"\" }};\n")
    );
}

#[test]
fn a_long_line_is_broken() {
    let tidy = formatted(&format!(
        "s = {} | {} => Last;",
        ["'word'"; 30].join(" "),
        ["(a | b)"; 3].join(" ")
    ));
    let indents: Vec<_> = tidy.lines().map(|line| line.len() - line.trim_start().len()).collect();
    assert!(indents == [0, 4, 8, 4] && tidy.lines().all(|line| line.len() <= 120), "{tidy}");
}

#[test]
fn files_keep_their_encoding_and_a_broken_one_stays() {
    let user = Crate::new();
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    let cases: [(&str, Vec<u8>, Vec<u8>); 4] = [
        ("broken.ll1", "s  = ( ;".into(), "s  = ( ;".into()),
        ("latin.ll1", b"s  = '\xe9';".into(), b"s  = '\xe9';".into()),
        ("sub/crlf.ll1", "\u{feff}// é\r\ns  = 'a';".into(), "\u{feff}// é\r\ns = 'a';\r\n".into()),
        ("wide.ll1", utf16("\u{feff}s  = 'é';"), utf16("\u{feff}s = 'é';\n")),
    ];
    let paths = cases.each_ref().map(|(name, old, _)| user.write(name, old));
    let (folder, contents) = (user.folder.path().to_str().unwrap(), || {
        paths.each_ref().map(|path| fs::read(path).unwrap())
    });
    let checked = ll1(&["fmt", "--check", folder], "");
    assert!(checked.status == 1 && checked.out.contains("-s  = 'é';"), "{}", checked.out);
    assert_eq!(contents(), cases.clone().map(|(_, old, _)| old));
    let run = ll1(&["fmt", folder], "");
    assert!(
        run.status == 1 && run.err.contains("broken.ll1:1:8") && run.err.contains("not UTF-8"),
        "{}",
        run.err
    );
    assert_eq!(contents(), cases.map(|(.., new)| new));
    assert_eq!(ll1(&["fmt", "--check", paths[3].to_str().unwrap()], "").status, 0);
    assert_eq!(user.folder.path().read_dir().unwrap().count(), 4);
}

#[test]
#[cfg(unix)]
fn a_file_is_replaced_whole_with_its_permissions_and_its_link() {
    use std::io::Read;
    use std::os::unix::fs::{PermissionsExt, symlink};

    let user = Crate::new();
    let (file, link) = (user.write("g.ll1", "s  = 'a';"), user.folder.path().join("link.ll1"));
    fs::set_permissions(&file, fs::Permissions::from_mode(0o640)).unwrap();
    symlink(&file, &link).unwrap();
    let (mut reader, mut seen) = (fs::File::open(&file).unwrap(), String::new());
    assert_eq!(ll1(&["fmt", link.to_str().unwrap()], "").status, 0);
    reader.read_to_string(&mut seen).unwrap();
    assert_eq!([seen, read(&file)], ["s  = 'a';", "s = 'a';\n"]);
    assert!(link.is_symlink() && file.metadata().unwrap().permissions().mode() & 0o777 == 0o640);
}

#[test]
fn breaks_inside_brackets_are_kept() {
    let tidy = "s\n    = (\n        'a'\n        | 'b' [\n            'c'\n        ]\n    )* 'e' // Why.\n    ;\n";
    assert_eq!(formatted(&tidy.replace("    ", "")), tidy);
}

#[test]
fn a_comment_counts_for_the_width() {
    let tidy = formatted(&format!("s = 'a' | /* c */ '{}' 'b' 'c';", "a".repeat(95)));
    assert!(tidy.starts_with("s\n    = 'a'\n    | /* c */"), "{tidy}");
}
