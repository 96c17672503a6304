//! What a build script calls.

use std::io::Write;
use std::path::{Path, PathBuf};

use annotate_snippets::Renderer;

use crate::diagnostic::Diagnostics;
use crate::files::{self, Job};
use crate::{Error, pipeline};

/// The long form of [`build`](crate::build).
///
/// ```no_run
/// ll1::Config::new().out_dir("src/generated").deny_warnings(true).build("grammars")?;
/// # Ok::<(), ll1::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Config {
    out_dir: Option<PathBuf>,
    deny_warnings: bool,
}

impl Config {
    /// Writes to `OUT_DIR`, and passes warnings on to Cargo.
    ///
    /// ```no_run
    /// ll1::Config::new().build("grammars")?;
    /// # Ok::<(), ll1::Error>(())
    /// ```
    #[must_use]
    pub fn new() -> Self {
        Self::default()
    }

    /// Writes to this folder in place of `OUT_DIR`. It is made if it is missing.
    ///
    /// ```no_run
    /// ll1::Config::new().out_dir("src/generated").build("grammars")?;
    /// # Ok::<(), ll1::Error>(())
    /// ```
    #[must_use]
    pub fn out_dir(mut self, folder: impl AsRef<Path>) -> Self {
        self.out_dir = Some(folder.as_ref().to_owned());
        self
    }

    /// Makes a warning about a grammar fail the build.
    ///
    /// ```no_run
    /// ll1::Config::new().deny_warnings(true).build("grammars")?;
    /// # Ok::<(), ll1::Error>(())
    /// ```
    #[must_use]
    pub fn deny_warnings(mut self, deny: bool) -> Self {
        self.deny_warnings = deny;
        self
    }

    /// Does what [`build`](crate::build) does, with these settings.
    ///
    /// ```no_run
    /// ll1::Config::new().build("src/query.ll1")?;
    /// # Ok::<(), ll1::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`build`](crate::build).
    pub fn build(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        let folder =
            self.out_dir.clone().or_else(|| std::env::var_os("OUT_DIR").map(PathBuf::from));
        let folder = folder.ok_or_else(|| {
            Error::new("OUT_DIR is not set: call ll1 from a build script, or set `Config::out_dir`")
        })?;
        let jobs = files::jobs(path)?;
        // Cargo watches a folder with all that is in it, so an added grammar is seen too.
        tell_cargo("rerun-if-changed", &path.display().to_string());
        let (mut parsers, mut failures) = (Vec::new(), Vec::new());
        for job in &jobs {
            match self.generate(job) {
                Ok(code) => parsers.push((job, code)),
                Err(error) => failures.push(error.to_string()),
            }
        }
        if !failures.is_empty() {
            return Err(Error::rendered(failures.join("\n\n")));
        }
        for (job, code) in parsers {
            files::claim(&job.grammar, folder.join(&job.output))?;
            files::write_if_changed(&folder.join(&job.output), &code)?;
        }
        files::remove_orphans(&folder, &jobs)?;
        if jobs.is_empty() { Err(Error::no_grammar(path)) } else { Ok(()) }
    }

    fn generate(&self, job: &Job) -> Result<String, Error> {
        let source = files::read_grammar(&job.grammar)?;
        let run = pipeline::isolated(|| {
            let mut diagnostics = Diagnostics::default();
            (
                pipeline::generate(&source, &mut diagnostics),
                diagnostics.render(&source, &Renderer::plain()),
            )
        });
        match run.map_err(|cause| Error::new(format!("{}: {cause}", source.path)))? {
            (None, report) => Err(Error::rendered(report)),
            (_, report) if self.deny_warnings && !report.is_empty() => {
                Err(Error::rendered(format!(
                    "{report}\n\nerror: {} has warnings, and `deny_warnings` is on",
                    source.path
                )))
            }
            (Some(code), report) => {
                tell_cargo("warning", &report);
                Ok(code)
            }
        }
    }
}

/// A directive holds one line, so each line of `text` gets its own.
fn tell_cargo(directive: &str, text: &str) {
    for line in text.lines() {
        // With standard output closed there is no Cargo to tell.
        _ = writeln!(std::io::stdout(), "cargo:{directive}={line}");
    }
}
