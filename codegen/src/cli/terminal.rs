//! The standard streams.

use std::io::{self, IsTerminal, Read, Write};
use std::path::Path;

use annotate_snippets::Renderer;
use ll1_grammar::diagnostic::Diagnostics;
use ll1_grammar::source::Source;

use super::failure::{Failure, Result, print_error};
use crate::Error;
use crate::files;

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => Error::io("write to", Path::new("standard output"), &error).into(),
        }
    }
}

pub fn is_standard_stream(path: &Path) -> bool {
    path == Path::new("-")
}

pub fn read_text(path: &Path) -> Result<String> {
    let mut text = String::new();
    let read = if is_standard_stream(path) {
        io::stdin().read_to_string(&mut text)
    } else {
        std::fs::File::open(path).and_then(|mut file| file.read_to_string(&mut text))
    };
    read.map_err(|error| Error::io("read", path, &error))?;
    Ok(text)
}

pub fn print(text: &str) -> Result {
    Ok(io::stdout().write_all(text.as_bytes()).and_then(|()| io::stdout().flush())?)
}

/// The texts differ even if no one reads this.
pub fn print_diff([old, new]: [&str; 2], [old_name, new_name]: [&str; 2]) {
    let diff = similar::TextDiff::from_lines(old, new);
    _ = print(&diff.unified_diff().header(old_name, new_name).to_string());
}

pub fn print_diagnostics(source: &Source, diagnostics: &Diagnostics) {
    let has_colour = io::stderr().is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    if !diagnostics.is_empty() {
        print_error(
            &(diagnostics
                .render(source, &if has_colour { Renderer::styled() } else { Renderer::plain() })
                + "\n"),
        );
    }
}

/// A grammar with what it imports.
pub fn load(path: &Path) -> Result<Source> {
    let mut source = load_alone(path)?;
    files::add_imports(&mut source, path);
    Ok(source)
}

pub fn load_alone(path: &Path) -> Result<Source> {
    Ok(if is_standard_stream(path) {
        files::decode_grammar(Path::new("<stdin>"), std::io::stdin())?
    } else {
        files::read_grammar(path)?
    })
}

pub fn with_diagnostics<T>(
    source: &Source,
    stage: impl FnOnce(&Source, &mut Diagnostics) -> Option<T>,
) -> Result<T> {
    let mut diagnostics = Diagnostics::default();
    let result = stage(source, &mut diagnostics);
    print_diagnostics(source, &diagnostics);
    result.ok_or(Failure::Reported)
}
