//! `ll1 sets` and `ll1 table`.

use ll1_grammar::check::{TokenId, TokenSet};
use ll1_grammar::collections::group_by;
use ll1_grammar::words::text;
use serde_json::json;

use super::table::Row;
use super::view::{View, columns};

/// A wider grid is printed as a list.
const WIDEST: usize = 120;

fn fits(grid: &str) -> bool {
    grid.lines().all(|line| line.chars().count() <= WIDEST)
}

fn wrapped(words: &[&str], lead: &str) -> String {
    let mut lines = vec![lead.to_owned()];
    for word in words {
        match lines.last_mut() {
            Some(line) if line.chars().count() + word.chars().count() < 100 => {
                *line += &format!(" {word}")
            }
            _ => lines.push(format!("{} {word}", " ".repeat(lead.len()))),
        }
    }
    lines.join("\n") + "\n"
}

pub fn sets(view: &View) -> String {
    let nullable = |row: &Row| if row.is_nullable { "yes" } else { "no" };
    let line = |row: &Row| {
        vec![
            row.name.clone(),
            nullable(row).to_owned(),
            view.spell_tokens(&row.first).join(" "),
            view.spell_tokens(&row.follow).join(" "),
        ]
    };
    let heading = ["rule", "nullable", "FIRST", "FOLLOW"].map(str::to_owned).to_vec();
    let grid = columns(
        &[heading].into_iter().chain(view.table.shown().map(line)).collect::<Vec<_>>(),
        "   ",
    );
    if fits(&grid) {
        return grid;
    }
    let entry = |row: &Row| {
        let (first, follow) = (
            wrapped(&view.spell_tokens(&row.first), "  FIRST   "),
            wrapped(&view.spell_tokens(&row.follow), "  FOLLOW  "),
        );
        format!("{}\n  nullable {}\n{first}{follow}", row.name, nullable(row))
    };
    view.table.shown().map(entry).collect::<Vec<_>>().join("\n")
}

pub fn sets_json(view: &View) -> String {
    let rule = |row: &Row| json!({"name": row.name, "nullable": row.is_nullable, "first": view.spell_tokens(&row.first), "follow": view.spell_tokens(&row.follow)});
    format!("{:#}\n", json!({"rules": view.table.shown().map(rule).collect::<Vec<_>>()}))
}

/// A row's cells, with those that hold the same joined.
pub struct Entry<'a> {
    pub tokens: Vec<&'a str>,
    pub productions: Vec<String>,
    pub is_conflict: bool,
}

pub fn entries<'a>(view: &'a View, row: &Row) -> Vec<Entry<'a>> {
    let cells = row.cells().into_iter().map(|(token, cell)| {
        (
            (
                cell.iter().map(|production| view.spell(production)).collect(),
                view.is_conflict(&cell),
            ),
            view.grammar()[token].spelling.as_str(),
        )
    });
    group_by(cells)
        .into_iter()
        .map(|((productions, is_conflict), tokens)| Entry { tokens, productions, is_conflict })
        .collect()
}

pub fn table(view: &View) -> String {
    let cells: Vec<_> = view
        .table
        .shown()
        .flat_map(|row| row.cells().into_iter().map(move |(token, cell)| (row, token, cell)))
        .collect();
    let conflicts = cells.iter().filter(|(.., cell)| view.is_conflict(cell));
    let conflicts: Vec<_> = conflicts
        .map(|(row, token, _)| format!("{} on {}", row.name, view.grammar()[*token].spelling))
        .collect();
    let summary = match conflicts.len() {
        0 => "no conflict".to_owned(),
        1 => format!("1 conflict, marked !: {}", conflicts[0]),
        count => format!("{count} conflicts, marked !: {}", text::list(conflicts, "and")),
    };
    let body = Some(&cells)
        .filter(|cells| cells.len() < 2000)
        .map(|cells| grid(view, &cells.iter().map(|cell| cell.1).collect()));
    format!(
        "{}\n{} cells, {summary}\n",
        body.filter(|grid| fits(grid)).unwrap_or_else(|| list(view)),
        cells.len()
    )
}

fn grid(view: &View, tokens: &TokenSet) -> String {
    let tokens: Vec<_> = tokens.without(TokenId::END).iter().chain([TokenId::END]).collect();
    let heading = [String::new()]
        .into_iter()
        .chain(tokens.iter().map(|&token| view.grammar()[token].spelling.clone()));
    let mut lines = vec![heading.collect::<Vec<_>>()];
    for row in view.table.shown() {
        let cells = row.cells();
        for depth in 0..cells.iter().map(|(_, cell)| cell.len()).fold(1, usize::max) {
            let cell = |token: &TokenId| {
                let (_, cell) = cells.iter().find(|(own, _)| own == token)?;
                Some(format!(
                    "{}{}",
                    if view.is_conflict(cell) { "! " } else { "" },
                    view.spell(cell.get(depth)?)
                ))
            };
            let name = if depth == 0 { row.name.clone() } else { String::new() };
            lines.push(
                [name]
                    .into_iter()
                    .chain(tokens.iter().map(|token| cell(token).unwrap_or_default()))
                    .collect(),
            );
        }
    }
    columns(&lines, " │ ")
}

fn list(view: &View) -> String {
    let row = |row: &Row| {
        let entry = |entry: Entry| {
            let mark = if entry.is_conflict { "!" } else { " " };
            let productions: String = entry
                .productions
                .iter()
                .map(|production| format!("    {mark} → {production}\n"))
                .collect();
            wrapped(&entry.tokens, "  on") + &productions
        };
        format!("{}\n{}", row.name, entries(view, row).into_iter().map(entry).collect::<String>())
    };
    view.table.shown().map(row).collect::<Vec<_>>().join("\n")
}

pub fn table_json(view: &View) -> String {
    let cells = view.table.shown().flat_map(|row| {
        row.cells().into_iter().map(move |(token, cell)| {
            let productions: Vec<_> = cell.into_iter().map(|production| view.spell(production)).collect();
            json!({"rule": row.name, "token": view.grammar()[token].spelling, "productions": productions})
        })
    });
    format!("{:#}\n", json!({"cells": cells.collect::<Vec<_>>()}))
}
