//! A grammar with its table.

use std::sync::OnceLock;

use ll1_grammar::check::{Grammar, TokenId, TokenSet};
use ll1_grammar::diagnostic::Diagnostics;
use ll1_grammar::source::Source;
use ll1_grammar::{check, tree};
use ll1_program::Summary;
use ll1_rewrite::advice::Rewritten;
use ll1_rewrite::input::Input;

use super::table::{Form, Production, Row, Table};
use crate::pipeline::{self, Checked, Compiled};

/// A grammar with its table.
pub struct View {
    pub compiled: Compiled,
    pub table: Table,
    pub form: Form,
    summaries: OnceLock<Vec<Summary>>,
}

impl View {
    /// As written, the grammar may have conflicts and left recursion.
    pub fn new(source: &Source, form: Form, diagnostics: &mut Diagnostics) -> Option<Self> {
        let compiled = match form {
            Form::Rewritten => pipeline::compile(source, diagnostics)?,
            Form::AsWritten => {
                let checked =
                    pipeline::check(source, diagnostics).filter(|_| !diagnostics.has_errors())?;
                let tree = tree::as_written(&checked.grammar);
                let program =
                    ll1_rewrite::as_written(&Input::new(&checked.grammar, &checked.sets, &tree));
                Compiled { checked, tree, program }
            }
        };
        Some(Self {
            table: Table::new(&compiled.checked.grammar, &compiled.program, form),
            compiled,
            form,
            summaries: OnceLock::new(),
        })
    }

    pub fn grammar(&self) -> &Grammar {
        &self.compiled.checked.grammar
    }

    pub fn summaries(&self) -> &[Summary] {
        let Compiled { checked, program, .. } = &self.compiled;
        self.summaries.get_or_init(|| Summary::all(&checked.grammar, &checked.sets, program))
    }

    pub fn spell(&self, production: &Production) -> String {
        self.table.spell(self.grammar(), &self.compiled.program, production)
    }

    /// The tokens as the grammar spells them, the end of the input last.
    pub fn spell_tokens(&self, tokens: &TokenSet) -> Vec<&str> {
        let in_order = tokens
            .without(TokenId::END)
            .iter()
            .chain(tokens.contains(TokenId::END).then_some(TokenId::END))
            .collect::<Vec<_>>();
        in_order.into_iter().map(|token| self.grammar()[token].spelling.as_str()).collect()
    }

    /// Once rewritten, a level, a second token or a held rule settles any cell with two productions.
    pub fn is_conflict(&self, cell: &[&Production]) -> bool {
        self.form == Form::AsWritten && cell.len() > 1
    }

    /// The conflicting cells that are neither a dangling tail nor settled by `prefer`.
    pub fn open_conflicts(&self) -> Vec<(&Row, TokenId)> {
        let Checked { grammar, sets, .. } = &self.compiled.checked;
        let cells = self
            .table
            .shown()
            .flat_map(|row| row.cells().into_iter().map(move |(token, cell)| (row, token, cell)));
        let conflicts: Vec<_> = cells.filter(|(.., cell)| self.is_conflict(cell)).collect();
        let mut settled = TokenSet::default();
        if !conflicts.is_empty()
            && check::check_progress(grammar, sets, &mut Diagnostics::default())
        {
            let Rewritten { program, findings, .. } =
                Rewritten::new(Input::new(grammar, sets, &self.compiled.tree));
            let is_inlined =
                program.functions.iter().flat_map(|function| &function.notes).filter_map(|note| {
                    match note {
                        ll1_program::Note::Merged(_, token) => Some(*token),
                        _ => None,
                    }
                });
            let declared = grammar.prefers.iter().map(|prefer| prefer.token.value);
            let unsettled: TokenSet = is_inlined
                .chain(findings.conflicts.iter().map(|conflict| conflict.token))
                .collect();
            settled = findings
                .dangling
                .iter()
                .map(|dangling| dangling.token)
                .chain(declared)
                .collect::<TokenSet>()
                .minus(&unsettled);
        }
        let is_settled = |token, cell: &[&Production]| {
            let consumers = cell.iter().filter(|production| {
                production.arm.as_ref().is_some_and(|arm| arm.contains(token))
            });
            settled.contains(token) && cell.len() == 2 && consumers.count() == 1
        };
        conflicts
            .into_iter()
            .filter(|(_, token, cell)| !is_settled(*token, cell))
            .map(|(row, token, _)| (row, token))
            .collect()
    }
}

/// Lines of cells, with the columns aligned.
pub fn columns(lines: &[Vec<String>], gap: &str) -> String {
    let width = |cell: &String| cell.chars().count();
    let count = lines.iter().map(Vec::len).max().unwrap_or(0);
    let widths: Vec<_> = (0..count)
        .map(|column| {
            lines.iter().filter_map(|line| line.get(column)).map(width).max().unwrap_or(0)
        })
        .collect();
    let line = |cells: &Vec<String>| {
        let padded: Vec<_> = cells
            .iter()
            .zip(&widths)
            .map(|(cell, &full)| format!("{cell}{}", " ".repeat(full - width(cell))))
            .collect();
        format!("{}\n", padded.join(gap).trim_end())
    };
    lines.iter().map(line).collect()
}
