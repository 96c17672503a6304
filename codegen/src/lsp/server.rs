//! The messages of the protocol, in their order.

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, Instant};

use lsp_server::{ErrorCode, Message, Notification, Request, RequestId, Response};
use lsp_types::notification::{
    Cancel, DidChangeTextDocument, DidChangeWorkspaceFolders, DidCloseTextDocument,
    DidOpenTextDocument, DidSaveTextDocument, Exit, Notification as Method, PublishDiagnostics,
};
use lsp_types::request::{
    ApplyWorkspaceEdit, CodeActionRequest, ExecuteCommand, HoverRequest, Initialize, References,
    Rename, Request as _, Shutdown,
};
use lsp_types::{DidChangeTextDocumentParams, Uri};
use serde_json::{Value, json};

use super::analyses::{Analyses, Outcome};
use super::client::{Client, FixForm};
use super::document::{Document, Unit};
use super::problems::Published;
use super::requests::{self, Answer, Answers, refusal};
use super::transport::{self, Malformed, send};
use super::workspace::Workspace;
use super::{fixes, uri};
use crate::{Error, pipeline};

/// How long a request waits for an analysis. It is then answered from the one before.
const PATIENCE: Duration = Duration::from_secs(2);

/// How often it looks for changes to the files that are not open.
const DISK_INTERVAL: Duration = Duration::from_secs(1);

enum Event {
    Message(Message),
    Malformed(Malformed),
    Analysed(Outcome),
    /// The editor has closed its end.
    Closed,
}

enum Ending {
    Exit,
    Closed,
}

#[derive(PartialEq)]
enum Phase {
    Starting,
    Serving,
    ShutDown,
}

struct Server {
    phase: Phase,
    workspace: Workspace,
    analyses: Analyses,
    published: Published,
    client: Client,
    /// How many requests it has sent.
    asked: i32,
    /// The requests that are not yet answered, each with the end of its patience.
    waiting: Vec<(Request, Instant)>,
}

pub fn serve() -> Result<(), Error> {
    let (sender, events) = mpsc::channel();
    let outcomes = sender.clone();
    std::thread::spawn(move || listen(&sender));
    let mut server = Server {
        phase: Phase::Starting,
        workspace: Workspace::new(Vec::new(), Unit::Utf16),
        analyses: Analyses::new(move |outcome| _ = outcomes.send(Event::Analysed(outcome))),
        published: Published::default(),
        client: Client::default(),
        asked: 0,
        waiting: Vec::new(),
    };
    match server.run(&events) {
        Err(error) => Err(Error::new(format!("cannot write to the editor: {error}"))),
        Ok(Ending::Exit) if server.phase != Phase::ShutDown => {
            Err(Error::new("`exit` came before `shutdown`"))
        }
        Ok(Ending::Exit | Ending::Closed) => Ok(()),
    }
}

fn listen(events: &Sender<Event>) {
    while let Some(message) = transport::receive() {
        _ = events.send(message.map_or_else(Event::Malformed, Event::Message));
    }
    _ = events.send(Event::Closed);
}

impl Server {
    fn run(&mut self, events: &Receiver<Event>) -> io::Result<Ending> {
        loop {
            let ends =
                self.waiting.iter().map(|(_, end)| end.saturating_duration_since(Instant::now()));
            let event = events.recv_timeout(ends.fold(DISK_INTERVAL, Duration::min));
            // Of a burst of edits, only the last is analysed.
            for event in event.into_iter().chain(events.try_iter()) {
                match event {
                    Event::Closed => return Ok(Ending::Closed),
                    Event::Message(Message::Notification(note)) if note.method == Exit::METHOD => {
                        return Ok(Ending::Exit);
                    }
                    Event::Message(Message::Notification(note)) => self.notice(note)?,
                    Event::Message(Message::Request(request)) => self.take(request)?,
                    Event::Message(Message::Response(_)) => {}
                    Event::Malformed(malformed) => malformed.answer()?,
                    Event::Analysed(outcome) => self.analyses.finish(outcome),
                }
            }
            self.catch_up()?;
        }
    }

    /// Brings the analyses and the diagnostics up to date, and answers what need not wait.
    fn catch_up(&mut self) -> io::Result<()> {
        self.workspace.refresh();
        self.analyses.follow(&self.workspace);
        for params in self.published.news(&self.workspace, &self.analyses, &self.client) {
            send(Notification::new(PublishDiagnostics::METHOD.to_owned(), params))?;
        }
        for (request, end) in std::mem::take(&mut self.waiting) {
            if self.needs_analysis(&request) && Instant::now() < end {
                self.waiting.push((request, end));
            } else {
                self.answer(&request)?;
            }
        }
        Ok(())
    }

    fn needs_analysis(&self, request: &Request) -> bool {
        let document = uri_of(&request.params["textDocument"]["uri"])
            .and_then(|uri| self.workspace.named(&uri));
        [HoverRequest::METHOD, CodeActionRequest::METHOD].contains(&request.method.as_str())
            && document.is_some_and(|document| self.analyses.is_pending(&document.key))
    }

    fn answer(&self, request: &Request) -> io::Result<()> {
        let Self { workspace, analyses, client, .. } = self;
        let answers = Answers { workspace, analyses, client };
        let failed =
            |_| Err(refusal(ErrorCode::InternalError, pipeline::internal_error(&"it panicked")));
        respond(
            request.id.clone(),
            catch_unwind(AssertUnwindSafe(|| answers.to(request))).unwrap_or_else(failed),
        )
    }

    /// Answers the waiting requests with what is known, before that changes.
    fn answer_all(&mut self) -> io::Result<()> {
        std::mem::take(&mut self.waiting).iter().try_for_each(|(request, _)| self.answer(request))
    }

    fn take(&mut self, mut request: Request) -> io::Result<()> {
        uri::mend_all(&mut request.params);
        let answer = match (&self.phase, request.method.as_str()) {
            (Phase::Starting, Initialize::METHOD) => Ok(self.initialize(&request.params)),
            (Phase::Starting, _) => {
                Err(refusal(ErrorCode::ServerNotInitialized, "`initialize` comes first"))
            }
            (Phase::ShutDown, _) => {
                Err(refusal(ErrorCode::InvalidRequest, "the server is shut down"))
            }
            (Phase::Serving, Initialize::METHOD) => {
                Err(refusal(ErrorCode::InvalidRequest, "`initialize` comes once"))
            }
            (Phase::Serving, Shutdown::METHOD) => {
                self.answer_all()?;
                (self.phase, self.workspace) =
                    (Phase::ShutDown, Workspace::new(Vec::new(), self.workspace.unit));
                self.published = Published::default();
                Ok(Value::Null)
            }
            (Phase::Serving, ExecuteCommand::METHOD)
                if self.client.fixes == Some(FixForm::Command) =>
            {
                self.execute(request.params)?
            }
            (Phase::Serving, method) => {
                if [Rename::METHOD, References::METHOD].contains(&method) {
                    self.workspace.search();
                }
                self.waiting.push((request, Instant::now() + PATIENCE));
                return self.catch_up();
            }
        };
        respond(request.id, answer)
    }

    fn execute(&mut self, command: Value) -> io::Result<Answer> {
        let Some(edit) = serde_json::from_value(command).ok().and_then(fixes::edit_of) else {
            return Ok(Err(refusal(
                ErrorCode::InvalidParams,
                "this is no command of a code action",
            )));
        };
        self.asked += 1;
        send(Request::new(self.asked.into(), ApplyWorkspaceEdit::METHOD.to_owned(), edit))?;
        Ok(Ok(Value::Null))
    }

    fn initialize(&mut self, params: &Value) -> Value {
        let (abilities, all) =
            (&params["capabilities"], |list: &Value| list.as_array().cloned().unwrap_or_default());
        let known = |name: &Value| Unit::ALL.into_iter().find(|unit| name == unit.name());
        let unit = all(&abilities["general"]["positionEncodings"])
            .iter()
            .find_map(known)
            .unwrap_or(Unit::Utf16);
        let folders =
            all(&params["workspaceFolders"]).into_iter().map(|folder| folder["uri"].clone());
        let folders = folders.chain([params["rootUri"].clone()]).filter_map(|uri| uri_of(&uri));
        self.client = Client::new(abilities);
        (self.phase, self.workspace) =
            (Phase::Serving, Workspace::new(folders.map(|uri| uri::to_path(&uri)).collect(), unit));
        json!({ "capabilities": requests::capabilities(&self.client, unit), "serverInfo": { "name": "ll1", "version": env!("CARGO_PKG_VERSION") } })
    }

    fn notice(&mut self, mut note: Notification) -> io::Result<()> {
        uri::mend_all(&mut note.params);
        match note.method.as_str() {
            _ if self.phase != Phase::Serving => {}
            Cancel::METHOD => {
                let id = serde_json::from_value::<RequestId>(note.params["id"].take()).ok();
                for (request, _) in
                    self.waiting.extract_if(.., |(request, _)| Some(&request.id) == id.as_ref())
                {
                    respond(
                        request.id,
                        Err(refusal(ErrorCode::RequestCanceled, "it was cancelled")),
                    )?;
                }
            }
            DidOpenTextDocument::METHOD => {
                let Some(item) = params::<DidOpenTextDocument>(note).map(|all| all.text_document)
                else {
                    return Ok(());
                };
                self.put(item.uri, &item.text, item.version);
                self.workspace.search();
            }
            DidChangeTextDocument::METHOD => {
                self.answer_all()?;
                params::<DidChangeTextDocument>(note)
                    .into_iter()
                    .for_each(|params| self.change(params));
            }
            DidCloseTextDocument::METHOD => {
                self.answer_all()?;
                params::<DidCloseTextDocument>(note)
                    .iter()
                    .for_each(|params| self.workspace.close(&params.text_document.uri));
            }
            DidSaveTextDocument::METHOD => {
                // Only now does a new file have a real path.
                let saved = params::<DidSaveTextDocument>(note)
                    .and_then(|params| self.workspace.named(&params.text_document.uri).cloned());
                if let Some((document, version)) =
                    saved.and_then(|one| Some((one.clone(), one.version?)))
                {
                    self.put(
                        document.uri.clone(),
                        &document.text().replace('\n', document.line_end),
                        version,
                    );
                }
                self.workspace.search();
            }
            DidChangeWorkspaceFolders::METHOD => {
                let Some(event) = params::<DidChangeWorkspaceFolders>(note).map(|all| all.event)
                else {
                    return Ok(());
                };
                let paths = |folders: &[lsp_types::WorkspaceFolder]| -> Vec<PathBuf> {
                    folders.iter().map(|one| uri::to_path(&one.uri)).collect()
                };
                self.workspace.folders.retain(|folder| !paths(&event.removed).contains(folder));
                self.workspace.folders.extend(paths(&event.added));
                self.workspace.search();
            }
            _ => {}
        }
        Ok(())
    }

    fn put(&mut self, uri: Uri, text: &str, version: i32) {
        let mut document = Document::new(uri, text, self.workspace.unit);
        document.version = Some(version);
        self.workspace.put(document);
    }

    fn change(&mut self, params: DidChangeTextDocumentParams) {
        let (uri, version) = (params.text_document.uri, params.text_document.version);
        for change in params.content_changes {
            let text = match change.range.zip(self.workspace.named(&uri)) {
                Some((range, old)) => {
                    let [start, end] =
                        [range.start, range.end].map(|position| old.offset(position));
                    let [before, after] = [&old.text()[..start], &old.text()[end.max(start)..]]
                        .map(|text| text.replace('\n', old.line_end));
                    before + &change.text + &after
                }
                None => change.text,
            };
            self.put(uri.clone(), &text, version);
        }
    }
}

fn uri_of(value: &Value) -> Option<Uri> {
    value.as_str()?.parse().ok()
}

fn params<M: Method>(note: Notification) -> Option<M::Params> {
    serde_json::from_value(note.params)
        .inspect_err(|error| log(&format!("{}: {error}", M::METHOD)))
        .ok()
}

/// Editors keep standard error in a log.
fn log(cause: &dyn std::fmt::Display) {
    _ = io::Write::write_all(
        &mut io::stderr(),
        format!("error: cannot read a message: {cause}\n").as_bytes(),
    );
}

fn respond(id: RequestId, answer: Answer) -> io::Result<()> {
    send(Response { id, response_result: answer })
}
