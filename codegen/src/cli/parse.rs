//! `ll1 parse`.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use ll1_grammar::check::RuleId;
use ll1_grammar::diagnostic::{Diagnostic, Diagnostics};
use ll1_grammar::source::{Source, Span};
use ll1_grammar::words::text;

use super::arguments::ParseArguments;
use super::failure::{Failure, Result, for_all, print_error};
use super::terminal::{
    is_standard_stream, load, print, print_diagnostics, read_text, with_diagnostics,
};
use crate::Error;
use crate::audit::parse::{Parser, Refusal};
use crate::audit::view::View;

pub fn parse(arguments: &ParseArguments) -> Result {
    let paths = arguments.inputs.iter().chain([&arguments.subject.grammar]);
    if paths.filter(|path| is_standard_stream(path)).count() > 1 {
        return Err(Failure::WrongCall(
            "standard input can be read once: name a file for the grammar or the input".to_owned(),
        ));
    }
    let mut source = load(&arguments.subject.grammar)?;
    source.extra_entry.clone_from(&arguments.rule);
    let view = with_diagnostics(&source, |source, diagnostics| {
        View::new(source, arguments.subject.form(), diagnostics)
    })?;
    let rule = start_rule(&view, arguments.rule.as_deref())?;
    let conflicts = view.open_conflicts();
    if !conflicts.is_empty() {
        let cells = text::list(
            conflicts
                .iter()
                .map(|(row, token)| format!("{} on {}", row.name, view.grammar()[*token].spelling)),
            "and",
        );
        let help = "`ll1 table --as-written` shows the cells; without `--as-written` the rules are rewritten first";
        return Err(Error::new(format!(
            "the table as written has a conflict: {cells}\n  = help: {help}"
        ))
        .into());
    }
    let parser = Parser::new(&view);
    if view.grammar().options.external_lexer {
        let reading = match parser.text("").has_only_words() {
            true => "write each token as its name or its literal, with blanks between",
            false => {
                "tokens are read by their literals and patterns, and one with neither by its name"
            }
        };
        print_error(&format!(
            "note: this grammar has an external lexer, which does not run here: {reading}"
        ));
    }
    for_all(&arguments.inputs, |path| {
        if arguments.inputs.len() > 1 {
            print(&format!("==> {} <==\n", path.display()))?;
        }
        parse_file(&parser, rule, path, arguments)
    })
}

fn start_rule(view: &View, name: Option<&str>) -> Result<RuleId> {
    let grammar = view.grammar();
    grammar.entries().find(|&rule| name.is_none_or(|name| grammar[rule].name == name)).ok_or_else(
        || {
            let name = name.unwrap_or_default();
            let similar = text::closest(name, grammar.rules.iter().map(|rule| rule.name.as_str()));
            Failure::WrongCall(format!(
                "there is no rule `{name}`{}",
                similar.map(|rule| format!(": did you mean `{rule}`?")).unwrap_or_default()
            ))
        },
    )
}

fn parse_file(parser: &Parser, rule: RuleId, path: &Path, arguments: &ParseArguments) -> Result {
    let input = read_text(path)?;
    let parse = parser.parse(rule, &input, arguments.trace);
    parse.trace().as_deref().map(print).transpose()?;
    let errors = parser.errors(&parse);
    if !errors.is_empty() {
        let name = if is_standard_stream(path) {
            "<stdin>".to_owned()
        } else {
            path.display().to_string()
        };
        let text = input.strip_prefix('\u{feff}').unwrap_or(&input);
        let shifted = |offset: usize| offset.saturating_sub(input.len() - text.len());
        // The blank gives an error at the very end a place on its own line.
        let source = Source::verbatim(name, format!("{text} "));
        for Refusal { span, message, note, .. } in errors {
            let error =
                Diagnostic::error(Span::new(shifted(span.start), shifted(span.end)), message);
            let mut diagnostics = Diagnostics::default();
            diagnostics.push(note.into_iter().fold(error, Diagnostic::note));
            print_diagnostics(&source, &diagnostics);
        }
        return Err(Failure::Reported);
    }
    if !arguments.trace {
        let mut out = BufWriter::new(io::stdout().lock());
        parse.tree.write(&input, &mut out)?;
        out.flush()?;
    }
    Ok(())
}
