//! The `ll1` program.

mod arguments;
mod parse;
mod terminal;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;

use crate::analysis::table::Form;
use crate::audit::{View, explain, report, tables};
use crate::diagnostic::Diagnostics;
use crate::source::Source;
use crate::{Error, files, pipeline};
use arguments::{Arguments, Command, TableArguments};
use terminal::{is_standard_stream, print, print_diagnostics, print_error};

/// Why the program stops early.
enum Failure {
    /// A fault in the grammar or the input that is already on standard error.
    Reported,
    Fault(Error),
    WrongCall(String),
    /// The reader of the output has what it wanted.
    ClosedPipe,
}

type Result<T = ()> = std::result::Result<T, Failure>;

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Fault(error)
    }
}

impl Failure {
    /// Prints it, and gives the exit status.
    fn report(self) -> u8 {
        match self {
            Self::ClosedPipe => return 0,
            Self::Reported => {}
            Self::Fault(error) => print_error(&error),
            Self::WrongCall(message) => {
                print_error(&Error::new(message));
                return 2;
            }
        }
        1
    }
}

/// Runs the program on the process's arguments.
#[must_use]
pub fn main() -> ExitCode {
    let command = Arguments::parse().command;
    let outcome =
        pipeline::isolated(|| run(&command)).unwrap_or_else(|cause| Err(Error::new(cause).into()));
    ExitCode::from(outcome.map_or_else(Failure::report, |()| 0))
}

fn run(command: &Command) -> Result {
    let show =
        |arguments: &TableArguments, as_text: fn(&View) -> String, as_json: fn(&View) -> String| {
            let view = view(&load(&arguments.subject.grammar)?, arguments.subject.form())?;
            print(&if arguments.json { as_json(&view) } else { as_text(&view) })
        };
    match command {
        Command::Check { grammars, deny_warnings } => check(grammars, *deny_warnings),
        Command::Generate { grammar, output, check } => {
            let code = with_diagnostics(&load(grammar)?, pipeline::generate)?;
            match output {
                Some(file) if *check => compare(file, &code),
                _ => write(grammar, output.as_deref(), &code, files::output::is_parser),
            }
        }
        Command::Explain { grammar } => {
            let source = load(grammar)?;
            print(&explain::explain(&view(&source, Form::Rewritten)?, &source))
        }
        Command::Sets(arguments) => show(arguments, tables::sets, tables::sets_json),
        Command::Table(arguments) => show(arguments, tables::table, tables::table_json),
        Command::Parse(arguments) => parse::parse(arguments),
        Command::Report { grammar, output } => {
            let source = load(grammar)?;
            let page = report::report(&view(&source, Form::Rewritten)?, &source);
            write(
                grammar,
                output.as_deref(),
                &page.map_err(|cause| Error::new(pipeline::internal_error(&cause)))?,
                files::output::is_report,
            )
        }
    }
}

fn load(path: &Path) -> Result<Source> {
    Ok(if is_standard_stream(path) {
        Source::from_reader(Path::new("<stdin>"), std::io::stdin())?
    } else {
        files::read_grammar(path)?
    })
}

fn with_diagnostics<T>(
    source: &Source,
    stage: impl FnOnce(&Source, &mut Diagnostics) -> Option<T>,
) -> Result<T> {
    let mut diagnostics = Diagnostics::default();
    let result = stage(source, &mut diagnostics);
    print_diagnostics(source, &diagnostics);
    result.ok_or(Failure::Reported)
}

fn view(source: &Source, form: Form) -> Result<View> {
    with_diagnostics(source, |source, diagnostics| View::new(source, form, diagnostics))
}

/// Runs `task` on all of `items`, also after one has a fault.
fn for_all<T>(items: impl IntoIterator<Item = T>, mut task: impl FnMut(T) -> Result) -> Result {
    let mut outcome = Ok(());
    for item in items {
        match task(item) {
            Err(fault @ (Failure::Fault(_) | Failure::Reported)) => {
                fault.report();
                outcome = Err(Failure::Reported);
            }
            other => other?,
        }
    }
    outcome
}

fn check(paths: &[PathBuf], deny_warnings: bool) -> Result {
    let check_file = |path: &Path| {
        with_diagnostics(&load(path)?, |source, diagnostics| {
            pipeline::compile(source, diagnostics)
                .filter(|_| !deny_warnings || diagnostics.is_empty())
                .map(drop)
        })
    };
    for_all(paths, |path| match path.is_dir().then(|| files::jobs(path)).transpose()? {
        Some(jobs) if jobs.is_empty() => Err(Error::no_grammar(path).into()),
        Some(jobs) => for_all(jobs, |job| check_file(&job.grammar)),
        None => check_file(path),
    })
}

/// `is_own` tells an earlier output of the same command.
fn write(grammar: &Path, output: Option<&Path>, text: &str, is_own: fn(&Path) -> bool) -> Result {
    match output.filter(|path| !is_standard_stream(path)) {
        Some(path)
            if path
                .canonicalize()
                .is_ok_and(|path| grammar.canonicalize().is_ok_and(|grammar| grammar == path)) =>
        {
            Err(Failure::WrongCall(format!(
                "the output would replace the grammar {}",
                grammar.display()
            )))
        }
        Some(path) => {
            files::output::check_replaceable(path, is_own)?;
            Ok(files::output::write_if_changed(path, text)?)
        }
        None => print(text),
    }
}

fn compare(file: &Path, code: &str) -> Result {
    // A checkout may have turned the line ends into CRLF.
    let stored = terminal::read_text(file)?.replace("\r\n", "\n");
    if stored == code {
        return Ok(());
    }
    let name = file.display().to_string();
    let diff = similar::TextDiff::from_lines(stored.as_str(), code)
        .unified_diff()
        .header(&name, "generated")
        .to_string();
    // The file is stale even if no one reads the diff.
    _ = print(&diff);
    Err(Error::new(format!("{name} is stale: run the same command without `--check`")).into())
}
