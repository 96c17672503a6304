//! One run of the pipeline, from a job on standard input to a report on standard output.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use ll1_grammar::diagnostic::{self, Diagnostic, Diagnostics, Severity};
use ll1_grammar::limits;
use ll1_grammar::source::{Source, Span};
use ll1_rewrite::input::Input;
use serde::{Deserialize, Serialize};

use super::facts::{self, RuleFacts};
use crate::audit::remarks::{self, Remark};
use crate::pipeline::{self, Compiled};
use crate::{Error, files};

/// An editor is of no use with more.
const MOST_PROBLEMS: usize = 500;

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Job {
    pub root: PathBuf,
    /// Of the root and all that it imports, by their real paths.
    pub texts: BTreeMap<PathBuf, String>,
}

#[derive(Default, Serialize, Deserialize)]
pub struct Report {
    pub problems: Vec<Problem>,
    /// Empty if the rules are too broken.
    pub rules: Vec<RuleFacts>,
    /// What guards and error productions do, as the labels of their places.
    pub remarks: Vec<Place>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub enum ProblemSeverity {
    Error,
    Warning,
    /// It shows only in the editor.
    Hint,
}

#[derive(Serialize, Deserialize)]
pub struct Problem {
    pub level: ProblemSeverity,
    pub title: String,
    pub place: Place,
    pub others: Vec<Place>,
    /// Its notes and its help.
    pub notes: Vec<String>,
    pub fix: Option<Fix>,
}

#[derive(Serialize, Deserialize)]
pub struct Place {
    /// A real path.
    pub file: PathBuf,
    start: usize,
    end: usize,
    pub label: String,
}

#[derive(Serialize, Deserialize)]
pub enum Fix {
    Declare(String),
    Replace(Place, String),
}

pub fn analyse() -> Result<(), Error> {
    let failed = |cause| Error::new(format!("cannot do the analysis: {cause}"));
    let job = Job::deserialize(&mut serde_json::Deserializer::from_reader(io::stdin().lock()))
        .map_err(failed)?;
    // The server keeps its end open, so this notices if it is killed.
    std::thread::spawn(|| {
        _ = io::copy(&mut io::stdin(), &mut io::sink());
        std::process::exit(1);
    });
    let report = serde_json::to_vec(&report(&job)).map_err(failed)?;
    io::stdout()
        .write_all(&report)
        .and_then(|()| io::stdout().flush())
        .map_err(|error| Error::io("write to", Path::new("standard output"), &error))
}

fn report(job: &Job) -> Report {
    let read = |path: &Path| match job.texts.get(&files::real_path(path)) {
        Some(text) if text.len() > limits::GRAMMAR_BYTES => {
            files::decode_grammar(path, text.as_bytes())
        }
        Some(text) => Ok(Source::verbatim(path.display().to_string(), text.clone())),
        None => files::read_grammar(path),
    };
    let mut source = match read(&job.root) {
        Ok(source) => source,
        Err(error) => return Report::of_failure(job, error.cause()),
    };
    files::add_imports_by(&mut source, &job.root, &read);
    let (mut diagnostics, mut remarks) = (Diagnostics::default(), Vec::new());
    let rules = rules(&source, &mut diagnostics, &mut remarks).unwrap_or_default();
    let warnings = diagnostics.iter().filter(|one| one.severity == Severity::Warning);
    let problems = diagnostics
        .errors()
        .chain(warnings)
        .take(MOST_PROBLEMS)
        .map(|one| Problem::new(one, &source));
    let hints = remarks.iter().filter(|remark| remark.is_doubtful).map(|remark| Problem {
        level: ProblemSeverity::Hint,
        ..Problem::new(&Diagnostic::warning(remark.span, &remark.text), &source)
    });
    let problems = problems.chain(hints).collect();
    let remarks = remarks.into_iter().map(|remark| Place::new(remark.span, remark.text, &source));
    Report { problems, rules, remarks: remarks.collect() }
}

/// As much as the grammar's errors allow.
fn rules(
    source: &Source,
    diagnostics: &mut Diagnostics,
    remarks: &mut Vec<Remark>,
) -> Option<Vec<RuleFacts>> {
    let mut checked = pipeline::check(source, diagnostics)?;
    let mut all = facts::of_checked(&checked, source);
    let Some(tree) = pipeline::derive(&mut checked, diagnostics) else { return Some(all) };
    let are_types_sound = !diagnostics.has_errors();
    if let Some(program) = pipeline::rewrite(&checked, &tree, diagnostics) {
        *remarks = remarks::remarks(&checked.grammar, &program, source);
        facts::add_remarks(&mut all, remarks, source);
        let compiled = Compiled { checked, tree, program };
        facts::add_types(&mut all, &compiled, source);
        facts::add_code(&mut all, &compiled, source);
    } else if are_types_sound {
        // A conflict changes no type.
        let program = ll1_rewrite::as_written(&Input::new(&checked.grammar, &checked.sets, &tree));
        facts::add_types(&mut all, &Compiled { checked, tree, program }, source);
    }
    Some(all)
}

impl Report {
    /// It has one error, at the start of the root.
    pub fn of_failure(job: &Job, title: String) -> Self {
        let place =
            Place { file: files::real_path(&job.root), start: 0, end: 0, label: String::new() };
        let problem = Problem {
            level: ProblemSeverity::Error,
            title,
            place,
            others: Vec::new(),
            notes: Vec::new(),
            fix: None,
        };
        Self { problems: vec![problem], ..Self::default() }
    }
}

impl Problem {
    fn new(diagnostic: &Diagnostic, source: &Source) -> Self {
        let place = |mark: &diagnostic::Mark| Place::new(mark.span, mark.text.clone(), source);
        let notes = diagnostic.notes().iter().map(|note| format!("note: {note}"));
        Self {
            level: if diagnostic.severity == Severity::Error {
                ProblemSeverity::Error
            } else {
                ProblemSeverity::Warning
            },
            title: diagnostic.title().to_owned(),
            place: place(diagnostic.primary()),
            others: diagnostic.others().iter().map(place).collect(),
            notes: notes.chain(diagnostic.helps().map(|help| format!("help: {help}"))).collect(),
            fix: diagnostic.fix.clone().map(|fix| match fix {
                diagnostic::Fix::Declare(text) => Fix::Declare(text),
                diagnostic::Fix::Replace(span, text) => {
                    Fix::Replace(Place::new(span, String::new(), source), text)
                }
            }),
        }
    }
}

impl Place {
    fn new(span: Span, label: String, source: &Source) -> Self {
        let file = &source.files[source.file_of(span)];
        let [start, end] =
            [span.start, span.end].map(|offset| offset.min(file.span.end) - file.span.start);
        Self { file: files::real_path(Path::new(&file.path)), start, end, label }
    }

    pub fn span(&self) -> Span {
        Span::new(self.start, self.end)
    }
}
