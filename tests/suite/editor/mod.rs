//! `ll1 lsp`.

mod capabilities;
mod client;

use std::process::Command;

use serde_json::{Value, json};

use crate::support::{Crate, program, read, root, run};
use client::{Client, apply};

fn each(list: &Value, spell: impl Fn(&Value) -> String) -> Vec<String> {
    list.as_array().unwrap().iter().map(spell).collect()
}

fn text(value: &Value) -> String {
    value.as_str().unwrap().to_owned()
}

fn start(value: &Value) -> String {
    format!("{}:{}", value["range"]["start"]["line"], value["range"]["start"]["character"])
}

fn location(value: &Value) -> String {
    format!("{}:{}", text(&value["uri"]).rsplit('/').next().unwrap(), start(value))
}

#[test]
#[ignore = "needs Neovim"]
#[cfg(unix)]
fn neovim_shows_a_conflict_fixes_it_and_renames_a_rule() {
    let (user, manual) = (Crate::new(), read("docs/editors.md"));
    user.write("init.lua", manual.split("```lua\n").nth(1).unwrap().split("```").next().unwrap());
    let grammar =
        user.write("g.ll1", "token N = /[0-9]+/;\n\npub sum = \"😀\" | sum \"-\" sum | N;\n");
    std::os::unix::fs::symlink(program().get_program(), user.folder.path().join("ll1")).unwrap();
    let mut neovim = Command::new("nvim");
    neovim
        .args(["--headless", "-n", "-i", "NONE", "-u", "init.lua", "-S"])
        .arg(root().join("tests/suite/editor/neovim.lua"));
    neovim.env(
        "PATH",
        format!("{}:{}", user.folder.path().display(), std::env::var("PATH").unwrap()),
    );
    let ran = run(neovim.env("HOME", user.folder.path()).current_dir(&user.folder), b"");
    assert!(ran.status == 0, "{}", ran.err);
    let fixed = "token N = /[0-9]+/;\n\nprecedence total { left \"-\"; }\npub total = \"😀\" | total \"-\" total | N;\n";
    assert_eq!(read(grammar), fixed);
}

#[test]
fn each_fix_ends_its_diagnostic() {
    let grammars = [
        "// A header.\r\n\r\ns = t '=' e | e;\r\nt = 'n' | '(' t ')';\r\ne = 'n' | '0' | '(' e ')';",
        "option recovery; // Why.\n/// Docs.\ns = 'a' | t;\nt = 'a';",
        "s = 'if' s ['else' s] | 'x';",
        "s = '😀' itm; item = 'x';",
        "s = t\nt = 'x';",
        "option recovry; s = 'x';",
        "pattern WORD = /x/; token T = /a{WRD}b/; s = T;",
        "token T = 'x' switch strng; mode string { token U = 'u'; } s = T U;",
        "s = lst<'x'>; list<X> = X+;",
        "tokn T = 'x'; pub s = 'x';",
    ];
    let mut client = Client::new();
    for (index, grammar) in grammars.into_iter().enumerate() {
        let file = &format!("{index}.ll1");
        client.open(file, grammar);
        let first = client.diagnostics(file).remove(0);
        let line = usize::try_from(first["range"]["start"]["line"].as_u64().unwrap()).unwrap();
        let fixed = apply(
            grammar,
            &client.ask("codeAction", file, [line, 0])[0]["edit"]["changes"][client.uri(file)],
        );
        client.change(file, &fixed);
        assert_eq!(client.diagnostics(file), [] as [Value; 0], "{fixed}");
        assert_eq!(fixed.contains("/// Docs.\ns"), grammar.contains("Docs"));
        assert!(index > 0 || fixed.split("\r\n").all(|line| !line.contains('\n')), "{fixed:?}");
    }
}

#[test]
fn a_conflict_has_both_places_in_the_editors_unit() {
    for (offered, places) in [
        (json!([]), ["0:18", "0:12"]),
        (json!(["utf-8"]), ["0:20", "0:14"]),
        (json!(["other", "utf-32"]), ["0:17", "0:11"]),
    ] {
        let mut client = Client::offering(&json!({
            "general": { "positionEncodings": offered },
            "textDocument": { "publishDiagnostics": { "relatedInformation": true } },
        }));
        client.open("g.ll1", "/* 😀 */s = 'a' | 'a';");
        let conflict = client.diagnostics("g.ll1").remove(0);
        assert_eq!(
            [start(&conflict), start(&conflict["relatedInformation"][0]["location"])],
            places
        );
    }
}

#[test]
fn names_are_followed_across_imports() {
    let (mut client, common) =
        (Client::new(), "list<X>: Vec<X> = X+ % ',';\nitem = NAME | value;\n");
    let main = "import 'lib/in common.ll1';\npattern L = /[a-z]/; token NAME = /{L}+/;\npub s = list<item>; value = '0';";
    let other = "import 'lib/in common.ll1'; token NAME = /x/; pub s = item; value = '1';";
    client.files.write("lib/in common.ll1", common);
    client.files.write("other.ll1", other);
    client.files.write("unrelated.ll1", "value = 'v';");
    client.open("main.ll1", main);
    for (place, found) in [
        ([2, 14], "in%20common.ll1:1:0"),
        ([0, 9], "in%20common.ll1:0:0"),
        ([1, 36], "main.ll1:1:8"),
    ] {
        assert_eq!(each(&client.ask("definition", "main.ll1", place), location), [found]);
    }
    let uses = each(&client.ask("references", "main.ll1", [2, 21]), location);
    assert_eq!(uses, ["main.ll1:2:20", "in%20common.ll1:1:14", "other.ll1:0:60"]);
    assert_eq!(each(&client.ask("references", "main.ll1", [2, 4]), location), ["main.ll1:2:4"]);
    let changes = client.ask("rename", "main.ll1", [2, 21])["changes"].take();
    for (file, old) in [("main.ll1", main), ("other.ll1", other), ("lib/in common.ll1", common)] {
        assert_eq!(apply(old, &changes[client.uri(file)]), old.replace("value", "renamed"));
    }
    let changes = client.ask("rename", "lib/in common.ll1", [0, 5])["changes"].take();
    assert_eq!(
        apply(common, &changes[client.uri("lib/in common.ll1")]),
        common.replace('X', "renamed")
    );
    for (name, cause) in
        [("item", "already defined"), ("a b", "cannot be"), ("ε", "something else")]
    {
        let refusal = client.ask_with("rename", "main.ll1", [2, 21], name);
        assert!(text(&refusal["error"]["message"]).contains(cause), "{refusal}");
    }
}

#[test]
fn an_imported_file_is_checked_as_a_part_with_its_unsaved_text() {
    let mut client = Client::new();
    client.files.write("main.ll1", "import 'part.ll1';\npub s = item; value = '0';");
    client.files.write("part.ll1", "");
    client.open("part.ll1", "item = value;");
    assert!(client.diagnostics("part.ll1").is_empty());
    client.change("part.ll1", "item = value | '0';");
    assert_eq!(client.diagnostics("part.ll1").len(), 1);
    let action = client.ask("codeAction", "part.ll1", [0, 0])[0].take();
    assert_eq!(action["title"], "Add `ordered item;` to main.ll1");
    client.notify(
        "textDocument/didClose",
        &json!({ "textDocument": { "uri": client.uri("part.ll1") } }),
    );
    assert!(client.diagnostics("part.ll1").is_empty());
}

#[test]
fn a_file_that_appears_on_disk_is_noticed() {
    let mut client = Client::new();
    client.open("main.ll1", "import 'part.ll1'; pub s = item;");
    assert!(text(&client.diagnostics("main.ll1")[0]["message"]).contains("cannot read"));
    std::fs::rename(
        client.files.write("draft", "item = 'x';"),
        client.files.folder.path().join("part.ll1"),
    )
    .unwrap();
    assert!(client.diagnostics("main.ll1").is_empty());
}

#[test]
fn a_hover_shows_sets_type_and_function_and_outlasts_an_error() {
    let (mut client, grammar) = (Client::new(), "pub s = item ';';\nitem = sign:['-'] 'n';");
    client.open("g.ll1", grammar);
    client.diagnostics("g.ll1");
    let hover = text(&client.ask("hover", "g.ll1", [0, 9])["contents"]["value"]);
    for part in [
        "**FIRST**: `\"-\"` `\"n\"`",
        "**FOLLOW**: `\";\"`",
        "pub sign: bool,",
        "fn item(&mut self) -> Parsed<ast::Item>",
    ] {
        assert!(hover.contains(part), "{hover}");
    }
    client.change("g.ll1", &format!("{grammar}\nnext = ("));
    client.diagnostics("g.ll1");
    assert_eq!(
        text(&client.ask("hover", "g.ll1", [0, 9])["contents"]["value"]),
        format!("*This is from before the last edits.*\n\n{hover}")
    );
}

#[test]
fn completion_fits_the_place() {
    let cases = [
        ("list<X> = X if-§", "NAME 'a' if-stmt list X"),
        ("prefer §", "NAME 'a'"),
        ("prefer 'a' in i§", "if-stmt"),
        ("option lookahead = §", "2 any"),
        ("precedence if-stmt { left 'a'; §", "left right none prefix postfix"),
        ("token T = /{§", "L"),
        ("token T = /t/ push §", "default"),
        ("x: u8 = 'a' => { n§ };", ""),
        ("// §", ""),
        ("skip S = '/*' until '*/'; x = §", "NAME 'a' if-stmt x"),
        ("x = '§", "'a'"),
        ("import 'sub/§", "other.ll1"),
    ];
    let mut client = Client::new();
    client.files.write("sub/other.ll1", "");
    client.open("g.ll1", "");
    for (line, labels) in cases {
        client.change(
            "g.ll1",
            &format!(
                "pattern L = /l/; token NAME = 'a'; if-stmt = NAME;\n{}",
                line.replace('§', "")
            ),
        );
        let items = client.ask("completion", "g.ll1", [1, line.find('§').unwrap()]);
        assert_eq!(each(&items, |item| text(&item["label"])).join(" "), labels, "{line}");
    }
}

#[test]
fn a_file_has_an_outline_colours_and_a_layout() {
    let mut client = Client::offering(
        &json!({ "textDocument": { "documentSymbol": { "hierarchicalDocumentSymbolSupport": true } } }),
    );
    let grammar = "mode m { token T = /é/; }\r\n/* a\r\n😀 */ s:u8=x:T=>{ 1 };";
    client.open("g.ll1", grammar);
    let outline = client.ask("documentSymbol", "g.ll1", [0, 0]);
    assert_eq!(
        [
            &outline[0]["name"],
            &outline[0]["children"][0]["name"],
            &outline[1]["name"],
            &outline[1]["detail"]
        ],
        ["m", "T", "s", "u8"]
    );
    let data: Vec<usize> =
        serde_json::from_value(client.ask("semanticTokens/full", "g.ll1", [0, 0])["data"].take())
            .unwrap();
    let (legend, mut place, mut coloured) = (
        &client.capabilities["semanticTokensProvider"]["legend"]["tokenTypes"],
        [0, 0],
        Vec::new(),
    );
    for token in data.chunks(5) {
        place = if token[0] == 0 {
            [place[0], place[1] + token[1]]
        } else {
            [place[0] + token[0], token[1]]
        };
        let units: Vec<_> = grammar
            .lines()
            .nth(place[0])
            .unwrap()
            .encode_utf16()
            .skip(place[1])
            .take(token[2])
            .collect();
        coloured.extend((legend[token[3]] != "operator").then(|| {
            format!("{} {}", String::from_utf16(&units).unwrap(), text(&legend[token[3]]))
        }));
    }
    assert_eq!(
        coloured.join(", "),
        "mode keyword, m namespace, token keyword, T enumMember, /é/ regexp, /* a comment, 😀 */ comment, s function, u8 type, x variable, T enumMember, 1 number"
    );
    let tidy = "mode m { token T = /é/; }\r\n/* a\r\n😀 */\r\ns: u8 = x:T => { 1 };\r\n";
    assert_eq!(apply(grammar, &client.ask("formatting", "g.ll1", [0, 0])), tidy);
}

#[test]
fn it_answers_on_each_start_of_a_grammar() {
    let grammar = "use a::{b}; option derive = [X]; mode m { token T = /{P}é/ push m; } precedence e { left '+' }\n\
        pub l<X> 'é': Vec<X> = &{ c } mut x:X+ %% \"\\\"\" =>? { '}' } | l<e> !'no' => V; /* é */";
    let mut client = Client::new();
    client.open("g.ll1", "");
    for (end, _) in grammar.char_indices() {
        client.change("g.ll1", &grammar[..end]);
        for method in [
            "completion",
            "semanticTokens/full",
            "documentSymbol",
            "formatting",
            "definition",
            "references",
        ] {
            client.ask(method, "g.ll1", [grammar[..end].matches('\n').count(), 500]);
        }
    }
    assert_eq!(client.request("no/such", &Value::Null)["error"]["code"], -32601);
    assert_eq!(client.ask("documentSymbol", "g.ll1", [0, 0]).as_array().unwrap().len(), 4);
    assert!(client.request("shutdown", &Value::Null)["result"].is_null());
    client.notify("exit", &Value::Null);
    assert!(client.server.wait().unwrap().success());
}

/// The slow analysis is stopped, so that it could never end by itself.
#[test]
#[cfg(target_os = "linux")]
fn an_edit_ends_a_slow_analysis() {
    let mut client = Client::new();
    client.open("g.ll1", &read("grammars/java.ll1"));
    assert!(client.ask("documentSymbol", "g.ll1", [0, 0]).as_array().unwrap().len() > 100);
    let parent = format!("PPid:\t{}\n", client.server.id());
    let mut processes = std::fs::read_dir("/proc").unwrap().flatten().map(|entry| entry.path());
    let analysis = processes
        .find(|path| {
            std::fs::read_to_string(path.join("status"))
                .is_ok_and(|status| status.contains(&parent))
        })
        .unwrap();
    assert!(
        Command::new("sh")
            .arg("-c")
            .arg(format!("kill -STOP {}", analysis.file_name().unwrap().display()))
            .status()
            .unwrap()
            .success()
    );
    assert!(client.ask("codeAction", "g.ll1", [0, 0]).as_array().unwrap().is_empty());
    client.change("g.ll1", "s = missing;");
    assert!(text(&client.diagnostics("g.ll1")[0]["message"]).contains("`missing` is not defined"));
    assert!(!analysis.exists());
}

#[test]
fn it_says_what_a_guard_shuts_out_and_what_an_error_production_means() {
    let mut client = Client::new();
    client.open("g.ll1", "token N = /[a-z]+/;\npub s = &{ true } N ';' | N ':';\npub a = !'x' N;");
    let mut hover = |place| text(&client.ask("hover", "g.ll1", place)["contents"]["value"]);
    for place in [[1, 4], [1, 12]] {
        assert!(hover(place).contains("it shuts out `N \":\"`"), "{place:?}");
    }
    assert!(hover([2, 8]).contains("is an error production, not a negation"));
    let hints = client.diagnostics("g.ll1");
    assert!(
        matches!(&hints[..], [hint] if hint["severity"] == 4 && start(hint) == "2:8"),
        "{hints:?}"
    );
}
