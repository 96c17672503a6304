//! JSON-RPC messages on standard input and output.

use std::io::{self, BufRead, Read, Write};

use lsp_server::{ErrorCode, Message, RequestId};
use serde_json::{Value, json};

/// Something that is no message, and the error to answer it with.
pub struct Malformed {
    id: Option<RequestId>,
    code: ErrorCode,
    cause: String,
    /// A response gets no answer, however wrong it is.
    is_response: bool,
}

impl Malformed {
    fn unreadable(cause: &impl ToString) -> Self {
        Self { id: None, code: ErrorCode::ParseError, cause: cause.to_string(), is_response: false }
    }

    pub fn answer(&self) -> io::Result<()> {
        if self.is_response {
            return Ok(());
        }
        let error = json!({ "code": self.code as i32, "message": self.cause });
        let text = json!({ "jsonrpc": "2.0", "id": self.id, "error": error }).to_string();
        let mut output = io::stdout().lock();
        write!(output, "Content-Length: {}\r\n\r\n{text}", text.len())?;
        output.flush()
    }
}

pub fn send(message: impl Into<Message>) -> io::Result<()> {
    message.into().write(&mut io::stdout().lock())
}

/// `None` once the editor has closed its end.
pub fn receive() -> Option<Result<Message, Malformed>> {
    let (mut input, mut length) = (io::stdin().lock(), None);
    loop {
        let mut line = Vec::new();
        input.read_until(b'\n', &mut line).ok().filter(|&count| count > 0)?;
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        if line.trim().is_empty() {
            break;
        }
        // After a wrong length, the rest of a message stands before the next header.
        if let Some((_, value)) = line.rsplit_once("content-length:") {
            length = value.trim().parse().ok();
        }
    }
    let Some(length) = length else {
        return Some(Err(Malformed::unreadable(&"the header has no `Content-Length`")));
    };
    let mut content = Vec::new();
    input.take(length).read_to_end(&mut content).ok()?;
    Some(message(&content))
}

fn message(content: &[u8]) -> Result<Message, Malformed> {
    let value: Value =
        serde_json::from_slice(content).map_err(|error| Malformed::unreadable(&error))?;
    let id = serde_json::from_value(value["id"].clone()).ok();
    let has = |key| value.get(key).is_some();
    let is_response = !has("method") && (has("result") || has("error"));
    let message = match (value.get("method"), value.get("id")) {
        _ if !value.is_object() => Err(serde::de::Error::custom("a message must be an object")),
        (Some(_), Some(_)) => serde_json::from_value(value).map(Message::Request),
        (None, Some(_)) => serde_json::from_value(value).map(Message::Response),
        (_, None) => serde_json::from_value(value).map(Message::Notification),
    };
    message.map_err(|error| Malformed {
        id,
        code: ErrorCode::InvalidRequest,
        cause: error.to_string(),
        is_response,
    })
}
