//! Keeps a report for each grammar that an open file belongs to. One analysis runs at a time.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::Arc;

use super::analysis::{Job, Report};
use super::document::Document;
use super::workspace::Workspace;
use crate::pipeline;

pub struct Analyses {
    /// Found at the start, since an upgrade can replace it.
    program: PathBuf,
    tell: Arc<dyn Fn(Outcome) + Send + Sync>,
    /// By the real path of their roots.
    wanted: Vec<(PathBuf, Job)>,
    done: BTreeMap<PathBuf, Analysis>,
    running: Option<Running>,
    started: u64,
}

pub struct Analysis {
    pub job: Job,
    pub report: Report,
    /// Whether the facts of its rules are from an earlier text.
    pub has_old_rules: bool,
}

pub struct Outcome {
    number: u64,
    report: Result<Report, String>,
}

struct Running {
    number: u64,
    wish: (PathBuf, Job),
    process: Option<Child>,
}

impl Drop for Running {
    fn drop(&mut self) {
        if let Some(process) = &mut self.process {
            _ = process.kill();
            _ = process.wait();
        }
    }
}

impl Analyses {
    /// `tell` gets each outcome, on another thread.
    pub fn new(tell: impl Fn(Outcome) + Send + Sync + 'static) -> Self {
        let program = std::env::current_exe().unwrap_or_else(|_| "ll1".into());
        Self {
            program,
            tell: Arc::new(tell),
            wanted: Vec::new(),
            done: BTreeMap::new(),
            running: None,
            started: 0,
        }
    }

    /// Ends the analysis of a text that has changed, and starts the next.
    pub fn follow(&mut self, workspace: &Workspace) {
        let wish = |root: &Document| {
            let files = workspace.closure(&root.key).into_iter();
            let texts = files.map(|file| (file.key.clone(), file.text().to_owned())).collect();
            (root.key.clone(), Job { root: root.path.clone(), texts })
        };
        self.wanted = workspace.open_roots().into_iter().map(|root| wish(root)).collect();
        self.done.retain(|root, _| self.wanted.iter().any(|(wanted, _)| wanted == root));
        let next = self.pending().next().cloned();
        if self.running.as_ref().map(|running| &running.wish) != next.as_ref() {
            self.running = None;
            self.running = next.map(|wish| self.start(wish));
        }
    }

    fn pending(&self) -> impl Iterator<Item = &(PathBuf, Job)> {
        self.wanted
            .iter()
            .filter(|(root, job)| self.done.get(root).is_none_or(|done| done.job != *job))
    }

    fn start(&mut self, wish: (PathBuf, Job)) -> Running {
        self.started += 1;
        let (number, tell) = (self.started, Arc::clone(&self.tell));
        let spawn = || -> io::Result<Child> {
            let (job, mut command) = (serde_json::to_vec(&wish.1)?, Command::new(&self.program));
            let mut process = command
                .args(["lsp", "--analyse"])
                .stdin(Stdio::piped())
                .stdout(Stdio::piped())
                .spawn()?;
            let (mut input, output) =
                process.stdin.take().zip(process.stdout.take()).ok_or(io::ErrorKind::BrokenPipe)?;
            std::thread::Builder::new().spawn(move || {
                _ = input.write_all(&job);
                let report = serde_json::from_reader(io::BufReader::new(output));
                tell(Outcome {
                    number,
                    report: report
                        .map_err(|_| pipeline::internal_error(&"the analysis gave no report")),
                });
            })?;
            Ok(process)
        };
        let failed = |error: &io::Error| {
            (self.tell)(Outcome {
                number,
                report: Err(format!("cannot run {}: {error}", self.program.display())),
            });
        };
        Running { number, process: spawn().inspect_err(failed).ok(), wish }
    }

    pub fn finish(&mut self, outcome: Outcome) {
        let Some(running) = self.running.take_if(|running| running.number == outcome.number) else {
            return;
        };
        let (root, job) = running.wish.clone();
        let mut report = outcome.report.unwrap_or_else(|cause| Report::of_failure(&job, cause));
        let has_old_rules = report.rules.is_empty();
        if let Some(old) = self.done.remove(&root).filter(|_| has_old_rules) {
            report.rules = old.report.rules;
        }
        self.done.insert(root, Analysis { job, report, has_old_rules });
    }

    /// Whether an analysis of this file is still to end.
    pub fn is_pending(&self, file: &Path) -> bool {
        self.pending().any(|(_, job)| job.texts.contains_key(file))
    }

    /// The last ones that read this file, each with the real path of its root.
    pub fn of(&self, file: &Path) -> impl Iterator<Item = (&PathBuf, &Analysis)> {
        self.done.iter().filter(move |(_, done)| done.job.texts.contains_key(file))
    }

    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.wanted.iter().flat_map(|(_, job)| job.texts.keys())
    }
}
