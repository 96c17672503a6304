//! From a file's bytes to a grammar's text.

use crate::Error;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use ll1_grammar::limits;
use ll1_grammar::source::Source;

pub fn read_grammar(path: &Path) -> Result<Source, Error> {
    let file = File::open(path).map_err(|error| Error::io("read", path, &error))?;
    decode_grammar(path, file)
}

pub fn decode_grammar(path: &Path, reader: impl Read) -> Result<Source, Error> {
    let mut bytes = Vec::new();
    reader
        .take(limits::GRAMMAR_BYTES as u64 + 1)
        .read_to_end(&mut bytes)
        .map_err(|error| Error::io("read", path, &error))?;
    let name = path.display().to_string();
    if bytes.len() > limits::GRAMMAR_BYTES {
        return Err(Error::new(format!(
            "{name} is too large: the limit for a grammar is {} MiB",
            limits::GRAMMAR_BYTES >> 20
        )));
    }
    match decode(&bytes) {
        Ok(text) => Ok(Source::new(name, &text)),
        Err(Undecodable { before, cause }) => {
            let (line, column) = (
                before.matches('\n').count() + 1,
                before.chars().rev().take_while(|&letter| letter != '\n').count() + 1,
            );
            Err(Error::new(format!(
                "{cause}\n --> {name}:{line}:{column}\n  = help: save the file with the encoding UTF-8"
            )))
        }
    }
}

struct Undecodable {
    /// The text up to the fault.
    before: String,
    cause: String,
}

/// UTF-8, or UTF-16 by its byte-order mark or its zero bytes. A code page is never guessed.
enum Encoding {
    Utf8,
    LittleEndian,
    BigEndian,
}

impl Encoding {
    fn of(bytes: &[u8]) -> Option<Self> {
        match bytes {
            [0xff, 0xfe, 0, 0, ..] | [0, 0, ..] | [_, 0, 0, 0, ..] => None,
            [0xff, 0xfe, ..] | [_, 0, ..] => Some(Self::LittleEndian),
            [0xfe, 0xff, ..] | [0, _, ..] => Some(Self::BigEndian),
            _ => Some(Self::Utf8),
        }
    }
}

/// `text` with the encoding, the byte-order mark and the line ends of the file that had these bytes.
#[cfg(feature = "cli")]
pub fn encode_like(bytes: &[u8], text: &str) -> Vec<u8> {
    let old = decode(bytes).unwrap_or_default();
    let mark = if old.starts_with('\u{feff}') { "\u{feff}" } else { "" };
    let text = mark.to_owned() + &text.replace('\n', line_end(&old));
    match Encoding::of(bytes) {
        Some(Encoding::LittleEndian) => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        Some(Encoding::BigEndian) => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        Some(Encoding::Utf8) | None => text.into_bytes(),
    }
}

/// That of the first line.
#[cfg(feature = "cli")]
pub fn line_end(text: &str) -> &'static str {
    let rest = &text[text.find(['\n', '\r']).unwrap_or(0)..];
    ["\r\n", "\r"].into_iter().find(|end| rest.starts_with(end)).unwrap_or("\n")
}

fn decode(bytes: &[u8]) -> Result<String, Undecodable> {
    let unit: fn([u8; 2]) -> u16 = match Encoding::of(bytes) {
        None => {
            return Err(Undecodable {
                before: String::new(),
                cause: "this file is UTF-32, or not text".to_owned(),
            });
        }
        Some(Encoding::LittleEndian) => u16::from_le_bytes,
        Some(Encoding::BigEndian) => u16::from_be_bytes,
        Some(Encoding::Utf8) => {
            return String::from_utf8(bytes.to_vec()).map_err(|error| {
                let (before, rest) = bytes.split_at(error.utf8_error().valid_up_to());
                let cause = format!(
                    "this file is not UTF-8: the byte {:#04X} is from another encoding",
                    rest[0]
                );
                Undecodable { before: String::from_utf8_lossy(before).into_owned(), cause }
            });
        }
    };
    let mut text = String::new();
    // An odd last byte becomes a lone surrogate, and so an error.
    for letter in
        char::decode_utf16(bytes.chunks(2).map(|pair| pair.try_into().map_or(0xdc00, unit)))
    {
        text.push(letter.map_err(|_| Undecodable {
            before: text.clone(),
            cause: "this file is not valid UTF-16".to_owned(),
        })?);
    }
    Ok(text)
}
