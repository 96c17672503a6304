//! Diagnostics as the editor takes them.

use std::collections::BTreeMap;
use std::path::PathBuf;

use lsp_types::{
    Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, PublishDiagnosticsParams,
};

use super::analyses::Analyses;
use super::analysis::{Place, Problem, ProblemSeverity};
use super::client::Client;
use super::workspace::Workspace;

/// What the editor was last told of each file.
#[derive(Default)]
pub struct Published {
    last: BTreeMap<PathBuf, PublishDiagnosticsParams>,
}

impl Published {
    /// What it is to be told now. A file waits until all its analyses have ended.
    pub fn news(
        &mut self,
        workspace: &Workspace,
        analyses: &Analyses,
        client: &Client,
    ) -> Vec<PublishDiagnosticsParams> {
        let mut news = Vec::new();
        self.last.retain(|key, last| {
            let stays = analyses.files().any(|file| file == key)
                && workspace.get(key).is_some_and(|file| file.uri == last.uri);
            news.extend(
                (!stays).then(|| PublishDiagnosticsParams::new(last.uri.clone(), Vec::new(), None)),
            );
            stays
        });
        for key in analyses.files().filter(|key| !analyses.is_pending(key)) {
            let Some(document) = workspace.get(key) else { continue };
            let problems = analyses.of(key).flat_map(|(_, analysis)| &analysis.report.problems);
            let mut all = Vec::<Diagnostic>::new();
            for one in problems
                .filter(|one| one.place.file == *key)
                .filter_map(|one| diagnostic(workspace, client, one))
            {
                // Each grammar that imports the file can find it, with an example of its own.
                let is_same = |known: &Diagnostic| {
                    known.range == one.range
                        && known.message.lines().next() == one.message.lines().next()
                };
                if !all.iter().any(is_same) {
                    all.push(one);
                }
            }
            let params = PublishDiagnosticsParams::new(document.uri.clone(), all, document.version);
            if self.last.insert(key.clone(), params.clone()).as_ref() != Some(&params) {
                let version = params.version.filter(|_| client.takes_diagnostic_versions);
                news.push(PublishDiagnosticsParams { version, ..params });
            }
        }
        news
    }
}

/// Its text names the other places too, since some editors show no related information.
pub fn diagnostic(workspace: &Workspace, client: &Client, problem: &Problem) -> Option<Diagnostic> {
    let mut places: Vec<_> = [&problem.place]
        .into_iter()
        .chain(&problem.others)
        .filter(|place| !place.label.is_empty())
        .collect();
    places.sort_by_key(|place| (&place.file, place.span()));
    let label = |place: &Place| {
        let document = workspace.get(&place.file)?;
        let at = document.position(place.span().start);
        let file = if place.file == problem.place.file {
            String::new()
        } else {
            document.file_name() + ":"
        };
        Some(format!("{file}{}:{}: {}", at.line + 1, at.character + 1, place.label))
    };
    let lines = [problem.title.clone()]
        .into_iter()
        .chain(places.into_iter().filter_map(label))
        .chain(problem.notes.clone());
    let related = |place: &Place| {
        let location = workspace.get(&place.file)?.location(place.span());
        Some(DiagnosticRelatedInformation { location, message: place.label.clone() })
    };
    Some(Diagnostic {
        range: workspace.get(&problem.place.file)?.range(problem.place.span()),
        severity: Some(match problem.level {
            ProblemSeverity::Error => DiagnosticSeverity::ERROR,
            ProblemSeverity::Warning => DiagnosticSeverity::WARNING,
            ProblemSeverity::Hint => DiagnosticSeverity::HINT,
        }),
        source: Some("ll1".to_owned()),
        message: lines.collect::<Vec<_>>().join("\n"),
        related_information: (client.takes_related_information && !problem.others.is_empty())
            .then(|| problem.others.iter().filter_map(related).collect()),
        ..Diagnostic::default()
    })
}
