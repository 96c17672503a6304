//! The `ll1` program.

mod arguments;
mod failure;
mod fmt;
mod parse;
mod terminal;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;
use ll1_grammar::source::Source;

use crate::Error;
use crate::audit::table::Form;
use crate::audit::view::View;
use crate::audit::{explain, report, tables};
use crate::{files, pipeline};
use arguments::{Arguments, Command, TableArguments};
use failure::{Failure, Result, for_all};
use terminal::{is_standard_stream, load, print, print_diagnostics, print_diff, with_diagnostics};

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
        Command::Convert { grammar, output } => convert(grammar, output.as_deref()),
        Command::Fmt { grammars, check } => {
            fmt::fmt(grammars, if *check { fmt::Mode::Check } else { fmt::Mode::Write })
        }
        Command::Lsp { analyse: true, .. } => Ok(crate::lsp::analyse()?),
        Command::Lsp { .. } => Ok(crate::lsp::serve()?),
        Command::Explain { grammar } => {
            let source = load(grammar)?;
            print(&explain::explain(&view(&source, Form::Rewritten)?, &source))
        }
        Command::Dump { grammar } => {
            let source = load(grammar)?;
            print(&crate::audit::dump::dump(&view(&source, Form::Rewritten)?, &source))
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

fn view(source: &Source, form: Form) -> Result<View> {
    with_diagnostics(source, |source, diagnostics| View::new(source, form, diagnostics))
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

fn convert(grammar: &Path, output: Option<&Path>) -> Result {
    let conversion = crate::convert::convert(terminal::load_alone(grammar)?, grammar)?;
    conversion.files.iter().for_each(|file| print_diagnostics(&file.source, &file.diagnostics));
    let text = conversion.text.ok_or(Failure::Reported)?;
    // People go on to edit the result, so not even an earlier one is replaced.
    if output.is_some_and(|path| {
        path.is_file() && std::fs::read(path).is_ok_and(|old| old == text.as_bytes())
    }) {
        return Ok(());
    }
    write(grammar, output, &text, |_| false)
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
            Ok(files::output::write_if_changed(path, text.as_bytes())?)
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
    print_diff([&stored, code], [&name, "generated"]);
    Err(Error::new(format!("{name} is stale: run the same command without `--check`")).into())
}
