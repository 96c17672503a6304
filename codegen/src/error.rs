//! The library's error.

use std::path::Path;
use std::{fmt, io};

/// Why no parser was written.
///
/// `Display` and `Debug` both print the diagnostics as rustc would, so `?` and `unwrap` in a build
/// script read well.
///
/// ```
/// let error = ll1::Config::new().out_dir(std::env::temp_dir()).build("no-such.ll1").unwrap_err();
/// assert!(error.to_string().starts_with("error: cannot find no-such.ll1"));
/// ```
pub struct Error {
    rendered: String,
}

impl Error {
    pub(crate) fn new(message: impl fmt::Display) -> Self {
        Self::rendered(format!("error: {message}"))
    }

    pub(crate) fn rendered(rendered: String) -> Self {
        Self { rendered }
    }

    /// On one line, to stand in a diagnostic.
    pub(crate) fn cause(&self) -> String {
        let lines = self.rendered.trim_start_matches("error: ").lines().map(str::trim);
        lines.collect::<Vec<_>>().join(" ").replace(" --> ", ", at ").replace(" = help: ", ": ")
    }

    pub(crate) fn io(verb: &str, path: &Path, cause: &io::Error) -> Self {
        Self::new(format!("cannot {verb} {}: {cause}", path.display()))
    }

    pub(crate) fn no_grammar(folder: &Path) -> Self {
        Self::new(format!("there is no .ll1 file in {}", folder.display()))
    }

    pub(crate) fn same_output(one: &Path, other: &Path, output: &Path) -> Self {
        Self::new(format!(
            "{} and {} would both be written to {}: rename one",
            one.display(),
            other.display(),
            output.display()
        ))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.rendered)
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        // It follows "Error: " or a panic's words, and its lines must stay aligned.
        write!(formatter, "\n{}", self.rendered)
    }
}

impl std::error::Error for Error {}
