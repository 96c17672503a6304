//! `ll1 report`: all views on one page that needs nothing else.

use std::collections::HashMap;

use ll1_grammar::check::RuleId;
use ll1_grammar::collections::group_by;
use ll1_grammar::right_side::all_items;
use ll1_grammar::source::Source;
use ll1_program::FunctionId;

use super::diagram::anchor;
use super::table::Row;
use super::view::View;
use super::{diagram, explain, tables};

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// A sentence in which backticks mark code.
fn prose(sentence: &str) -> String {
    if sentence.contains("``") {
        return escape(sentence);
    }
    let part = |(index, part): (usize, &str)| {
        if index % 2 == 1 { format!("<code>{}</code>", escape(part)) } else { escape(part) }
    };
    sentence.split('`').enumerate().map(part).collect()
}

fn bullets(items: impl IntoIterator<Item = String>) -> String {
    let items: String = items.into_iter().map(|item| format!("<li>{item}</li>\n")).collect();
    if items.is_empty() { "<p>None.</p>\n".to_owned() } else { format!("<ul>\n{items}</ul>\n") }
}

struct Page<'a> {
    view: &'a View,
    source: &'a Source,
    code: HashMap<FunctionId, String>,
    users: Vec<Vec<usize>>,
}

pub fn report(view: &View, source: &Source) -> ll1_emit::Result<String> {
    let (grammar, program) = (view.grammar(), &view.compiled.program);
    let code = ll1_emit::functions(view.compiled.emit_input(source))?.into_iter().collect();
    let page = Page { view, source, code, users: grammar.references().reversed().successors };
    let functions = view.compiled.program.in_order();
    let places = functions.iter().filter(|&&function| !program[function].notes.is_empty()).map(
        |&function| {
            format!(
                "<a href=\"#{}\">{}</a>: {}",
                anchor(program[function].rule),
                escape(&program[function].name(grammar)),
                prose(&program[function].explanations(grammar).join(" "))
            )
        },
    );
    let places = bullets(places.chain(explain::token_notes(view).iter().map(|note| escape(note))));
    let rescanning = bullets(explain::rescanning(view).iter().map(|sentence| prose(sentence)));
    let by_rule: HashMap<_, _> =
        group_by(functions.iter().map(|&function| (program[function].rule, function)))
            .into_iter()
            .collect();
    let sections: String = grammar
        .rule_ids()
        .map(|rule| page.section(rule, by_rule.get(&rule).map_or(&[], Vec::as_slice)))
        .collect();
    let (title, style) = (escape(source.file_name()), include_str!("report.css"));
    let (menu, tokens): (String, _) =
        (grammar.rule_ids().map(|rule| page.link(rule) + "\n").collect(), page.tokens());
    Ok(format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width\">\n<title>{title}</title>\n<style>\n{style}</style>\n</head>\n<body>\n\
         <nav>\n<a href=\"#top\"><b>{title}</b></a>\n{menu}<a href=\"#tokens\"><b>Tokens</b></a>\n</nav>\n<main>\n<h1 id=\"top\">{title}</h1>\n\
         <h3>Places that are not plain LL(1)</h3>\n{places}<h3>Tokens that can rescan their text</h3>\n{rescanning}{sections}\
         <section id=\"tokens\">\n<h2>Tokens</h2>\n{tokens}</section>\n</main>\n</body>\n</html>\n"
    ))
}

impl Page<'_> {
    fn link(&self, rule: RuleId) -> String {
        format!("<a href=\"#{}\">{}</a>", anchor(rule), escape(&self.view.grammar()[rule].name))
    }

    fn section(&self, id: RuleId, functions: &[FunctionId]) -> String {
        let (grammar, rule) = (self.view.grammar(), &self.view.grammar()[id]);
        let mut users = self.users[id.0].clone();
        users.dedup();
        let users: Vec<_> = users.into_iter().map(|user| self.link(RuleId(user))).collect();
        let facts = [
            Some(match self.source.place(rule.name_span) {
                place if self.source.file_of(rule.name_span) > 0 => escape(&place.to_string()),
                place => format!("line {}", place.line),
            }),
            rule.is_entry.then(|| "entry point".to_owned()),
            (!users.is_empty()).then(|| format!("used by {}", users.join(", "))),
        ];
        let facts = facts.into_iter().flatten().collect::<Vec<_>>().join(" · ");
        let body: String = match functions {
            [] if rule.is_used => {
                "<p>It has no function: it is inlined in the rules that use it.</p>\n".to_owned()
            }
            [] => "<p>No entry point leads to it.</p>\n".to_owned(),
            _ => functions.iter().map(|&function| self.function(function)).collect(),
        };
        format!(
            "<section id=\"{}\">\n<h2>{} <small>{facts}</small></h2>\n<pre>{}</pre>\n{}\n{body}</section>\n",
            anchor(id),
            escape(&rule.name),
            self.as_written(id),
            diagram::svg(grammar, id),
        )
    }

    /// The rule's text, with a link on each rule that it uses.
    fn as_written(&self, id: RuleId) -> String {
        let (rule, text) = (&self.view.grammar()[id], &self.source.text);
        let (mut html, mut at) = (String::new(), rule.span.start);
        for item in all_items(&rule.alternatives) {
            // What an argument has put in stands elsewhere.
            let is_here = at <= item.span.start && item.span.end <= rule.span.end;
            if let Some(used) = item.rule().filter(|_| is_here) {
                html += &format!(
                    "{}<a href=\"#{}\">{}</a>",
                    escape(&text[at..item.span.start]),
                    anchor(used),
                    escape(&text[item.span.range()])
                );
                at = item.span.end;
            }
        }
        html + &escape(&text[at..rule.span.end])
    }

    fn function(&self, id: FunctionId) -> String {
        let (grammar, program) = (self.view.grammar(), &self.view.compiled.program);
        let mut html = String::new();
        if !program[id].notes.is_empty() {
            let reasons =
                bullets(program[id].explanations(grammar).iter().map(|sentence| prose(sentence)));
            html += &format!(
                "<h3>Rewrites</h3>\n{reasons}<pre>{}</pre>\n",
                escape(&self.view.table.rules_of(grammar, program, id).join("\n"))
            );
        }
        let rows: String = self
            .view
            .table
            .shown()
            .filter(|row| row.function == id)
            .map(|row| self.row(row))
            .collect();
        let line = |line: &str| match line.trim_start().starts_with("//") {
            true => format!("<span class=\"comment\">{}</span>\n", escape(line)),
            false => escape(line) + "\n",
        };
        let code: String =
            self.code.get(&id).into_iter().flat_map(|code| code.lines()).map(line).collect();
        html + &format!(
            "<h3>Sets and table</h3>\n{rows}<h3>Generated code</h3>\n<pre>{code}</pre>\n"
        )
    }

    fn row(&self, row: &Row) -> String {
        let set = |name, tokens| {
            format!(
                "<tr class=\"set\"><td colspan=\"2\">{name}: {}</td></tr>\n",
                escape(&self.view.spell_tokens(tokens).join(" "))
            )
        };
        let cells = tables::entries(self.view, row).into_iter().map(|entry| {
            let productions: Vec<_> = entry
                .productions
                .iter()
                .map(|production| format!("→ {}", escape(production)))
                .collect();
            format!(
                "<tr><td>{}</td><td>{}</td></tr>\n",
                escape(&entry.tokens.join(" ")),
                productions.join("<br>")
            )
        });
        let (name, nullable) =
            (escape(&row.name), if row.is_nullable { " (nullable)" } else { "" });
        let (first, follow) = (set("FIRST", &row.first), set("FOLLOW", &row.follow));
        format!(
            "<table>\n<tr><th colspan=\"2\">{name}{nullable}</th></tr>\n{first}{follow}\
             <tr class=\"columns\"><td>Next token</td><td>Production</td></tr>\n{}</table>\n",
            cells.collect::<String>()
        )
    }

    fn tokens(&self) -> String {
        let (grammar, lexicon) = (self.view.grammar(), &self.view.compiled.checked.lexicon);
        let declared = lexicon
            .matchers
            .iter()
            .filter(|matcher| matcher.text != grammar[matcher.token].spelling);
        bullets(declared.map(|matcher| {
            format!(
                "<code>{} = {}</code>",
                escape(&grammar[matcher.token].spelling),
                escape(&matcher.text)
            )
        }))
    }
}
