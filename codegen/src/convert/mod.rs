//! `ll1 convert`: from an ANTLR 4 grammar to a `.ll1` file.
//!
//! | Module | Gives |
//! |---|---|
//! | [`cursor`], [`read`] | the [`syntax`] of one `.g4` file |
//! | [`gather`] | the rules of the grammar, its lexer and its imports |
//! | [`patterns`], [`tokens`] | the lexer rules as tokens and [`regex`] patterns |
//! | [`rules`], [`operators`] | the parser rules, and tables for their operators |
//! | [`declaration`], [`layout`] | the text |
//!
//! ll1 then reads that text, and a declaration that it refuses is written again more plainly.

mod cursor;
mod declaration;
mod gather;
mod layout;
mod operators;
mod patterns;
mod read;
mod regex;
mod rules;
mod syntax;
mod tokens;

use std::path::Path;

use ll1_grammar::diagnostic::{Diagnostic, Diagnostics};
use ll1_grammar::source::Source;
use ll1_grammar::{check, tree};
use ll1_rewrite::input::Input;

use crate::format;
use crate::{Error, pipeline};
use declaration::Refusals;
use gather::{File, Gathered};
use layout::Draft;

/// A declaration can be refused only once another is mended.
const MOST_DRAFTS: usize = 6;

pub struct Conversion {
    /// The first is the one that was named.
    pub files: Vec<File>,
    /// `None` if one of them has an error.
    pub text: Option<String>,
}

/// `path` is where the source is from. The files that it needs are looked for around there.
pub fn convert(source: Source, path: &Path) -> Result<Conversion, Error> {
    let grammar = gather::gather(source, path)?;
    if grammar.files.iter().any(|file| file.diagnostics.has_errors()) {
        return Ok(Conversion { files: grammar.files, text: None });
    }
    let (draft, mut files) = (accepted_draft(&grammar), grammar.files);
    for omission in draft.omissions {
        let warning =
            Diagnostic::warning(omission.span, format!("not converted: {}", omission.what));
        files[omission.file].diagnostics.push(warning);
    }
    let tidy =
        format::format(&Source::new(String::new(), &draft.text), &mut Diagnostics::default());
    Ok(Conversion { files, text: Some(tidy.unwrap_or(draft.text)) })
}

fn accepted_draft(grammar: &Gathered) -> Draft {
    let mut refusals = Refusals::new();
    for _ in 0..MOST_DRAFTS {
        let (draft, mut diagnostics) =
            (layout::draft(grammar, &refusals, &[]), Diagnostics::default());
        let mut checked =
            pipeline::check(&Source::new(String::new(), &draft.text), &mut diagnostics).filter(
                |checked| check::check_progress(&checked.grammar, &checked.sets, &mut diagnostics),
            );
        let tree =
            checked.as_mut().map(|checked| tree::derive(&mut checked.grammar, &mut diagnostics));
        let known = refusals.len();
        for error in diagnostics.errors() {
            if let Some(subject) = draft.subject_at(error.span()) {
                refusals.entry(subject.clone()).or_insert_with(|| reason(error.title()));
            }
        }
        if refusals.len() == known {
            let Some((checked, tree)) = checked.zip(tree) else { return draft };
            let tables =
                operators::tables(grammar, &Input::new(&checked.grammar, &checked.sets, &tree));
            return layout::draft(grammar, &refusals, &tables);
        }
    }
    layout::draft(grammar, &refusals, &[])
}

fn reason(refusal: &str) -> String {
    match refusal.ends_with("can never match") {
        true => tokens::ALWAYS_BEATEN.to_owned(),
        false => format!("a rule that ll1 refuses ({refusal})"),
    }
}
