//! Puts a grammar together with its lexer and its imports.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use ll1_grammar::diagnostic::{Diagnostic, Diagnostics};
use ll1_grammar::source::{Source, Span, Spanned};

use super::read::read;
use super::syntax::{Atom, Grammar, Omission, Rule, is_token_name};
use crate::{Error, files};

pub struct File {
    pub source: Source,
    pub diagnostics: Diagnostics,
}

#[derive(Default)]
pub struct Gathered {
    pub files: Vec<File>,
    /// In the order in which they count. Of two with one name, only the first is here.
    pub rules: Vec<Rule>,
    positions: HashMap<String, usize>,
    pub declared: Vec<String>,
    pub comments: Vec<String>,
    pub omissions: Vec<Omission>,
    names: Vec<String>,
}

pub fn gather(source: Source, path: &Path) -> Result<Gathered, Error> {
    let (mut all, folder) = (Gathered::default(), path.parent().unwrap_or(Path::new("")));
    all.add(source, folder, false)?;
    // A lexer grammar and a parser grammar go together by their names.
    let stem = all
        .names
        .first()
        .map(|name| name.trim_end_matches("Lexer").trim_end_matches("Parser").to_owned());
    for (suffix, is_lexical) in [("Lexer", true), ("Parser", false)] {
        let partner = stem.as_ref().and_then(|stem| find(folder, &format!("{stem}{suffix}")));
        if let Some(path) =
            partner.filter(|_| all.rules.iter().all(|rule| rule.is_lexical() != is_lexical))
        {
            all.add(files::read_grammar(&path)?, folder, false)?;
        }
    }
    if all.files.iter().all(|file| file.diagnostics.is_empty()) {
        all.check_names();
    }
    Ok(all)
}

/// ANTLR looks in one folder of libraries, which Maven calls `imports`.
fn find(folder: &Path, name: &str) -> Option<PathBuf> {
    let file = PathBuf::from(Path::new(&format!("{name}.g4")).file_name()?);
    [folder.join(&file), folder.join("imports").join(&file)].into_iter().find(|path| path.is_file())
}

impl Gathered {
    pub fn rule(&self, name: &str) -> Option<&Rule> {
        self.positions.get(name).map(|&position| &self.rules[position])
    }

    pub fn text(&self, file: usize, span: Span) -> &str {
        &self.files[file].source.text[span.range()]
    }

    fn add(&mut self, source: Source, folder: &Path, ignores_case: bool) -> Result<(), Error> {
        let (file, mut diagnostics) = (self.files.len(), Diagnostics::default());
        let grammar = read(&source.text, file).map_err(|error| diagnostics.push(*error));
        self.files.push(File { source, diagnostics });
        let Ok(Grammar {
            name,
            comments,
            imports,
            vocabulary,
            ignores_case: own,
            declared,
            rules,
            omissions,
        }) = grammar
        else {
            return Ok(());
        };
        if self.names.contains(&name) {
            return Ok(());
        }
        self.names.push(name);
        if !self.comments.starts_with(&comments) {
            self.comments.extend(comments);
        }
        self.declared.extend(declared);
        self.omissions.extend(omissions);
        for mut rule in rules {
            rule.ignores_case |= ignores_case;
            if *self.positions.entry(rule.name.clone()).or_insert(self.rules.len())
                == self.rules.len()
            {
                self.rules.push(rule);
            }
        }
        imports
            .iter()
            .try_for_each(|name| self.add_named(name, file, folder, ignores_case || own))?;
        vocabulary.iter().try_for_each(|name| self.add_named(name, file, folder, false))
    }

    fn add_named(
        &mut self,
        name: &Spanned<String>,
        user: usize,
        folder: &Path,
        ignores_case: bool,
    ) -> Result<(), Error> {
        match find(folder, &name.value) {
            _ if self.names.contains(&name.value) => {}
            Some(path) => self.add(files::read_grammar(&path)?, folder, ignores_case)?,
            None => self.files[user].diagnostics.push(
                Diagnostic::error(name.span, format!("cannot find `{}.g4`", name.value))
                    .help("put it beside this file, or in a folder `imports` there"),
            ),
        }
        Ok(())
    }

    fn check_names(&mut self) {
        if self.rules.iter().all(Rule::is_lexical) {
            let error = Diagnostic::error(Span::default(), "this grammar has no parser rules");
            self.files[0].diagnostics.push(error.help("convert the parser grammar that uses it"));
        }
        for rule in &self.rules {
            let names = rule.atoms().into_iter().filter_map(Atom::name);
            for name in names.filter(|&name| !self.positions.contains_key(name)) {
                if rule.is_lexical() || !is_token_name(name) {
                    let title = format!("`{}` uses `{name}`, which has no rule", rule.name);
                    self.files[rule.file].diagnostics.push(Diagnostic::error(rule.span, title));
                }
            }
        }
    }
}
