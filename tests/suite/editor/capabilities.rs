//! An editor gets only what it says that it takes, and an error for what is no message.

use serde_json::{Value, json};

use super::client::{Client, apply};
use super::{each, text};

const SOUND: &str =
    "token N = 'n'; precedence e { left '*'; }\npub e = e '*' e | '`' l<N>;\nl<X> = X ';';";
const CONFLICT: &str = "s = 'a' | 'a';";

fn kinds(list: &Value) -> Vec<u64> {
    list.as_array().unwrap().iter().map(|item| item["kind"].as_u64().unwrap()).collect()
}

#[test]
fn an_editor_with_no_capabilities_gets_the_plainest_answers() {
    let mut client = Client::offering(&json!({}));
    assert_eq!(client.capabilities["renameProvider"], true);
    assert_eq!(client.capabilities["codeActionProvider"], false);
    client.open("g.ll1", CONFLICT);
    let published = client.next()["params"].take();
    assert!(published.get("version").is_none());
    let diagnostic = published["diagnostics"][0].as_object().unwrap();
    assert!(!diagnostic.contains_key("relatedInformation"), "{published}");
    assert_eq!(client.ask("codeAction", "g.ll1", [0, 0]), json!([]));

    client.change("g.ll1", SOUND);
    client.diagnostics("g.ll1");
    let hover = client.ask("hover", "g.ll1", [1, 8])["contents"].take();
    assert_eq!(hover["kind"], "plaintext");
    let start = "e\n\nFIRST: '`'\n\nFOLLOW: '*' $\n\npub e = e '*' e | '`' l<N>;\n\n";
    assert!(text(&hover["value"]).replace('"', "'").starts_with(start), "{hover}");
    let symbols = client.ask("documentSymbol", "g.ll1", [0, 0]);
    assert!(symbols[0].get("location").is_some());
    assert_eq!(kinds(&symbols), [14, 7, 12, 12]);
    let offered = kinds(&client.ask("completion", "g.ll1", [2, 7]));
    assert!(offered.iter().max().is_some_and(|&kind| kind <= 18), "{offered:?}");
}

#[test]
fn an_editor_gets_what_it_offers_to_take() {
    let all: Vec<_> = (1..=25).collect();
    let mut client = Client::offering(&json!({ "textDocument": {
        "codeAction": { "isPreferredSupport": true, "codeActionLiteralSupport": {} },
        "completion": { "completionItemKind": { "valueSet": all } },
        "documentSymbol": { "symbolKind": { "valueSet": all } },
        "hover": { "contentFormat": ["plaintext", "markdown"] },
        "publishDiagnostics": { "versionSupport": true },
        "rename": { "prepareSupport": true },
    } }));
    assert_eq!(client.capabilities["renameProvider"]["prepareProvider"], true);
    client.open("g.ll1", CONFLICT);
    assert_eq!(client.next()["params"]["version"], 0);
    assert_eq!(client.ask("codeAction", "g.ll1", [0, 0])[0]["isPreferred"], true);
    client.change("g.ll1", SOUND);
    assert_eq!(client.ask("hover", "g.ll1", [1, 8])["contents"]["kind"], "plaintext");
    assert_eq!(kinds(&client.ask("documentSymbol", "g.ll1", [0, 0])), [14, 25, 12, 12]);
    let offered = kinds(&client.ask("completion", "g.ll1", [2, 7]));
    assert!(offered.contains(&21) && offered.contains(&25), "{offered:?}");
}

#[test]
fn a_fix_is_a_command_for_an_editor_that_takes_no_code_action() {
    let mut client = Client::offering(&json!({ "workspace": { "applyEdit": true } }));
    client.open("g.ll1", "s = itm; item = 'x';");
    client.diagnostics("g.ll1");
    let command = client.ask("codeAction", "g.ll1", [0, 0])[0].take();
    let offered = each(&client.capabilities["executeCommandProvider"]["commands"], text);
    assert_eq!(offered, [text(&command["command"])]);
    assert!(client.request("workspace/executeCommand", &command).get("result").is_some());
    let edits = client.asked_edit()["changes"][client.uri("g.ll1")].take();
    assert_eq!(apply("s = itm; item = 'x';", &edits), "s = item; item = 'x';");
    let unknown = client.request("workspace/executeCommand", &json!({ "command": "other" }));
    assert_eq!(unknown["error"]["code"], -32602);
}

#[test]
fn what_is_no_message_gets_an_error_and_the_server_goes_on() {
    let mut client = Client::new();
    for (sent, code, id) in [
        ("{ no JSON", -32700, Value::Null),
        ("", -32700, Value::Null),
        ("[]", -32600, Value::Null),
        (r#"{ "jsonrpc": "2.0", "id": 7, "method": 1 }"#, -32600, json!(7)),
        (r#"{ "jsonrpc": "2.0", "id": [], "method": "shutdown" }"#, -32600, Value::Null),
    ] {
        client.send(sent);
        let response = client.next();
        assert_eq!((&response["error"]["code"], response.get("id")), (&json!(code), Some(&id)));
    }
    client.send(r#"{ "jsonrpc": "2.0", "id": 1, "result": null }"#);
    client.send(r#"{ "jsonrpc": "2.0", "id": null, "error": { "code": -32700, "message": "" } }"#);
    client.send(r#"{ "jsonrpc": "2.0", "id": 2, "method": "shutdown" }"#);
    assert_eq!(client.next(), json!({ "jsonrpc": "2.0", "id": 2, "result": null }));
}
