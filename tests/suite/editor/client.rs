//! An editor's end of the protocol.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use serde_json::{Value, json};

use crate::support::{Crate, program};

pub struct Client {
    pub server: Child,
    pub files: Crate,
    pub capabilities: Value,
    messages: Receiver<Value>,
    /// The diagnostics that came while it waited for something else.
    unread: Vec<Value>,
    count: u64,
}

fn read_message(output: &mut impl BufRead) -> Option<Value> {
    let header: Vec<_> =
        output.by_ref().lines().map_while(Result::ok).take_while(|line| !line.is_empty()).collect();
    let length = header.first()?.strip_prefix("Content-Length: ")?.parse().ok()?;
    serde_json::from_reader(output.take(length)).ok()
}

impl Client {
    pub fn new() -> Self {
        Self::offering(&json!({ "textDocument": {
            "hover": { "contentFormat": ["markdown", "plaintext"] },
            "codeAction": { "codeActionLiteralSupport": { "codeActionKind": { "valueSet": ["quickfix"] } } },
        } }))
    }

    pub fn offering(capabilities: &Value) -> Self {
        let mut server =
            program().arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (mut output, (sender, messages)) =
            (BufReader::new(server.stdout.take().unwrap()), mpsc::channel());
        std::thread::spawn(move || {
            std::iter::from_fn(|| read_message(&mut output)).try_for_each(|one| sender.send(one))
        });
        let mut client = Self {
            server,
            files: Crate::new(),
            capabilities: Value::Null,
            messages,
            unread: Vec::new(),
            count: 0,
        };
        let params = json!({ "rootUri": client.uri(""), "capabilities": capabilities });
        client.capabilities =
            client.request("initialize", &params)["result"]["capabilities"].take();
        client
    }

    pub fn uri(&self, file: &str) -> String {
        format!(
            "file://{}/{}",
            self.files.folder.path().canonicalize().unwrap().display(),
            file.replace(' ', "%20")
        )
    }

    pub fn send(&mut self, text: &str) {
        write!(self.server.stdin.as_mut().unwrap(), "Content-Length: {}\r\n\r\n{text}", text.len())
            .unwrap();
    }

    pub fn notify(&mut self, method: &str, params: &Value) {
        self.send(&json!({ "jsonrpc": "2.0", "method": method, "params": params }).to_string());
    }

    /// The limit only keeps a fault from hanging the tests.
    pub fn next(&self) -> Value {
        self.messages.recv_timeout(Duration::from_secs(200)).expect("a message")
    }

    /// Gives the whole response.
    pub fn request(&mut self, method: &str, params: &Value) -> Value {
        self.count += 1;
        self.send(
            &json!({ "jsonrpc": "2.0", "id": self.count, "method": method, "params": params })
                .to_string(),
        );
        loop {
            match self.next() {
                response if response["id"] == self.count && response.get("method").is_none() => {
                    return response;
                }
                mut other => self.unread.push(other["params"].take()),
            }
        }
    }

    /// A request with all that any may need.
    pub fn ask_with(
        &mut self,
        method: &str,
        file: &str,
        [line, character]: [usize; 2],
        new_name: &str,
    ) -> Value {
        let position = json!({ "line": line, "character": character });
        let params = json!({
            "textDocument": { "uri": self.uri(file) }, "position": position, "range": { "start": position, "end": position },
            "context": { "includeDeclaration": true, "diagnostics": [], "triggerKind": 1 },
            "options": { "tabSize": 4, "insertSpaces": true }, "newName": new_name,
        });
        self.request(&format!("textDocument/{method}"), &params)
    }

    #[track_caller]
    pub fn ask(&mut self, method: &str, file: &str, place: [usize; 2]) -> Value {
        let mut response = self.ask_with(method, file, place, "renamed");
        assert!(response.get("result").is_some(), "{response}");
        response["result"].take()
    }

    pub fn open(&mut self, file: &str, text: &str) {
        let item =
            json!({ "uri": self.uri(file), "languageId": "ll1", "version": 0, "text": text });
        self.notify("textDocument/didOpen", &json!({ "textDocument": item }));
    }

    pub fn change(&mut self, file: &str, text: &str) {
        self.count += 1;
        let item = json!({ "uri": self.uri(file), "version": self.count });
        self.notify(
            "textDocument/didChange",
            &json!({ "textDocument": item, "contentChanges": [{ "text": text }] }),
        );
    }

    /// The edit that the server has asked for.
    pub fn asked_edit(&mut self) -> Value {
        self.unread.iter_mut().find_map(|params| params.get_mut("edit")).unwrap().take()
    }

    /// The next that are published for this file.
    pub fn diagnostics(&mut self, file: &str) -> Vec<Value> {
        let uri = self.uri(file);
        loop {
            if let Some(index) = self.unread.iter().position(|params| params["uri"] == uri) {
                return self.unread.remove(index)["diagnostics"].as_array().unwrap().clone();
            }
            self.unread.push(self.next()["params"].take());
        }
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        drop(self.server.stdin.take());
        _ = self.server.wait();
    }
}

/// Columns count UTF-16.
pub fn apply(text: &str, edits: &Value) -> String {
    let mut units: Vec<_> = text.encode_utf16().collect();
    let offset = |position: &Value| {
        let [line, column] = ["line", "character"]
            .map(|name| usize::try_from(position[name].as_u64().unwrap()).unwrap());
        text.split_inclusive('\n').take(line).flat_map(str::encode_utf16).count() + column
    };
    let mut edits: Vec<_> = edits.as_array().unwrap().iter().collect();
    edits.sort_by_key(|edit| offset(&edit["range"]["start"]));
    for edit in edits.into_iter().rev() {
        units.splice(
            offset(&edit["range"]["start"])..offset(&edit["range"]["end"]),
            edit["newText"].as_str().unwrap().encode_utf16(),
        );
    }
    String::from_utf16(&units).unwrap()
}
