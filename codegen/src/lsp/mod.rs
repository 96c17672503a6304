//! `ll1 lsp`.
//!
//! Names, colours and layout come from the text as it is written, at once. Whatever needs the
//! pipeline comes from an analysis, which is a process of its own, so that an edit can end it.

mod analyses;
mod analysis;
mod client;
mod colours;
mod completion;
mod document;
mod facts;
mod fixes;
mod hover;
mod markdown;
mod names;
mod navigation;
mod outline;
mod problems;
mod rename;
mod requests;
mod server;
mod transport;
mod uri;
mod workspace;

pub use analysis::analyse;
pub use server::serve;
