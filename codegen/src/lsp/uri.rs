//! Between paths and `file:` URIs.

use std::path::{Path, PathBuf};

use lsp_types::Uri;
use serde_json::Value;

/// A text with no file has its URI for a path.
pub fn to_path(uri: &Uri) -> PathBuf {
    if !uri.scheme().is_some_and(|scheme| scheme.eq_lowercase("file")) {
        return uri.as_str().into();
    }
    let path = uri.path().as_estr().decode().into_string_lossy();
    match uri
        .authority()
        .map(|host| host.as_str())
        .filter(|&host| !["", "localhost"].contains(&host))
    {
        Some(host) => format!("//{host}{path}").into(),
        None if cfg!(windows) => path.trim_start_matches('/').into(),
        None => path.as_ref().into(),
    }
}

pub fn from_path(path: &Path) -> Option<Uri> {
    let mut path = path.to_str()?.to_owned();
    if cfg!(windows) {
        path = path.replace(r"\\?\UNC", r"\").replace(r"\\?\", "").replace('\\', "/");
    }
    let rest = path
        .strip_prefix("//")
        .map_or_else(|| format!("/{}", path.trim_start_matches('/')), str::to_owned);
    format!("file://{}", escaped(&rest, "")).parse().ok()
}

/// Some editors leave brackets and the like as they are, which no URI may.
pub fn mend_all(params: &mut Value) {
    match params {
        Value::Array(items) => items.iter_mut().for_each(mend_all),
        Value::Object(fields) => {
            for (name, value) in fields {
                match value {
                    Value::String(uri) if name == "uri" || name == "rootUri" => {
                        *uri = escaped(uri, "%?#")
                    }
                    _ => mend_all(value),
                }
            }
        }
        _ => {}
    }
}

fn escaped(text: &str, also_kept: &str) -> String {
    let is_kept = |letter: char| {
        letter.is_ascii_alphanumeric()
            || "/:-._~!$&'()*+,;=@".contains(letter)
            || also_kept.contains(letter)
    };
    let spell = |byte: u8| {
        if is_kept(byte.into()) { char::from(byte).to_string() } else { format!("%{byte:02X}") }
    };
    text.bytes().map(spell).collect()
}
