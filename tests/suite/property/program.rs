//! Runs the `ll1` program, and reads what it prints.

use std::borrow::Borrow;
use std::collections::BTreeMap;
use std::fmt;
use std::path::PathBuf;
use std::process::Command;

use super::input::{Input, Place};
use super::process::run_briefly;
use crate::support::{Crate, Run, program};

/// What `ll1 explain` says of a grammar.
pub struct Review {
    pub builds: bool,
    pub diagnostics: Vec<Diagnostic>,
    pub explanation: String,
}

pub struct Diagnostic {
    pub is_error: bool,
    pub text: String,
}

/// What `ll1 parse` says of an input.
pub enum Answer {
    Accepted { outline: String },
    Refused(Refusal),
}

#[derive(Debug, PartialEq)]
pub struct Refusal {
    pub place: Place,
    pub message: String,
    pub note: Option<String>,
}

/// The program did what it may do for no grammar. This is its output.
pub struct Crash(pub String);

/// A build of `ll1`.
pub struct Program(PathBuf);

impl fmt::Display for Program {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.display().fmt(formatter)
    }
}

impl Program {
    pub fn tested() -> Self {
        let path = std::env::var_os("LL1_PROGRAM");
        Self::at(path.unwrap_or_else(|| program().get_program().to_owned()).into())
    }

    pub fn at(path: PathBuf) -> Self {
        // `parse` runs in the folder of its inputs.
        Self(std::path::absolute(path).unwrap())
    }

    fn command(&self, name: &str) -> Command {
        let mut command = Command::new(&self.0);
        command.args([name, "-"]);
        command
    }

    pub fn review(&self, grammar: &str) -> Result<Review, Crash> {
        finish(&mut self.command("explain"), grammar).map(Review::from)
    }

    /// Quicker, and has no explanation.
    pub fn check(&self, grammar: &str) -> Result<Review, Crash> {
        finish(&mut self.command("check"), grammar).map(Review::from)
    }

    /// For a grammar that builds.
    pub fn generate(&self, grammar: &str) -> Result<String, Crash> {
        let ran = finish(&mut self.command("generate"), grammar)?;
        if ran.status == 0 { Ok(ran.out) } else { Err(Crash(ran.err)) }
    }

    /// `None` if there is any diagnostic.
    pub fn generate_quietly(&self, grammar: &str) -> Option<String> {
        let ran = run_briefly(&mut self.command("generate"), grammar);
        (ran.status == 0 && ran.err.is_empty()).then_some(ran.out)
    }

    /// An answer for each input.
    pub fn parse(
        &self,
        grammar: &str,
        inputs: &[impl Borrow<Input>],
    ) -> Result<Vec<Answer>, Crash> {
        let inputs: Vec<&Input> = inputs.iter().map(Borrow::borrow).collect();
        // Only the first error is judged.
        let (grammar, mut answers) = (&grammar.replace("option recovery;", ""), Vec::new());
        for inputs in inputs.chunk_by(|one, next| one.entry == next.entry) {
            let (files, mut command) = (Crate::new(), self.command("parse"));
            command.current_dir(&files.folder).args(["--rule", &format!("r{}", inputs[0].entry)]);
            for (index, input) in inputs.iter().enumerate() {
                std::fs::write(files.folder.path().join(index.to_string()), &input.text).unwrap();
                command.arg(index.to_string());
            }
            let ran = finish(&mut command, grammar)?;
            let mut refusals: BTreeMap<_, _> =
                diagnostics(&ran.err).iter().filter_map(Diagnostic::refusal).collect();
            let mut outlines = outlines(&ran.out).into_iter();
            for (index, input) in inputs.iter().enumerate() {
                answers.push(
                    match (outlines.next().unwrap_or_default(), refusals.remove(&index)) {
                        (outline, None) if !outline.is_empty() => Answer::Accepted { outline },
                        (outline, Some(refusal)) if outline.is_empty() => Answer::Refused(refusal),
                        _ => {
                            return Err(Crash(format!("not one verdict on {input}:\n{}", ran.err)));
                        }
                    },
                );
            }
        }
        Ok(answers)
    }
}

fn finish(command: &mut Command, grammar: &str) -> Result<Run, Crash> {
    let ran = run_briefly(command, grammar);
    match matches!(ran.status, 0 | 1) && !ran.err.contains("bug in ll1") {
        true => Ok(ran),
        false => {
            let name = command.get_args().next().unwrap().display();
            Err(Crash(format!("status {} from `ll1 {name}`\n{}", ran.status, ran.err)))
        }
    }
}

/// Each has a heading, unless there is only one.
fn outlines(out: &str) -> Vec<String> {
    let mut outlines = Vec::from_iter((!out.starts_with("==> ")).then(String::new));
    for line in out.split_inclusive('\n') {
        match line.starts_with("==> ") {
            true => outlines.push(String::new()),
            false => *outlines.last_mut().unwrap() += line,
        }
    }
    outlines
}

fn diagnostics(err: &str) -> Vec<Diagnostic> {
    let mut all = Vec::new();
    for line in err.split_inclusive('\n') {
        let is_error = line.starts_with("error: ");
        if is_error || line.starts_with("warning: ") {
            all.push(Diagnostic { is_error, text: String::new() });
        }
        if let Some(last) = all.last_mut() {
            last.text += line;
        }
    }
    all
}

impl From<Run> for Review {
    fn from(ran: Run) -> Self {
        Self { builds: ran.status == 0, diagnostics: diagnostics(&ran.err), explanation: ran.out }
    }
}

impl Review {
    pub fn says(&self, words: &str) -> bool {
        self.diagnostics.iter().any(|diagnostic| diagnostic.text.contains(words))
    }

    pub fn is_clean(&self) -> bool {
        self.builds && self.diagnostics.is_empty()
    }

    pub fn is_unproven(&self) -> bool {
        self.explanation.contains("not proven to be unambiguous")
    }

    pub fn keyword_wins(&self) -> bool {
        self.explanation.contains("the keyword wins")
    }

    pub fn text(&self) -> String {
        self.diagnostics.iter().map(|diagnostic| diagnostic.text.as_str()).collect()
    }
}

impl Diagnostic {
    pub fn headline(&self) -> &str {
        self.text.lines().next().unwrap_or_default()
    }

    fn lines_after(&self, start: &'static str) -> impl Iterator<Item = &str> {
        self.text.lines().filter_map(move |line| line.trim_start().strip_prefix(start))
    }

    pub fn helps(&self) -> impl Iterator<Item = &str> {
        self.lines_after("= help: ")
    }

    /// The error in an input, and the number that is the name of its file.
    fn refusal(&self) -> Option<(usize, Refusal)> {
        let (file, place) = self.lines_after("--> ").next()?.split_once(':')?;
        let refusal = Refusal {
            place: Place::read(place)?,
            message: self.headline().strip_prefix("error: ")?.to_owned(),
            note: self.lines_after("= note: ").next().map(str::to_owned),
        };
        Some((file.parse().ok()?, refusal))
    }
}

impl Answer {
    pub fn is_accepted(&self) -> bool {
        matches!(self, Self::Accepted { .. })
    }
}
