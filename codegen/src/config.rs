//! What a build script calls.

use std::io::Write;
use std::path::{Component, Path, PathBuf};

use annotate_snippets::Renderer;
use ll1_grammar::diagnostic::Diagnostics;

use crate::Error;
use crate::files::{Folder, Job, Parser};
use crate::{files, pipeline};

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

    /// Writes to this folder in place of `OUT_DIR`. It is made if it is missing. A file there that ll1 did
    /// not write for this package is never replaced or removed.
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
        let private = std::env::var_os("OUT_DIR").map(PathBuf::from);
        let folder = self.out_dir.clone().or_else(|| private.clone()).ok_or_else(|| {
            Error::new("OUT_DIR is not set: call ll1 from a build script, or set `Config::out_dir`")
        })?;
        let is_private = private.as_ref().is_some_and(|private| {
            folder
                .strip_prefix(private)
                .is_ok_and(|rest| rest.components().all(|part| part != Component::ParentDir))
        });
        let folder = Folder { path: folder, is_private };
        let jobs = pipeline::isolated(|| files::jobs(path)).map_err(Error::new)??;
        // Cargo watches a folder with all that is in it, so an added grammar is seen too.
        watch(path);
        let (mut parsers, mut failures) = (Vec::new(), Vec::new());
        for job in &jobs {
            match self.generate(job) {
                Ok(code) => parsers.push(Parser { job, code }),
                Err(error) => failures.push(error.to_string()),
            }
        }
        if !failures.is_empty() {
            return Err(Error::rendered(failures.join("\n\n")));
        }
        folder.update(&parsers)?;
        if let (Some(_), false, Ok(script)) = (private, is_private, std::env::current_exe()) {
            // So that a parser which is deleted is written again.
            for job in &jobs {
                let output = folder.path.join(&job.output);
                files::output::backdate(&output, &[&job.grammar, &script]);
                watch(&output);
            }
        }
        if jobs.is_empty() { Err(Error::no_grammar(path)) } else { Ok(()) }
    }

    fn generate(&self, job: &Job) -> Result<String, Error> {
        let mut source = files::read_grammar(&job.grammar)?;
        let run = pipeline::isolated(|| {
            files::add_imports(&mut source, &job.grammar).iter().for_each(|path| watch(path));
            let mut diagnostics = Diagnostics::default();
            (
                pipeline::generate(&source, &mut diagnostics),
                diagnostics.render(&source, &Renderer::plain()),
            )
        });
        match run.map_err(|cause| Error::new(format!("{}: {cause}", source.path())))? {
            (None, report) => Err(Error::rendered(report)),
            (_, report) if self.deny_warnings && !report.is_empty() => {
                Err(Error::rendered(format!(
                    "{report}\n\nerror: {} has warnings, and `deny_warnings` is on",
                    source.path()
                )))
            }
            (Some(code), report) => {
                tell_cargo("warning", &report);
                Ok(code)
            }
        }
    }
}

/// A path that cannot be spelled in a line reads as one that is missing, so the script then always runs.
fn watch(path: &Path) {
    tell_cargo("rerun-if-changed", &path.to_string_lossy().replace(['\n', '\r'], "\u{fffd}"));
}

/// A directive holds one line, so each line of `text` gets its own.
fn tell_cargo(directive: &str, text: &str) {
    for line in text.lines() {
        // With standard output closed there is no Cargo to tell.
        _ = writeln!(std::io::stdout(), "cargo:{directive}={line}");
    }
}
